"""`bound`: how good any plan could be, and why."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from freqbench.instances.clock import CLOCK
from freqbench.instances.display import bound_text, number
from freqbench.instances.files import PathLike
from freqbench.instances.formats import bounds
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cautions import warn_before_solving
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.evidence import Assurance, Evidence
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run
from freqbench.models.bounds.registry import BoundOutcome

from .engine.attempt import run_method
from .engine.auto import close_gap
from .engine.limits import Limits
from .engine.registry import Choice
from .engine.results import Interrupted, Result
from .engine.solver_certificates import certify_if_cheap
from .engine.stronger_proofs import where_it_was_proved
from .text_tables import Tabular, plain_table


@dataclass(frozen=True, kw_only=True)
class Bound(Tabular):
    """The outcome of `bound`. No plan is better than its `bound`; if `infeasible`, there is no plan.

    What is not known is None. With no `certificate`, the claim rests on a solver's search.
    `bounds` holds what each method reached alone, and `value` is that of the best plan met on the way.
    """

    instance: str
    objective: str
    bound: float | None
    infeasible: bool
    method: str | None
    explanation: str | None
    seconds: float
    certificate: dict[str, Any] | None = field(repr=False)
    value: float | None = None
    bounds: tuple["Bound", ...] = field(default=(), repr=False)

    @property
    def assurance(self) -> Assurance | None:
        """What the claim rests on: `certificate` or `one solver`."""
        if self.explanation is None:
            return None
        return "certificate" if self.certificate else "one solver"

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, which `check_bound` takes. So does each entry of its `bounds`."""
        about = {"format": bounds.FORMAT, "sense": OBJECTIVES[self.objective].sense, "assurance": self.assurance}
        return about | vars(self) | {"bounds": [entry.to_dict() for entry in self.bounds]}

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        rows = []
        for entry in self.bounds:
            rests_on = entry.assurance or "-"
            seconds = f"{entry.seconds:.2f}s"
            rows.append((str(entry.method), rests_on, entry._figure(), seconds))
        table = plain_table(("Method", "Rests on", "Bound", "Time"), rows, left=2)
        summary = Text("\n".join(self._summary()))
        return Group(table, "", summary) if rows else summary

    def _figure(self) -> str:
        return "no plan" if self.infeasible else bound_text(self.bound, OBJECTIVES[self.objective].sense)

    def _summary(self) -> list[str]:
        if self.explanation is None:
            return [f"{self.instance}: no bound was found in the time"]
        objective = OBJECTIVES[self.objective]
        side = "least" if objective.sense == "min" else "most"
        limit = f"{self.objective} is at {side} {self._figure()}"
        claim = "there is no valid plan" if self.infeasible else limit
        lines = [f"{self.instance}: {claim} ({self.method}, {self.assurance})"]
        lines += [f"  {line}" for line in self.explanation.splitlines()]
        if self.value is not None:
            met = objective.gap(self.value, self.bound) == 0
            lines.append("A plan meets it, so it is the optimum." if met else f"Best plan: {number(self.value)}.")
        return lines


def bound(
    problem: Problem | PathLike, *, time_limit: float | None = None, workers: int | None = None, certify: bool = False
) -> Bound:
    """Prove how good any plan could be, by every bound that applies.

    A search runs beside them, since a plan that meets a bound ends the work.

    Args:
        problem: A `Problem`, a file or folder, or a built-in name.
        time_limit: Wall seconds; 60 by default.
        workers: The number of threads; by default one a core, up to 16.
        certify: Whether to give the strongest bound that has a certificate, even if a solver's search has proved more.

    Returns:
        The strongest `bound`, with its `certificate` if it has one, and what each method reached alone.

    Raises:
        InputError: An argument cannot be used.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the strongest bound so far.
    """
    limits = replace(Limits.checked(time_limit, None, 0, workers), certify=bool(certify))
    findings = Findings(as_problem(problem))
    warn_before_solving(findings.problem)
    log: list[BoundOutcome] = []

    def prove(run: Run, _: object) -> None:
        close_gap(run, log)
        if not certify:
            where_it_was_proved(run, partial(certify_if_cheap, elapsed=CLOCK.now() - run.began))

    method = Method("bound", "", ANY_PROBLEM, prove, exact=True)

    def report(result: Result) -> Bound:
        entries = []
        for outcome in list(log):  # a copy, since a bound that was left behind may still add to it
            entries.append(_described(outcome.findings, outcome.name, round(outcome.seconds, 6)))
        strongest = _certified_part(findings) if certify else findings
        return _described(strongest, None, result.seconds, value=result.value, bounds=tuple(entries))

    try:
        return report(run_method(Choice("bound", method, None), findings, limits))
    except Interrupted as interruption:
        raise Interrupted(report(interruption.result)) from None


def _certified_part(findings: Findings) -> Findings:
    """The findings without a bound or a refutation that rests on a search."""
    known = findings.snapshot()
    if known.bound_assurance == "certificate":
        return known
    certified = Findings(known.problem)
    if known.certified:
        certified.prove(*known.certified)
    return certified


def _described(findings: Findings, name: str | None, seconds: float, **more: Any) -> Bound:
    known = findings.snapshot()
    evidence = known.evidence
    if evidence is None and known.proof:
        evidence = Evidence(f"it rests on a search by {known.proof}")
    return Bound(
        instance=known.problem.name,
        objective=known.problem.objective,
        bound=known.reported_bound,
        infeasible=known.infeasible,
        method=name or known.proof,
        explanation=evidence.words if evidence else None,
        seconds=seconds,
        certificate=evidence.certificate if evidence else None,
        **more,
    )
