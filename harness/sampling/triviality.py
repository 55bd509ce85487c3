"""Which optima are too trivial to tell heuristics apart.

Under `span` and `order`, one that first fit reaches. Under the other objectives, one to which the rules between cells
add less than one average clash. "Above 0" would not do: on real networks the first optimum above 0 is a thousandth of
a clash, which makes every relative gap huge, and its wide band is the hardest to prove.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean
from typing import Any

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
    """A test of whether the problem would be trivial with some optimum. With `any_cost`, less than a clash will do."""
    if problem.objective in COUNTS_CHANNELS:
        plan = first_fit(problem)
        first_fit_value = None if plan is None else check(problem, plan).value
        return lambda value: value == first_fit_value

    objective = objective_of(problem)
    cost_alone = _cost_alone(problem, seed)
    enough = cost_alone
    if not any_cost:
        enough += _average_clash(problem)

    def is_trivial(value: float) -> bool:
        if objective.same(value, cost_alone):
            return True
        return value < enough and not objective.same(value, enough)

    return is_trivial


def _average_clash(problem: Problem) -> float:
    """The mean, over the pairs of cells that can pay, of the most that two of their channels can cost."""
    if not objective_of(problem).weighted:
        return 1
    costs = cell_costs(problem)
    clashes = []
    for a, b in costs.steps:
        finite_costs = (cost for cost in costs.levels(a, b) if cost < math.inf)
        dearest = max(finite_costs, default=0)
        if dearest:
            clashes.append(dearest)
    return fmean(clashes) if clashes else 0


def _cost_alone(problem: Problem, seed: int) -> float:
    """What the cells pay with no rule between them: for moves, and for their own channels that are too close."""
    forced_cost = _cost_of_forced_moves(problem)
    has_current_plan = any(cell.current is not None for cell in problem.cells)
    if problem.objective != "violations" and not has_current_plan:
        return forced_cost

    relations: dict[str, Any] = dict.fromkeys(RELATIONS, ())
    # A separation begins with its two cells. Those within one cell stay.
    relations["separations"] = [row for row in problem.separations if row[0] == row[1]]
    parameters = replace(problem.parameters, co_site_separation=0)
    unrelated_cells = problem.replace(**relations, parameters=parameters)

    objective = objective_of(problem)
    findings = short_search(unrelated_cells, seed, lambda value: objective.same(value, forced_cost))
    if findings is None or findings.value is None:
        return forced_cost
    return findings.value


def _cost_of_forced_moves(problem: Problem) -> float:
    """What the cells pay because their current channels are too few, too many or not on offer."""
    net = network(problem)
    total = 0.0
    for cell, blocked in zip(problem.cells, net.blocked):
        current = set(cell.current or ())
        keepable = current.intersection(net.channels or ()) - blocked
        kept = min(cell.demand, len(keepable))
        if problem.objective == "changes":
            total += cell.demand + len(current) - 2 * kept
        elif objective_of(problem).weighted:
            move_cost = cell.move_cost or 0
            total += move_cost * (cell.demand - kept)
    return total
