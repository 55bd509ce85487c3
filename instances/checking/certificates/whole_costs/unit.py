"""The unit of a certificate, which is a power of ten."""

import sys
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Annotated

from pydantic import Field

Exponent = Annotated[int, Field(ge=-340, le=60, strict=True)]


@lru_cache(maxsize=4096)
def as_decimal(cost: float) -> Fraction:
    """The shortest decimal that gives this double. That is the number that a file states."""
    decimal = Fraction(Decimal(repr(float(cost))))
    has_all_digits = cost >= sys.float_info.min  # the very smallest doubles lie far from their decimals
    return decimal if has_all_digits else min(decimal, Fraction(cost))


class Unit:
    """The conversion of costs to whole multiples of 10^exponent.

    Attributes:
        ceiling: A cost of so many units or more counts as this, and so does a hard rule.
        has_rounded: Whether a cost up to the ceiling has lost a remainder.
    """

    def __init__(self, exponent: int, ceiling: int) -> None:
        self.exponent = exponent
        self.size = Fraction(10) ** exponent
        self.ceiling = ceiling
        self.has_rounded = False

    def whole(self, cost: Fraction | None) -> int:
        """The cost in units, rounded down. None stands for a hard rule."""
        if cost is None:
            return self.ceiling
        units, remainder = divmod(cost, self.size)
        if remainder and units <= self.ceiling:
            self.has_rounded = True
        return min(units, self.ceiling)


def in_decimals(value: Fraction) -> Fraction:
    """The double that prints as this decimal value, if there is one, and else the value itself."""
    nearest = float(value)
    return Fraction(nearest) if as_decimal(nearest) == value else value
