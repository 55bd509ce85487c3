"""What `replan` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from freqbench.harness.reports.identities import names_identities
from freqbench.harness.text_tables import Tabular, counted, percent, plain_table
from freqbench.instances.checking.retunes import Retune
from freqbench.instances.checking.verdicts import Breach, count_breaches
from freqbench.instances.display import bound_text, number
from freqbench.instances.formats import plans
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import fixed_channels
from freqbench.instances.problem.fields import channel_word, has_bcch
from freqbench.instances.runtime.evidence import Assurance

from .fewest import AMONG_FEWEST_BCCHS, FewestChanges
from .retune_tables import clash_table, retune_table

MOST_RETUNES_SHOWN = 40


def state_of(problem: Problem, broken: Sequence[Breach]) -> str:
    """What is wrong with today's plan, in words that follow its name. A new cell has no channels in it yet."""
    unmet_demands = sum(breach.rule == "demand" for breach in broken)
    other_breaches = count_breaches(broken) - unmet_demands
    faults = []
    if unmet_demands and names_identities(problem):
        faults.append(f"has no {channel_word(problem)} for {counted(unmet_demands, 'cell')}")
    elif unmet_demands:
        faults.append(f"has too few or too many channels in {counted(unmet_demands, 'cell')}")
    if other_breaches:
        faults.append(f"breaks {counted(other_breaches, 'rule')}")
    return " and ".join(faults) or "is valid"


def _holders(problem: Problem) -> str:
    """What holds one channel each."""
    if names_identities(problem):
        return "cells"
    return "radios" if problem.parameters.channel_kind == "wifi" else "transceivers"


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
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
        """The limits in words, such as `3 changes and 1 new BCCH`."""
        words = counted(self.max_changes, "change")
        if self.max_bcch_changes is not None:
            words += f" and {counted(self.max_bcch_changes, 'new BCCH')}"
        return words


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
    fewest: FewestChanges
    max_changes: int | None
    chosen: CurvePoint | None
    retunes: tuple[Retune, ...] = field(repr=False)
    curve: tuple[CurvePoint, ...] = field(repr=False)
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
        if self.chosen:
            chosen = vars(self.chosen)
        else:
            chosen = dict.fromkeys(CurvePoint.__dataclass_fields__)
            chosen["max_changes"] = self.max_changes
        return {
            "format": plans.FORMAT,
            "instance": self.problem.name,
            "objective": "interference",
            **chosen,
            "status": self.status,  # in place of the point's own
            "estimated_from": self.problem.parameters.estimated_from,
            "current": {"value": self.current_value, "broken": count_breaches(self.current_broken)},
            "fewest": self.fewest.to_dict(),
            "retunes": [retune._asdict() for retune in self.retunes],
            "curve": [vars(point) for point in self.curve],
            "left_out": list(self.left_out),
            "seconds": self.seconds,
        }

    def about_today(self) -> str:
        return f"{state_of(self.problem, self.current_broken)}, with interference {number(self.current_value)}"

    def about_fewest(self) -> str:
        fewest = self.fewest
        if fewest.status == "infeasible":
            return f"no plan is valid, however much changes (proved by {fewest.proof}): {self._why_no_plan()}"
        if fewest.changes is None:
            return "no valid plan was found in the time"
        if fewest.changes == 0:
            return "0"
        words = str(fewest.changes)
        if fewest.unavoidable:
            share = "all" if fewest.unavoidable == fewest.changes else fewest.unavoidable
            words += f" ({share} for {_holders(self.problem)} that have no {channel_word(self.problem)} to keep)"
        if fewest.assurance:
            words += f"; proved by {fewest.proof} ({fewest.assurance})"
        else:
            words += f"; at least {fewest.bound or 0}"
        if fewest.explanation == AMONG_FEWEST_BCCHS:
            words += f", {AMONG_FEWEST_BCCHS}"
        return words

    def _why_no_plan(self) -> str | None:
        """A rule that two fixed channels break, or else the proof's own explanation."""
        fixed = {(cell.id, channel) for cell in self.problem.cells for channel in fixed_channels(cell)}
        for breach in self.current_broken:
            is_of_a_pair = len(breach.cells) == len(breach.channels) == 2
            if is_of_a_pair and fixed.issuperset(zip(breach.cells, breach.channels)):
                return f"both {channel_word(self.problem)}s are fixed, yet {breach.message}"
        return self.fewest.explanation

    def about_plan(self) -> str:
        point = self.chosen
        if point is None:
            finding = "there is none" if self.status == "infeasible" else "none was found"
            return f"{finding} with at most {counted(self.max_changes or 0, 'change')}"
        figures = counted(point.changes, "change")
        if has_bcch(self.problem):
            figures += f" ({counted(point.bcch_changes, 'new BCCH')} in live cells)"
        figures += f", interference {number(point.value)}"

        basis = f"for {point.limits()} by {point.proof}"
        if self.status == "optimal":
            return f"{figures}, proved optimal {basis} ({point.assurance})"
        if point.status == "optimal":
            return f"{figures}, the least {basis}; {self.about_unproved_limits()}"
        words = f"{figures}, bound {bound_text(point.bound, 'min')} {basis}"
        if point.gap is not None:
            words += f", gap {percent(point.gap)}"
        return words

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
        left_out = self.about_left_out()
        if left_out:
            sentences.append(f"Left out of the curve: {left_out}.")
        if sentences:
            sentences.append("A longer --time-limit may gain more.")
        if self._has_unproved_flat_stretch():
            sentences.append("Where the curve is flat the search found nothing better, though the bound leaves room.")
        return sentences

    def _has_unproved_flat_stretch(self) -> bool:
        steps = pairwise(self.curve)
        return any(looser.value >= tighter.value and looser.status != "optimal" for tighter, looser in steps)

    def _opening_lines(self) -> list[str]:
        lines = [
            f"{self.problem.name}: today's plan {self.about_today()}",
            f"Fewest changes: {self.about_fewest()}",
        ]
        if self.fewest.changes is not None:
            lines.append(f"Plan: {self.about_plan()}")
        source = self.problem.parameters.estimated_from
        if source:
            lines.append(f"The interference is an estimate, from {source}.")
        return lines

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        parts: list[Any] = [Text("\n".join(self._opening_lines()))]
        if self.chosen and names_identities(self.problem):
            parts += ["", clash_table(self.problem, self.chosen.plan)]
        if self.retunes:
            parts += ["", retune_table(self.problem, self.retunes[:MOST_RETUNES_SHOWN])]
        hidden_count = len(self.retunes) - MOST_RETUNES_SHOWN
        if hidden_count > 0:
            parts.append(f"... and {hidden_count} more; -o FILE or --json gives them all")
        if len(self.curve) > 1:
            parts += ["", _curve_table(self.problem, self.curve)]
        cautions = self.cautions()
        if cautions:
            parts += ["", Text("\n".join(cautions))]
        return Group(*parts)


def _curve_table(problem: Problem, curve: Sequence[CurvePoint]) -> Any:
    columns = {
        "At most": [point.limits() for point in curve],
        "Changes": [str(point.changes) for point in curve],
        "New BCCHs": [str(point.bcch_changes) for point in curve],
        "Interference": [number(point.value) for point in curve],
        "Bound": [bound_text(point.bound, "min") for point in curve],
        "Gap": ["optimal" if point.gap == 0 else percent(point.gap) for point in curve],
        "Bound by": [point.proof or "-" for point in curve],
    }
    if problem.parameters.channel_kind:
        del columns["New BCCHs"]
    return plain_table(list(columns), zip(*columns.values()), left=1)
