"""A short run of `best`, with one worker and no time limit, so that a fast machine and a slow one judge alike."""

from collections.abc import Callable

from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import built_in
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings

ITERATIONS = 10_000


def short_search(problem: Problem, seed: int, is_enough: Callable[[float], bool]) -> Findings | None:
    """What the run finds, or None if `best` declines the problem. It ends early at a value that `is_enough`."""

    class UntilEnough(Findings):
        @property
        def closed(self) -> bool:
            if super().closed:
                return True
            return self.value is not None and is_enough(self.value)

    best = built_in("best")
    if best.method.refusal(problem):
        return None
    findings = UntilEnough(problem)
    limits = Limits(time_limit=None, iterations=ITERATIONS, seed=seed, workers=1)
    run_method(best, findings, limits)
    return findings
