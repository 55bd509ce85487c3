"""A heuristic's run on one instance beside the optimum, and the fault that this shows."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from freqbench.harness.engine.attempt import Attempt, result_of
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import Choice
from freqbench.harness.engine.results import Result, kind_of_error
from freqbench.harness.engine.summaries import against
from freqbench.harness.plugins.lookup import choose
from freqbench.instances.checking.plans import check_briefly
from freqbench.instances.clock import CLOCK
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.findings import Findings
from freqbench.models.backends import warm_up

REFERENCE_SECONDS = 0.5  # or a few hard instances would take the time of hundreds
LEAST_REFERENCE_SECONDS = 0.01

# The largest instance that goes straight to an exact method.
MOST_SMALL_TRANSCEIVERS = 30
MOST_SMALL_CELLS = 12

# The first part of a severity.
HAS_PLAN = 0
HAS_NO_PLAN = 1
HAS_ERROR = 2


class HuntCase(NamedTuple):
    """An instance, with the heuristic's result and the reference.

    On an instance of the user's, `optimum` may be unproved, or hold no plan.
    """

    problem: Problem
    heuristic: Result
    optimum: Result

    @property
    def fault(self) -> str | None:
        """The kind of fault that the heuristic shows, if any. Shrinking must keep it."""
        if self.heuristic.error:
            return kind_of_error(self.heuristic.error)
        value = self.heuristic.value
        best = self.optimum.value
        if best is None:
            return None
        if value is None:
            return "no plan"
        objective = OBJECTIVES[self.problem.objective]
        return "gap" if objective.beats(best, value) else None

    @property
    def severity(self) -> tuple[int, float]:
        """A key that is higher for a worse case: an error is worst, then no plan, and then the widest gap."""
        value = self.heuristic.value
        best = self.optimum.value or 0
        if value is None:
            rank = HAS_ERROR if self.heuristic.error else HAS_NO_PLAN
            return rank, 0
        if self.problem.objective == "blocking":
            return HAS_PLAN, OBJECTIVES["blocking"].loss(value, best) or 0
        scale = max(abs(value), abs(best)) or 1
        return HAS_PLAN, abs(value - best) / scale


class Judge:
    """The maker of cases: it runs the heuristic and the references, until the hunt's time is up."""

    def __init__(self, choice: Choice, limits: Limits, seconds: float) -> None:
        self.choice = choice
        self._limits = limits
        self._end = CLOCK.now() + seconds

    def seconds_left(self) -> float:
        return self._end - CLOCK.now()

    def takes(self, problem: Problem) -> bool:
        """Whether there is time left, and the heuristic accepts the problem."""
        return self.seconds_left() > 0 and not self.choice.method.refusal(problem)

    def reference(self, problem: Problem, seconds: float | None = None) -> Result:
        choice = choose(_exact_method_for(problem))
        with CLOCK.paused():
            warm_up(choice.method)
        return _run(choice, Findings(problem), self._reference_limits(seconds))

    def _reference_limits(self, seconds: float | None = None) -> Limits:
        if not seconds:
            seconds = min(REFERENCE_SECONDS, self.seconds_left())
            seconds = max(LEAST_REFERENCE_SECONDS, seconds)
        return Limits(time_limit=seconds, iterations=None, seed=0, workers=1)

    def case(self, problem: Problem, seed: int, optimum: Result | None) -> HuntCase:
        """Run the heuristic. It stops on reaching the reference's bound."""
        findings = Findings(problem)
        if optimum is None:
            optimum = result_of(Findings(problem), "auto", 0, None, 0)
        if optimum.bound is not None:
            findings.prove(optimum.bound, optimum.proof or "")
        result = _run(self.choice, findings, replace(self._limits, seed=seed))
        return HuntCase(problem, against(result, optimum), optimum)

    def with_better_plan(self, case: HuntCase, hint: Plan | None) -> HuntCase:
        """The case with a reference that goes only as far as a plan better than the heuristic's.

        The `hint` is the plan of a larger instance. Cut to fit, it may be such a plan already.
        """
        findings = Findings(case.problem)
        plan = _cut_to_fit(hint or {}, case.problem)
        verdict = check_briefly(case.problem, plan)
        if verdict.valid:
            findings.offer(plan, verdict)
        heuristic_value = case.heuristic.value

        def has_better_plan() -> bool:
            if findings.value is None:
                return False
            return heuristic_value is None or findings.objective.better(findings.value, heuristic_value)

        optimum = _run(choose("auto"), findings, self._reference_limits(), has_better_plan)
        return HuntCase(case.problem, against(case.heuristic, optimum), optimum)


def is_small(problem: Problem) -> bool:
    transceivers = sum(max(1, cell.demand) for cell in problem.cells)
    return transceivers <= MOST_SMALL_TRANSCEIVERS and len(problem.cells) <= MOST_SMALL_CELLS


def _exact_method_for(problem: Problem) -> str:
    if not is_small(problem):
        return "auto"
    return "highs" if problem.objective in ("blocking", "reward") else "cpsat"


def _cut_to_fit(plan: Plan, problem: Problem) -> Plan:
    """The plan of the problem's cells alone, each with no more channels than its demand, if it has one."""
    fitted = {}
    for cell in problem.cells:
        channels = plan.get(cell.id, [])
        fitted[cell.id] = channels[: cell.demand or None]
    return fitted


def _run(
    choice: Choice,
    findings: Findings,
    limits: Limits,
    until: Callable[[], bool] = lambda: False,
) -> Result:
    attempt = Attempt(choice, findings, limits)
    attempt.run.until = until
    attempt.complete(lambda run: None)
    return attempt.result()
