"""A short run of `best`, with one worker and no time limit, so that a fast machine and a slow one judge alike."""

from collections.abc import Callable

from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import built_in
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings

ITERATIONS = 10_000


def short_search(problem: Problem, seed: int, enough: Callable[[float], bool]) -> Findings | None:
    """It ends early at a value that is `enough`. None if `best` declines the problem."""

    class UntilEnough(Findings):
        @property
        def closed(self) -> bool:
            return super().closed or (self.value is not None and enough(self.value))

    if (best := built_in("best")).method.refusal(problem):
        return None
    run_method(best, found := UntilEnough(problem), Limits(None, ITERATIONS, seed, 1))
    return found
