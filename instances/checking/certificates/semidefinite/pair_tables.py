"""How many pairs of two cells' channels can lie at each distance, and what each pair costs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from freqbench.instances.checking.certificates.rules import Refused, StatedRules
from freqbench.instances.checking.certificates.stated_costs import count_periods, penalties

# A cost is cut down to this many units, so that it fits 64 bits. A lower cost can only lower a bound.
HIGHEST_COST = 1 << 60

Units = dict[tuple[int, int, int], int]  # a cost in whole units, by distance and the places of two cells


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
        self._interference = self._by_group(problem.interference if pays_costs else ())
        self._penalties = self._by_group(penalties(problem) if pays_costs else ())
        period_count = count_periods(problem)
        if periods and len(periods) != period_count:
            raise Refused(f"it weighs {len(periods)} periods, and the instance has {period_count}")
        if stations:
            rules.named(stations)
        self._periods = periods or [1] * period_count
        self._stations = stations or {source: 1 for source, _, _, _ in problem.interference}
        self._period_total = max(1, sum(self._periods))
        self._station_total = max(1, sum(self._stations.values()))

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
            most[: rules.apart(*pair), a, b] = 0
        return most

    def costs(self, group: int, distances: int, unit: Fraction) -> np.ndarray:
        """The cost of a pair of channels at each distance, in whole units and rounded down."""
        units: Units = defaultdict(int)
        if not self.rules.objective.hard_separations:
            self._add_violations(units, group, distances, unit)
        self._add_penalties(units, group, distances, unit)
        self._add_interference(units, group, distances, unit)
        size = len(self.groups[group])
        costs = np.zeros((distances, size, size), np.int64)
        for place, cost in units.items():
            costs[place] = min(cost, HIGHEST_COST)
        return costs

    def _add_violations(self, units: Units, group: int, distances: int, unit: Fraction) -> None:
        one_violation = unit.denominator // unit.numerator
        for a, b, pair in self._separated[group]:
            separation = self.rules.asked(*pair)
            for distance in range(min(distances, separation)):
                units[distance, a, b] += one_violation

    def _add_penalties(self, units: Units, group: int, distances: int, unit: Fraction) -> None:
        for a, b, row in self._penalties[group]:
            _, _, low, high, cost = row
            above, below = cost.as_integer_ratio()
            cost_in_units = above * unit.denominator // (below * unit.numerator)
            for distance in range(low, min(distances, high)):
                units[distance, a, b] += cost_in_units

    def _add_interference(self, units: Units, group: int, distances: int, unit: Fraction) -> None:
        entries = self._interference[group]
        stations = {row[0] for _, _, row in entries}
        shares = {station: self._shares(station, unit) for station in stations}
        adjacent_distance = self.rules.problem.parameters.adjacent_distance
        near = range(min(distances, adjacent_distance + 1))
        for a, b, row in entries:
            station, _, co, adjacent = row
            for distance in near:
                damages = adjacent if distance else co
                for damage, (times, over) in zip(damages, shares[station]):
                    above, below = damage.as_integer_ratio()
                    units[distance, a, b] += above * times // (below * over)

    def _shares(self, station: str, unit: Fraction) -> list[tuple[int, int]]:
        """The units that a damage of 1 from this station counts for in each period, as integer ratios."""
        parameters = self.rules.problem.parameters
        criteria = parameters.criteria_weights if self.rules.objective.name == "robust" else (1, 0, 0)
        total, worst_period, worst_station = map(Fraction, criteria)
        total += worst_station * self._stations.get(station, 0) / self._station_total
        weights = parameters.period_weights or [1] * len(self._periods)
        ratios = []
        for weight, share in zip(weights, self._periods):
            cost = Fraction(weight) * (total + worst_period * share / self._period_total)
            ratios.append((cost / unit).as_integer_ratio())
        return ratios
