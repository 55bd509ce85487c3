"""Many steps of cost by distance, as arrays."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .profiles import PairStep, PeriodicStep


def runs(lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each item's run and its place in that run, where runs of these lengths are laid end to end."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    run_starts = np.cumsum(lengths) - lengths
    return run, np.arange(len(run)) - run_starts[run]


class CostSteps(NamedTuple):
    """Each pair of a channel of `one[i]` and one of `two[i]` pays `cost[i]` if `low[i]` <= distance < `high[i]`.

    `one` and `two` are cells or groups. An infinite cost is a hard rule.
    """

    one: np.ndarray
    two: np.ndarray
    low: np.ndarray
    high: np.ndarray
    cost: np.ndarray

    def take(self, chosen: np.ndarray) -> "CostSteps":
        """The steps at these places, or where this mask is true."""
        return CostSteps(*(column[chosen] for column in self))

    def rows(self) -> Iterator[tuple[int, int, int, int, float]]:
        """Each step as plain numbers: one, two, low, high, cost."""
        return zip(*(column.tolist() for column in self))


def cost_steps(
    one: np.ndarray,
    two: np.ndarray,
    low: np.ndarray | int,
    high: np.ndarray | int,
    cost: np.ndarray | float,
) -> CostSteps:
    """The steps with these columns. A single number holds for all of them."""
    count = len(one)
    return CostSteps(
        one=one,
        two=two,
        low=np.full(count, low, np.int64),
        high=np.full(count, high, np.int64),
        cost=np.full(count, cost, float),
    )


def from_rows(rows: Sequence[PairStep]) -> CostSteps:
    """The same steps as arrays."""
    table = np.array(rows, float).reshape(-1, len(PairStep._fields))
    columns = table.T
    one, two, low, high = columns[:-1].astype(np.int64)
    return CostSteps(one, two, low, high, cost=columns[-1])


def from_periodic_rows(rows: Sequence[PeriodicStep]) -> tuple[CostSteps, np.ndarray]:
    """The steps of the first period, which ask equal channels, and the modulus of each."""
    columns = np.array(rows, float).reshape(-1, len(PeriodicStep._fields)).T
    one, two, modulus = columns[:-1].astype(np.int64)
    return cost_steps(one, two, 0, 1, columns[-1]), modulus


def joined(*parts: CostSteps) -> CostSteps:
    """The steps of all parts, in their order."""
    return CostSteps(*map(np.concatenate, zip(*parts)))
