"""What `replan` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from freqbench.harness.text_tables import Tabular, counted, percent, plain_table
from freqbench.instances.checking.retunes import Retune
from freqbench.instances.checking.verdicts import Breach, count_breaches
from freqbench.instances.display import bound_text, number
from freqbench.instances.formats import plans
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import fixed_channels
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.evidence import Assurance

from .fewest import AMONG_FEWEST_BCCHS, Fewest

MOST_RETUNES_SHOWN = 40


def state_of(broken: Sequence[Breach]) -> str:
    """Of today's plan, in which a new cell has no channels yet."""
    unmet = sum(breach.rule == "demand" for breach in broken)
    faults = []
    if unmet:
        faults.append(f"has too few or too many channels in {counted(unmet, 'cell')}")
    if other_breaches := count_breaches(broken) - unmet:
        faults.append(f"breaks {counted(other_breaches, 'rule')}")
    return " and ".join(faults) or "is valid"


@dataclass(frozen=True, kw_only=True)
class Point:
    """The best plan found with at most `max_changes`, and a `bound` on all such plans.

    Both are among the plans with at most `max_bcch_changes`, unless that is None. `searched` is false if the time ran
    out before a search for less interference, so that the plan is valid and no more.
    """

    max_changes: int
    max_bcch_changes: int | None
    changes: int
    bcch_changes: int
    status: str
    searched: bool
    value: float
    bound: float | None
    gap: float | None
    proof: str | None
    explanation: str | None
    assurance: Assurance | None  # of the bound
    plan: Plan = field(repr=False)

    def limits(self) -> str:
        bcch = self.max_bcch_changes
        return counted(self.max_changes, "change") + ("" if bcch is None else f" and {counted(bcch, 'new BCCH')}")


@dataclass(frozen=True, kw_only=True)
class Replanning(Tabular):
    """The `plan` with its `retunes`, and in `chosen` its figures. With no plan, `status` says whether there is none.

    `current_value` is what today's channels cost, whether or not they keep the rules. `curve` is empty if a limit on
    the changes was given. `left_out` has the limits on the changes that the curve lacks, as the time ran out before
    them. `status` is `optimal` only if both the plan's interference and the fewest changes are proved.
    """

    problem: Problem = field(repr=False)
    status: str
    current_value: float
    current_broken: tuple[Breach, ...] = field(repr=False)
    fewest: Fewest
    max_changes: int | None
    chosen: Point | None
    retunes: tuple[Retune, ...] = field(repr=False)
    curve: tuple[Point, ...] = field(repr=False)
    left_out: tuple[int, ...]
    seconds: float

    @property
    def plan(self) -> Plan | None:
        return self.chosen.plan if self.chosen else None

    @property
    def has_curve(self) -> bool:
        """Whether there is a curve to show: several points, or one and the word that others were left out."""
        return len(self.curve) + len(self.left_out) > 1

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, which is a plan file too."""
        unknown = dict.fromkeys(Point.__dataclass_fields__) | {"max_changes": self.max_changes}
        return (
            {"format": plans.FORMAT, "instance": self.problem.name, "objective": "interference"}
            | (vars(self.chosen) if self.chosen else unknown)
            | {
                "status": self.status,
                "estimated_from": self.problem.parameters.estimated_from,
                "current": {"value": self.current_value, "broken": count_breaches(self.current_broken)},
                "fewest": self.fewest.to_dict(),
                "retunes": [retune._asdict() for retune in self.retunes],
                "curve": [vars(point) for point in self.curve],
                "left_out": list(self.left_out),
                "seconds": self.seconds,
            }
        )

    def about_today(self) -> str:
        return f"{state_of(self.current_broken)}, with interference {number(self.current_value)}"

    def about_fewest(self) -> str:
        fewest = self.fewest
        if fewest.status == "infeasible":
            return f"no plan is valid, however much changes (proved by {fewest.proof}): {self._why_not()}"
        if fewest.changes is None:
            return "no valid plan was found in the time"
        basis = (
            f"proved by {fewest.proof} ({fewest.assurance})" if fewest.assurance else f"at least {fewest.bound or 0}"
        )
        basis += f", {AMONG_FEWEST_BCCHS}" * (fewest.explanation == AMONG_FEWEST_BCCHS)
        share = "all" if fewest.unavoidable == fewest.changes else fewest.unavoidable
        forced = f" ({share} for transceivers that have no channel to keep)" * bool(fewest.unavoidable)
        return f"{fewest.changes}{forced}; {basis}" if fewest.changes else "0"

    def _why_not(self) -> str | None:
        fixed = {(cell.id, f) for cell in self.problem.cells for f in fixed_channels(cell)}
        for breach in (breach for breach in self.current_broken if len(breach.cells) == len(breach.channels) == 2):
            if fixed.issuperset(zip(breach.cells, breach.channels)):
                return f"both channels are fixed, yet {breach.message}"
        return self.fewest.explanation

    def about_plan(self) -> str:
        if (point := self.chosen) is None:
            none = "there is none" if self.status == "infeasible" else "none was found"
            return f"{none} with at most {counted(self.max_changes or 0, 'change')}"
        bcch = f" ({counted(point.bcch_changes, 'new BCCH')} in live cells)" * has_bcch(self.problem)
        found = f"{counted(point.changes, 'change')}{bcch}, interference {number(point.value)}"
        if self.status == "optimal":
            return f"{found}, proved optimal for {point.limits()} by {point.proof} ({point.assurance})"
        if point.status == "optimal":
            return f"{found}, the least for {point.limits()} by {point.proof}; {self.about_unproved_limits()}"
        gap = "" if point.gap is None else f", gap {percent(point.gap)}"
        return f"{found}, bound {bound_text(point.bound, 'min')} for {point.limits()} by {point.proof}{gap}"

    def about_unproved_limits(self) -> str:
        """What keeps a plan that is the best within its limits from being optimal."""
        if self.fewest.status != "optimal":
            return "a valid plan may need fewer changes"
        return "a valid plan may need fewer new BCCHs"

    def about_left_out(self) -> str | None:
        if not self.left_out:
            return None
        limits = ", ".join(map(str, self.left_out))
        noun = "change" if self.left_out == (1,) else "changes"
        return f"the time ran out before a full search with at most {limits} {noun}"

    def cautions(self) -> list[str]:
        """Sentences on what the time did not suffice for, so that nobody takes it for a finding."""
        sentences = []
        if self.chosen and not self.chosen.searched:
            sentences.append("The time ran out before a search for less interference: the plan is valid, and no more.")
        if left_out := self.about_left_out():
            sentences.append(f"Left out of the curve: {left_out}.")
        if sentences:
            sentences.append("A longer --time-limit may gain more.")
        if any(later.value >= point.value and later.status != "optimal" for point, later in pairwise(self.curve)):
            sentences.append("Where the curve is flat the search found nothing better, though the bound leaves room.")
        return sentences

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        lines = [f"{self.problem.name}: today's plan {self.about_today()}", f"Fewest changes: {self.about_fewest()}"]
        lines += [f"Plan: {self.about_plan()}"] if self.fewest.changes is not None else []
        if source := self.problem.parameters.estimated_from:
            lines.append(f"The interference is an estimate, from {source}.")
        parts: list[Any] = [Text("\n".join(lines))]
        if shown := self.retunes[:MOST_RETUNES_SHOWN]:
            rows = [(each.cell, each.role or "-", number(each.before), number(each.after)) for each in shown]
            parts += ["", plain_table(("Cell", "Role", "Before", "After"), rows, left=2)]
        if hidden := len(self.retunes) - len(shown):
            parts.append(f"... and {hidden} more; -o FILE or --json gives them all")
        if len(self.curve) > 1:
            headings = ("At most", "Changes", "New BCCHs", "Interference", "Bound", "Gap", "Bound by")
            parts += ["", plain_table(headings, map(_row, self.curve), left=1)]
        if cautions := self.cautions():
            parts += ["", Text("\n".join(cautions))]
        return Group(*parts)


def _row(point: Point) -> tuple[str, ...]:
    figures = number(point.value), bound_text(point.bound, "min"), percent(point.gap) if point.gap != 0 else "optimal"
    return point.limits(), str(point.changes), str(point.bcch_changes), *figures, point.proof or "-"
