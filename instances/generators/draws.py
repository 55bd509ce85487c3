"""Random draws. They use `rng.random` alone, since only that is the same in every version of Python."""

import random
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def shuffled(items: Iterable[Item], rng: random.Random) -> list[Item]:
    return sorted(items, key=lambda _: rng.random())


def spread_factor(spread: float, rng: random.Random) -> float:
    """A factor between 1 - spread and 1 + spread."""
    return 1 + spread * (2 * rng.random() - 1)
