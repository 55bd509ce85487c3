"""Plans as tables of flags, [cell, channel], for the methods whose cells hold varying numbers of channels."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import usable_channels

MAX_FLAGS = 50_000_000


def size_obstacle(problem: Problem) -> str | None:
    flags = len(problem.cells) * len(usable_channels(problem) or ())
    return f"its tables would hold {flags:,} entries; the limit is {MAX_FLAGS:,}" if flags > MAX_FLAGS else None


def flags(channels: Sequence[int] | None, rows: Iterable[Iterable[int] | None]) -> np.ndarray:
    """Whether each row lists each channel. What is not a channel is left out."""
    place = {channel: index for index, channel in enumerate(channels or ())}
    listed = [[place[f] for f in row or () if f in place] for row in rows]
    table = np.zeros((len(listed), len(place)), bool)
    for row, indices in zip(table, listed):
        row[indices] = True
    return table


def allowed(problem: Problem) -> np.ndarray:
    return ~flags(usable_channels(problem), network(problem).blocked)


def fixed(problem: Problem) -> np.ndarray:
    net = network(problem)
    return flags(net.channels, (net.fixed.get(cell) for cell in range(len(net))))


def current(problem: Problem) -> np.ndarray:
    """The current channels that a cell could keep."""
    return flags(usable_channels(problem), (cell.current for cell in problem.cells)) & allowed(problem)


def held_in(problem: Problem, plan: Plan) -> np.ndarray:
    return flags(usable_channels(problem), (plan.get(cell.id) for cell in problem.cells))


def plan_of(problem: Problem, held: np.ndarray) -> Plan:
    channels = np.array(usable_channels(problem))
    return network(problem).plan([channels[row].tolist() for row in held])


def separation_matrix(problem: Problem) -> sparse.csr_array:
    """Between different cells only."""
    net = network(problem)
    a, b, distance = np.array(list(net.pairs()), np.int64).reshape(-1, 3).T
    return sparse.csr_array((np.r_[distance, distance], (np.r_[a, b], np.r_[b, a])), shape=(len(net), len(net)))
