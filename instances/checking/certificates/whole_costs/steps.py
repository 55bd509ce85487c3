"""What two transceivers pay at each distance of their channels."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from freqbench.instances.checking.certificates.effort import STEPS_OF_A_CALL, StepCount
from freqbench.instances.checking.certificates.rules import StatedRules
from freqbench.instances.checking.certificates.stated_costs import count_periods, penalties
from freqbench.instances.checking.separations import Pair, in_order
from freqbench.instances.problem.validation import MAX_CHANNEL

from .groups import TransceiverGroup
from .unit import Unit, as_decimal

# The accounts to which a cost goes. A plan's value is the total, plus the highest of the stations' accounts, plus the
# highest of the periods'. Only `robust` has the last two kinds, and its weights are part of the costs.
TOTAL = 0
STATION = 1  # that of the cell from which the interference comes
FIRST_PERIOD = 2


class WholeStep(NamedTuple):
    """The cost of two channels whose distance is at least `low` and below `high`."""

    low: int
    high: int
    account: int
    cost: int


class _StatedStep(NamedTuple):
    low: int
    high: int
    account: int
    cost: Fraction | None  # None for a hard rule


class PairSteps:
    """The costs between the cells of each of some sets, which share no cell. The spectrum must be small.

    Attributes:
        accounts: Their number.
    """

    def __init__(self, rules: StatedRules, sets: Iterable[Iterable[str]], work: StepCount) -> None:
        self._rules = rules
        self._work = work
        self._set_of = {cell: number for number, cells in enumerate(sets) for cell in cells}
        self._breach = None if rules.objective.hard_separations else Fraction(1)
        self._stated: dict[Pair, list[_StatedStep]] = defaultdict(list)
        self._interference: dict[Pair, list[tuple[tuple[float, ...], ...]]] = defaultdict(list)
        problem = rules.problem
        self.accounts = FIRST_PERIOD + count_periods(problem) if problem.objective == "robust" else 1
        for a, b, distance in problem.max_distances:
            if self._are_in_one_set(a, b):
                self._stated[in_order(a, b)].append(_StatedStep(distance + 1, MAX_CHANNEL + 1, TOTAL, None))
        if not rules.objective.weighted:
            return
        distances = sorted({g - f for f, g in combinations_with_replacement(rules.spectrum, 2)})
        for a, b, low, high, cost in penalties(problem):
            if cost and self._are_in_one_set(a, b) and bisect_left(distances, low) < bisect_left(distances, high):
                self._stated[in_order(a, b)].append(_StatedStep(low, high, TOTAL, as_decimal(cost)))
        for a, b, co, adjacent in problem.interference:
            if self._are_in_one_set(a, b):
                self._interference[a, b].append((co, adjacent))

    def _are_in_one_set(self, a: str, b: str) -> bool:
        return a in self._set_of and self._set_of[a] == self._set_of.get(b)

    def between(self, one: TransceiverGroup, two: TransceiverGroup, unit: Unit) -> list[WholeStep]:
        """The steps between two different transceivers of these groups. The station's account is that of the first."""
        stated = [*self._separations(one, two), *self._stated.get(in_order(one.cell, two.cell), ())]
        stated += self._damages(one.cell, two.cell)
        stated += [step for step in self._damages(two.cell, one.cell) if step.account != STATION]
        self._work.add(2 * STEPS_OF_A_CALL * (1 + len(stated)))
        steps = (WholeStep(low, high, account, unit.whole(cost)) for low, high, account, cost in stated)
        return [step for step in steps if step.cost and step.low < step.high]

    def _separations(self, one: TransceiverGroup, two: TransceiverGroup) -> Iterator[_StatedStep]:
        rules = self._rules
        if one.cell == two.cell:
            yield _StatedStep(0, 1, TOTAL, None)
            yield _StatedStep(1, rules.asked(one.cell, one.cell), TOTAL, self._breach)
            return
        roles = product(one.roles, two.roles)
        separation = min(rules.asked_of_roles(one.cell, i, two.cell, j) for i, j in roles)
        if separation:
            yield _StatedStep(0, separation, TOTAL, self._breach)

    def _damages(self, source: str, target: str) -> Iterator[_StatedStep]:
        """The steps of the interference from one cell to another."""
        past_adjacent = self._rules.problem.parameters.adjacent_distance + 1
        for co, adjacent in self._interference.get((source, target), ()):
            for account, cost in self._by_account(co):
                yield _StatedStep(0, 1, account, cost)
            for account, cost in self._by_account(adjacent):
                yield _StatedStep(1, past_adjacent, account, cost)

    def _by_account(self, damage_by_period: tuple[float, ...]) -> Iterator[tuple[int, Fraction]]:
        problem = self._rules.problem
        self._work.add(2 * STEPS_OF_A_CALL * len(damage_by_period))
        damages = [as_decimal(damage) for damage in damage_by_period]
        if problem.parameters.period_weights:
            weights = map(as_decimal, problem.parameters.period_weights)
            damages = [damage * weight for damage, weight in zip(damages, weights)]
        total = sum(damages, Fraction(0))
        if problem.objective != "robust":
            yield TOTAL, total
            return
        total_weight, period_weight, station_weight = map(as_decimal, problem.parameters.criteria_weights)
        yield TOTAL, total_weight * total
        yield STATION, station_weight * total
        for account, damage in enumerate(damages, FIRST_PERIOD):
            yield account, period_weight * damage
