"""Plans as tables of flags, [cell, channel], for the methods whose cells hold varying numbers of channels."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import usable_channels

MAX_FLAGS = 50_000_000


def size_obstacle(problem: Problem) -> str | None:
    """Why the problem is too large for a table of flags; None if it fits."""
    channels = usable_channels(problem) or ()
    entries = len(problem.cells) * len(channels)
    if entries > MAX_FLAGS:
        return f"its tables would hold {entries:,} entries; the limit is {MAX_FLAGS:,}"
    return None


def flags(channels: Sequence[int] | None, rows: Iterable[Iterable[int] | None]) -> np.ndarray:
    """Whether each row lists each channel. What is not a channel is left out."""
    index_of = {channel: index for index, channel in enumerate(channels or ())}
    listed = []
    for row in rows:
        listed.append([index_of[channel] for channel in row or () if channel in index_of])
    table = np.zeros((len(listed), len(index_of)), bool)
    for table_row, indices in zip(table, listed):
        table_row[indices] = True
    return table


def allowed(problem: Problem) -> np.ndarray:
    """The channels that each cell may use."""
    return ~flags(usable_channels(problem), network(problem).blocked)


def fixed(problem: Problem) -> np.ndarray:
    """The channels that each cell must hold."""
    net = network(problem)
    rows = (net.fixed.get(cell) for cell in range(len(net)))
    return flags(net.channels, rows)


def current(problem: Problem) -> np.ndarray:
    """The current channels that a cell could keep."""
    rows = (cell.current for cell in problem.cells)
    return flags(usable_channels(problem), rows) & allowed(problem)


def held_in(problem: Problem, plan: Plan) -> np.ndarray:
    """The channels that each cell holds in the plan."""
    rows = (plan.get(cell.id) for cell in problem.cells)
    return flags(usable_channels(problem), rows)


def plan_of(problem: Problem, held: np.ndarray) -> Plan:
    """The plan in which each cell holds its flagged channels."""
    channels = np.array(usable_channels(problem))
    by_cell = [channels[row].tolist() for row in held]
    return network(problem).plan(by_cell)


def separation_matrix(problem: Problem) -> sparse.csr_array:
    """The separations between different cells, as a symmetric matrix. Co-cell separations are left out."""
    net = network(problem)
    pairs = np.array(list(net.pairs()), np.int64)
    a, b, distance = pairs.reshape(-1, 3).T
    rows = np.r_[a, b]
    columns = np.r_[b, a]
    distances = np.r_[distance, distance]
    shape = (len(net), len(net))
    return sparse.csr_array((distances, (rows, columns)), shape=shape)
