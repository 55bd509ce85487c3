"""A problem's separations as the arrays that kernels walk."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem


class SeparationArrays(NamedTuple):
    """Separations by cell. Those of 1 come first and take a fast path; the co-cell one is among them."""

    start: np.ndarray
    wide: np.ndarray  # where a cell's separations above 1 start
    row: np.ndarray  # the first slot of the cell at the other end
    level: np.ndarray  # the separation, as a row of `low` and `high`
    co_level: np.ndarray
    low: np.ndarray  # channel k clashes with the indices from low[level, k] ...
    high: np.ndarray  # ... up to but not including high[level, k]


class SeparationGraph(NamedTuple):
    """`SeparationArrays` before the channels are known."""

    start: np.ndarray
    wide: np.ndarray
    other: np.ndarray
    level: np.ndarray
    co_level: np.ndarray
    distances: np.ndarray
    most_clashes: int


@per_problem
def graph_of(problem: Problem) -> SeparationGraph:
    net = network(problem)
    cells = np.arange(len(net))
    # One transceiver has no co-cell pair, so it may as well take the fast path.
    co_cell = np.where(np.array(net.most) > 1, net.co_cell, 1)
    cell = np.r_[cells, np.repeat(cells, [len(row) for row in net.neighbours])]
    other = np.r_[cells, np.fromiter(chain.from_iterable(net.neighbours), np.int64)]
    distance = np.r_[co_cell, np.fromiter(chain.from_iterable(map(dict.values, net.neighbours)), np.int64)]
    distances, level = np.unique(distance, return_inverse=True)
    order = np.lexsort((other, distance > 1, cell))
    start = np.r_[0, np.cumsum(np.bincount(cell))]
    wide = start[:-1] + np.bincount(cell[distance == 1], minlength=len(net))
    most = np.bincount(cell, weights=np.minimum(np.array(net.most)[other], 2 * distance - 1)).max()
    parts = {"start": start, "wide": wide, "other": other[order], "level": level[order], "co_level": level[cells]}
    compact: dict[str, Any] = {name: part.astype(np.uint32) for name, part in parts.items()}
    return SeparationGraph(**compact, distances=distances, most_clashes=int(most))


def links_of(problem: Problem, channels: np.ndarray, stride: int) -> SeparationArrays:
    """For tables with `stride` slots a cell."""
    graph = graph_of(problem)
    reach = graph.distances[:, None]
    low = np.searchsorted(channels, channels - reach, "right").astype(np.uint32)
    high = np.searchsorted(channels, channels + reach, "left").astype(np.uint32)
    return SeparationArrays(
        graph.start, graph.wide, graph.other * np.uint32(stride), graph.level, graph.co_level, low, high
    )
