"""The low-rank relaxation, after Burer and Monteiro (2003), of Eisenblätter's program for minimum k-partition.

On m channels, a cell with demand d has a vector of squared length d (1 - d / m). Two cells then share
d d' / m + u . u' channels. That number is the *overlap* of their *link*. Only the overlaps of links are looked at.

    minimise   sum of cost * overlap
    such that  overlap >= 0, overlap = 0 under a hard rule, and the cuts of `cuts.py` hold.

With two *layers*, adjacent channels count too, and m is the number of positions of a window of two channels. Each cell
has a second *node*, which stands for its channels shifted by one. That node's vector is the first with its second half
negated. The link from a cell to the second node of another has half of their pairs of adjacent channels. The link to
its own second node has all such pairs within the cell.
"""

from collections.abc import Callable

import numpy as np

from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.steps import CostSteps, cost_steps, joined
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels

from .cell_order import ordered_core
from .limits import widest_band

HARD_WEIGHT = 2  # in usual costs: what a hard rule counts for in the choice of layers


def _rules(problem: Problem) -> CostSteps:
    """The steps of all but the interference, with each cell's own separation."""
    model = pair_model(problem)
    cells = np.arange(len(model.net))
    co_cell = cost_steps(cells, cells, 1, np.array(model.net.co_cell), model.breach)
    single = cells[np.array(model.net.demand) == 1]
    no_second_channel = cost_steps(single, single, 1, 2, np.inf)
    return joined(model.separations(), model.stated, co_cell, no_second_channel)


class SparseRelaxation:
    """The data of the relaxation. Cells are numbered by their place in `names`, and a second node is `size` higher.

    Attributes:
        band: The places of a link's two cells differ by at most this. The rules of other pairs are left out.
        positions: A window that is w channels wide meets the band at `positions[w]` places.
        lengths: The length of each cell's vector.
        keys: The links that have a rule or a cost, in ascending order, as `key` gives them.
        is_hard: Whether each must have an overlap of 0.
    """

    def __init__(self, problem: Problem, layers: int) -> None:
        model = pair_model(problem)
        net = model.net
        self.layers = layers
        self.interference = model.interference
        rules = _rules(problem)
        damage_steps, self._damage_places = self.interference.where_nonzero(self.interference.damage.sum(axis=2))
        steps = joined(damage_steps, rules)
        demand = np.array(net.demand)
        counts = (demand[steps.one] > 0) & (demand[steps.two] > 0) & (steps.low < layers) & (steps.cost > 0)
        cells = ordered_core(steps.take(counts), demand, len(usable_channels(problem) or ()), layers)
        self.size = len(cells)
        self.cell_count = len(net)
        self.ids = net.ids
        self.names = [net.ids[cell] for cell in cells]
        self.demand = demand[cells]
        self.band = widest_band(self.size, layers)
        self.positions = _window_positions(problem, [net.blocked[cell] for cell in cells])
        free_share = 1 - self.demand / max(self.positions[layers], 1)
        self.lengths = np.sqrt(self.demand * np.maximum(free_share, 0))

        place = np.full(len(net), -1)
        place[cells] = np.arange(self.size)
        one = place[steps.one]
        two = place[steps.two]
        counts &= (one >= 0) & (two >= 0) & (abs(one - two) <= self.band)
        # A step stands once for each distance that it covers.
        covers = np.array([counts & (steps.low <= distance) & (distance < steps.high) for distance in range(layers)])
        covers[0] &= one != two
        distance, step = np.nonzero(covers)
        self.keys, link = np.unique(self.key(one[step], two[step] + self.size * distance), return_inverse=True)
        is_hard = np.isinf(steps.cost[step])
        self.is_hard = np.bincount(link, is_hard, len(self.keys)) > 0
        pairs_in_an_overlap = np.where((distance == 1) & (one[step] != two[step]), 2.0, 1.0)
        pairs_in_an_overlap[self.is_hard[link]] = 0
        is_damage = step < len(damage_steps.cost)
        rule_costs = np.where(is_hard | is_damage, 0, steps.cost[step]) * pairs_in_an_overlap
        self._rule_costs = np.bincount(link, rule_costs, len(self.keys))
        # The damage that counts: its link, the cell that it is from, and its amount by period.
        self._damage_link = link[is_damage]
        self._source = steps.one[step[is_damage]]
        by_band = self.interference.damage.reshape(-1, self.interference.period_count)
        self._damage = by_band[self._damage_places[step[is_damage]]] * pairs_in_an_overlap[is_damage, None]

    def key(self, one: np.ndarray, two: np.ndarray) -> np.ndarray:
        """The number of the link between two nodes. Links ascend by lower cell, higher cell and distance."""
        layer, cell = np.divmod(one, self.size)
        other_layer, other_cell = np.divmod(two, self.size)
        pair = np.minimum(cell, other_cell) * self.size + np.maximum(cell, other_cell)
        return 2 * pair + (layer != other_layer)

    def ends(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The lower cell, the higher cell and the distance of each of these links."""
        pair, distance = np.divmod(keys, 2)
        lower, higher = np.divmod(pair, self.size)
        return lower, higher, distance

    def costs(self, periods: np.ndarray, stations: np.ndarray) -> np.ndarray:
        """The cost of each of `keys`, with the worst period and the worst station replaced by these means."""
        total, worst_period, worst_station = self.interference.criteria
        by_periods = self._damage @ (total + worst_period * periods)
        by_stations = self._damage.sum(axis=1) * worst_station * stations[self._source]
        return self._rule_costs + np.bincount(self._damage_link, by_periods + by_stations, len(self.keys))

    def damage_paid(self, overlaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The damage by period and by station, where `keys` have these overlaps."""
        overlap = np.maximum(overlaps[self._damage_link], 0)
        by_station = np.bincount(self._source, self._damage.sum(axis=1) * overlap, self.cell_count)
        return overlap @ self._damage, by_station


def _window_positions(problem: Problem, blocked: list[frozenset[int]]) -> np.ndarray:
    """The number of places at which a window meets a channel that one of the cells may use, by its width."""
    closed_to_all = frozenset.intersection(*blocked) if blocked else ()
    channels = np.setdiff1d(np.array(usable_channels(problem)), list(closed_to_all))
    gaps = int((np.diff(channels) > 1).sum())
    return np.array([0, len(channels), len(channels) + gaps + 1])


def fitting_relaxation(problem: Problem, poll: Callable[[], None]) -> SparseRelaxation | None:
    """The relaxation with the number of layers that promises more; None if it has no link or too few channels.

    A second layer adds the costs of adjacent channels, but spreads all costs over more positions.
    """
    relaxation = SparseRelaxation(problem, 2)
    if not len(relaxation.keys) or relaxation.positions[1] < relaxation.demand.max():
        return None
    poll()
    interference = relaxation.interference
    periods = np.full(interference.period_count, 1 / interference.period_count)
    costs = relaxation.costs(periods, np.full(relaxation.cell_count, 1 / interference.station_count))
    lower, higher, distance = relaxation.ends(relaxation.keys)
    usual_cost = costs[costs > 0].mean() if costs.any() else 0
    weights = np.where(relaxation.is_hard, HARD_WEIGHT * usual_cost, costs)
    weights *= relaxation.demand[lower] * (relaxation.demand[higher] - (lower == higher))
    co_channel, adjacent = np.bincount(distance, weights, 2)
    _, channels, positions = relaxation.positions
    adjacent_share = (2 * channels - positions) / channels  # of the channels: those whose next is there too
    if (co_channel + adjacent_share * adjacent) / positions > co_channel / channels:
        return relaxation
    relaxation = SparseRelaxation(problem, 1)
    return relaxation if len(relaxation.keys) else None
