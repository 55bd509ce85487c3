"""`interference` and `robust`, with variables that count the pairs of channels at each distance.

    near[a, b, f] >= sum of uses[b, g] over the g in question - M * (1 - uses[a, f])
    sum over a clique of uses[c, f] - 1 <= its pairs that share f
    worst period >= each period's cost,   worst station >= each station's

The clique rows change no whole solution. Without them the linear program spreads each cell thinly and pays nothing.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import combinations
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.derived.clique_cover import exclusive_groups
from freqbench.instances.derived.projections.objective_sums import PricedRange, objective_sums
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import Network
from freqbench.instances.problem import Plan, Problem
from freqbench.models.goal import SolverGoal

from .convex import BOUND_MARGIN
from .demands import at_distance, channel_count, equal_residues, new_channels

SCALE = 1e4
SMALLEST_SHARE = 1e-11  # a cost below this share of the reference is dropped

PairRange = tuple[int, int, int, int]  # two cells, and the distances from the third number to below the fourth
PricedCounts = list[tuple[float, Any]]  # costs, each with the linear expression that counts how often it is paid


class PairCounter:
    """The variables `near`, which count pairs of channels and are made on first use.

    The counter stays on the model as `counter`, for rows that are added later.
    """

    def __init__(self, model: Any, net: Network, domain: Any) -> None:
        self.model = model
        self.net = net
        self.channels = list(model.channels)
        self.counted: dict[PairRange, dict[int, Any]] = {}  # what `counts` has made, by its arguments
        model.near = pyo.VarList(domain=domain)
        model.counting = pyo.ConstraintList()
        model.counter = self

    def counts(self, a: int, b: int, low: int, high: int) -> dict[int, Any]:
        """The variable for each channel f that counts b's channels from `low` to below `high` away, if a uses f."""
        key = (a, b, low, high)
        if key not in self.counted:
            self.counted[key] = self._new_counts(a, b, low, high)
        return self.counted[key]

    def _new_counts(self, a: int, b: int, low: int, high: int) -> dict[int, Any]:
        model = self.model
        name_a = self.net.ids[a]
        name_b = self.net.ids[b]
        counts = {}
        for f in self.channels:
            in_question = at_distance(self.channels, f, low, high)
            if a == b:  # so that each pair counts once
                in_question = [g for g in in_question if g > f]
            most = min(len(in_question), self.net.demand[b])
            if not most:
                continue
            used_by_b = channel_count(model, name_b, in_question)
            counts[f] = self._new_count(used_by_b - most * (1 - model.uses[name_a, f]))
        return counts

    def equal_modulo(self, a: int, b: int, modulus: int) -> Any:
        """The number of pairs of the two cells' channels that are equal modulo the modulus, as a linear expression."""
        counts = []
        for used_by_a, count_of_b, most in equal_residues(self.model, self.net, a, b, modulus):
            counts.append(self._new_count(count_of_b - most * (1 - used_by_a)))
        return pyo.quicksum(counts)

    def _new_count(self, least: Any) -> Any:
        count = self.model.near.add()
        self.model.counting.add(count >= least)
        self.model.derived.append((count, partial(_value_at_start, least)))
        return count

    def total(self, a: int, b: int, low: int, high: int) -> Any:
        """The number of pairs of the two cells' channels from `low` to below `high` apart, as a linear expression."""
        counts = self.counts(min(a, b), max(a, b), low, high)
        return pyo.quicksum(counts.values())


def _value_at_start(least: Any, _used: set[int]) -> float:
    """The value of a count that must reach this expression, once `uses` is set."""
    return max(0, pyo.value(least))


def _add_clique_rows(counter: PairCounter, interference: list[PricedRange]) -> None:
    """Add the rows for the cliques of cells that may not share a channel, or pay if they do."""
    model = counter.model
    net = counter.net
    paying = set()
    for priced in interference:
        a, b, low, _ = priced.pairs
        if low == 0:
            paying.add((min(a, b), max(a, b)))
    related = [dict(row) for row in net.neighbours]
    for a, b in paying:
        related[a][b] = 1
        related[b][a] = 1
    for clique in exclusive_groups(related):
        cell_pairs = combinations(sorted(clique), 2)
        paying_pairs = [pair for pair in cell_pairs if pair in paying]
        counts = [counter.counts(a, b, 0, 1) for a, b in paying_pairs]
        if not counts:
            continue
        names = [net.ids[cell] for cell in clique]
        for f in counter.channels:
            users = pyo.quicksum(model.uses[name, f] for name in names)
            sharing_pairs = pyo.quicksum(count[f] for count in counts if f in count)
            model.counting.add(users - 1 <= sharing_pairs)


def _add_counts(model: Any, net: Network, problem: Problem) -> tuple[PricedCounts, list[list[PricedCounts]]]:
    """Add all that the objective counts. Returns its plain sum, and the groups of sums whose largest is paid."""
    counter = PairCounter(model, net, pyo.NonNegativeReals)
    count_of = cache(lambda pairs: counter.total(*pairs))

    def terms_of(ranges: list[PricedRange]) -> PricedCounts:
        return [(priced.cost, count_of(priced.pairs)) for priced in ranges]

    sums = objective_sums(problem)
    total = terms_of(sums.penalties)
    total += [(cost, counter.equal_modulo(*pairs)) for cost, pairs in sums.modular]
    for cell, move_cost in enumerate(pair_model(problem).move_costs.tolist()):
        if move_cost:
            total.append((move_cost, new_channels(model, net, cell)))
    total += terms_of(sums.interference)
    maxima = [[terms_of(ranges) for ranges in group] for group in sums.maxima]
    _add_clique_rows(counter, sums.interference)
    return total, maxima


def _weighted_sum(terms: PricedCounts, weight: Callable[[float], float]) -> Any:
    weighted = ((weight(cost), count) for cost, count in terms)
    return pyo.quicksum(coefficient * count for coefficient, count in weighted if coefficient)


def interference_goal(model: Any, net: Network, problem: Problem) -> SolverGoal:
    """Add the counts, and return the goal. It is scaled again whenever a plan's value lies far below its scale."""
    total, maxima = _add_counts(model, net, problem)
    model.worst = pyo.Var(range(len(maxima)), domain=pyo.NonNegativeReals)
    model.worst_rows = pyo.ConstraintList()
    costs = [cost for cost, _ in total]
    for group in maxima:
        for terms in group:
            costs += [cost for cost, _ in terms]

    def weighed(weight: Callable[[float], float]) -> Any:
        """The objective with these coefficients. The rows of the maxima are replaced to match."""
        model.worst_rows.clear()
        for worst, group in zip(model.worst.values(), maxima):
            for terms in group:
                model.worst_rows.add(worst >= _weighted_sum(terms, weight))
        return _weighted_sum(total, weight) + pyo.quicksum(model.worst.values())

    def scaled(reference: float) -> SolverGoal:
        """The goal in which a cost of `reference` counts as SCALE."""

        def weight(cost: float) -> float:
            # Capping a cost and dropping a tiny one both lower the objective, so the bound stays valid.
            if cost > SMALLEST_SHARE * reference:
                return min(cost / reference, 2) * SCALE
            return 0

        def refine(_: Plan, value: float) -> SolverGoal | None:
            return scaled(value) if 0 < value < reference / 4 else None

        return SolverGoal(
            weighed(weight),
            lower_bound=lambda bound: max(0, bound - BOUND_MARGIN) / SCALE * reference,
            refine=refine,
            unit=reference / SCALE,
            costs=costs,
            weighed=weighed,
        )

    return scaled(max(costs, default=0) or 1.0)
