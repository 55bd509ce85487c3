"""A problem's separations as the arrays that kernels walk. A link is a separation, seen from one of its cells."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem


class SeparationArrays(NamedTuple):
    """Separations by cell. Those of 1 come first and take a fast path; the co-cell one is among them."""

    start: np.ndarray  # each cell's first link, and then their total
    wide: np.ndarray  # where a cell's separations above 1 start
    row: np.ndarray  # by link: the first slot of the cell at the other end
    level: np.ndarray  # by link: the separation, as a row of `low` and `high`
    co_level: np.ndarray  # by cell: the level of its co-cell separation
    low: np.ndarray  # channel k clashes with the indices from low[level, k] ...
    high: np.ndarray  # ... up to but not including high[level, k]


class SeparationGraph(NamedTuple):
    """`SeparationArrays` before the channels are known."""

    start: np.ndarray
    wide: np.ndarray
    other: np.ndarray  # by link: the cell at the other end
    level: np.ndarray
    co_level: np.ndarray
    distances: np.ndarray  # by level
    most_clashes: int  # the most transceivers that can clash with one channel of one cell


def _unsorted_links(net: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cell, the other cell and the distance of each link. Link i is the co-cell separation of cell i."""
    cells = np.arange(len(net))
    degrees = [len(row) for row in net.neighbours]
    # One transceiver has no co-cell pair, so it may as well take the fast path.
    has_pairs = np.array(net.most) > 1
    co_cell = np.where(has_pairs, net.co_cell, 1)
    neighbours = chain.from_iterable(net.neighbours)
    separations = chain.from_iterable(row.values() for row in net.neighbours)
    cell = np.r_[cells, np.repeat(cells, degrees)]
    other = np.r_[cells, np.fromiter(neighbours, np.int64)]
    distance = np.r_[co_cell, np.fromiter(separations, np.int64)]
    return cell, other, distance


@per_problem
def graph_of(problem: Problem) -> SeparationGraph:
    net = network(problem)
    cell, other, distance = _unsorted_links(net)
    distances, level = np.unique(distance, return_inverse=True)
    order = np.lexsort((other, distance > 1, cell))
    link_counts = np.bincount(cell)
    start = np.r_[0, np.cumsum(link_counts)]
    narrow_counts = np.bincount(cell[distance == 1], minlength=len(net))
    wide = start[:-1] + narrow_counts
    # A channel clashes with 2 * distance - 1 channels of the other cell, if that holds so many.
    most_held = np.array(net.most)
    link_clashes = np.minimum(most_held[other], 2 * distance - 1)
    most_clashes = np.bincount(cell, weights=link_clashes).max()
    return SeparationGraph(
        start=start.astype(np.uint32),
        wide=wide.astype(np.uint32),
        other=other[order].astype(np.uint32),
        level=level[order].astype(np.uint32),
        co_level=level[: len(net)].astype(np.uint32),
        distances=distances,
        most_clashes=int(most_clashes),
    )


def links_of(problem: Problem, channels: np.ndarray, stride: int) -> SeparationArrays:
    """The separations on these channels, for a table with `stride` slots a cell."""
    graph = graph_of(problem)
    reach = graph.distances[:, None]
    return SeparationArrays(
        start=graph.start,
        wide=graph.wide,
        row=graph.other * np.uint32(stride),
        level=graph.level,
        co_level=graph.co_level,
        low=np.searchsorted(channels, channels - reach, "right").astype(np.uint32),
        high=np.searchsorted(channels, channels + reach, "left").astype(np.uint32),
    )
