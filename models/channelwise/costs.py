"""A small problem's costs as dense arrays over groups and channels."""

import math
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.pair_model.reach import longest_reach
from freqbench.instances.pair_model.steps import runs
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.stated_rules import LARGEST_EXACT_VALUE, has_whole_costs


class PathPrices(NamedTuple):
    """The multipliers of the relaxation. Under `robust`, shares stand in for the worst period and station."""

    groups: np.ndarray
    periods: np.ndarray
    stations: np.ndarray


class DenseCosts:
    """The costs between groups, as one table for each distance that two channels of the band can have.

    `pair_costs(prices)[apart[p, q], u, v]` is what groups u and v cost on the channels with indices p and q.
    The first of those tables is for one channel, and the last, all zero, for two that are too far apart to matter.

    Attributes:
        channel_costs: By [group, channel index], what a transceiver pays alone.
        groups: Their number.
        channels: Their number.
        distances: The distance of each table but the last.
        robust: Whether the worst period or station counts.
        interchangeable: Whether the channels of a plan can be permuted at no cost.
        mirrored: Whether a plan can be turned upside down at no cost.
    """

    def __init__(self, problem: Problem) -> None:
        self.view = view = DistanceTable(problem)
        self.demand = view.groups.demand
        self.channel_costs = channel_costs = view.own_costs()
        self.groups, self.channels = channel_costs.shape
        gaps = abs(view.channels[:, None] - view.channels)
        self.distances = np.unique(gaps[gaps < longest_reach(problem)])
        self.apart = np.searchsorted(self.distances, gaps)

        # The same costs have these positions in the view's flat array, and these entries in the tables.
        link, table = runs(np.searchsorted(self.distances, view.reach))
        self._positions = view.slot[link] + self.distances[table]
        self._entries = table, view.owner[link], view.other[link]
        self._within_groups = self._costs_within_groups()

        interference = view.interference
        weighs_worst_cases = any(interference.criteria[1:])
        self.robust = weighs_worst_cases and len(interference.source) > 0
        channels_are_alike = bool((channel_costs == channel_costs[:, :1]).all())
        self.interchangeable = len(self.distances) == 1 and channels_are_alike
        band_is_symmetric = np.array_equal(self.apart, np.flip(self.apart))
        self.mirrored = band_is_symmetric and np.array_equal(channel_costs, np.fliplr(channel_costs))

    def _costs_within_groups(self) -> np.ndarray:
        """Tables that hold only what two channels of one group cost."""
        table_count = len(self.distances) + 1
        tables = np.zeros((table_count, self.groups, self.groups))
        # A single transceiver is never on two channels, which the relaxation would not know.
        is_single = self.demand == 1
        too_close = self.distances[1:, None] < self.view.groups.co_cell
        table, group = np.nonzero(too_close | is_single)
        cost = np.where(is_single[group], np.inf, self.view.model.breach)
        tables[table + 1, group, group] = cost
        return tables

    def no_prices(self) -> PathPrices:
        """Prices of 0, with even shares for the periods and for the stations that interfere."""
        interference = self.view.interference
        period_count = interference.damage.shape[2]
        cells = np.arange(len(self.view.net))
        is_source = np.isin(cells, interference.source)
        return PathPrices(
            groups=np.zeros(self.groups),
            periods=np.ones(period_count) / period_count,
            stations=is_source / max(1, is_source.sum()),
        )

    def pair_costs(self, prices: PathPrices) -> np.ndarray:
        """The tables, with these shares for the worst period and station."""
        tables = self._within_groups.copy()
        flat_costs = self.view.costs(prices.periods, prices.stations)
        tables[self._entries] = flat_costs[self._positions]
        return tables

    def highest_pair_costs(self) -> np.ndarray:
        """The tables, with every period and station counted as the worst."""
        ones = map(np.ones_like, self.no_prices())
        return self.pair_costs(PathPrices(*ones))

    def damage(self) -> np.ndarray:
        """The interference from one group to another, by [distance, group, group, period]."""
        interference = self.view.interference
        cell_count = len(self.view.net)
        period_count = interference.damage.shape[2] if self.robust else 0
        by_cell = np.zeros((cell_count, cell_count, 2, period_count))
        pairs = interference.source, interference.target
        np.add.at(by_cell, pairs, interference.damage[:, :, :period_count])
        cell = self.view.groups.cell
        by_group = by_cell[cell][:, cell]
        return np.ascontiguousarray(by_group.transpose(2, 0, 1, 3))

    def members(self, classes: np.ndarray) -> np.ndarray:
        """The classes as 0 and 1, by [class, group]."""
        return (classes[:, None] >> np.arange(self.groups)) & 1

    def totals(self, classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The interference by period and by station, with these classes on the channels."""
        members = self.members(classes).astype(float)
        counts = np.zeros(self._within_groups.shape)
        for table in np.flatnonzero(self.distances < 2):
            counts[table] = members.T @ (self.apart == table) @ members
        pairs = np.zeros(len(self.view.rule_costs))
        pairs[self._positions] = counts[self._entries]
        return self.view.totals(pairs)

    def plan(self, classes: np.ndarray) -> Plan:
        """The plan that has these classes on the channels."""
        _, channel_indices = np.nonzero(self.members(classes).T)
        return self.view.plan(channel_indices)

    def classes(self, plan: Plan) -> np.ndarray:
        """The plan's class on each channel."""
        classes = np.zeros(self.channels, np.int64)
        bits = np.repeat(1 << np.arange(self.groups), self.demand)
        np.add.at(classes, self.view.indices(plan), bits)
        return classes

    def _finite_costs(self) -> np.ndarray:
        costs = np.r_[self.highest_pair_costs().ravel(), self.channel_costs.ravel()]
        return costs[costs < np.inf]

    def above_any_plan(self) -> float:
        """A value that no valid plan reaches."""
        dearest = float(self._finite_costs().max() or 1)
        return dearest * (self.demand.sum() + 1.0) ** 2

    def step(self) -> int:
        """A whole number that divides the value of every plan, or 0."""
        costs = self._finite_costs()
        are_whole = not self.robust and (costs == np.round(costs)).all()
        if are_whole and self.above_any_plan() < 2**52:
            return int(np.gcd.reduce(costs.astype(np.int64)))
        return 1 if has_whole_costs(self.view.problem) else 0


class PriceGrid:
    """Prices and shares with so few binary digits that, with whole costs, no sum below `value` is rounded.

    Any prices give a valid bound, and so do any shares that add up to 1 at most. Coarser ones only weaken it.
    """

    def __init__(self, costs: DenseCosts, value: float) -> None:
        most_terms = int((costs.demand + costs.channels).sum())
        self.highest_price = math.floor(min(2 * value, LARGEST_EXACT_VALUE / most_terms))
        largest_sum = self.highest_price * most_terms + value
        # Of a double's 53 binary digits, one is kept for the difference of two sums, and one for half of a sum.
        self.spacing = 2.0 ** (math.ceil(math.log2(largest_sum)) - 51)

    def nearest(self, prices: PathPrices) -> PathPrices:
        clipped = prices.groups.clip(-self.highest_price, self.highest_price)
        return PathPrices(
            groups=self._rounded(clipped),
            periods=self._rounded_shares(prices.periods),
            stations=self._rounded_shares(prices.stations),
        )

    def _rounded(self, numbers: np.ndarray) -> np.ndarray:
        return np.round(numbers / self.spacing) * self.spacing

    def _rounded_shares(self, shares: np.ndarray) -> np.ndarray:
        """The shares with their running totals rounded, so that the last total stays at 1 or below."""
        return np.diff(self._rounded(np.cumsum(shares)), prepend=0)
