"""Shortest paths through the graph that keep the demands of some groups exactly."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, unsigned

from .graph import LayeredGraph


class DemandTallies(NamedTuple):
    """A tally codes the demand that some groups have left as one number: the sum of `weight` times that demand."""

    weight: np.ndarray  # [tally, group]
    first: np.ndarray  # by tally, and one more: where its codes start in the next two
    open_groups: np.ndarray  # by code: the groups that may still take a channel
    rest: np.ndarray  # [node, code]: the least cost to the end


@inline
def weigh(weight: np.ndarray, members: int) -> int:
    """The sum of the members' weights."""
    total = 0
    while members:
        total += weight[unsigned(lowest_bit(members))]
        members &= members - 1
    return total


@kernel
def fill(tallies: DemandTallies, graph: LayeredGraph, low: int, high: int) -> None:
    """Fill the rows of `rest` for the nodes from `low` to below `high`, from those of the later ones."""
    for node in range(high - 1, low - 1, -1):
        first_arc = graph.first[node * graph.fan]
        end_of_arcs = graph.first[(node + 1) * graph.fan]
        for arc in range(first_arc, end_of_arcs):
            members = graph.members[arc]
            cost = graph.cost[arc]
            for tally in range(len(tallies.weight)):
                begin = tallies.first[tally]
                end = tallies.first[tally + 1]
                taken = weigh(tallies.weight[tally], members)
                here = tallies.rest[node, begin + taken : end]
                there = tallies.rest[graph.target[arc], begin:end]
                open_groups = tallies.open_groups[begin + taken : end]
                for code in range(len(here)):
                    onward = np.inf if members & ~open_groups[code] else cost + there[code]
                    here[code] = onward if onward < here[code] else here[code]
