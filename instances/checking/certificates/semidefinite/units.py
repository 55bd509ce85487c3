"""Costs as whole numbers of a certificate's unit, exactly rounded down."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

# A cost is cut down to this many units, so that it fits 64 bits. A lower cost can only lower a bound.
HIGHEST_COST = 1 << 60
# Three roundings of a double change it by less than this share.
DOUBT = 2.0**-50


def in_units(costs: np.ndarray, ratios: Sequence[Fraction], choices: np.ndarray) -> np.ndarray:
    """Each cost times the ratio that its choice numbers, rounded down and cut down to `HIGHEST_COST`.

    Doubles enclose each product. Where the two ends round to different numbers, Python's integers decide.
    """
    ratio_mantissas, ratio_exponents = map(np.array, zip(*map(_mantissa_and_exponent, ratios)))
    mantissas, exponents = np.frexp(costs)
    # What overflows is cut down anyway, and what underflows is below 1.
    with np.errstate(over="ignore", under="ignore"):
        products = np.ldexp(mantissas * ratio_mantissas[choices], exponents + ratio_exponents[choices])
        units = np.minimum(products * (1 - DOUBT), HIGHEST_COST).astype(np.int64)
        at_most = np.minimum(products * (1 + DOUBT), HIGHEST_COST).astype(np.int64)
    in_doubt = np.flatnonzero(units != at_most)

    @cache  # whole costs are all in doubt, but few of them differ
    def exact(cost: float, choice: int) -> int:
        above, below = cost.as_integer_ratio()
        times, over = ratios[choice].as_integer_ratio()
        return min(above * times // (below * over), HIGHEST_COST)

    units[in_doubt] = list(map(exact, costs[in_doubt].tolist(), choices[in_doubt].tolist()))
    return units


def _mantissa_and_exponent(ratio: Fraction) -> tuple[float, int]:
    """A double below 2, correctly rounded, and the power of two that makes it the ratio."""
    times, over = ratio.as_integer_ratio()
    exponent = times.bit_length() - over.bit_length()
    return (times << max(-exponent, 0)) / (over << max(exponent, 0)), exponent


class UnitSums:
    """Whole costs by [distance, a, b], added up. A second table in floats shows where the first may overflow."""

    def __init__(self, distances: int, size: int) -> None:
        self.distances = distances
        self._exact = np.zeros((distances, size, size), np.int64)
        self._rough = np.zeros((distances, size, size))

    def add(self, distance: int, a: np.ndarray, b: np.ndarray, units: np.ndarray) -> None:
        places = a * self._exact.shape[1] + b
        np.add.at(self._exact[distance].reshape(-1), places, units)
        np.add.at(self._rough[distance].reshape(-1), places, units.astype(float))

    def table(self) -> np.ndarray:
        """The sums, cut down to `HIGHEST_COST`."""
        return np.where(self._rough > 2 * HIGHEST_COST, HIGHEST_COST, np.minimum(self._exact, HIGHEST_COST))
