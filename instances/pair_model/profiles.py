"""The profile of each relation: what two channels cost, by their distance. A new rule is stated here.

A profile is a list of steps. A step with an infinite cost is a hard rule, and one that ends at `NO_END` holds for all
greater distances. Where steps overlap, their costs add up. A periodic profile has one cost, which recurs at every
multiple of a modulus. Those are kept apart, as they would be hundreds of steps each.
"""

import math
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import NamedTuple

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem, usable_channels
from freqbench.instances.problem.relations import RELATIONS
from freqbench.instances.problem.validation import MAX_CHANNEL

from .pair_rules import pair_rules

NO_END = MAX_CHANNEL + 1  # no two channels lie this far apart


class CostStep(NamedTuple):
    """The cost of each pair of channels whose distance is at least `low` and below `high`."""

    low: int
    high: int
    cost: float


class PairStep(NamedTuple):
    """A `CostStep` between the cells with the numbers `one` and `two`."""

    one: int
    two: int
    low: int
    high: int
    cost: float


class PeriodicStep(NamedTuple):
    """The cost of each pair of channels of the cells `one` and `two` that is equal modulo the modulus."""

    one: int
    two: int
    modulus: int
    cost: float


def _soft_separation(separation: int, cost: float) -> Iterable[CostStep]:
    return [CostStep(0, separation, cost)]


def _distance_costs(costs: tuple[float, ...]) -> Iterable[CostStep]:
    """One step for each stretch of equal costs."""
    low = 0
    for cost, stretch in groupby(costs):
        high = low + len(list(stretch))
        yield CostStep(low, high, cost)
        low = high


def _max_distance(distance: int) -> Iterable[CostStep]:
    return [CostStep(distance + 1, NO_END, math.inf)]


# By relation, the function from a row's values, which follow its two cells, to its steps.
PROFILES: dict[str, Callable[..., Iterable[CostStep]]] = {
    "soft_separations": _soft_separation,
    "distance_costs": _distance_costs,
    "max_distances": _max_distance,
}
PERIODIC_RELATIONS = ("modular_separations", "modular_costs")


@per_problem
def stated_steps(problem: Problem) -> list[PairStep]:
    """The steps of all relations in `PROFILES`, row by row, without those that cost nothing or lie past the band.

    A relation with costs has steps only under an objective that pays them. Under any other, soft separations are hard,
    and `network` holds them.
    """
    keys = [key for key in RELATIONS if key in PROFILES and getattr(problem, key)]
    if not objective_of(problem).weighted:
        keys = [key for key in keys if not RELATIONS[key].has_costs]
    if not keys:
        return []
    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    channels = usable_channels(problem)
    band_width = NO_END
    if channels is not None:
        band_width = channels[-1] - channels[0] + 1
    steps = []
    for key in keys:
        for a, b, *values in getattr(problem, key):
            for low, high, cost in PROFILES[key](*values):
                if low < band_width and low < high and cost > 0:
                    steps.append(PairStep(number[a], number[b], low, high, cost))
    return steps


@per_problem
def penalty_steps(problem: Problem) -> list[PairStep]:
    """The stated steps that a valid plan may pay. Under `robust` they count once, beside the three criteria."""
    return [step for step in stated_steps(problem) if step.cost < math.inf]


@per_problem
def forbidden_steps(problem: Problem) -> list[PairStep]:
    """The stated steps that are hard rules."""
    return [step for step in stated_steps(problem) if step.cost == math.inf]


@per_problem
def periodic_rules(problem: Problem) -> list[PeriodicStep]:
    """The modular separations, each with an infinite cost."""
    return _periodic_steps(problem, ((*row, math.inf) for row in problem.modular_separations))


@per_problem
def periodic_penalties(problem: Problem) -> list[PeriodicStep]:
    """The modular costs that the objective pays. Under `robust` they count once, like all penalties."""
    return _periodic_steps(problem, problem.modular_costs if objective_of(problem).weighted else ())


def periodic_steps(problem: Problem) -> list[PeriodicStep]:
    return periodic_rules(problem) + periodic_penalties(problem)


def _periodic_steps(problem: Problem, rows: Iterable[tuple[str, str, int, float]]) -> list[PeriodicStep]:
    number = pair_rules(problem).number
    return [PeriodicStep(number[a], number[b], modulus, cost) for a, b, modulus, cost in rows if cost > 0]
