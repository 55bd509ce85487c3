"""`interference` and `robust`: a literal for each pair of transceivers that may be too close, and what it costs.

    uses[a, f] and uses[b, g] => close,   min w1 F1 + w2 max over periods + w3 max over stations + penalties

Costs are scaled to whole numbers, capped and rounded down, so the bound stays valid.
"""

from collections import defaultdict
from typing import Any

from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.derived.weights import distance_ranges, weights
from freqbench.models.goal import SMALLEST_UNIT, Goal

from .assignment import Assignment

SCALE = 10**10
MOST_UNSCALED = 10**15  # whole costs stay as they are while their sum is exact as a float, as CP-SAT's bound is one

Terms = list[tuple[float, list[Any]]]  # a cost, and the literals that each incur it


def _penalties(x: Assignment) -> Terms:
    number = {name: cell for cell, name in enumerate(x.net.ids)}
    terms = [(cost, x.close(number[a], number[b], 0, s)) for a, b, s, cost in x.problem.soft_separations if cost]
    return terms + [(own.move_cost, x.new_channels(cell)) for cell, own in enumerate(x.problem.cells) if own.move_cost]


def interference(x: Assignment) -> Goal:
    x.meet_demands()
    x.keep_separations()
    given, total = weights(x.problem), _penalties(x)
    periods: dict[int, Terms] = defaultdict(list)
    stations: dict[int, Terms] = defaultdict(list)
    for a, b, damages in zip(given.source.tolist(), given.target.tolist(), given.damage.tolist()):
        for (low, high), damage in zip(distance_ranges(x.problem), damages):
            if any(damage) and high > x.net.neighbours[a].get(b, 0):
                literals = x.close(a, b, low, high)
                total.append((given.criteria[0] * sum(damage), literals))
                stations[a].append((given.criteria[2] * sum(damage), literals))
                for period, part in enumerate(damage):
                    periods[period].append((given.criteria[1] * part, literals))
    maxima = [
        list(group.values()) for group, weight in zip((periods, stations), given.criteria[1:]) if weight and group
    ]
    every = [term for terms in [total, *(terms for group in maxima for terms in group)] for term in terms if term[1]]
    costs = [cost for cost, _ in every]

    def scaled(unit: float, scale: float) -> Goal:
        def whole(terms: Terms) -> tuple[Any, int]:
            rounded = [(int(min(cost, 2 * unit) * scale), literal) for cost, literals in terms for literal in literals]
            factors = [factor for factor, _ in rounded]
            return LinearExpr.weighted_sum([literal for _, literal in rounded], factors), sum(factors)

        cost = whole(total)[0]
        for group in maxima:
            sums, highest = zip(*map(whole, group))
            worst = x.model.new_int_var(0, max(highest), "")
            for own in sums:
                x.model.add(worst >= own)
            cost += worst
        return Goal(
            cost,
            lambda bound: bound / scale,
            lambda plan, value: rescaled(value) if 0 < value < unit / 2 else None,
            1 / scale,
            costs=costs,
        )

    def rescaled(value: float) -> Goal:
        return scaled(value, SCALE / max(value, SMALLEST_UNIT))

    small = sum(cost * len(literals) for cost, literals in every) <= MOST_UNSCALED
    return scaled(max(costs, default=1), 1) if small and all(cost % 1 == 0 for cost in costs) else rescaled(max(costs))
