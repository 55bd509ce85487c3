"""The limits on the work that a certificate may ask of the checker, and sums that keep within them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction

from .rules import TooMuchToCheck

MOST_STEPS = 100_000_000  # of the loops whose length a certificate decides
STEPS_OF_A_CALL = 2000  # what a call of NumPy, or a few of Python, count as in a `StepCount`
MOST_PAIRS = 10_000_000  # of cells, whose rules or costs are looked up

WeightedGroup = tuple[Sequence[str], int]
Membership = tuple[list[str], int, int]  # a group's cells by name, the place of one among them, and its weight


def require_few_steps(steps: int, most: int = MOST_STEPS) -> None:
    if steps > most:
        raise TooMuchToCheck(f"checking it would take {steps:,} steps; the limit is {most:,}")


def require_at_most(count: int, most: int, what: str) -> None:
    if count > most:
        raise TooMuchToCheck(f"checking it would take over {most:,} {what}, which is the limit")


_WATCHER = ContextVar[Callable[[int], None]]("watcher", default=lambda steps: None)


@contextmanager
def watched_by(watcher: Callable[[int], None]) -> Iterator[None]:
    """Have a check that searches call this often, with its steps so far. By raising, it ends the check."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


class StepCount:
    """The work of a check that searches. A step is about one turn of an innermost loop."""

    def __init__(self, most: int) -> None:
        self.most = most
        self.steps = 0

    def add(self, steps: int) -> None:
        """Count steps, and refuse the certificate once they pass the limit."""
        self.steps += int(steps)
        require_at_most(self.steps, self.most, "steps")
        _WATCHER.get()(self.steps)


def pair_count(cells: int) -> int:
    """The pairs among so many cells, with each cell's pair with itself."""
    return cells * (cells + 1) // 2


def shared_weights(groups: Iterable[WeightedGroup]) -> Iterator[tuple[str, dict[str, int]]]:
    """The weight of the groups that hold both of two cells: for each cell, by each cell not before it by name.

    It takes a step for each pair within a group, and holds the sums of one cell at a time.
    """
    places: dict[str, list[Membership]] = defaultdict(list)
    for cells, weight in groups:
        ordered = sorted(cells)
        for place, cell in enumerate(ordered):
            places[cell].append((ordered, place, weight))
    for cell, memberships in places.items():
        sums: dict[str, int] = defaultdict(int)
        for ordered, place, weight in memberships:
            for other in ordered[place:]:
                sums[other] += weight
        yield cell, sums


def over_one_denominator(numbers: Iterable[float | Fraction]) -> tuple[list[int], int]:
    """Whole numbers and their common denominator. A float stands for the exact fraction that it is."""
    ratios = [number.as_integer_ratio() for number in numbers]
    denominator = math.lcm(*(below for _, below in ratios))
    return [above * (denominator // below) for above, below in ratios], denominator
