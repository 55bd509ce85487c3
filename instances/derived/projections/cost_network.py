"""A problem as a cost function network: variables that each take one value, and a table for each related pair.

A variable is a transceiver, or both ends of an equality merged. Its values are the channels, or the pairs of
channels at that distance. Tables that are alike are stored once. Under `robust` they hold F1's part alone.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.interference import distance_ranges, weights
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.problem.objectives import OBJECTIVES

MAX_ENTRIES = 60_000_000
MAX_PAIRS = 1_000_000

# Between two transceivers: the cost of each distance from `low` to below `high`. An infinite cost is hard.
Term = tuple[int, int, float]


class CostNetwork:
    """`channels[kind[u]][value, end]` is the channel of the transceiver `members[u][end]`, a (cell, rank)."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.net = problem, network(problem)
        self.spectrum = np.array(useful_channels(problem))
        paired = {cell for a, b, _ in self.net.equalities for cell in (a, b)}
        self.members = [[(a, 0), (b, 0)] for a, b, _ in self.net.equalities]
        self.members += [[(c, k)] for c, demand in enumerate(self.net.demand) if c not in paired for k in range(demand)]
        self.kind = [distance for _, _, distance in self.net.equalities]
        self.kind += [-1] * (len(self.members) - len(self.kind))
        self.channels = {kind: self._values(kind) for kind in set(self.kind)}
        self.width = max([1, *map(len, self.channels.values())])
        self.place = {
            member: (variable, end) for variable, own in enumerate(self.members) for end, member in enumerate(own)
        }
        self.terms: dict[tuple[int, int], list[tuple[int, int, Term]]] = defaultdict(list)
        for one, two, term in self._terms():
            (u, i), (v, j) = sorted((self.place[one], self.place[two]))
            self.terms[u, v].append((i, j, term))
        self.keys = {(u, v): (self.kind[u], self.kind[v], *sorted(own)) for (u, v), own in self.terms.items() if u != v}

    def _values(self, distance: int) -> np.ndarray:
        if distance < 0:
            return self.spectrum[:, None]
        offered = set(self.spectrum.tolist())
        pairs = [(f, g) for f in self.spectrum.tolist() for g in sorted({f - distance, f + distance} & offered)]
        return np.array(pairs, np.int64).reshape(-1, 2)

    def _terms(self) -> Iterator[tuple[tuple[int, int], tuple[int, int], Term]]:
        net, objective = self.net, OBJECTIVES[self.problem.objective]
        breach = np.inf if objective.hard_separations else 1.0
        ranks = [[(cell, rank) for rank in range(demand)] for cell, demand in enumerate(net.demand)]
        for own, distance in zip(ranks, net.co_cell):
            for one, two in combinations(own, 2):
                yield from ((one, two, term) for term in [(0, 1, np.inf), (1, distance, breach)])
        for a, b in dict.fromkeys([*((a, b) for a, b, _ in net.pairs()), *net.roles]):
            stated, by_role = net.neighbours[a].get(b, 0), net.roles.get((a, b), [[0, 0], [0, 0]])
            for one, two in product(ranks[a], ranks[b]):
                yield one, two, (0, max(stated, by_role[one[1] > 0][two[1] > 0]), breach)
        for a, b, term in self._costs() if objective.weighted else ():
            yield from ((one, two, term) for one, two in product(ranks[a], ranks[b]) if term[2])

    def _costs(self) -> Iterator[tuple[int, int, Term]]:
        given, number = weights(self.problem), {name: cell for cell, name in enumerate(self.net.ids)}
        totals = (given.damage.sum(axis=2) * given.criteria[0]).tolist()
        for a, b, costs in zip(given.source.tolist(), given.target.tolist(), totals):
            yield from ((a, b, (low, high, cost)) for (low, high), cost in zip(distance_ranges(self.problem), costs))
        for one, two, distance, cost in self.problem.soft_separations:
            yield number[one], number[two], (0, distance, cost)

    def own_costs(self, variable: int) -> np.ndarray:
        """By value: infinite for one that is blocked or breaks a rule between the variable's two ends."""
        values = self.channels[self.kind[variable]]
        costs = np.zeros(len(values))
        for end, (number, rank) in enumerate(self.members[variable]):
            cell = self.problem.cells[number]
            costs[np.isin(values[:, end], list(self.net.blocked[number]))] = np.inf
            if number in self.net.fixed:
                only = [own[place : place + 1] for size, own in self.net.groups(number) for place in range(size)][rank]
                costs[~np.isin(values[:, end], only) & bool(only)] = np.inf
            if cell.move_cost and OBJECTIVES[self.problem.objective].weighted:
                costs += cell.move_cost * ~np.isin(values[:, end], self.net.kept(number, rank == 0))
        for i, j, (low, high, cost) in self.terms.get((variable, variable), ()):
            apart = abs(values[:, i] - values[:, j])
            costs[(low <= apart) & (apart < high)] += cost
        return costs

    def table(self, key: tuple[Any, ...]) -> np.ndarray:
        """The costs for one of `keys`, by the first variable's value and the second's."""
        one, two = self.channels[key[0]], self.channels[key[1]]
        costs = np.zeros((len(one), len(two)))
        for i, j, (low, high, cost) in key[2:]:
            apart = abs(one[:, i, None] - two[:, j])
            costs[(low <= apart) & (apart < high)] += cost
        return costs

    def ends(self) -> np.ndarray:
        """[variable, value, end]: its channels, as places in the spectrum. A lone transceiver's stands twice."""
        ends = np.zeros((len(self.kind), self.width, 2), np.int64)
        for row, kind in zip(ends, self.kind):
            row[: len(self.channels[kind])] = np.searchsorted(self.spectrum, self.channels[kind])
        return ends

    def plan(self, values: Sequence[int] | np.ndarray) -> Plan:
        held = [[0] * demand for demand in self.net.demand]
        for own, kind, value in zip(self.members, self.kind, values):
            for (cell, rank), channel in zip(own, self.channels[kind][value].tolist()):
                held[cell][rank] = channel
        return self.net.plan(held)

    def values(self, plan: Plan) -> np.ndarray:
        """The inverse of `plan`. A channel past the useful ones becomes value 0."""
        lookup = {kind: {tuple(row): v for v, row in enumerate(rows.tolist())} for kind, rows in self.channels.items()}
        held = [self.net.by_groups(cell, plan[name]) for cell, name in enumerate(self.net.ids)]
        chosen = (tuple(held[cell][rank] for cell, rank in own) for own in self.members)
        return np.array([lookup[kind].get(channels, 0) for kind, channels in zip(self.kind, chosen)], np.int64)


@per_problem
def cost_network(problem: Problem) -> CostNetwork:
    return CostNetwork(problem)


def too_large(problem: Problem) -> str | None:
    net, given = network(problem), weights(problem)
    demand = np.array(net.demand)
    pairs = sum(net.demand[a] * net.demand[b] for a, b, _ in net.pairs()) + demand @ demand // 2
    pairs += demand[given.source] @ demand[given.target] + len(problem.soft_separations) * demand.max() ** 2
    if pairs > MAX_PAIRS:
        return f"it would relate about {pairs:,} pairs of transceivers; the limit is {MAX_PAIRS:,}"
    cfn = cost_network(problem)
    entries = (2 * len(set(cfn.keys.values())) * cfn.width + len(cfn.members)) * cfn.width
    return f"its tables would hold {entries:,} entries; the limit is {MAX_ENTRIES:,}" if entries > MAX_ENTRIES else None
