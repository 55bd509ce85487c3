"""A run on another problem than its parent's, such as a part of it, and what passes between the two."""

from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import Any

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.arfcns import in_frequency_order, plan_as_stated, plan_by_frequency

from .evidence import Evidence
from .findings import Findings
from .method import Run

# From a plan of the sub-problem to a valid one of the parent, or to None if it gives none.
Lift = Callable[[Plan], Plan | None]
# From the sub-problem's bound, which is None if it has no plan, to the parent's name and evidence for it.
Restate = Callable[[float | None], tuple[str, Evidence | None]]


class Plans(Enum):
    """What a plan of the sub-problem is to the parent, unless a function lifts it."""

    STAY = auto()  # nothing
    HOLD = auto()  # a valid plan, with the same value


class Bounds(Enum):
    """What a bound of the sub-problem, or a proof that it has no plan, is to the parent."""

    STAY = auto()  # nothing, as where the sub-problem has further rules
    HOLD = auto()  # a bound, as where the sub-problem is a relaxation
    HOLD_BOTH_WAYS = auto()  # the two have the same optimum, so it also starts with the parent's bound


def subproblem(
    run: Run,
    problem: Problem,
    *,
    plans: Plans | Lift,
    bounds: Bounds | Restate,
    start: Plan | None = None,
    start_value: float | None = None,
    floor: float | None = None,
    **settings: Any,
) -> Run:
    """A part of the run that works on `problem`, and passes what it finds to the run as it finds it.

    Args:
        run: The parent.
        problem: The sub-problem.
        plans: How its plans lift.
        bounds: Whether its bounds carry over. With a function they do, under the name that it gives.
        start: A valid plan of the sub-problem to start from. It is not passed back.
        start_value: The value of `start`, if it is known, which spares the checker.
        floor: A value below which the sub-problem's is of no use to the parent.
        **settings: Arguments of `Run.part`.
    """
    findings = Findings(problem, floor)
    if start:
        findings.offer(start, start_value)
    if bounds is Bounds.HOLD_BOTH_WAYS:
        findings.adopt(run.findings, plan=False)
    findings.on_change = _Passage(run.findings, plans, bounds, findings.plan)
    return run.part(findings=findings, **settings)


def on_its_own(run: Run, problem: Problem, **settings: Any) -> Run:
    """A part of the run that works on `problem` and passes nothing on. The caller reads its findings."""
    return subproblem(run, problem, plans=Plans.STAY, bounds=Bounds.STAY, **settings)


def after_the_proof(run: Run, findings: Findings | None = None, **settings: Any) -> Run:
    """A new run with the time that is left, for work that follows a proof. The proof has ended the run itself."""
    return Run(
        findings or Findings(run.problem),
        seed=run.seed,
        workers=run.workers,
        deadline=run.deadline,
        stop=run.stop,
        **settings,
    )


def with_channels_in_order(stated: Findings) -> Findings:
    """The findings on which methods work: under `arfcn_wrap` those of the problem in the order of its frequencies."""
    problem = in_frequency_order(stated.problem)
    if problem is stated.problem:
        return stated
    findings = Findings(problem)
    findings.adopt(stated, plan=False)
    if stated.plan is not None:
        findings.offer(plan_by_frequency(stated.problem, stated.plan), stated.value)
    findings.on_change = _Passage(stated, partial(plan_as_stated, stated.problem), Bounds.HOLD, findings.plan)
    return findings


class _Passage:
    """The callback that takes each change of a sub-problem's findings to the parent's."""

    def __init__(self, parent: Findings, plans: Plans | Lift, bounds: Bounds | Restate, start: Plan | None) -> None:
        self.parent = parent
        self.plans = plans
        self.bounds = bounds
        self.last_plan = start

    def __call__(self, findings: Findings) -> None:
        if findings.plan is not None and findings.plan is not self.last_plan:
            self.last_plan = findings.plan
            self._pass_plan(findings.plan, findings.value)
        self._pass_bound(findings)

    def _pass_plan(self, plan: Plan, value: float | None) -> None:
        if self.plans is Plans.HOLD:
            self.parent.offer(plan, value)
        elif callable(self.plans):
            lifted = self.plans(plan)
            if lifted is not None:
                self.parent.offer(lifted)

    def _pass_bound(self, findings: Findings) -> None:
        if isinstance(self.bounds, Bounds):
            if self.bounds is not Bounds.STAY:
                self.parent.adopt(findings, plan=False)
        elif findings.infeasible:
            self.parent.refute(*self.bounds(None))
        elif findings.bound is not None and findings.bound != findings.floor:
            self.parent.prove(findings.bound, *self.bounds(findings.bound))
