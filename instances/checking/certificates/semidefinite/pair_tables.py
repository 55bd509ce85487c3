"""For two cells and a distance: how many pairs of their channels can lie so far apart, and what each pair costs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from freqbench.instances.checking.certificates.rules import Refused, Rules
from freqbench.instances.checking.certificates.stated_costs import penalties

# A cost is cut down to this many units, so that it fits 64 bits. A lower cost can only lower a bound.
HIGHEST_COST = 1 << 60


class PairTables:
    """Tables by [distance, a, b] for each of some groups of cells, filled in where a <= b.

    Under `robust`, the worst period and station are no better than their means by the weights `periods` and
    `stations`. With no weights, all count the same.
    """

    def __init__(
        self, rules: Rules, groups: Sequence[Sequence[str]], periods: Sequence[int], stations: Mapping[str, int]
    ) -> None:
        self.rules, self.groups, problem = rules, groups, rules.problem
        self._places = {cell: (group, a) for group, cells in enumerate(groups) for a, cell in enumerate(cells)}
        self._separated = self._by_group(rules.separated_pairs(groups))
        self._interference = self._by_group(problem.interference if rules.objective.weighted else ())
        self._penalties = self._by_group(penalties(problem) if rules.objective.weighted else ())
        count = len(problem.interference[0][2]) if problem.interference else 1
        if periods and len(periods) != count:
            raise Refused(f"it weighs {len(periods)} periods, and the instance has {count}")
        if stations:
            rules.named(stations)
        self._periods = periods or [1] * count
        self._stations = stations or dict.fromkeys((row[0] for row in problem.interference), 1)
        self._totals = max(1, sum(self._periods)), max(1, sum(self._stations.values()))

    def _by_group(self, rows: Any) -> dict[int, list[Any]]:
        found = defaultdict(list)
        for row in rows:
            one, two = self._places.get(row[0]), self._places.get(row[1])
            if one and two and one[0] == two[0]:
                found[one[0]].append((min(one[1], two[1]), max(one[1], two[1]), row))
        return found

    def most_pairs(self, group: int, distances: int) -> np.ndarray:
        """A channel has one of another cell on it at most, and two at each other distance, if they can be so close."""
        rules, cells = self.rules, self.groups[group]
        demand = np.array([rules.demand(cell) for cell in cells], np.int64)
        own = np.array([rules.apart(cell, cell) for cell in cells], np.int64)
        most = np.zeros((distances, len(cells), len(cells)), np.int64)
        for distance in range(distances):
            each = np.outer(demand, np.minimum(demand, np.where(own > 2 * distance, 1, 2)))
            most[distance] = np.triu(np.minimum(each, each.T), 1) + np.diag(np.maximum(demand - 1, 0))
        for a, b, pair in self._separated[group]:
            most[: rules.apart(*pair), a, b] = 0
        return most

    def costs(self, group: int, distances: int, unit: Fraction) -> np.ndarray:
        """In whole units, rounded down."""
        size, found = len(self.groups[group]), defaultdict[tuple[int, int, int], int](int)
        for a, b, pair in () if self.rules.objective.hard_separations else self._separated[group]:
            for distance in range(min(distances, self.rules.asked(*pair))):
                found[distance, a, b] += unit.denominator // unit.numerator
        for a, b, (_, _, low, high, cost) in self._penalties[group]:
            above, below = cost.as_integer_ratio()
            for distance in range(low, min(distances, high)):
                found[distance, a, b] += above * unit.denominator // (below * unit.numerator)
        shares = {cell: self._shares(cell, unit) for cell in {row[0] for _, _, row in self._interference[group]}}
        near = range(min(distances, self.rules.problem.parameters.adjacent_distance + 1))
        for a, b, (station, _, co, adjacent) in self._interference[group]:
            for distance in near:
                for damage, (times, over) in zip(adjacent if distance else co, shares[station]):
                    above, below = damage.as_integer_ratio()
                    found[distance, a, b] += above * times // (below * over)
        costs = np.zeros((distances, size, size), np.int64)
        for place, cost in found.items():
            costs[place] = min(cost, HIGHEST_COST)
        return costs

    def _shares(self, station: str, unit: Fraction) -> list[tuple[int, int]]:
        """For each period, the units that a damage of 1 from this station counts for."""
        given = self.rules.problem.parameters
        criteria = given.criteria_weights if self.rules.objective.name == "robust" else (1, 0, 0)
        total, by_period, by_station = map(Fraction, criteria)
        total += by_station * self._stations.get(station, 0) / self._totals[1]
        return [
            (Fraction(weight) * (total + by_period * share / self._totals[0]) / unit).as_integer_ratio()
            for weight, share in zip(given.period_weights or [1] * len(self._periods), self._periods)
        ]
