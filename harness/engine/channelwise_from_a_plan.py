"""`channelwise` as users run it: after a short search. Alone, it would find no plan before the best one."""

from dataclasses import replace

from freqbench.heuristics.best.choice import BEST
from freqbench.instances.runtime.method import Run
from freqbench.models.channelwise.method import CHANNELWISE

FIRST_ITERATIONS = 2000
SEARCH_SHARE = 0.1  # of the time, at most


def _search_then_prove(run: Run, options: object) -> None:
    seconds = SEARCH_SHARE * run.seconds_left()
    brief_run = run.part(seconds=seconds, iteration_limit=FIRST_ITERATIONS, workers=1, counted=False)
    if not brief_run.over() and BEST.refusal(run.problem) is None:
        BEST.run(brief_run, None)
    CHANNELWISE.run(run, options)


CHANNELWISE_FROM_A_PLAN = replace(CHANNELWISE, run=_search_then_prove)
