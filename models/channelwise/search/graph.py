"""The steps from channel to channel that a plan below a threshold can take, as a graph with a layer for each channel.

A node stands for the class on the last channel, or for any if the next channel is too far from it to matter.
"""

from typing import NamedTuple

import numpy as np

from freqbench.models.channelwise import paths_kernel
from freqbench.models.channelwise.early_ends import TooLarge, raise_if_over
from freqbench.models.channelwise.paths import ShortestPaths

MOST_ARCS = 6_000_000
SCANS = 1 << 20  # in one call of the kernel


class LayeredGraph(NamedTuple):
    """The arcs, node by node. Node 0 is the start, and the last node the end.

    A node's arcs stand in rising order of `bound`. Where channels are interchangeable, they first go by the lowest
    group of their class, and `first` has `fan` entries for each node.
    """

    first: np.ndarray
    fan: int
    members: np.ndarray  # by arc, like all that follow: the class that it puts on the channel
    cost: np.ndarray
    bound: np.ndarray  # its cost, and the least from there to the end
    half_bound: np.ndarray  # the same to the middle of the band, where a plan's mirror image is as good; else -inf
    target: np.ndarray


class _ToTheMiddle(NamedTuple):
    """What the first half of a plan costs from one channel on."""

    step_share: float  # how much of the step to this channel counts
    onward: np.ndarray  # by class


def new_graph(paths: ShortestPaths, limit: float) -> LayeredGraph:
    """The graph of the plans whose reduced cost is below the limit."""
    costs = paths.costs
    halves = _costs_to_the_middle(paths)
    fan = costs.groups + 1 if costs.interchangeable else 1
    nodes = np.zeros(1, np.int64)  # the classes of the current layer
    spent = np.zeros(1)  # the least cost at which each is reached
    numbered = 0  # the nodes of the earlier layers
    room = MOST_ARCS
    layers = []
    for channel in range(costs.channels):
        source, chosen, step = _arcs(paths, channel, nodes, limit - spent, room)
        members = paths.classes[chosen]
        cost = step + paths.within[channel, chosen]
        bound = cost + paths.after[channel, chosen]
        if channel < len(halves):
            half = halves[channel]
            half_bound = half.step_share * step + half.onward[chosen]
        else:
            half_bound = np.full(len(cost), -np.inf)

        next_channel = channel + 1
        class_matters = next_channel < costs.channels and paths.between(next_channel).any()
        remembered = members if class_matters else np.zeros_like(members)
        next_nodes, target = np.unique(remembered, return_inverse=True)
        next_spent = np.full(len(next_nodes), np.inf)
        np.minimum.at(next_spent, target, spent[source] + cost)

        key = (numbered + source) * fan
        if costs.interchangeable:
            key += _lowest_groups(members, costs.groups)
        order = np.lexsort((bound, key))
        numbered += len(nodes)
        columns = key, members, cost, bound, half_bound, numbered + target
        layers.append([column[order] for column in columns])
        nodes = next_nodes
        spent = next_spent
        room -= len(cost)
    key, members, cost, bound, half_bound, target = map(np.concatenate, zip(*layers))
    node_count = numbered + 1
    first = np.searchsorted(key, np.arange(node_count * fan + 1))
    return LayeredGraph(first, fan, members, cost, bound, half_bound, target)


def _lowest_groups(classes: np.ndarray, groups: int) -> np.ndarray:
    """The lowest group of each class, and `groups` for the empty class."""
    lowest_bits = np.where(classes, classes & -classes, 1 << groups)
    return np.log2(lowest_bits).astype(np.int64)


def _costs_to_the_middle(paths: ShortestPaths) -> list[_ToTheMiddle]:
    """The costs for each channel up to the middle of the band, or none if mirror images are of no use.

    The two halves share the middle channel, or the middle step, equally.
    """
    costs = paths.costs
    if not costs.mirrored or costs.interchangeable or costs.channels < 2:
        return []
    middle, has_middle_channel = divmod(costs.channels, 2)
    if has_middle_channel:
        halves = [_ToTheMiddle(1.0, paths.within[middle] / 2)]
    else:
        halves = [_ToTheMiddle(0.5, np.zeros(len(paths.classes)))]
    for channel in range(middle, 0, -1):
        later = halves[-1]
        between = later.step_share * paths.between(channel)
        rest, _ = paths.step(between, later.onward)
        halves.append(_ToTheMiddle(1.0, paths.within[channel - 1] + rest))
    return halves[::-1]


def _arcs(
    paths: ShortestPaths, channel: int, nodes: np.ndarray, allowance: np.ndarray, room: int
) -> tuple[np.ndarray, ...]:
    """The arcs from these classes on the channel before: each one's node, its class and the cost of its step."""
    onward = paths.onward(channel)
    affordable = np.flatnonzero(onward < allowance.max(initial=-np.inf))
    order = affordable[np.argsort(onward[affordable], kind="stable")]
    following = paths.classes[order]
    onward = onward[order]
    between = paths.between(channel)

    chunk = max(1, SCANS // max(1, len(order)))
    size = min(chunk, len(nodes)) * len(order)
    row = np.empty(paths.costs.groups)
    ends = np.empty((size, 2), np.int64)
    steps = np.empty(size)
    no_indices = np.zeros(0, np.int64)
    batches = [(no_indices, no_indices, np.zeros(0))]
    for low in range(0, len(nodes), chunk):
        raise_if_over(paths.run)
        part = slice(low, low + chunk)
        count = paths_kernel.list_arcs(nodes[part], allowance[part], between, following, onward, row, ends, steps)
        sources = ends[:count, 0] + low
        chosen = order[ends[:count, 1]]
        batches.append((sources, chosen, steps[:count].copy()))
        room -= count
        if room < 0:
            raise TooLarge(f"a better plan could take over {MOST_ARCS:,} different steps from channel to channel")
    return tuple(map(np.concatenate, zip(*batches)))
