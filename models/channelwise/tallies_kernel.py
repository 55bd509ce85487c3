"""Shortest paths through the graph that keep the demands of some groups exactly."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, unsigned

from .graph import Graph


class Tallies(NamedTuple):
    """A tally codes the demand that some groups have left as one number: the sum of `weight` times that demand."""

    weight: np.ndarray  # [tally, group]
    first: np.ndarray  # by tally, and one more: where its codes start in the next two
    open_groups: np.ndarray  # by code: the groups that may still take a channel
    rest: np.ndarray  # [node, code]: the least cost to the end


@inline
def weigh(weight: np.ndarray, members: int) -> int:
    total = 0
    while members:
        total += weight[unsigned(lowest_bit(members))]
        members &= members - 1
    return total


@kernel
def fill(t: Tallies, graph: Graph, low: int, high: int) -> None:
    """The rows of these nodes, from those of the later ones."""
    for node in range(high - 1, low - 1, -1):
        for arc in range(graph.first[node * graph.fan], graph.first[(node + 1) * graph.fan]):
            members, cost = graph.members[arc], graph.cost[arc]
            for tally in range(len(t.weight)):
                begin, end, taken = t.first[tally], t.first[tally + 1], weigh(t.weight[tally], members)
                here, there = t.rest[node, begin + taken : end], t.rest[graph.target[arc], begin:end]
                open_groups = t.open_groups[begin + taken : end]
                for code in range(len(here)):
                    onward = np.inf if members & ~open_groups[code] else cost + there[code]
                    here[code] = onward if onward < here[code] else here[code]
