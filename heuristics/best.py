"""`best`: our strongest heuristic for each objective, on every worker."""

from functools import partial

import numpy as np

from ..instances.method import Method, Run, side_by_side
from . import tabu
from .board import OBJECTIVES, too_large

# No one tenure suits every network, so the workers differ.
_TENURES = [(8, 0.55), (30, 1.0), (4, 0.6), (100, 0.6)]


def _run(run: Run, _: object) -> None:
    seeds = np.random.SeedSequence(run.seed).generate_state(run.workers).tolist()
    jobs = []
    for worker, seed in enumerate(seeds):
        share = None if run.iteration_limit is None else (run.iterations_left() + worker) // run.workers
        base, slope = _TENURES[worker % len(_TENURES)]
        search = partial(tabu.search, given=tabu.Options(base=base, slope=slope))
        jobs.append((search, run.part(seed=seed, workers=1, iteration_limit=share)))
    side_by_side(*jobs)


BEST = Method("best", "Our strongest heuristic, on every worker", OBJECTIVES, _run, obstacle=too_large)
