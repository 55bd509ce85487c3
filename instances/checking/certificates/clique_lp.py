"""The counting certificate for costs, and its sum over cliques: the dual of Montemanni, Smith and Allen's LP.

If at most m channels are all `distance` apart, n transceivers have at least as many pairs closer than that as
when they are spread evenly over m channels (Turán). Each set charges its weight to each of its close pairs.
Where the charges on a pair of cells pass what a close pair costs there, the excess is given back.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, islice
from math import comb

from pydantic import with_config

from freqbench.instances.checking.separations import in_order
from freqbench.instances.problem.validation import CHECKED, Name

from .effort import MOST_PAIRS, over_one_denominator, pair_count, require_few_steps, shared_weights
from .rules import Price, Proof, Scale, StatedRules, listed
from .stated_costs import count_periods, penalties

Crowds = dict[tuple[str, ...], int]  # the weight of each set of cells, over a common denominator


@with_config(CHECKED)
@dataclass(frozen=True)
class CellSet:
    cells: tuple[Name, ...]
    weight: Price


@with_config(CHECKED)
@dataclass(frozen=True)
class CliqueLp:
    crowds: tuple[CellSet, ...]  # the key in bound files
    distance: Scale


def close_pairs(transceivers: int, channels: int) -> int:
    """The pairs that share a channel when so many transceivers are spread evenly."""
    channels = max(channels, 1)
    load, fuller_channels = divmod(transceivers, channels)
    on_fuller_channels = fuller_channels * comb(load + 1, 2)
    on_the_others = (channels - fuller_channels) * comb(load, 2)
    return on_fuller_channels + on_the_others


def channels_apart(rules: StatedRules, cells: list[str], distance: int) -> int:
    """The most channels, all `distance` apart, that these cells can use between them."""
    return sum(1 for _ in rules.usable(cells).spaced(distance))


def clique_lp(rules: StatedRules, certificate: CliqueLp) -> Proof:
    rules.require_objective("violations", "interference", "robust")
    weights, denominator = over_one_denominator(cell_set.weight for cell_set in certificate.crowds)
    crowds: Crowds = defaultdict(int)  # a set that is listed twice has both weights
    for cell_set, weight in zip(certificate.crowds, weights):
        crowds[tuple(rules.named(cell_set.cells))] += weight
    _require_small(rules, crowds)
    distance = certificate.distance
    total = 0
    words = "no value is below 0"
    for cells, weight in crowds.items():
        size = sum(map(rules.demand, cells))
        # With a channel for each transceiver no pair is close, so further channels need no counting.
        spaced_channels = rules.usable(cells).spaced(distance)
        channels = sum(1 for _ in islice(spaced_channels, size))
        pairs = close_pairs(size, channels)
        total += weight * pairs
        words = (
            f"{listed(cells)} have {size} transceivers and room for {channels} that are {distance} apart, "
            f"so at least {pairs} pairs are closer"
        )
    bound = Fraction(total, denominator) - _given_back(rules, crowds, denominator, distance)
    if len(certificate.crowds) <= 1:
        return Proof(max(0, bound), "counting bound", words)
    words = f"{len(certificate.crowds)} groups of cells each have more transceivers than room, and share out the costs"
    return Proof(max(0, bound), "clique LP", words)


def _given_back(rules: StatedRules, crowds: Crowds, denominator: int, distance: int) -> Fraction:
    """The most by which the charges on a plan's close pairs can pass their costs."""
    costs = _ClosePairCosts(rules, distance)
    total = Fraction(0)
    for a, charges in shared_weights(crowds.items()):
        for b, charge in charges.items():
            cost = costs.least(a, b)
            if cost is not None and charge > cost * denominator:
                excess = Fraction(charge, denominator) - cost
                total += _most_close_pairs(rules, a, b, distance) * excess
    return total


def _most_close_pairs(rules: StatedRules, a: str, b: str, distance: int) -> int:
    """The most pairs of their channels that can be closer than `distance`."""
    if a == b:
        return comb(rules.demand(a), 2)
    fewer, more = sorted((rules.demand(a), rules.demand(b)))
    return fewer * min(more, 2 * distance - 1)


def _require_small(rules: StatedRules, crowds: Crowds) -> None:
    """Refuse a certificate that would take too long to check."""
    steps_by_cell = {}
    for cell in set().union(*crowds):
        steps_by_cell[cell] = rules.demand(cell) + rules.listed_channels(cell)
    pairs = sum(pair_count(len(cells)) for cells in crowds)
    channel_steps = sum(steps_by_cell[cell] for cells in crowds for cell in cells)
    distinct_pairs = min(pairs, pair_count(len(steps_by_cell)))
    require_few_steps(distinct_pairs, MOST_PAIRS)
    require_few_steps(pairs + channel_steps + len(crowds) * len(rules.not_on_offer))


class _ClosePairCosts:
    """What a pair of channels closer than `limit` adds to the value.

    The worst period and station are no better than the mean.
    """

    def __init__(self, rules: StatedRules, limit: int) -> None:
        self.rules = rules
        self.limit = limit
        problem = rules.problem
        self.entries = defaultdict(list)
        self.penalties = defaultdict(list)
        for a, b, co, adjacent in problem.interference:
            self.entries[in_order(a, b)].append((co, adjacent))
        for a, b, low, high, cost in penalties(problem):
            if low < limit:
                self.penalties[in_order(a, b)].append((low, high, Fraction(cost)))
        periods = count_periods(problem)
        share = Fraction(1)
        if rules.objective.name == "robust":
            total, period, station = map(Fraction, problem.parameters.criteria_weights)
            stations = {source for source, _, _, _ in problem.interference}
            share = total + period / periods + station / max(1, len(stations))
        weights = problem.parameters.period_weights or [1] * periods
        self.periods = [share * Fraction(weight) for weight in weights]

    def least(self, a: str, b: str) -> Fraction | None:
        """The least cost of a close pair; None if no valid plan has one."""
        limit = self.limit
        nearest = self.rules.apart(a, b)
        if nearest >= limit:
            return None
        if not self.rules.objective.weighted:
            return Fraction(self.rules.asked(a, b) >= limit)
        # The cost changes only where a step begins or ends. It may fall and rise again, so each level is looked at.
        changes: dict[int, Fraction] = defaultdict(Fraction, {nearest: Fraction(0)})
        for low, high, cost in self._steps(a, b):
            changes[max(low, nearest)] += cost
            changes[max(high, nearest)] -= cost
        edges = sorted(distance for distance in changes if distance < limit)
        levels = accumulate(changes[edge] for edge in edges)
        return min(levels)

    def _steps(self, a: str, b: str) -> Iterator[tuple[int, int, Fraction]]:
        """The costs of two cells, as (low, high, cost) for the distances from `low` to below `high`."""
        yield from self.penalties.get((a, b), ())
        adjacent_below = self.rules.problem.parameters.adjacent_distance + 1
        for co, adjacent in self.entries.get((a, b), ()):
            yield 0, 1, self._over_periods(co)
            if self.limit > 1:
                yield 1, adjacent_below, self._over_periods(adjacent)

    def _over_periods(self, damages: Sequence[float]) -> Fraction:
        total = Fraction(0)
        for weight, damage in zip(self.periods, damages):
            total += weight * Fraction(damage)
        return total
