"""`best`: which of our searches serves each kind of problem. It runs on every worker."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.network import beyond_separations, has_radio_link_rules, network
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.method import Method, Run, side_by_side


class Search(NamedTuple):
    run: Callable[[Run], None]
    obstacle: Callable[[Problem], str | None]


def _search_for(problem: Problem, worker: int = 0) -> Search:
    """Only the search in question is imported, and like its compilation that is not timed."""
    net, weighted = network(problem), OBJECTIVES[problem.objective].weighted
    links = has_radio_link_rules(problem) if weighted else beyond_separations(problem)
    plain = net.co_channel_only() and max(net.demand) == 1
    with CLOCK.paused():
        if problem.objective in ("blocking", "changes"):
            from .traffic import annealing as traffic

            return Search(traffic.search, traffic.obstacle)
        if problem.objective == "reward":
            from . import reward

            return Search(reward.search, reward.obstacle)
        if links:
            from .radio_links import annealing as radio_links

            return Search(radio_links.search, radio_links.obstacle)
        if weighted:
            from .interference import annealing as interference

            return Search(interference.search, interference.obstacle)
        if problem.objective == "span" and not plain:
            from .span import portfolio

            return Search(portfolio.search, portfolio.obstacle)
        from . import colouring

        return Search(partial(colouring.search, worker=worker), colouring.obstacle)


def _obstacle(problem: Problem) -> str | None:
    return _search_for(problem).obstacle(problem)


def _run(run: Run, _: object) -> None:
    jobs = []
    for worker, seed in enumerate(np.random.SeedSequence(run.seed).generate_state(run.workers).tolist()):
        share = None if run.iteration_limit is None else (run.iterations_left() + worker) // run.workers
        jobs.append((_search_for(run.problem, worker).run, run.part(seed=seed, workers=1, iteration_limit=share)))
    side_by_side(*jobs)


BEST = Method("best", "Our strongest heuristic, on every worker", tuple(OBJECTIVES), _run, obstacle=_obstacle)
