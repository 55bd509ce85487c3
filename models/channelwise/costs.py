"""A small problem's costs as dense arrays over groups and channels."""

import math
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.pair_model.reach import longest_reach
from freqbench.instances.pair_model.steps import runs
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.stated_rules import LARGEST_EXACT_VALUE, has_whole_costs


class Prices(NamedTuple):
    """The multipliers of the relaxation. Under `robust`, shares stand in for the worst period and station."""

    groups: np.ndarray
    periods: np.ndarray
    stations: np.ndarray


class DenseCosts:
    """`pair_costs(prices)[apart[p, q], u, v]` is what groups u and v cost on the channels with indices p and q.

    The first of those tables is for one channel, and the last, all zero, for two that are too far apart to matter.
    """

    def __init__(self, problem: Problem) -> None:
        self.view = view = DistanceTable(problem)
        self.demand, self.own = view.groups.demand, view.own_costs()
        self.groups, self.channels = self.own.shape
        gaps, reach = abs(view.channels[:, None] - view.channels), longest_reach(problem)
        self.distances = np.unique(gaps[gaps < reach])
        self.apart = np.searchsorted(self.distances, gaps)
        link, table = runs(np.searchsorted(self.distances, view.reach))
        self._slots, self._entries = (
            view.slot[link] + self.distances[table],
            (table, view.owner[link], view.other[link]),
        )
        self._within = np.zeros((len(self.distances) + 1, self.groups, self.groups))
        # A single transceiver is never on two channels, which the relaxation would not know.
        table, group = np.nonzero((self.distances[1:, None] < view.groups.co_cell) | (view.groups.demand == 1))
        self._within[table + 1, group, group] = np.where(view.groups.demand[group] == 1, np.inf, view.model.breach)
        self.robust = any(view.interference.criteria[1:]) and len(view.interference.source) > 0
        self.interchangeable = len(self.distances) == 1 and bool((self.own == self.own[:, :1]).all())
        self.mirrored = np.array_equal(self.apart, self.apart[::-1, ::-1]) and np.array_equal(
            self.own, self.own[:, ::-1]
        )

    def no_prices(self) -> Prices:
        given = self.view.interference
        periods, stations = np.ones(given.damage.shape[2]), np.isin(np.arange(len(self.view.net)), given.source)
        return Prices(np.zeros(self.groups), periods / len(periods), stations / max(1, stations.sum()))

    def pair_costs(self, prices: Prices) -> np.ndarray:
        tables = self._within.copy()
        tables[self._entries] = self.view.costs(prices.periods, prices.stations)[self._slots]
        return tables

    def damage(self) -> np.ndarray:
        """[distance, group, group, period]: the interference from one to the other."""
        given, cells = self.view.interference, len(self.view.net)
        by_cell = np.zeros((cells, cells, 2, given.damage.shape[2] if self.robust else 0))
        np.add.at(by_cell, (given.source, given.target), given.damage[:, :, : by_cell.shape[3]])
        return np.ascontiguousarray(by_cell[self.view.groups.cell][:, self.view.groups.cell].transpose(2, 0, 1, 3))

    def members(self, classes: np.ndarray) -> np.ndarray:
        """[class, group]"""
        return (classes[:, None] >> np.arange(self.groups)) & 1

    def totals(self, classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The interference by period and by station, with these classes on the channels."""
        members, pairs = self.members(classes).astype(float), np.zeros(len(self.view.rule_costs))
        counts = np.zeros(self._within.shape)
        for table in np.flatnonzero(self.distances < 2):
            counts[table] = members.T @ (self.apart == table) @ members
        pairs[self._slots] = counts[self._entries]
        return self.view.totals(pairs)

    def plan(self, classes: np.ndarray) -> Plan:
        return self.view.plan(np.nonzero(self.members(classes).T)[1])

    def classes(self, plan: Plan) -> np.ndarray:
        classes = np.zeros(self.channels, np.int64)
        np.add.at(classes, self.view.indices(plan), np.repeat(1 << np.arange(self.groups), self.demand))
        return classes

    def highest_pair_costs(self) -> np.ndarray:
        """With every period and station counted as the worst."""
        return self.pair_costs(Prices(*map(np.ones_like, self.no_prices())))

    def _finite_costs(self) -> np.ndarray:
        costs = np.r_[self.highest_pair_costs().ravel(), self.own.ravel()]
        return costs[costs < np.inf]

    def above_any_plan(self) -> float:
        return float(self._finite_costs().max() or 1) * (self.demand.sum() + 1.0) ** 2

    def step(self) -> int:
        """A whole number that divides the value of every plan, or 0."""
        costs = self._finite_costs()
        whole = not self.robust and (costs == np.round(costs)).all() and self.above_any_plan() < 2**52
        if whole:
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

    def nearest(self, prices: Prices) -> Prices:
        groups = self._rounded(prices.groups.clip(-self.highest_price, self.highest_price))
        return Prices(groups, self._rounded_shares(prices.periods), self._rounded_shares(prices.stations))

    def _rounded(self, numbers: np.ndarray) -> np.ndarray:
        return np.round(numbers / self.spacing) * self.spacing

    def _rounded_shares(self, shares: np.ndarray) -> np.ndarray:
        """Their running totals are rounded, so that the last stays at 1 or below."""
        return np.diff(self._rounded(np.cumsum(shares)), prepend=0)
