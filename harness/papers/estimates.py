"""A measured figure with its uncertainty, and sums of such figures."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, variance

CONFIDENCE = 0.99


@dataclass(frozen=True)
class Estimate:
    """With no `errors` and no `slack` it is exact. Those that are added must come from different runs.

    Runs that belong together, as those of one seed may, are subtracted first and then given to `sample`.
    """

    mean: float
    errors: tuple[tuple[float, int], ...] = ()  # of each sample in it: the variance of its mean, and its freedom
    slack: float = 0  # half the width of a range that is certain, such as that between a plan and a bound

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.mean + other.mean, self.errors + other.errors, self.slack + other.slack)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + other / -1

    def __truediv__(self, divisor: float) -> "Estimate":
        errors = tuple((error / divisor**2, freedom) for error, freedom in self.errors)
        return Estimate(self.mean / divisor, errors, self.slack / abs(divisor))

    def interval(self) -> tuple[float, float]:
        """Student's, with the degrees of freedom of Welch and Satterthwaite."""
        from scipy import special

        total = margin = sum(error for error, _ in self.errors)
        if 0 < total < math.inf:
            freedom = 1 / sum((error / total) ** 2 / own for error, own in self.errors)
            margin = float(special.stdtrit(freedom, (1 + CONFIDENCE) / 2)) * math.sqrt(total)
        return float(self.mean - margin - self.slack), float(self.mean + margin + self.slack)


def sample(values: Iterable[float], step: float = 0) -> Estimate:
    """The mean of some runs. One run says nothing of the next.

    A few runs may agree by chance, so their spread is at least what it would be if one more had differed by `step`.
    """
    runs = list(map(float, values))
    if len(runs) < 2:
        return Estimate(fmean(runs or [0]), ((math.inf, 1),))
    spread = max(variance(runs), step**2 / (len(runs) + 1))
    return Estimate(fmean(runs), ((spread / len(runs), len(runs) - 1),))


def between(one: float | None, two: float | None) -> Estimate:
    """A figure that is known to lie in this range."""
    if one is None or two is None:
        return Estimate(one or two or 0, slack=math.inf)
    return Estimate((one + two) / 2, slack=abs(one - two) / 2)


def average(estimates: Iterable[Estimate]) -> Estimate:
    parts = list(estimates)
    return sum(parts, Estimate(0)) / len(parts)
