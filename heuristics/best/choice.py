"""`best`: which of our searches serves each kind of problem. It runs on every worker."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.reach import WIDE_REACH, has_radio_link_rules, longest_reach
from freqbench.instances.pair_model.support import (
    COSTS,
    TRANSCEIVER_RULES,
    Feature,
    Support,
    beyond_separations,
    unsupported,
)
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.method import Method, Run, side_by_side

from .stand_ins import search_stand_in, stand_in

HIGH_DEMAND = 12


class Search(NamedTuple):
    run: Callable[[Run], None]
    obstacle: Callable[[Problem], str | None]


def _suits_annealing(problem: Problem, worker: int) -> bool:
    """Under `violations` every other worker runs a tabu search, which alone serves colouring and high demands."""
    net = network(problem)
    if problem.objective == "violations":
        plain = net.co_channel_only() and max(net.demand) == 1
        return not plain and max(net.demand) <= HIGH_DEMAND and worker % 2 == 0
    if not OBJECTIVES[problem.objective].weighted:
        return False
    return not has_radio_link_rules(problem) or longest_reach(problem) <= WIDE_REACH


def _needs_stand_in(problem: Problem) -> bool:
    """The search for `changes` renames channels, and is at its best where each is a problem of its own."""
    if problem.objective == "changes":
        return has_bcch(problem) or beyond_separations(problem) is not None
    return bool(network(problem).ordered)


def _search_for(problem: Problem, worker: int = 0) -> Search:
    """Only the search in question is imported, and like its compilation that is not timed."""
    net = network(problem)
    plain = net.co_channel_only() and max(net.demand) == 1
    if problem.objective in ("blocking", "changes", "reward") and _needs_stand_in(problem):
        search = _search_for(stand_in(problem), worker)
        return Search(partial(search_stand_in, search.run), lambda problem: search.obstacle(stand_in(problem)))
    with CLOCK.paused():
        if problem.objective in ("blocking", "changes"):
            from .traffic import annealing as traffic

            return Search(traffic.search, traffic.obstacle)
        if problem.objective == "reward":
            from . import reward

            return Search(reward.search, reward.obstacle)
        if _suits_annealing(problem, worker):
            from .interference import annealing as interference

            if not interference.obstacle(problem):
                return Search(interference.search, interference.obstacle)
        if OBJECTIVES[problem.objective].weighted or beyond_separations(problem):
            from .radio_links import annealing as radio_links

            return Search(radio_links.search, radio_links.obstacle)
        if problem.objective == "span" and not plain:
            from .span import portfolio

            return Search(portfolio.search, portfolio.obstacle)
        from . import colouring

        return Search(partial(colouring.search, worker=worker), colouring.obstacle)


def _obstacle(problem: Problem) -> str | None:
    if problem.objective in ("blocking", "reward") and (reason := unsupported(problem, TRANSCEIVER_RULES)):
        return reason
    return _search_for(problem).obstacle(problem)


def _run(run: Run, _: object) -> None:
    jobs = []
    for worker, seed in enumerate(np.random.SeedSequence(run.seed).generate_state(run.workers).tolist()):
        share = None if run.iteration_limit is None else (run.iterations_left() + worker) // run.workers
        # A search that has nothing to mend may make no iteration, and so never reach its limit.
        part = run.part(seed=seed, workers=1, iteration_limit=share, until=lambda: run.findings.trivially_optimal)
        jobs.append((_search_for(run.problem, worker).run, part))
    side_by_side(*jobs)


_SUPPORT = Support(tuple(OBJECTIVES), TRANSCEIVER_RULES | Feature.FORBIDDEN_DISTANCES | COSTS)
BEST = Method("best", "Our strongest heuristic, on every worker", _SUPPORT, _run, obstacle=_obstacle)
