"""Solving first: ever narrower brackets around the optimum, for a file that needs one."""

import math
from collections.abc import Iterator

from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run
from freqbench.models.bounds.registry import LINEAR, QUICK, SEMIDEFINITE, prove_bounds
from freqbench.models.brute import BRUTE, has_few_plans
from freqbench.models.channelwise.method import CHANNELWISE, search_channelwise
from freqbench.models.cpsat.method import CPSAT
from freqbench.models.highs.method import HIGHS

from .cost_scale import Bracket

BRIEF_SECONDS = 5.0


class OptimumSearch:
    """The search for the optimum of a minimised objective. It works only when it is asked for the next bracket."""

    def __init__(self, problem: Problem, seconds: float) -> None:
        self._run = Run(Findings(problem), deadline=CLOCK.now() + seconds)
        self._seconds = seconds
        self._solver = HIGHS if problem.objective == "blocking" else CPSAT

    @property
    def infeasible(self) -> bool:
        return self._run.findings.infeasible

    @property
    def optimum(self) -> float | None:
        """The optimum; None until it is proved."""
        known = self._run.findings
        return known.value if known.closed else None

    def latest(self) -> Bracket:
        known = self._run.findings.confirm()
        upper = math.inf if known.value is None else known.value
        return Bracket(known.bound or 0, upper)

    def quick(self) -> Iterator[Bracket]:
        """The brackets that take some seconds at most."""
        run = self._run
        plan = initial_plan(run.problem)
        if plan:
            run.findings.offer(plan)
        yield self.latest()
        if has_few_plans(run.findings):
            self._solve(BRUTE, run.seconds_left())
        bound_seconds = min(BRIEF_SECONDS, run.seconds_left() / 4)
        prove_bounds(run.part(seconds=bound_seconds), [*QUICK, *LINEAR])
        yield self.latest()
        self._solve(self._solver, BRIEF_SECONDS)
        yield self.latest()

    def slow(self) -> Iterator[Bracket]:
        """The brackets that take the rest of the time."""
        run = self._run
        if not run.interrupted() and not CHANNELWISE.refusal(run.problem):
            search_channelwise(run.part(seconds=run.seconds_left() / 3))
            yield self.latest()
        prove_bounds(run.part(seconds=run.seconds_left() / 4), SEMIDEFINITE)
        yield self.latest()
        self._solve(self._solver, run.seconds_left())
        yield self.latest()

    def advice(self) -> str:
        """The end of a refusal: more time, where that may help, and the relaxation."""
        relaxation = "give --relaxation for a model whose optimum is only a bound"
        if self._run.findings.closed:
            return relaxation
        return f"give a --time-limit above {self._seconds:g} s, in which the problem was not solved, or {relaxation}"

    def _solve(self, method: Method, seconds: float) -> None:
        if not self._run.interrupted():
            method.run(self._run.part(seconds=seconds), method.options())
