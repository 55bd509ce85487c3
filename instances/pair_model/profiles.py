"""The profile of each relation: what two channels cost, by their distance. A new rule is stated here.

A profile is a list of steps. A step with an infinite cost is a hard rule, and one that ends at `NO_END` holds for all
greater distances. Where steps overlap, their costs add up.
"""

import math
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import NamedTuple

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem, usable_channels
from freqbench.instances.problem.relations import RELATIONS
from freqbench.instances.problem.validation import MAX_CHANNEL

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


def _soft_separation(separation: int, cost: float) -> Iterable[CostStep]:
    return [CostStep(0, separation, cost)]


def _distance_costs(costs: tuple[float, ...]) -> Iterable[CostStep]:
    """One step for each stretch of equal costs."""
    low = 0
    for cost, stretch in groupby(costs):
        high = low + len(list(stretch))
        yield CostStep(low, high, cost)
        low = high


# By relation, the function from a row's values, which follow its two cells, to its steps.
PROFILES: dict[str, Callable[..., Iterable[CostStep]]] = {
    "soft_separations": _soft_separation,
    "distance_costs": _distance_costs,
}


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
