"""A greedy search for violated cuts among the nodes around each cell."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, kernel_with_short_loops, unsigned

from .kernel import dot

# The shapes of cut that are tried around a cell.
PAIR = 0  # the two nodes with the most negative overlap
CLIQUE = 1  # all signs are 1
STAR = 2  # only the first sign is -1
MIXED = 3
LONGEST_MIXED = 7
MOST_SLACK = 2.0  # in mean demands: a cut with more is not grown further


class CutSearchArrays(NamedTuple):
    """The search around one cell at a time. Its nodes are `around[cell, :counts[cell]]`, with itself first."""

    settings: Any
    nodes: np.ndarray
    demand: np.ndarray  # by node
    positions: np.ndarray
    around: np.ndarray
    counts: np.ndarray
    shapes: np.ndarray  # by attempt
    draws: np.ndarray  # [cell, attempt], from 0 to below 1
    terms: np.ndarray  # [cell, attempt, term]
    sizes: np.ndarray  # [cell, attempt], like the next
    scores: np.ndarray
    overlaps: np.ndarray  # by two of the nodes around the cell
    local_demand: np.ndarray  # by node around the cell, like the next two
    sums: np.ndarray  # the node's overlaps with the cut so far, by their signs
    taken: np.ndarray  # infinity for the nodes of the cut so far, and else 0


@kernel
def _load_overlaps(search: CutSearchArrays, cell: int) -> None:
    rank = search.settings.rank
    around = search.around[cell]
    positions = np.float32(search.positions[search.settings.layers])
    for i in range(search.counts[cell]):
        demand = search.demand[around[i]]
        search.local_demand[i] = demand
        search.overlaps[i, i] = demand
        for j in range(i):
            product = dot(search.nodes, around[i] * rank, search.nodes, around[j] * rank, rank)
            overlap = product + demand * search.local_demand[j] / positions
            search.overlaps[i, j] = overlap
            search.overlaps[j, i] = overlap


@inline
def _most_negative_pair(search: CutSearchArrays, cell: int, attempt: int, first: int) -> None:
    second = 0
    for i in range(search.counts[cell]):
        if search.overlaps[first, i] < search.overlaps[first, second]:
            second = i
    search.terms[cell, attempt, 0] = search.around[cell, first] + 1
    search.terms[cell, attempt, 1] = search.around[cell, second] + 1
    search.sizes[cell, attempt] = 2
    scale = np.sqrt(search.local_demand[first] * search.local_demand[second])
    search.scores[cell, attempt] = -search.overlaps[first, second] / scale


@inline
def _least_square(held: float, positions: float) -> float:
    """The least sum of squares of so many whole numbers that add up to `held`."""
    level = np.floor(held / positions)
    return (2 * level + 1) * held - level * (level + 1) * positions


@kernel_with_short_loops
def _grow_cut(search: CutSearchArrays, cell: int, attempt: int, second: int) -> None:
    """Start from the cell and one more node, add the node that leaves the least slack, and keep the best stage."""
    count = search.counts[cell]
    shape = search.shapes[attempt]
    longest = min(count, LONGEST_MIXED if shape == MIXED else search.terms.shape[2])
    for i in range(count):
        search.sums[i] = 0
        search.taken[i] = 0
    node = 0
    sign = -1 if shape == STAR else 1
    square = 0.0
    held = 0.0
    transceivers = 0.0
    squared_demands = 0.0
    width = 1
    for size in range(1, longest + 1):
        demand = search.local_demand[node]
        square += 2 * sign * search.sums[node] + demand
        held += sign * demand
        transceivers += demand
        squared_demands += demand * demand
        search.taken[node] = np.inf
        search.terms[cell, attempt, size - 1] = sign * (search.around[cell, node] + 1)
        if search.around[cell, node] >= len(search.counts):
            width = 2
        positions = float(search.positions[width])
        slack = (square - _least_square(held, positions)) / 2
        if size > 1:
            score = -slack / np.sqrt((transceivers**2 - squared_demands) / 2)
            if score > search.scores[cell, attempt]:
                search.scores[cell, attempt] = score
                search.sizes[cell, attempt] = size
        if slack > MOST_SLACK * transceivers / size and size > 2:
            break
        for i in range(count):
            search.sums[i] += sign * max(search.overlaps[unsigned(node), i], 0)
        node = second
        sign = 1
        if size == 1:
            continue
        least = np.inf
        level = np.floor(held / positions)
        for i in range(count):
            demand = search.local_demand[i]
            crossing = max(held + demand - (level + 1) * positions, 0)
            change = (search.sums[i] - level * demand - crossing) / demand + search.taken[i]
            if change < least:
                least = change
                node = i
                sign = 1
            if shape == MIXED:
                crossing = max(level * positions - held + demand, 0)
                change = ((level + 1) * demand - search.sums[i] - crossing) / demand + search.taken[i]
                if change < least:
                    least = change
                    node = i
                    sign = -1


@kernel_with_short_loops
def search_cuts(search: CutSearchArrays, first_cell: int, last_cell: int) -> None:
    """Make all attempts around the cells from the first to below the last."""
    for cell in range(first_cell, last_cell):
        count = search.counts[cell]
        if count < 2:
            continue
        _load_overlaps(search, cell)
        for attempt in range(len(search.shapes)):
            drawn = 1 + int(search.draws[cell, attempt] * (count - 1))
            if search.shapes[attempt] == PAIR:
                _most_negative_pair(search, cell, attempt, drawn)
            else:
                _grow_cut(search, cell, attempt, drawn)
