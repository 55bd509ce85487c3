"""The steps that a plan below a limit can take from channel to channel, as a graph with a layer for each channel.

A node stands for the class on the last channel, or for any class if that is out of reach of the next channel.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.checking.certificates.effort import require_at_most

from . import classes_kernel
from .hints import MOST_ARCS, UNREACHABLE
from .paths import ClassPaths

STEPS_AT_ONCE = 1 << 20


class StepGraph(NamedTuple):
    """The arcs, in lists that each ascend by `bound`. Node 0 is the start, and the last node the end.

    A node has one list. If channels are alike, it has one for each group that may be the lowest of the class, and one
    for the empty class.
    """

    lists: int  # of each node
    first: np.ndarray  # by list, and one more: its first arc
    chosen: np.ndarray  # by arc, like all that follow: the class that it puts on the channel
    mask: np.ndarray  # of that class
    cost: np.ndarray  # reduced, with the step from the last channel
    bound: np.ndarray  # that cost, and the least from there to the end
    twice_half: np.ndarray  # twice the same to the middle, if a plan can be reversed
    node: np.ndarray  # that it leads to

    @property
    def node_count(self) -> int:
        return (len(self.first) - 1) // self.lists


def step_graph(paths: ClassPaths, limit: int) -> StepGraph:
    """The graph of all paths whose reduced cost is below the limit."""
    costs = paths.costs
    channel_count = len(costs.channels)
    are_alike = costs.are_channels_alike()
    lists = len(costs.groups) + 1 if are_alike else 1
    list_of_class = _lowest_groups(paths) if are_alike else np.zeros_like(paths.classes.masks)
    halves = paths.twice_to_the_middle() if costs.is_band_symmetric() and not are_alike else []

    last_classes = np.zeros(1, np.int64)  # by node of this layer. Class 0 is the empty one
    spent = np.zeros(1, np.int64)  # the least reduced cost up to each
    first_node = 0
    arc_count = 0
    layers = []
    for channel in range(channel_count):
        source, chosen, step = _steps_to(paths, channel, last_classes, limit - spent, arc_count)
        cost = step + paths.within[channel, chosen]
        bound = cost + paths.after[channel, chosen]
        twice_half = np.full_like(cost, -4 * UNREACHABLE)
        if channel < len(halves):
            factor, onward = halves[channel]
            twice_half = factor * step + onward[chosen]
        in_list = (first_node + source) * lists + list_of_class[chosen]

        first_node += len(last_classes)
        reaches_next = channel + 1 < channel_count and costs.between(channel, channel + 1).any()
        last_classes, node = np.unique(chosen if reaches_next else 0 * chosen, return_inverse=True)
        spent_by_arc = spent[source] + cost
        spent = np.full(len(last_classes), UNREACHABLE, np.int64)
        np.minimum.at(spent, node, spent_by_arc)

        order = np.lexsort((bound, in_list))
        columns = (in_list, chosen.astype(np.int32), cost, bound, twice_half, (first_node + node).astype(np.int32))
        layers.append([column[order] for column in columns])
        arc_count += len(order)
    in_list, chosen, cost, bound, twice_half, node = map(np.concatenate, zip(*layers))
    first = np.searchsorted(in_list, np.arange((first_node + 1) * lists + 1))
    return StepGraph(lists, first, chosen, paths.classes.masks[chosen], cost, bound, twice_half, node)


def _lowest_groups(paths: ClassPaths) -> np.ndarray:
    """The lowest group of each class. For the empty class it is the number of groups."""
    classes = paths.classes
    lowest = np.full(len(classes.masks), len(paths.costs.groups), np.int64)
    is_filled = classes.masks != 0
    lowest[is_filled] = classes.members[classes.first[:-1][is_filled]]
    return lowest


def _steps_to(
    paths: ClassPaths, channel: int, last_classes: np.ndarray, allowance: np.ndarray, earlier_arcs: int
) -> np.ndarray:
    """The steps from these classes that stay within their allowances: their sources, classes and costs, as rows."""
    onward = paths.within[channel] + paths.after[channel]
    affordable = np.count_nonzero(onward < allowance.max(initial=-UNREACHABLE))
    between = paths.costs.between(max(0, channel - 1), channel)  # the first channel follows only the empty class
    successors = paths.successors(between, onward, int(affordable))
    sources_at_once = max(1, STEPS_AT_ONCE // max(1, len(successors.classes)))
    room = np.empty((min(sources_at_once, len(last_classes)) * len(successors.classes), 3), np.int64)

    batches = [room[:0]]
    steps_of_a_scan = 2 + paths.classes.widest
    arc_count = earlier_arcs
    for start in range(0, len(last_classes), sources_at_once):
        some = slice(start, start + sources_at_once)
        count = classes_kernel.list_steps(successors, last_classes[some], allowance[some], room)
        batches.append(room[:count] + np.array([start, 0, 0]))
        arc_count += count
        require_at_most(arc_count, MOST_ARCS, "steps from channel to channel")
        scanned = np.searchsorted(successors.onward, allowance[some]).sum()
        paths.work.add(steps_of_a_scan * scanned + 200 * count)
    return np.concatenate(batches).T
