"""`interference` and `robust`, with variables that count the pairs of channels at each distance.

    near[a, b, f] >= sum of uses[b, g] over the g in question - M * (1 - uses[a, f])
    sum over a clique of uses[c, f] - 1 <= its pairs that share f
    worst period >= each period's cost,   worst station >= each station's

The clique rows change no whole solution. Without them the linear program spreads each cell thinly and pays nothing.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.derived.clique_cover import exclusive_groups
from freqbench.instances.derived.projections.objective_sums import PricedRange, objective_sums
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import Network
from freqbench.instances.problem import Problem
from freqbench.models.goal import Goal

from .separations import at_distance, new_channels

SCALE = 1e4

Terms = list[tuple[float, Any]]


class Counter:
    """`counts(a, b, low, high)[f]`: how many channels of b lie from `low` to below `high` away, if a uses f.

    It stays on the model as `counter`, for rows that are added later.
    """

    def __init__(self, model: Any, net: Network, domain: Any) -> None:
        self.model, self.net, self.channels = model, net, list(model.channels)
        model.near, model.counting = pyo.VarList(domain=domain), pyo.ConstraintList()
        self.counted: dict[tuple[int, int, int, int], dict[int, Any]] = {}
        model.counter = self

    def counts(self, a: int, b: int, low: int, high: int) -> dict[int, Any]:
        if (a, b, low, high) not in self.counted:
            self.counted[a, b, low, high] = self._counts(a, b, low, high)
        return self.counted[a, b, low, high]

    def _counts(self, a: int, b: int, low: int, high: int) -> dict[int, Any]:
        """Within a cell only g > f counts, so that each pair counts once."""
        model, net, found = self.model, self.net, {}
        for f in self.channels:
            near = [model.uses[net.ids[b], g] for g in at_distance(self.channels, f, low, high) if a != b or g > f]
            if most := min(len(near), net.demand[b]):
                found[f], least = model.near.add(), pyo.quicksum(near) - most * (1 - model.uses[net.ids[a], f])
                model.counting.add(found[f] >= least)
                model.derived.append((found[f], lambda used, least=least: max(0, pyo.value(least))))
        return found

    def total(self, a: int, b: int, low: int, high: int) -> Any:
        return pyo.quicksum(self.counts(min(a, b), max(a, b), low, high).values())


def _add_clique_rows(counter: Counter, sharing: set[tuple[int, int]]) -> None:
    model, net = counter.model, counter.net
    related = [dict(row) for row in net.neighbours]
    for a, b in sharing:
        related[a][b] = related[b][a] = 1
    for clique in exclusive_groups(related):
        counts = [counter.counts(a, b, 0, 1) for a, b in combinations(sorted(clique), 2) if (a, b) in sharing]
        for f in counter.channels if counts else ():
            users = pyo.quicksum(model.uses[net.ids[cell], f] for cell in clique)
            model.counting.add(users - 1 <= pyo.quicksum(count[f] for count in counts if f in count))


def interference_goal(model: Any, net: Network, problem: Problem) -> Goal:
    counter = Counter(model, net, pyo.NonNegativeReals)
    pairs_in = cache(lambda pairs: counter.total(*pairs))

    def terms_of(ranges: list[PricedRange]) -> Terms:
        return [(priced.cost, pairs_in(priced.pairs)) for priced in ranges]

    sums = objective_sums(problem)
    total = terms_of(sums.penalties)
    for cell, move_cost in enumerate(pair_model(problem).move_costs.tolist()):
        if move_cost:
            total.append((move_cost, new_channels(model, net, cell)))
    total += terms_of(sums.interference)
    groups = [[terms_of(ranges) for ranges in group] for group in sums.maxima]
    co_channel = [pairs for _, pairs in sums.interference if pairs.low == 0]
    _add_clique_rows(counter, {(min(a, b), max(a, b)) for a, b, _, _ in co_channel})
    model.worst, model.worst_rows = pyo.Var(range(len(groups)), domain=pyo.NonNegativeReals), pyo.ConstraintList()
    costs = [cost for terms in [total, *(terms for group in groups for terms in group)] for cost, _ in terms]

    def weighed(weight: Callable[[float], float]) -> Any:
        def cost_of(terms: Terms) -> Any:
            return pyo.quicksum(factor * pairs for cost, pairs in terms if (factor := weight(cost)))

        model.worst_rows.clear()
        for largest, group in zip(model.worst.values(), groups):
            for terms in group:
                model.worst_rows.add(largest >= cost_of(terms))
        return cost_of(total) + pyo.quicksum(model.worst.values())

    def scaled(unit: float) -> Goal:
        """Capping a cost and dropping a tiny one both lower the objective, so the bound stays valid."""
        return Goal(
            weighed(lambda cost: min(cost / unit, 2) * SCALE if cost > 1e-11 * unit else 0),
            lambda bound: max(0, bound - 1e-4) / SCALE * unit,
            lambda plan, value: scaled(value) if 0 < value < unit / 4 else None,
            unit / SCALE,
            costs=costs,
            weighed=weighed,
        )

    return scaled(max(costs, default=0) or 1.0)
