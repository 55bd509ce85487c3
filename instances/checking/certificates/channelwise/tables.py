"""The costs of one part of a network, as tables of whole numbers."""

import math
from itertools import product

import numpy as np

from freqbench.instances.checking.certificates.effort import STEPS_OF_A_CALL, require_at_most
from freqbench.instances.checking.certificates.rules import Refused, StatedRules, TooMuchToCheck
from freqbench.instances.checking.certificates.whole_costs import (
    FIRST_PERIOD,
    STATION,
    TOTAL,
    PairSteps,
    Unit,
    channel_cost,
    groups_of,
)

from .hints import MOST_COSTS, MOST_DISTANCES, MOST_GROUPS, MOST_PRICES, SearchHints


class PartCosts:
    """What the groups of a part pay. A cost that equals the `target` is one that no plan below the target can pay.

    Attributes:
        demand: By group.
        station: The number of each group's cell.
        channels: Those that some group may use. The search knows them by their places in this list.
        alone: By [group, channel].
        apart: By [channel, channel], the table of their distance. The last table is for all that are out of reach.
        accounts: By [table, group, group, account], as `PairSteps` has them.
        pairs: By [table, group, group]. Under `robust`, means stand in for the worst period and the worst station.
        divisor: The value of every plan is a multiple of it.
        steps: About the work of making these tables, and that of the search's calls for each channel.
    """

    def __init__(self, rules: StatedRules, steps: PairSteps, hints: SearchHints, unit: Unit) -> None:
        self.target = unit.ceiling
        self.groups = groups_of(rules, hints)
        require_at_most(len(self.groups), MOST_GROUPS, "groups in a part")
        self.demand = np.array([group.demand for group in self.groups], np.int64)
        self.station = np.array([hints.cells.index(group.cell) for group in self.groups], np.int64)

        alone = np.zeros((len(self.groups), len(rules.spectrum)), np.int64)
        for row, group in zip(alone, self.groups):
            row[:] = [unit.whole(channel_cost(rules, group, channel)) for channel in rules.spectrum]
        is_used = (alone < self.target).any(axis=0)
        self.channels = np.array(rules.spectrum)[is_used]
        self.alone = alone[:, is_used]

        self.apart, self.accounts = self._tables(steps, unit)
        self.pairs = self._with_means(hints)
        # A single transceiver is on no two channels. The search knows that, and this tells the shortest paths.
        (singles,) = np.nonzero(self.demand == 1)
        self.pairs[1:-1, singles, singles] = self.target

        costs = np.r_[self.alone.ravel(), self.accounts.ravel()]
        self.divisor = int(np.gcd.reduce(costs[costs < self.target], initial=0)) or 1
        calls = len(rules.spectrum) * (200 + 5 * len(self.groups))
        self.steps = STEPS_OF_A_CALL * calls + 100 * self.accounts.size

    def _tables(self, steps: PairSteps, unit: Unit) -> tuple[np.ndarray, np.ndarray]:
        """`apart` and `accounts`."""
        steps_by_pair = {}
        step_count = 0
        for (u, one), (v, two) in product(enumerate(self.groups), repeat=2):
            if u != v or one.demand > 1:
                steps_by_pair[u, v] = steps.between(one, two, unit)
                step_count += len(steps_by_pair[u, v])
                require_at_most(step_count, MOST_COSTS, "costs of two groups")
        reach = max((step.high for pair in steps_by_pair.values() for step in pair), default=1)
        gaps = abs(self.channels[:, None] - self.channels)
        distances = np.unique(np.r_[0, gaps[gaps < reach]])
        require_at_most(len(distances), MOST_DISTANCES, "different distances")

        shape = (len(distances) + 1, len(self.groups), len(self.groups), steps.accounts)
        require_at_most(math.prod(shape), MOST_COSTS, "costs of two groups")
        accounts = np.zeros(shape, np.int64)
        for (u, v), pair in steps_by_pair.items():
            for low, high, account, cost in pair:
                first, end = np.searchsorted(distances, (low, high))
                costs = accounts[first:end, u, v, account]
                costs[:] = np.minimum(costs + cost, self.target)
        return np.searchsorted(distances, gaps), accounts

    def _with_means(self, hints: SearchHints) -> np.ndarray:
        """The totals, and the hints' weighted means of the periods and of the stations, rounded down."""
        totals = self.accounts[..., TOTAL]
        if not self.has_worst_cases:
            return totals.copy()
        accounts = self.accounts.astype(object)  # the products need Python's integers
        by_period = accounts[..., FIRST_PERIOD:]
        if len(hints.periods) != by_period.shape[-1]:
            raise Refused(f"periods: it has {len(hints.periods)} weights, and the instance {by_period.shape[-1]}")
        mean_period = by_period.dot(np.array(hints.periods, object)) // max(1, sum(hints.periods))

        weights = np.array([hints.stations.get(group.cell, 0) for group in self.groups], object)
        mean_station = accounts[..., STATION] * weights[:, None] // max(1, sum(hints.stations.values()))
        pairs = totals + mean_period + mean_station + mean_station.transpose(0, 2, 1)
        is_too_dear = (self.accounts == self.target).any(axis=3)
        pairs[is_too_dear | is_too_dear.transpose(0, 2, 1)] = self.target
        return np.minimum(pairs, self.target).astype(np.int64)

    @property
    def has_worst_cases(self) -> bool:
        return self.accounts.shape[3] > 1

    def prices(self, stated: tuple[int, ...], name: str) -> np.ndarray:
        """A certificate's prices, one for each group."""
        if len(stated) != len(self.groups):
            raise Refused(f"{name}: it has {len(stated)} prices, and the part has {len(self.groups)} groups")
        if sum(map(abs, stated)) * len(self.channels) > MOST_PRICES:
            raise TooMuchToCheck(
                f"{name}: their sizes times the channels add up past {MOST_PRICES:,}, which is the limit"
            )
        return np.array(stated, np.int64)

    def between(self, channel: int, other: int) -> np.ndarray:
        """The costs by [group, group] on these two channels."""
        return self.pairs[self.apart[channel, other]]

    def are_channels_alike(self) -> bool:
        """Whether the classes of a plan can be put in any order at no cost."""
        return not self.accounts[1:].any() and bool((self.alone == self.alone[:, :1]).all())

    def is_band_symmetric(self) -> bool:
        """Whether the classes of a plan can be put in the reverse order at no cost."""
        return np.array_equal(self.apart, np.flip(self.apart)) and np.array_equal(self.alone, np.fliplr(self.alone))
