"""The semidefinite relaxation of some cells, after Eisenblätter's for minimum k-partition, with distances added.

`pairs[k, a, b]` counts the pairs of a channel of cell a and one of cell b that are k apart. Only a <= b is kept,
and a transceiver makes no pair with itself.

    minimise   sum of cost * pairs
    such that  0 <= pairs <= most,
               each filter's matrix is semidefinite, and the cuts of `cuts/` hold.

A filter weighs a few neighbouring channels. Slid along the band, it gives each cell a signal, and its matrix is the
covariance of those signals, which is linear in `pairs`.
"""

import numpy as np

from freqbench.instances.pair_model.interference import ADJACENT, Interference
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.pair_model.steps import CostSteps, cost_steps, joined
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels

from .layout import StripLayout
from .sizes import FEWEST_DISTANCES, MOST_DISTANCES


def rules_between_cells(problem: Problem) -> CostSteps:
    """The steps of all but the interference, with each cell's own separation. The lower cell comes first."""
    model = pair_model(problem)
    crowded = np.flatnonzero(np.array(model.net.demand) > 1)
    separations = np.array(model.net.co_cell)[crowded]
    co_cell = cost_steps(crowded, crowded, 0, separations, model.breach)
    return _lower_first(joined(model.separations(), co_cell, model.stated))


class SemidefiniteRelaxation:
    """The data of the relaxation. Cells are numbered by their place in `cells`, which rises.

    Off its diagonal, filter t's matrix is the sum over k of `overlaps[t, k] * pairs[k]`, less `evenness[t]` times the
    product of the two demands.

    Attributes:
        distances: How many distances, from 0 on, have pairs.
        layout: The order of the pairs of cells in a flat table.
        most: The upper limit of `pairs`, by [distance, pair].
        positions: A cut or filter that is w channels wide meets the band at `positions[w]` places.
        filters: The signs of each.
    """

    def __init__(self, problem: Problem, cells: np.ndarray, rules: CostSteps) -> None:
        net = network(problem)
        self.cells = cells
        self.layout = StripLayout(len(cells))
        self.names = [net.ids[cell] for cell in cells]
        self.demand = np.array([net.demand[cell] for cell in cells], float)
        place = np.full(len(net), -1)
        place[cells] = np.arange(len(cells))
        rules = _rules_within(rules, place)
        self.interference = _interference_within(pair_model(problem).interference, place)
        reach = _reach(rules, self.interference)
        self.distances = max(reach, FEWEST_DISTANCES) if reach > 1 else 1
        rule_costs, most = self._tables(rules)
        self._rule_costs = self.layout.flattened(rule_costs, float)
        self.most = self.layout.flattened(most)
        self.positions = _window_positions(problem, net, cells, self.distances)

        self.filters = [(1,) * width for width in range(1, reach + 1)]
        if reach > 1:
            self.filters.append((1, -1))
        self.overlaps = np.zeros((len(self.filters), self.distances), np.float32)
        self.evenness = np.zeros(len(self.filters))
        for index, signs in enumerate(self.filters):
            width = len(signs)
            correlation = np.correlate(signs, signs, "full")
            self.overlaps[index, :width] = correlation[width - 1 :]
            self.evenness[index] = sum(signs) ** 2 / self.positions[width]

    def _tables(self, rules: CostSteps) -> tuple[np.ndarray, np.ndarray]:
        """The finite costs of the rules, and the most pairs that a plan can have, both by [distance, a, b]."""
        demand = self.demand
        size = len(demand)
        shape = self.distances, size, size
        costs = np.zeros(shape)
        most = np.zeros(shape, np.float32)
        # A cell's co-cell separation is its hard step from distance 0.
        is_co_cell = (rules.one == rules.two) & (rules.low == 0) & np.isinf(rules.cost)
        co_cell = np.ones(size)
        co_cell[rules.one[is_co_cell]] = rules.high[is_co_cell]
        for distance in range(self.distances):
            applies = (rules.low <= distance) & (distance < rules.high)
            pairs = rules.one[applies], rules.two[applies]
            np.add.at(costs[distance], pairs, rules.cost[applies])
            # Around a channel, a cell can hold the one so far above and the one so far below, or only one of them.
            holds_one_side = (co_cell > 2 * distance) | (demand == 1)
            limits = np.outer(demand, np.where(holds_one_side, 1, 2))
            most[distance] = np.triu(np.minimum(limits, limits.T))
            np.fill_diagonal(most[distance], demand - 1 if distance else 0)
        most[np.isinf(costs)] = 0
        return np.where(most > 0, costs, 0), most

    def costs(self, periods: np.ndarray, stations: np.ndarray) -> np.ndarray:
        """The costs by [distance, pair], with the worst period and the worst station replaced by these means."""
        source, target, damage, criteria, bands = self.interference
        total_weight, period_weight, station_weight = criteria
        by_periods = damage @ (total_weight + period_weight * periods)
        by_stations = damage.sum(axis=2) * station_weight * stations[source, None]
        paid = by_periods + by_stations
        pairs = self.layout.places(source, target)
        costs = self._rule_costs.copy()
        for band, (low, high) in enumerate(bands):
            for distance in range(low, min(high, self.distances)):
                np.add.at(costs[distance], pairs, paid[:, band])
        costs[self.most == 0] = 0
        return costs

    def random_pairs(self) -> np.ndarray:
        """About the pairs that a plan drawn at random has."""
        on_one_channel = self.layout.outer(self.demand) / self.positions[1]
        expected = [on_one_channel] + [on_one_channel * 2] * (self.distances - 1)
        return np.minimum(self.most, expected).astype(np.float32)


def _lower_first(steps: CostSteps) -> CostSteps:
    lower = np.minimum(steps.one, steps.two)
    higher = np.maximum(steps.one, steps.two)
    return steps._replace(one=lower, two=higher)


def _rules_within(rules: CostSteps, place: np.ndarray) -> CostSteps:
    """The steps between the cells whose place is not -1, with those places for numbers."""
    inside = (place[rules.one] >= 0) & (place[rules.two] >= 0)
    rules = rules.take(inside)
    return _lower_first(rules._replace(one=place[rules.one], two=place[rules.two]))


def _interference_within(interference: Interference, place: np.ndarray) -> Interference:
    """The interference between the cells whose place is not -1, with those places for numbers."""
    source = place[interference.source]
    target = place[interference.target]
    inside = (source >= 0) & (target >= 0)
    return interference._replace(source=source[inside], target=target[inside], damage=interference.damage[inside])


def _reach(rules: CostSteps, interference: Interference) -> int:
    """The width of the widest filter: the distance at which costs between two cells end, up to `MOST_DISTANCES`."""
    reach = rules.high[rules.one != rules.two].max(initial=1)
    if interference.damage[:, ADJACENT].any():
        _, adjacent_end = interference.bands[ADJACENT]
        reach = max(reach, adjacent_end)
    if (rules.high > 1).any():  # also within a cell
        reach = max(reach, 2)
    return int(min(reach, MOST_DISTANCES))


def _window_positions(problem: Problem, net: Network, cells: np.ndarray, widest: int) -> np.ndarray:
    """The number of places at which a window meets a channel that one of the cells may use, by its width."""
    closed_to_all = frozenset.intersection(*(net.blocked[cell] for cell in cells))
    channels = np.setdiff1d(np.array(usable_channels(problem)), list(closed_to_all))
    gaps = np.diff(channels)
    positions = []
    for width in range(widest + 1):
        positions.append(width + np.minimum(gaps, width).sum())
    return np.array(positions)
