"""`best`: which of our searches serves each kind of problem. It runs on every worker."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.reach import WIDE_REACH, has_identities, has_radio_link_rules, longest_reach
from freqbench.instances.pair_model.support import (
    COSTS,
    FURTHER_RULES,
    TRANSCEIVER_RULES,
    Support,
    beyond_separations,
    unsupported,
)
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch, seeks_fewest_changes
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.method import Method, Run, side_by_side

from .stand_ins import search_stand_in, stand_in

HIGH_DEMAND = 12


class TunedSearch(NamedTuple):
    """One of our searches, and the function that says why it cannot take a problem."""

    run: Callable[[Run], None]
    obstacle: Callable[[Problem], str | None]


def _is_colouring(problem: Problem) -> bool:
    """Whether no cell needs more than one channel, and neighbours need only differ."""
    net = network(problem)
    return net.co_channel_only() and max(net.demand) == 1


def _suits_annealing(problem: Problem, worker: int) -> bool:
    """Whether this worker should run the annealer of `interference`.

    Under `violations` every other worker runs a tabu search, which alone serves colouring and high demands.
    """
    if problem.objective == "violations":
        if _is_colouring(problem) or max(network(problem).demand) > HIGH_DEMAND:
            return False
        return worker % 2 == 0
    if not OBJECTIVES[problem.objective].weighted:
        return False
    return not has_radio_link_rules(problem) or longest_reach(problem) <= WIDE_REACH


def _needs_stand_in(problem: Problem) -> bool:
    """Whether a simpler problem is searched in this one's place.

    The search for `changes` renames channels, and is at its best where each is a problem of its own.
    """
    if problem.objective == "changes":
        return has_bcch(problem) or beyond_separations(problem) is not None
    if problem.objective in ("blocking", "reward"):
        return bool(network(problem).ordered)
    return False


def _prefers_stand_in(problem: Problem, worker: int) -> bool:
    """Whether this worker should search the stand-in of `changes`, where it has the choice.

    The wider the separations, the better that does. So where any is above 1, every other worker takes it.
    """
    if problem.objective != "changes" or worker % 2 or network(problem).co_channel_only():
        return False
    return _search_of_stand_in(problem, worker).obstacle(problem) is None


def _search_for(problem: Problem, worker: int = 0) -> TunedSearch:
    """The search that this worker runs on the problem, or on its stand-in."""
    if has_identities(problem):
        with CLOCK.paused():
            from .identities import search as identities
        return TunedSearch(identities.search, identities.obstacle)
    if _needs_stand_in(problem) or _prefers_stand_in(problem, worker):
        return _search_of_stand_in(problem, worker)
    return _direct_search_for(problem, worker)


def _search_of_stand_in(problem: Problem, worker: int) -> TunedSearch:
    search = _search_for(stand_in(problem), worker)
    return TunedSearch(
        run=partial(search_stand_in, search.run),
        obstacle=lambda problem: search.obstacle(stand_in(problem)),
    )


def _direct_search_for(problem: Problem, worker: int) -> TunedSearch:
    """The search for a problem that needs no stand-in.

    Only that search is imported. Like its compilation, the import is not timed.
    """
    is_colouring = _is_colouring(problem)
    with CLOCK.paused():
        if problem.objective in ("blocking", "changes"):
            from .traffic import annealing as traffic

            return TunedSearch(traffic.search, traffic.obstacle)
        if problem.objective == "reward":
            from . import reward

            return TunedSearch(reward.search, reward.obstacle)
        if _suits_annealing(problem, worker):
            from .interference import annealing as interference

            if not interference.obstacle(problem):
                return TunedSearch(interference.search, interference.obstacle)
        if OBJECTIVES[problem.objective].weighted or beyond_separations(problem):
            from .radio_links import annealing as radio_links

            return TunedSearch(radio_links.search, radio_links.obstacle)
        if problem.objective == "span" and not is_colouring:
            from .span import portfolio

            return TunedSearch(portfolio.search, portfolio.obstacle)
        from . import colouring

        return TunedSearch(partial(colouring.search, worker=worker), colouring.obstacle)


def _obstacle(problem: Problem) -> str | None:
    if problem.objective in ("blocking", "reward"):
        reason = unsupported(problem, TRANSCEIVER_RULES)
        if reason:
            return reason
    return _search_for(problem).obstacle(problem)


def _has_nothing_to_gain(run: Run) -> bool:
    findings = run.findings
    if seeks_fewest_changes(run.problem) and has_identities(run.problem):  # only that search lowers the changes too
        return findings.trivially_optimal and findings.has_fewest_changes
    return findings.trivially_optimal


def search_as_worker(run: Run, worker: int, workers: int) -> None:
    """Run the search of one of so many workers, with a seed and a share of the iterations of its own."""
    seed = int(np.random.SeedSequence(run.seed).generate_state(workers)[worker])
    iterations = None
    if run.iteration_limit is not None:
        iterations = (run.iteration_limit + worker) // workers
    # A search that has nothing to mend may make no iteration, and so never reach its limit.
    part = run.part(seed=seed, workers=1, iteration_limit=iterations, until=partial(_has_nothing_to_gain, run))
    search = _search_for(run.problem, worker)
    if not worker or not search.obstacle(run.problem):  # the method's own obstacle is that of the first worker
        search.run(part)


def _run(run: Run, _: object) -> None:
    jobs = []
    for worker in range(run.workers):
        search = partial(search_as_worker, worker=worker, workers=run.workers)
        jobs.append((search, run.part()))
    side_by_side(*jobs)


_SUPPORT = Support(tuple(OBJECTIVES), TRANSCEIVER_RULES | FURTHER_RULES | COSTS)
BEST = Method("best", "Our strongest heuristic, on every worker", _SUPPORT, _run, obstacle=_obstacle)
