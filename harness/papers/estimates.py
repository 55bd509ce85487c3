"""A measured figure with its uncertainty, and sums of such figures."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, variance

CONFIDENCE = 0.99


@dataclass(frozen=True)
class Estimate:
    """A measured figure and its uncertainty. With no `errors` and no `slack` it is exact.

    Estimates that are added must come from different runs. Runs that belong together, as those of one seed may, are
    subtracted first and then given to `sample`.
    """

    mean: float
    errors: tuple[tuple[float, int], ...] = ()  # of each sample in it: the variance of its mean, and its freedom
    slack: float = 0  # half the width of a range that is certain, such as that between a plan and a bound

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(
            mean=self.mean + other.mean,
            errors=self.errors + other.errors,
            slack=self.slack + other.slack,
        )

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + other / -1

    def __truediv__(self, divisor: float) -> "Estimate":
        errors = [(error / divisor**2, freedom) for error, freedom in self.errors]
        return Estimate(
            mean=self.mean / divisor,
            errors=tuple(errors),
            slack=self.slack / abs(divisor),
        )

    def interval(self) -> tuple[float, float]:
        """Student's interval, with the degrees of freedom of Welch and Satterthwaite, and widened by the slack."""
        margin = self._margin()
        low = self.mean - margin - self.slack
        high = self.mean + margin + self.slack
        return float(low), float(high)

    def _margin(self) -> float:
        from scipy import special

        total_error = sum(error for error, _ in self.errors)
        if not 0 < total_error < math.inf:
            return total_error
        terms = [(error / total_error) ** 2 / freedom for error, freedom in self.errors]
        total_freedom = 1 / sum(terms)
        quantile = special.stdtrit(total_freedom, (1 + CONFIDENCE) / 2)
        return float(quantile) * math.sqrt(total_error)


def sample(values: Iterable[float], step: float = 0) -> Estimate:
    """The mean of some runs. One run says nothing of the next.

    A few runs may agree by chance, so their spread is at least what it would be if one more had differed by `step`.
    """
    runs = list(map(float, values))
    count = len(runs)
    if count < 2:
        mean = fmean(runs or [0])
        return Estimate(mean, errors=((math.inf, 1),))
    least_spread = step**2 / (count + 1)
    spread = max(variance(runs), least_spread)
    error = (spread / count, count - 1)
    return Estimate(fmean(runs), errors=(error,))


def between(one_end: float | None, other_end: float | None) -> Estimate:
    """A figure that is known to lie in this range. An end that is None is not known."""
    if one_end is None or other_end is None:
        return Estimate(one_end or other_end or 0, slack=math.inf)
    middle = (one_end + other_end) / 2
    width = abs(one_end - other_end)
    return Estimate(middle, slack=width / 2)


def average(estimates: Iterable[Estimate]) -> Estimate:
    parts = list(estimates)
    return sum(parts, Estimate(0)) / len(parts)
