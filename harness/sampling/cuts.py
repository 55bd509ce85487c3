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
    demands = network(problem).demand
    busy_cells = {cell for cell, demand in enumerate(demands) if demand}
    strengths = cache(cell_costs(problem).strengths)
    coupling = {cell: math.fsum(strengths(cell).values()) for cell in sorted(busy_cells)}
    cell_sizes = [1] * len(problem.cells)

    earlier_groups: list[frozenset[int]] = []
    waiting_groups: dict[frozenset[int], None] = {}  # a set that keeps its order
    for first_cell in _weighted_order(coupling, seed):
        group = frozenset(coupled_group(problem, first_cell, size, cell_sizes, strengths, busy_cells))
        if len(group) < size or group in earlier_groups:
            continue
        overlaps = (len(group & earlier) for earlier in earlier_groups)
        if any(2 * overlap > len(group) for overlap in overlaps):
            waiting_groups[group] = None
        else:
            earlier_groups.append(group)
            yield sorted(group)
    yield from map(sorted, waiting_groups)


def _weighted_order(weights: dict[int, float], seed: int) -> list[int]:
    """The cells in the order of weighted draws without replacement, which are made by exponential keys."""
    rng = random.Random(seed)
    keys = {}
    for cell, weight in weights.items():
        if weight:
            # Of the methods of `Random`, only `random` is the same in every Python.
            keys[cell] = -math.log1p(-rng.random()) / weight
        else:
            keys[cell] = math.inf
    return sorted(keys, key=keys.__getitem__)
