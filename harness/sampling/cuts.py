"""Which cells make a piece: a random first one, and those most strongly coupled to it."""

import math
import random
from collections.abc import Iterator
from functools import cache

from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.derived.subnetworks import coupled_group
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem


def cell_groups(problem: Problem, size: int, seed: int) -> Iterator[list[int]]:
    """Different connected groups of `size` cells with a demand, or of one more to keep an equality whole.

    Groups from neighbouring cells are often nearly the same. So one that shares over half of its cells with an
    earlier one waits until there are no others.
    """
    busy = {cell for cell, demand in enumerate(network(problem).demand) if demand}
    strengths, ones = cache(cell_costs(problem).strengths), [1] * len(problem.cells)
    coupling = {cell: math.fsum(strengths(cell).values()) for cell in sorted(busy)}
    given: list[frozenset[int]] = []
    waiting: dict[frozenset[int], None] = {}
    for first in _weighted_order(coupling, seed):
        group = frozenset(coupled_group(problem, first, size, ones, strengths, busy))
        if len(group) < size or group in given:
            continue
        if any(2 * len(group & other) > len(group) for other in given):
            waiting[group] = None
        else:
            given.append(group)
            yield sorted(group)
    yield from map(sorted, waiting)


def _weighted_order(weights: dict[int, float], seed: int) -> list[int]:
    """Draws without replacement, by exponential keys. Of `Random`, only `random` is the same in every Python."""
    rng = random.Random(seed)
    keys = {cell: -math.log1p(-rng.random()) / weight if weight else math.inf for cell, weight in weights.items()}
    return sorted(keys, key=keys.__getitem__)
