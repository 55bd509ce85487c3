"""The pair model as one table of costs by link and distance, for the annealers and for `channelwise`.

A link is a pair of groups, seen from one end. It has a slot for each distance at which it may cost something.
Equalities are left out.
"""

import math

import numpy as np

from freqbench.instances.pair_model.groups import Groups
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.steps import CostSteps, joined, runs
from freqbench.instances.problem import Plan, Problem


class DistanceTable:
    """`costs()[slot[link] + distance]` is what two channels of the link's groups cost, and likewise from its other end.

    Within a group, channels lie `groups.co_cell` apart. Under `violations` that may be broken, so with `singly` such a
    cell has a group for each transceiver, and its links hold the cost.

    Attributes:
        start: The first link of each group, and then the number of links.
        owner: The group from which each link is seen.
        other: The group to which it leads.
        back: The same link, seen from its other end.
        reach: Its number of slots.
        slot: Its first slot, and then the number of slots.
        rule_costs: The cost in each slot of all but the interference.
    """

    def __init__(self, problem: Problem, singly: bool = False) -> None:
        self.problem = problem
        self.model = pair_model(problem)
        self.net = self.model.net
        self.interference = self.model.interference
        self.channels = np.array(self.net.channels)
        split_cells = set()
        if singly and self.model.breach < math.inf:
            split_cells = {cell for cell, separation in enumerate(self.net.co_cell) if separation > 1}
        self.groups = Groups(self.net, split_cells)

        rules = self._rules()
        rules = rules.take(rules.low < self._band_width)
        damages, damage_places = self._damages()
        steps = joined(rules, damages)
        high_in_band = np.minimum(steps.high, self._band_width)
        slots, step = self._make_slots(steps._replace(high=high_in_band))
        rule_count = len(rules.cost)
        is_rule = step < rule_count
        self.rule_costs = np.zeros(self.slot[-1])
        np.add.at(self.rule_costs, slots[is_rule], rules.cost[step[is_rule]])
        # Each time that a damage counts in a slot: the slot, and the damage's place in an array by [entry, band].
        self._damage_slots = slots[~is_rule]
        self._damage_places = damage_places[step[~is_rule] - rule_count]

    @property
    def _band_width(self) -> int:
        return self.channels[-1] - self.channels[0] + 1

    def _rules(self) -> CostSteps:
        stated, _ = self.groups.spread(self.model.stated)
        return joined(self.model.group_separations(self.groups), self.model.within_cells(self.groups), stated)

    def _damages(self) -> tuple[CostSteps, np.ndarray]:
        """The steps of the interference between groups, and the place of each in an array by [entry, band]."""
        between_cells, places = self.interference.where_nonzero(self.interference.damage.sum(axis=2))
        steps, origin = self.groups.spread(between_cells)
        in_band = steps.low < self._band_width
        return steps.take(in_band), places[origin[in_band]]

    def _make_slots(self, steps: CostSteps) -> tuple[np.ndarray, np.ndarray]:
        """Make the links. Returns each slot that a step covers, from either end of its link, and that step."""
        size = len(self.groups)
        # A link's code is its owner * size + its other group.
        directed_codes = np.r_[steps.one, steps.two] * size
        directed_codes += np.r_[steps.two, steps.one]
        codes, link = np.unique(directed_codes, return_inverse=True)
        self.owner, self.other = np.divmod(codes, max(size, 1))
        self.start = np.searchsorted(self.owner, np.arange(size + 1))
        self.back = np.searchsorted(codes, self.other * size + self.owner)
        # Each step stands twice, once from each end of its link.
        low = np.tile(steps.low, 2)
        high = np.tile(steps.high, 2)
        self.reach = np.zeros(len(codes), np.int64)
        np.maximum.at(self.reach, link, high)
        self.slot = np.r_[0, np.cumsum(self.reach)]
        directed_step, offset = runs(high - low)
        slots = self.slot[link[directed_step]] + low[directed_step] + offset
        return slots, directed_step % max(len(steps.low), 1)

    def costs(self, periods: np.ndarray | None = None, stations: np.ndarray | None = None) -> np.ndarray:
        """The cost in each slot.

        Under `robust`, these shares stand in for the worst period and the worst station; by default equal ones. Shares
        that sum to 1 never give more than the robust value.
        """
        interference = self.interference
        total, worst_period, worst_station = interference.criteria
        period_share = 1 / interference.period_count if periods is None else periods
        station_share: np.ndarray | float
        if stations is None:
            station_share = 1 / interference.station_count
        else:
            station_share = stations[interference.source, None, None]  # by [entry, band, period]
        weights = total + worst_period * period_share + worst_station * station_share
        by_entry = (interference.damage * weights).sum(axis=2)
        damages = by_entry.ravel()[self._damage_places]
        by_slot = np.bincount(self._damage_slots, damages, len(self.rule_costs))
        return self.rule_costs + by_slot

    def totals(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The interference by period and by station, of a plan with so many pairs of channels in each slot."""
        source = self.interference.source
        directed_counts = np.bincount(self._damage_places, pairs[self._damage_slots], 2 * len(source))
        counts = directed_counts.reshape(-1, 2, 1) / 2
        paid = (self.interference.damage * counts).sum(axis=1)
        by_period = paid.sum(axis=0)
        by_station = np.bincount(source, paid.sum(axis=1), len(self.net))
        return by_period, by_station

    def kept(self) -> np.ndarray:
        """Whether a transceiver makes no change, by [group, channel index]."""
        return self.groups.kept(self.channels)

    def own_costs(self) -> np.ndarray:
        """The cost of a move by [group, channel index], and an infinite one for a channel that is closed."""
        return self.model.own_costs(self.groups, self.channels)

    def plan(self, indices: np.ndarray) -> Plan:
        """The plan in which the transceivers hold the channels with these indices, group by group."""
        return self.groups.plan(self.channels[indices].tolist())

    def indices(self, plan: Plan) -> np.ndarray:
        """The inverse of `plan`."""
        return np.searchsorted(self.channels, self.groups.channels_in(plan))
