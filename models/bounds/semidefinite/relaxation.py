"""The semidefinite relaxation of some cells, after Eisenblätter's for minimum k-partition, with distances added.

`pairs[k, a, b]` counts the pairs of a channel of cell a and one of cell b that are k apart. Only a <= b is kept,
and a transceiver makes no pair with itself.

    minimise   sum of cost * pairs
    such that  0 <= pairs <= most,
               each filter's matrix is semidefinite, and the cuts of `cuts.py` hold.

A filter weighs a few neighbouring channels. Slid along the band, it gives each cell a signal, and its matrix is the
covariance of those signals, which is linear in `pairs`.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.pair_model.interference import weights
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, usable_channels

# Cuts over three channels gain even where nothing costs beyond two, as they see a co-cell separation of 3.
FEWEST_DISTANCES, MOST_DISTANCES = 3, 6


class Separations(NamedTuple):
    """Two channels of the cells `one` <= `two` that are closer than `distance` have this `cost`, infinite if hard."""

    one: np.ndarray
    two: np.ndarray
    distance: np.ndarray
    cost: np.ndarray


def separations_of(problem: Problem) -> Separations:
    net, objective = network(problem), objective_of(problem)
    breach = np.inf if objective.hard_separations else 1.0
    rows = [(a, b, distance, breach) for a, b, distance in net.pairs()]
    rows += [(a, a, distance, breach) for a, distance in enumerate(net.co_cell) if net.demand[a] > 1]
    if objective.weighted:
        number = {name: cell for cell, name in enumerate(net.ids)}
        rows += [(number[a], number[b], distance, cost) for a, b, distance, cost in problem.soft_separations]
    one, two, distance, cost = np.array(rows, float).reshape(-1, 4).T
    return Separations(np.minimum(one, two).astype(int), np.maximum(one, two).astype(int), distance.astype(int), cost)


class Relaxation:
    """A cut or filter that is w channels wide meets the band at `positions[w]` places.

    Off its diagonal, filter t's matrix is the sum over k of `overlaps[t, k] * pairs[k]`, less `evenness[t]` times the
    product of the two demands.
    """

    def __init__(self, problem: Problem, cells: np.ndarray, separations: Separations) -> None:
        net, given = network(problem), weights(problem)
        self.names = [net.ids[cell] for cell in cells]
        self.demand = np.array([net.demand[cell] for cell in cells], float)
        place = np.full(len(net), -1)
        place[cells] = np.arange(len(cells))
        inside = (place[separations.one] >= 0) & (place[separations.two] >= 0)
        one, two, distance, cost = (column[inside] for column in separations)
        own = Separations(np.minimum(place[one], place[two]), np.maximum(place[one], place[two]), distance, cost)
        inside = (place[given.source] >= 0) & (place[given.target] >= 0)
        self.interference = given._replace(
            source=place[given.source[inside]], target=place[given.target[inside]], damage=given.damage[inside]
        )
        reach = int(min(MOST_DISTANCES, own.distance[own.one != own.two].max(initial=1)))
        self._adjacent = min(problem.parameters.adjacent_distance, MOST_DISTANCES - 1)
        reach = max(
            reach, 1 + self._adjacent * bool(self.interference.damage[:, 1].any()), 1 + int((own.distance > 1).any())
        )
        self.distances = max(reach, FEWEST_DISTANCES) if reach > 1 else 1
        self._separation_costs, self.most = self._tables(own)
        closed = frozenset.intersection(*(net.blocked[cell] for cell in cells))
        gaps = np.diff(np.setdiff1d(np.array(usable_channels(problem)), list(closed)))
        self.positions = np.array([width + np.minimum(gaps, width).sum() for width in range(self.distances + 1)])
        self.filters = [(1,) * width for width in range(1, reach + 1)] + [(1, -1)] * (reach > 1)
        self.overlaps = np.zeros((len(self.filters), self.distances), np.float32)
        for row, signs in zip(self.overlaps, self.filters):
            row[: len(signs)] = np.correlate(signs, signs, "full")[len(signs) - 1 :]
        self.evenness = np.array([sum(signs) ** 2 / self.positions[len(signs)] for signs in self.filters])

    def _tables(self, own: Separations) -> tuple[np.ndarray, np.ndarray]:
        size, demand = len(self.demand), self.demand
        costs, most = np.zeros((self.distances, size, size)), np.zeros((self.distances, size, size), np.float32)
        co_cell, hard = np.ones(size), (own.one == own.two) & np.isinf(own.cost)
        co_cell[own.one[hard]] = own.distance[hard]
        for k in range(self.distances):
            closer = own.distance > k
            np.add.at(costs[k], (own.one[closer], own.two[closer]), own.cost[closer])
            sides = np.outer(demand, np.where((co_cell > 2 * k) | (demand == 1), 1, 2))
            most[k] = np.triu(np.minimum(sides, sides.T))
            np.fill_diagonal(most[k], demand - 1 if k else 0)
        most[np.isinf(costs)] = 0
        return np.where(most > 0, costs, 0), most

    def costs(self, periods: np.ndarray, stations: np.ndarray) -> np.ndarray:
        """With the worst period and the worst station replaced by these means of all."""
        source, target, damage, (total, worst_period, worst_station) = self.interference
        paid = damage @ (total + worst_period * periods) + damage.sum(axis=2) * worst_station * stations[source, None]
        costs = self._separation_costs.copy()
        for k in range(min(self._adjacent + 1, self.distances)):
            np.add.at(costs[k], (np.minimum(source, target), np.maximum(source, target)), paid[:, min(k, 1)])
        costs[self.most == 0] = 0
        return costs

    def random_pairs(self) -> np.ndarray:
        """About what a plan drawn at random has."""
        shared = np.outer(self.demand, self.demand) / self.positions[1]
        pairs = np.minimum(self.most, [shared * (2 if k else 1) for k in range(self.distances)])
        return pairs.astype(np.float32)
