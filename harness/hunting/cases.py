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
MOST_SMALL, MOST_SMALL_CELLS = 30, 12  # the transceivers and cells of an instance that goes straight to an exact method


class Case(NamedTuple):
    """On an instance of the user's, `optimum` may be unproved, or hold no plan."""

    problem: Problem
    heuristic: Result
    optimum: Result

    @property
    def fault(self) -> str | None:
        """Its kind, which shrinking must keep."""
        value, best, objective = self.heuristic.value, self.optimum.value, OBJECTIVES[self.problem.objective]
        if self.heuristic.error:
            return kind_of_error(self.heuristic.error)
        if value is None or best is None:
            return None if best is None else "no plan"
        return "gap" if objective.beats(best, value) else None

    @property
    def severity(self) -> tuple[int, float]:
        value, optimum = self.heuristic.value, self.optimum.value or 0
        if value is None:
            return 2 if self.heuristic.error else 1, 0
        if self.problem.objective == "blocking":
            return 0, OBJECTIVES["blocking"].loss(value, optimum) or 0
        return 0, abs(value - optimum) / (max(abs(value), abs(optimum)) or 1)


class Judge:
    """It makes cases until its time is up."""

    def __init__(self, choice: Choice, limits: Limits, seconds: float) -> None:
        self.choice, self._limits, self._end = choice, limits, CLOCK.now() + seconds

    def left(self) -> float:
        return self._end - CLOCK.now()

    def takes(self, problem: Problem) -> bool:
        return self.left() > 0 and not self.choice.method.refusal(problem)

    def reference(self, problem: Problem, seconds: float | None = None) -> Result:
        small = is_small(problem)
        choice = choose("auto" if not small else "highs" if problem.objective in ("blocking", "reward") else "cpsat")
        with CLOCK.paused():
            warm_up(choice.method)
        return _result(choice, Findings(problem), self._reference_limits(seconds))

    def _reference_limits(self, seconds: float | None = None) -> Limits:
        return Limits(seconds or max(0.01, min(REFERENCE_SECONDS, self.left())), None, 0, 1)

    def case(self, problem: Problem, seed: int, optimum: Result | None) -> Case:
        """The heuristic stops on reaching the reference's bound."""
        known = Findings(problem)
        optimum = optimum or result_of(Findings(problem), "auto", 0, None, 0)
        if optimum.bound is not None:
            known.prove(optimum.bound, optimum.proof or "")
        return Case(problem, against(_result(self.choice, known, replace(self._limits, seed=seed)), optimum), optimum)

    def beaten(self, case: Case, hint: Plan | None) -> Case:
        """With a reference that goes only as far as a better plan, for which that of a larger instance may do."""
        known, value = Findings(case.problem), case.heuristic.value
        plan = {cell.id: (hint or {}).get(cell.id, [])[: cell.demand or None] for cell in case.problem.cells}
        if (verdict := check_briefly(case.problem, plan)).valid:
            known.offer(plan, verdict)

        def is_better() -> bool:
            return known.value is not None and (value is None or known.objective.better(known.value, value))

        optimum = _result(choose("auto"), known, self._reference_limits(), is_better)
        return Case(case.problem, against(case.heuristic, optimum), optimum)


def is_small(problem: Problem) -> bool:
    return sum(max(1, cell.demand) for cell in problem.cells) <= MOST_SMALL and len(problem.cells) <= MOST_SMALL_CELLS


def _result(choice: Choice, findings: Findings, limits: Limits, until: Callable[[], bool] = lambda: False) -> Result:
    attempt = Attempt(choice, findings, limits)
    attempt.run.until = until
    attempt.complete(lambda run: None)
    return attempt.result()
