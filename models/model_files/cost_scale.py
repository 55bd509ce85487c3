"""How a file states costs, and what is known about the optimum when that is chosen."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

CAP_FACTOR = 1.01  # so a capped cost lies further above the best plan than any solver's gap


class Bracket(NamedTuple):
    """The optimum lies from `lower` to `upper`. `upper` is the value of a plan, and infinite if none is known."""

    lower: float
    upper: float

    def least_above_zero(self, costs: Sequence[float], offset: float) -> float:
        """The least that the optimum can be unless it is 0. A value is `offset` and some of these positive costs."""
        return max(self.lower, offset or min(costs))

    def cap(self, costs: Sequence[float]) -> float:
        """A cost that no optimal plan pays. Lowering those above it to it keeps the optimum."""
        return max(CAP_FACTOR * self.upper, min(costs))


class CostScaling(NamedTuple):
    """Costs stand in multiples of `unit`, and none far above `cap`. Plans worse than `limit` are cut off."""

    unit: float
    cap: float = math.inf
    limit: float = math.inf

    def notes(self, costs: Sequence[float], limit_name: str) -> list[str]:
        """What a user who edits the file must know."""
        notes = []
        if self.cap < max(costs, default=0):
            notes.append(f"costs above {self.cap:.10g}, which no optimal plan pays, are lowered to that")
        if self.limit < math.inf:
            notes.append(limit_note(limit_name, self.limit))
        return notes


def limit_note(limit_name: str, limit: float) -> str:
    """The note that the part of the file with this name cuts off worse plans."""
    return (
        f"{limit_name} cuts off plans worse than {limit:.10g}, at which a solver's default gap might let it stop; "
        "remove it before you add constraints"
    )


def common_step(costs: Iterable[float]) -> float:
    """The largest number of which all costs are multiples, as decimals; 0 if there are none.

    Digits past the 13th are taken for the noise of sums and products, except in whole numbers.
    """
    decimals = []
    for cost in set(costs):
        if cost % 1 == 0:
            decimals.append(Fraction(cost))
        else:
            decimals.append(Fraction(f"{cost:.13g}"))
    numerator = math.gcd(*(decimal.numerator for decimal in decimals))
    denominator = math.lcm(*(decimal.denominator for decimal in decimals))
    return numerator / denominator
