"""Our search for `span` on all but plain colouring: several searches take turns, and one that gains gets more.

Constraint weighting is the strongest on most networks. High demands add the search over orders, the tabu search
and periodic plans. With very high demands a descent either ends soon or sticks for long, so one that has stalled
shares its time with short ones from scratch. An effort is a number of iterations of about a microsecond each.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from freqbench.heuristics.basic import tabu
from freqbench.heuristics.moves import configuration
from freqbench.instances.derived.first_plans.first_fit import first_fit, highest
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import growing_rounds
from freqbench.instances.runtime.subproblems import Bounds, Plans, subproblem

from . import assignment_orders, weighting

obstacle = configuration.obstacle

HIGH_DEMAND, VERY_HIGH_DEMAND, EXTREME_DEMAND = 4, 15, 35  # transceivers to a cell
LEAST_SHARE, MOST_SHARE = 0.15, 2.0
LONGEST = 3_000_000
FRESH_PATIENCE, FRESH_SHARE = 6, 2  # stalled rounds; effort, as a multiple of the long descent's

Searches = list[tuple[Callable[[], Any], float]]


class _Tabu:
    def __init__(self, run: Run) -> None:
        self.search = tabu.TableSearch(run, tabu.TabuOptions(4, 0.4))

    def attempt(self, goal: float, effort: int) -> None:
        current, run = self.search.configuration, self.search.run
        if not current.restrict_channels(current.channels < goal):
            return run.count(1)
        current.load(current.indices(run.findings.plan))
        self.search.attempt(effort)


def _mean_demand(problem: Problem) -> float:
    net = network(problem)
    return sum(net.demand) / len(net)


def _searches(run: Run) -> Searches:
    """Each with the least share of the effort that it keeps. It is set up, and so compiled, when its turn comes."""
    problem, demand = run.problem, _mean_demand(run.problem)
    searches: Searches = []
    if demand >= HIGH_DEMAND and run.findings.plan:
        if assignment_orders.suits(problem):
            searches.append(
                (partial(assignment_orders.OrderSearch, run), 1 if demand >= VERY_HIGH_DEMAND else LEAST_SHARE)
            )
        searches += [
            (partial(weighting.PeriodicSearch, run, times), LEAST_SHARE) for times in weighting.repeats(problem)
        ]
        searches.append((partial(_Tabu, run), LEAST_SHARE))
    if weighting.suits(problem):
        searches.append((partial(weighting.WeightingSearch, run), LEAST_SHARE if demand >= EXTREME_DEMAND else 1))
    return [(cache(make), least) for make, least in searches]


def _rounds(run: Run, searches: Searches) -> Iterator[tuple[int, int]]:
    """Every search has a turn. Yields the effort of the attempts that failed, and the rounds since the last gain."""
    findings, shares = run.findings, [1.0] * len(searches)
    stalled, value = 0, findings.value
    for length in growing_rounds(run, 100 * sum(network(run.problem).demand)):
        spent = 0
        for turn, (make, least) in enumerate(searches):
            before, gaining, effort = findings.value, True, int(min(length, LONGEST) * shares[turn]) + 1
            while gaining and not run.over():
                goal = findings.value
                make().attempt(goal, effort)
                gaining = findings.value != goal
            change = 0.6 if findings.value == before else 2
            shares[turn], spent = min(max(shares[turn] * change, least), MOST_SHARE), spent + effort
        stalled, value = stalled + 1 if findings.value == value else 0, findings.value
        yield spent, stalled


def _restart(run: Run, plan: Plan, seed: int) -> int:
    """A whole descent from `plan`, until it stalls. It reports its plans, and sees none of the others'."""
    part = subproblem(
        run, run.problem, plans=Plans.HOLD, bounds=Bounds.STAY, start=plan, start_value=highest(plan), seed=seed
    )
    spent = 0
    for effort, stalled in _rounds(part, _searches(part)):
        spent += effort
        if stalled == FRESH_PATIENCE:
            break
    return spent


def search(run: Run) -> None:
    findings = run.findings
    if findings.plan is None and (plan := first_fit(run.problem)):
        findings.offer(plan)
    if findings.value == 0 or not (searches := _searches(run)):
        return tabu.search(run, tabu.TabuOptions())
    restarts, rng, owed = _mean_demand(run.problem) >= VERY_HIGH_DEMAND, np.random.default_rng(run.seed), 0
    for effort, stalled in _rounds(run, searches):
        if restarts and stalled > FRESH_PATIENCE and (plan := first_fit(run.problem)):
            owed += FRESH_SHARE * effort
            while owed > 0 and not run.over():
                owed -= _restart(run, plan, int(rng.integers(1 << 32)))
