"""How many pairs of two cells' channels can lie at each distance, and what each pair costs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.checking.certificates.rules import Refused, StatedRules
from freqbench.instances.checking.certificates.stated_costs import count_periods, penalties
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem

from .units import UnitSums, in_units


class _StatedInterference(NamedTuple):
    """The entries of a problem's interference. Cells are numbered as the problem lists them."""

    sources: np.ndarray
    targets: np.ndarray
    co: np.ndarray  # [entry, period], like the next
    adjacent: np.ndarray


@per_problem
def _stated_interference(problem: Problem) -> _StatedInterference:
    numbers = {cell.id: number for number, cell in enumerate(problem.cells)}
    rows = problem.interference
    shape = len(rows), count_periods(problem)
    return _StatedInterference(
        sources=np.array([numbers[row[0]] for row in rows], np.int64),
        targets=np.array([numbers[row[1]] for row in rows], np.int64),
        co=np.fromiter(chain.from_iterable(row[2] for row in rows), float).reshape(shape),
        adjacent=np.fromiter(chain.from_iterable(row[3] for row in rows), float).reshape(shape),
    )


class ExactPairTables:
    """Tables by [distance, a, b] for each of some groups of cells, filled in where a <= b.

    Under `robust`, the worst period and station are no better than their means by the weights `periods` and
    `stations`. With no weights, all count the same.
    """

    def __init__(
        self, rules: StatedRules, groups: Sequence[Sequence[str]], periods: Sequence[int], stations: Mapping[str, int]
    ) -> None:
        self.rules = rules
        self.groups = groups
        problem = rules.problem
        self._places = {}
        for group, cells in enumerate(groups):
            for place, cell in enumerate(cells):
                self._places[cell] = (group, place)
        pays_costs = rules.objective.weighted
        self._separated = self._by_group(rules.separated_pairs(groups))
        self._penalties = self._by_group(penalties(problem) if pays_costs else ())
        period_count = count_periods(problem)
        if periods and len(periods) != period_count:
            raise Refused(f"it weighs {len(periods)} periods, and the instance has {period_count}")
        if stations:
            rules.named(stations)
        self._periods = periods or [1] * period_count
        self._interference = interference = _stated_interference(problem)
        if stations:
            self._stations = np.array([stations.get(cell.id, 0) for cell in problem.cells], np.int64)
        else:
            self._stations = np.zeros(len(problem.cells), np.int64)
            self._stations[interference.sources] = 1
        self._period_total = max(1, sum(self._periods))
        self._station_total = max(1, sum(self._stations.tolist()))
        places = np.array([self._places.get(cell.id, (-1, -1)) for cell in problem.cells], np.int64)
        self._group_of, self._place_of = places.T
        source_groups = self._group_of[interference.sources]
        is_paid = (source_groups == self._group_of[interference.targets]) & pays_costs
        self._entry_groups = np.where(is_paid, source_groups, -1)

    def _by_group(self, rows: Any) -> dict[int, list[Any]]:
        """The rows whose two cells are in one group, each as (lower place, higher place, row)."""
        by_group = defaultdict(list)
        for row in rows:
            if row[0] not in self._places or row[1] not in self._places:
                continue
            group, a = self._places[row[0]]
            other_group, b = self._places[row[1]]
            if group == other_group:
                by_group[group].append((min(a, b), max(a, b), row))
        return by_group

    def most_pairs(self, group: int, distances: int) -> np.ndarray:
        """The most pairs of channels at each distance.

        A channel has one of another cell on it at most, and two at each other distance, if they can be so close.
        """
        rules = self.rules
        cells = self.groups[group]
        demand = np.array([rules.demand(cell) for cell in cells], np.int64)
        co_cell = np.array([rules.apart(cell, cell) for cell in cells], np.int64)
        within_cells = np.diag(np.maximum(demand - 1, 0))
        most = np.zeros((distances, len(cells), len(cells)), np.int64)
        for distance in range(distances):
            sides = np.where(co_cell > 2 * distance, 1, 2)
            seen_from_row = np.outer(demand, np.minimum(demand, sides))
            between_cells = np.minimum(seen_from_row, seen_from_row.T)
            most[distance] = np.triu(between_cells, 1) + within_cells
        for a, b, pair in self._separated[group]:
            separation = rules.apart(*pair)
            if separation:
                most[:separation, a, b] = 0
        return most

    def costs(self, group: int, distances: int, unit: Fraction) -> np.ndarray:
        """The cost of a pair of channels at each distance, in whole units and rounded down."""
        sums = UnitSums(distances, len(self.groups[group]))
        if not self.rules.objective.hard_separations:
            self._add_violations(sums, group, unit)
        self._add_penalties(sums, group, unit)
        self._add_interference(sums, group, unit)
        return sums.table()

    def _add_violations(self, sums: UnitSums, group: int, unit: Fraction) -> None:
        steps = [(a, b, 0, self.rules.asked(*pair), 1.0) for a, b, pair in self._separated[group]]
        _add_steps(sums, steps, unit)

    def _add_penalties(self, sums: UnitSums, group: int, unit: Fraction) -> None:
        steps = [(a, b, low, high, cost) for a, b, (_, _, low, high, cost) in self._penalties[group]]
        _add_steps(sums, steps, unit)

    def _add_interference(self, sums: UnitSums, group: int, unit: Fraction) -> None:
        interference = self._interference
        entries = np.flatnonzero(self._entry_groups == group)
        if not len(entries):
            return
        sources = interference.sources[entries]
        source_places = self._place_of[sources]
        target_places = self._place_of[interference.targets[entries]]
        a = np.minimum(source_places, target_places)
        b = np.maximum(source_places, target_places)
        station_weights, choices = np.unique(self._stations[sources], return_inverse=True)
        adjacent_distance = self.rules.problem.parameters.adjacent_distance
        for period in range(len(self._periods)):
            shares = self._shares(period, station_weights.tolist(), unit)
            sums.add(0, a, b, in_units(interference.co[entries, period], shares, choices))
            adjacent = in_units(interference.adjacent[entries, period], shares, choices)
            for distance in range(1, min(sums.distances, adjacent_distance + 1)):
                sums.add(distance, a, b, adjacent)

    def _shares(self, period: int, station_weights: Sequence[int], unit: Fraction) -> list[Fraction]:
        """The units that a damage of 1 in this period counts for, from a station of each of these weights."""
        parameters = self.rules.problem.parameters
        criteria = parameters.criteria_weights if self.rules.objective.name == "robust" else (1, 0, 0)
        total, worst_period, worst_station = map(Fraction, criteria)
        weight = Fraction(parameters.period_weights[period] if parameters.period_weights else 1)
        from_any_station = weight * (total + worst_period * self._periods[period] / self._period_total) / unit
        for_each_weight = weight * worst_station / self._station_total / unit
        return [from_any_station + for_each_weight * station_weight for station_weight in station_weights]


def _add_steps(sums: UnitSums, steps: Sequence[tuple[int, int, int, int, float]], unit: Fraction) -> None:
    """Add costs (a, b, low, high, cost), each for the distances that are at least `low` and below `high`."""
    if not steps:
        return
    a, b, low, high, costs = map(np.array, zip(*steps))
    units = in_units(costs.astype(float), [1 / unit], np.zeros(len(steps), np.int64))
    for distance in range(sums.distances):
        applies = (low <= distance) & (distance < high)
        sums.add(distance, a[applies], b[applies], units[applies])
