"""The semidefinite relaxation of some cells, after Eisenblätter's for minimum k-partition, with distances added.

`pairs[k, a, b]` counts the pairs of a channel of cell a and one of cell b that are k apart. Only a <= b is kept,
and a transceiver makes no pair with itself.

    minimise   sum of cost * pairs
    such that  0 <= pairs <= most,
               each filter's matrix is semidefinite, and the cuts of `cuts.py` hold.

A filter weighs a few neighbouring channels. Slid along the band, it gives each cell a signal, and its matrix is the
covariance of those signals, which is linear in `pairs`.
"""

import numpy as np

from freqbench.instances.pair_model.interference import ADJACENT
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.steps import CostSteps, cost_steps, joined
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels

# Cuts over three channels gain even where nothing costs beyond two, as they see a co-cell separation of 3.
FEWEST_DISTANCES, MOST_DISTANCES = 3, 6


def rules_between_cells(problem: Problem) -> CostSteps:
    """The steps of all but the interference, with each cell's own separation. The lower cell comes first."""
    model = pair_model(problem)
    crowded = np.flatnonzero(np.array(model.net.demand) > 1)
    co_cell = cost_steps(crowded, crowded, 0, np.array(model.net.co_cell)[crowded], model.breach)
    return _lower_first(joined(model.separations(), co_cell, model.stated))


def _lower_first(steps: CostSteps) -> CostSteps:
    return steps._replace(one=np.minimum(steps.one, steps.two), two=np.maximum(steps.one, steps.two))


class Relaxation:
    """A cut or filter that is w channels wide meets the band at `positions[w]` places.

    Off its diagonal, filter t's matrix is the sum over k of `overlaps[t, k] * pairs[k]`, less `evenness[t]` times the
    product of the two demands.
    """

    def __init__(self, problem: Problem, cells: np.ndarray, rules: CostSteps) -> None:
        net, given = network(problem), pair_model(problem).interference
        self.names = [net.ids[cell] for cell in cells]
        self.demand = np.array([net.demand[cell] for cell in cells], float)
        place = np.full(len(net), -1)
        place[cells] = np.arange(len(cells))
        own = rules.take((place[rules.one] >= 0) & (place[rules.two] >= 0))
        own = _lower_first(own._replace(one=place[own.one], two=place[own.two]))
        inside = (place[given.source] >= 0) & (place[given.target] >= 0)
        self.interference = given._replace(
            source=place[given.source[inside]], target=place[given.target[inside]], damage=given.damage[inside]
        )
        reach = int(min(MOST_DISTANCES, own.high[own.one != own.two].max(initial=1)))
        if self.interference.damage[:, ADJACENT].any():
            reach = max(reach, min(given.bands[ADJACENT][1], MOST_DISTANCES))
        if (own.high > 1).any():
            reach = max(reach, 2)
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

    def _tables(self, own: CostSteps) -> tuple[np.ndarray, np.ndarray]:
        size, demand = len(self.demand), self.demand
        costs, most = np.zeros((self.distances, size, size)), np.zeros((self.distances, size, size), np.float32)
        co_cell, hard = np.ones(size), (own.one == own.two) & np.isinf(own.cost)
        co_cell[own.one[hard]] = own.high[hard]
        for k in range(self.distances):
            closer = (own.low <= k) & (k < own.high)
            np.add.at(costs[k], (own.one[closer], own.two[closer]), own.cost[closer])
            sides = np.outer(demand, np.where((co_cell > 2 * k) | (demand == 1), 1, 2))
            most[k] = np.triu(np.minimum(sides, sides.T))
            np.fill_diagonal(most[k], demand - 1 if k else 0)
        most[np.isinf(costs)] = 0
        return np.where(most > 0, costs, 0), most

    def costs(self, periods: np.ndarray, stations: np.ndarray) -> np.ndarray:
        """With the worst period and the worst station replaced by these means of all."""
        source, target, damage, (total, worst_period, worst_station), bands = self.interference
        paid = damage @ (total + worst_period * periods) + damage.sum(axis=2) * worst_station * stations[source, None]
        costs = self._separation_costs.copy()
        for band, (low, high) in enumerate(bands):
            for k in range(low, min(high, self.distances)):
                np.add.at(costs[k], (np.minimum(source, target), np.maximum(source, target)), paid[:, band])
        costs[self.most == 0] = 0
        return costs

    def random_pairs(self) -> np.ndarray:
        """About what a plan drawn at random has."""
        shared = np.outer(self.demand, self.demand) / self.positions[1]
        pairs = np.minimum(self.most, [shared * (2 if k else 1) for k in range(self.distances)])
        return pairs.astype(np.float32)
