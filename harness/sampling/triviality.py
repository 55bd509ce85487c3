"""Which optima are too trivial to tell heuristics apart.

Under `span` and `order`, one that first fit reaches. Under the other objectives, one to which the rules between cells
add less than one average clash. "Above 0" would not do: on real networks the first optimum above 0 is a thousandth of
a clash, which makes every relative gap huge, and its wide band is the hardest to prove.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

from freqbench.instances.checking.plans import check
from freqbench.instances.derived.first_plans.first_fit import first_fit
from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.relations import RELATIONS

from .short_search import short_search

COUNTS_CHANNELS = ("span", "order")


def triviality_test(problem: Problem, seed: int, any_cost: bool = False) -> Callable[[float], bool]:
    """Whether the problem would be trivial with that optimum. With `any_cost`, less than a clash will do."""
    if problem.objective in COUNTS_CHANNELS:
        plan = first_fit(problem)
        greedy = None if plan is None else check(problem, plan).value
        return lambda value: value == greedy
    same, alone = objective_of(problem).same, _cost_alone(problem, seed)
    enough = alone if any_cost else alone + _average_clash(problem)
    return lambda value: same(value, alone) or (value < enough and not same(value, enough))


def _average_clash(problem: Problem) -> float:
    """Over the pairs of cells that can pay, the mean of the most that two of their channels can cost."""
    if not objective_of(problem).weighted:
        return 1
    costs = cell_costs(problem)
    dearest = []
    for a, b in costs.steps:
        most = max((cost for cost in costs.levels(a, b) if cost < math.inf), default=0)
        if most:
            dearest.append(most)
    return fmean(dearest) if dearest else 0


def _cost_alone(problem: Problem, seed: int) -> float:
    """What the cells pay with no rule between them: for moves, and for their own channels that are too close."""
    least = _forced_moves(problem)
    if problem.objective != "violations" and all(cell.current is None for cell in problem.cells):
        return least
    own = {"separations": [row for row in problem.separations if row[0] == row[1]]}
    parameters = replace(problem.parameters, co_site_separation=0)
    alone = problem.replace(**dict.fromkeys(RELATIONS, ()) | own, parameters=parameters)
    found = short_search(alone, seed, lambda value: objective_of(problem).same(value, least))
    return least if found is None or found.value is None else found.value


def _forced_moves(problem: Problem) -> float:
    """What the cells pay because their current channels are too few, too many or not on offer."""
    net, total = network(problem), 0.0
    for cell, blocked in zip(problem.cells, net.blocked):
        current = set(cell.current or ())
        kept = min(cell.demand, len(current.intersection(net.channels or ()) - blocked))
        if problem.objective == "changes":
            total += cell.demand + len(current) - 2 * kept
        elif objective_of(problem).weighted:
            total += (cell.move_cost or 0) * (cell.demand - kept)
    return total
