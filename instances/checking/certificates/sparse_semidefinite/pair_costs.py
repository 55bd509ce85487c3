"""How many pairs of two cells' channels can lie at the distances 0 and 1, and what each such pair costs."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.checking.certificates.effort import pair_count, require_few_steps
from freqbench.instances.checking.certificates.rules import Refused, StatedRules, rules_of
from freqbench.instances.checking.certificates.stated_costs import count_periods, penalties
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem

from .listed_pairs import ListedPairs

# A cost is the product of an amount and a rate, each rounded down to so many bits. A lower cost only lowers a bound.
AMOUNT_BITS = 36
RATE_BITS = 20
HIGHEST_COST = 1 << (AMOUNT_BITS + RATE_BITS)  # in units
MOST_PAIRS_WITHIN_SITES = 2_000_000


class _Rows(NamedTuple):
    """The rows of a relation. Cells are numbered as in the problem, and `values` go by [row, ...]."""

    one: np.ndarray
    two: np.ndarray
    values: np.ndarray


class _StatedRows:
    """A problem's relations as arrays. A double holds each of their numbers exactly.

    Attributes:
        separations: The separation that is asked, and the one that every valid plan keeps.
        penalties: The cost by distance.
        interference: The damage by [co-channel or adjacent, period].
    """

    def __init__(self, problem: Problem) -> None:
        rules = rules_of(problem)
        self.numbers = {cell: number for number, cell in enumerate(rules.cells)}
        sites = rules.by_site(rules.cells)
        require_few_steps(sum(pair_count(len(site)) for site in sites), MOST_PAIRS_WITHIN_SITES)
        separated = list(rules.separated_pairs([rules.cells]))
        distances = [(rules.asked(a, b), rules.apart(a, b)) for a, b in separated]
        self.separations = self._rows(separated, distances, 2)
        pays_costs = rules.objective.weighted
        near = [row for row in penalties(problem) if pays_costs and row[2] < 2]
        costs = [[cost if low <= distance < high else 0 for distance in (0, 1)] for _, _, low, high, cost in near]
        self.penalties = self._rows(near, costs, 2)
        entries = problem.interference if pays_costs else ()
        self.interference = self._rows(entries, [row[2:] for row in entries], 2, count_periods(problem))

    def _rows(self, rows: Sequence[Any], values: Sequence[Any], *shape: int) -> _Rows:
        one = np.array([self.numbers[row[0]] for row in rows], np.int64)
        two = np.array([self.numbers[row[1]] for row in rows], np.int64)
        return _Rows(one, two, np.array(values, float).reshape(len(rows), *shape))


_stated_rows = per_problem(_StatedRows)


def _binary(rate: Fraction) -> tuple[int, int]:
    """A whole number of at most `RATE_BITS` bits and a power of 2, whose product is the rate or just below it."""
    above, below = rate.as_integer_ratio()
    power = above.bit_length() - below.bit_length() + 1 - RATE_BITS
    return (above << max(-power, 0)) // (below << max(power, 0)), power


def _in_units(amounts: np.ndarray, multiples: Any, powers: Any) -> np.ndarray:
    """The amounts at these binary rates, rounded down. Scaling by a power of 2 is exact wherever the floor is kept."""
    with np.errstate(over="ignore", under="ignore"):
        scaled = np.ldexp(amounts, np.asarray(powers, np.int32))
    return np.floor(np.minimum(scaled, 2.0**AMOUNT_BITS)).astype(np.int64) * multiples


class ExactPairCosts:
    """Tables by [distance, listed pair].

    Under `robust`, the worst period and station are no better than their means by the weights `periods` and
    `stations`. With no weights, all count the same.
    """

    def __init__(self, rules: StatedRules, cells: Sequence[str], pairs: ListedPairs) -> None:
        self.rules = rules
        self.cells = cells
        self.pairs = pairs
        self._stated = _stated_rows(rules.problem)
        self._places = np.full(len(rules.cells), -1)
        self._places[[self._stated.numbers[cell] for cell in cells]] = np.arange(len(cells))

    def _listed(self, rows: _Rows) -> tuple[np.ndarray, _Rows]:
        """The rows whose pair is listed, after the index of each one's pair."""
        index = self.pairs.find(self._places[rows.one], self._places[rows.two])
        is_listed = index >= 0
        return index[is_listed], _Rows(*(column[is_listed] for column in rows))

    def most_pairs(self) -> np.ndarray:
        """The most pairs of channels. A channel has one of another cell on it at most, and two next to it."""
        pairs = self.pairs
        demand = np.array([self.rules.demand(cell) for cell in self.cells], np.int64)
        smaller = np.minimum(demand[pairs.lower], demand[pairs.higher])
        most = np.array([smaller, np.minimum(2 * smaller, demand[pairs.lower] * demand[pairs.higher])])
        most[0, pairs.diagonal] = 0
        most[1, pairs.diagonal] = demand - 1
        index, rows = self._listed(self._stated.separations)
        for distance in (0, 1):
            most[distance, index[rows.values[:, 1] > distance]] = 0
        return most

    def costs(self, unit: Fraction, periods: Sequence[int], stations: Mapping[str, int]) -> np.ndarray:
        """The cost of a pair of channels, in whole units and rounded down."""
        costs = np.zeros((2, len(self.pairs)), np.int64)
        plain_rate = _binary(1 / unit)
        if not self.rules.objective.hard_separations:
            index, rows = self._listed(self._stated.separations)
            is_broken = rows.values[:, :1] > np.arange(2)
            _add(costs, index, _in_units(is_broken.astype(float), *plain_rate))
        index, rows = self._listed(self._stated.penalties)
        _add(costs, index, _in_units(rows.values, *plain_rate))
        rates = self._rates(unit, periods, stations)
        index, rows = self._listed(self._stated.interference)
        damage = np.zeros((len(index), 2), np.int64)
        for period in range(rates.shape[1]):
            multiples, powers = rates[rows.one, period].T
            damage += _in_units(rows.values[:, :, period], multiples[:, None], powers[:, None])
            np.minimum(damage, HIGHEST_COST, out=damage)
        _add(costs, index, damage)
        return costs

    def _rates(self, unit: Fraction, periods: Sequence[int], stations: Mapping[str, int]) -> np.ndarray:
        """The units that a damage of 1 counts for, as `_binary` gives them, by [cell that it is from, period]."""
        rules = self.rules
        parameters = rules.problem.parameters
        period_count = count_periods(rules.problem)
        if periods and len(periods) != period_count:
            raise Refused(f"it weighs {len(periods)} periods, and the instance has {period_count}")
        if stations:
            rules.named(stations)
        periods = periods or [1] * period_count
        stations = stations or {source: 1 for source, _, _, _ in rules.problem.interference}
        criteria = parameters.criteria_weights if rules.objective.name == "robust" else (1, 0, 0)
        total, worst_period, worst_station = map(Fraction, criteria)
        for_each_period_weight = worst_period / max(1, sum(periods))
        for_each_station_weight = worst_station / max(1, sum(stations.values()))
        period_shares = [total + for_each_period_weight * weight for weight in periods]
        scales = [Fraction(weight) / unit for weight in parameters.period_weights or [1] * period_count]
        by_weight = {}
        for weight in {0, *stations.values()}:
            station_share = for_each_station_weight * weight
            by_weight[weight] = [
                _binary((share + station_share) * scale) for share, scale in zip(period_shares, scales)
            ]
        return np.array([by_weight[stations.get(cell, 0)] for cell in rules.cells], np.int64)


def _add(costs: np.ndarray, index: np.ndarray, units: np.ndarray) -> None:
    """Add costs by [row, distance] to those of the rows' pairs. Each half is summed alone, so that none overflows."""
    for distance in (0, 1):
        low = costs[distance].copy()
        high = np.zeros_like(low)
        np.add.at(low, index, units[:, distance] & ((1 << 28) - 1))
        np.add.at(high, index, units[:, distance] >> 28)
        summed = low + (np.minimum(high, HIGHEST_COST >> 28) << 28)
        costs[distance] = np.minimum(summed, HIGHEST_COST)
