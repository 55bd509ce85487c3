"""The result of one run, as `solve` returns it."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from freqbench.harness.text_tables import carried, percent
from freqbench.instances.display import Printed, bound_text, number
from freqbench.instances.formats import plans
from freqbench.instances.problem import Plan
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.evidence import Assurance
from freqbench.instances.runtime.turns import Turn

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

_JSON_KEYS = (
    *("instance", "objective", "sense", "method", "status", "value", "bound", "gap", "proof", "explanation"),
    *("assurance", "confirmed_by", "seconds", "late", "iterations", "seed", "details", "error", "trace", "plan"),
)
# The details that are remarks, with the words that lead up to each.
_REMARKS = {"assumed": "assumed that", "waited": "waited", "invalid_plans": "plans that do not count:"}


def describe(details: dict[str, Any]) -> list[str]:
    """Indented lines for the parts of a value, and one for each of a method's phases and remarks."""
    lines = []
    parts = []
    for name, value in details.items():
        if isinstance(value, int | float) and name not in ("changes", "changes_bound"):
            parts.append(f"{name} {number(value)}")
    if parts:
        lines.append(", ".join(parts))
    if "changes" in details:
        lines.append(_about_changes(details))
    for phase in details.get("phases", ()):
        lines.append(f"{phase['phase']} phase: {phase['unnecessary']} unnecessary")
    for key, opening in _REMARKS.items():
        if key in details:
            lines.append(f"{opening} {details[key]}")
    return [f"  ({line})" for line in lines]


def _about_changes(details: dict[str, Any]) -> str:
    changes = details["changes"]
    words = f"changes {changes}"
    if "changes_bound" not in details:
        return words
    if changes == details["changes_bound"]:
        return f"{words}, proved the fewest for this value by {details['changes_proof']}"
    return f"{words}, bound {details['changes_bound']} for this value by {details['changes_proof']}"


@dataclass(frozen=True, kw_only=True)
class Result(Printed):
    """One run of one method. `value` comes from the checker; what is not known is None.

    Attributes:
        status: `optimal`, `feasible`, `infeasible` or `unknown`.
        value: The value of the best `plan`.
        bound: No plan is better than this.
        proof: What gave the bound, or proved that there is no plan.
        explanation: Its argument in words.
        assurance: What the status `optimal` or `infeasible` rests on: `certificate`, `two solvers` or `one solver`.
        bound_assurance: What the bound rests on, whether or not a plan meets it, and apart from a second solver.
        confirmed_by: The second solver.
        details: The parts of the value, and anything else that the method reports. Under the parameter
            `fewest_changes` they have the plan's `changes`. No plan with its value or a lower one has fewer than
            `changes_bound`, by `changes_proof`.
        error: Why the run failed.
        late: Whether it overran its time limit.
        trace: The seconds and the value of each better plan.
        turns: Under `auto`, which component held workers when, and what it gained.
        certificate: Under `certify`, that of the bound or the infeasibility.
        certified_bound: Under `certify`, if `bound` has no certificate: the strongest bound that has one, with the keys
            `bound`, `method` and `certificate`.
    """

    instance: str
    objective: str
    method: str
    status: Status
    value: float | None
    bound: float | None
    proof: str | None
    explanation: str | None = field(default=None, repr=False)
    assurance: Assurance | None = None
    bound_assurance: Assurance | None = field(default=None, repr=False)
    confirmed_by: str | None = None
    seconds: float
    iterations: int | None
    seed: int
    details: dict[str, Any]
    plan: Plan | None = field(repr=False)
    error: str | None = None
    late: bool = False
    trace: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    turns: tuple[Turn, ...] = field(default=(), repr=False)
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    certified_bound: dict[str, Any] | None = field(default=None, repr=False)

    @property
    def sense(self) -> str:
        return OBJECTIVES[self.objective].sense

    @property
    def gap(self) -> float | None:
        """The fraction |value - bound| / |bound|."""
        if self.status == "optimal":
            return 0.0
        return OBJECTIVES[self.objective].gap(self.value, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, which is a plan file too."""
        document: dict[str, Any] = {"format": plans.FORMAT}
        for key in _JSON_KEYS:
            document[key] = getattr(self, key)
        if self.turns:
            document["turns"] = [dict(vars(turn)) for turn in self.turns]
        if self.certificate:
            document["certificate"] = self.certificate
        if self.certified_bound:
            document["certified_bound"] = self.certified_bound
        return document

    def __str__(self) -> str:
        about = [self.assurance, self.method, f"{self.seconds:.2f} s"]
        if self.late:
            about.append("past its time limit")
        outcome = self._plan_in_words() + self._bound_in_words()
        remarks = ", ".join(filter(None, about))
        heading = f"{self.instance}: {outcome} ({remarks})"
        lines = [heading, *describe(self.details)]
        if self.status == "infeasible" and self.explanation:
            lines += [f"  {line}" for line in self.explanation.splitlines()]
        if self.certified_bound:
            figure = bound_text(self.certified_bound["bound"], self.sense)
            lines.append(f"  (certified: the bound {figure}, by {self.certified_bound['method']})")
        if self.error:
            lines.append(f"  error: {self.error}")
        return "\n".join(lines)

    def _plan_in_words(self) -> str:
        if self.value is None:
            return "no plan"
        words = f"{self.objective} {number(self.value)}"
        if self.objective == "blocking":
            words += f" ({carried(self.value)} carried)"
        return words

    def _bound_in_words(self) -> str:
        if self.status in ("optimal", "infeasible"):
            return f", proved {self.status} by {provers(self)}"
        if self.bound is None:
            return ""
        words = f", bound {bound_text(self.bound, self.sense)} by {self.proof}"
        loss = OBJECTIVES[self.objective].loss(self.value, self.bound)
        if loss is None:
            return words
        words += f", gap {percent(loss)}"
        if self.objective == "blocking":
            words += " in carried traffic"
        return words


def kind_of_error(error: str) -> str:
    """The first words of an error, with no figure or name in them."""
    first_line, _, _ = error.partition("\n")
    match = re.match(r"invalid plan: [a-z -]+(?=:)|.*?(?= for the \d|[:;(\d]|$)", first_line)
    return match[0].strip() if match else ""


def provers(result: Result) -> str:
    """The result's proof, and the solver that confirms it, in words."""
    return " and ".join(filter(None, [result.proof, result.confirmed_by]))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a call into the harness. `result` is what it would have returned at that moment."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result
