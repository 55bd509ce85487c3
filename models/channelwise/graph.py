"""The steps from channel to channel that a plan below a threshold can take, as a graph with a layer for each channel.

A node stands for the class on the last channel, or for any if the next channel is too far from it to matter.
"""

from typing import NamedTuple

import numpy as np

from . import paths_kernel
from .early_ends import TooLarge, go_on
from .paths import Paths

MOST_ARCS = 6_000_000
SCANS = 1 << 20  # in one call of the kernel


class Graph(NamedTuple):
    """Node 0 is the start, and the last node the end. A node's arcs stand in rising order of `bound`.

    Where channels are interchangeable, they first go by the lowest group of their class, and `first` has `fan`
    entries for each node.
    """

    first: np.ndarray
    fan: int
    members: np.ndarray  # by arc, like all that follow: the class that it puts on the channel
    cost: np.ndarray
    bound: np.ndarray  # its cost, and the least from there to the end
    half_bound: np.ndarray  # the same to the middle of the band, where a plan's mirror image is as good; else -inf
    target: np.ndarray


def _to_the_middle(paths: Paths) -> list[tuple[float, np.ndarray]]:
    """For the channels up to the middle: how much of the step to it counts, and what each class costs from there on.

    The two halves share the middle channel, or the middle step, equally.
    """
    costs = paths.costs
    if not costs.mirrored or costs.interchangeable or costs.channels < 2:
        return []
    middle, odd = divmod(costs.channels, 2)
    halves = [(1.0, paths.within[middle] / 2) if odd else (0.5, np.zeros(len(paths.classes)))]
    for channel in range(middle, 0, -1):
        share, onward = halves[-1]
        halves.append((1.0, paths.within[channel - 1] + paths.step(share * paths.between(channel), onward)[0]))
    return halves[::-1]


def _arcs(paths: Paths, channel: int, nodes: np.ndarray, allowance: np.ndarray, room: int) -> tuple[np.ndarray, ...]:
    """From these classes on the channel before: each arc's node, its class and the cost of its step."""
    onward = paths.onward(channel)
    order = np.flatnonzero(onward < allowance.max(initial=-np.inf))
    order = order[np.argsort(onward[order], kind="stable")]
    following, onward, chunk = paths.classes[order], onward[order], max(1, SCANS // max(1, len(order)))
    size, row = min(chunk, len(nodes)) * len(order), np.empty(paths.costs.groups)
    ends, steps = np.empty((size, 2), np.int64), np.empty(size)
    found = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    for low in range(0, len(nodes), chunk):
        go_on(paths.run)
        part, between = slice(low, low + chunk), paths.between(channel)
        count = paths_kernel.list_arcs(nodes[part], allowance[part], between, following, onward, row, ends, steps)
        found.append((ends[:count, 0] + low, order[ends[:count, 1]], steps[:count].copy()))
        if (room := room - count) < 0:
            raise TooLarge(f"a better plan could take over {MOST_ARCS:,} different steps from channel to channel")
    return tuple(map(np.concatenate, zip(*found)))


def new_graph(paths: Paths, limit: float) -> Graph:
    """For plans whose reduced cost is below the limit."""
    costs, halves = paths.costs, _to_the_middle(paths)
    fan = costs.groups + 1 if costs.interchangeable else 1
    nodes, spent, numbered, room = np.zeros(1, np.int64), np.zeros(1), 0, MOST_ARCS
    layers = []
    for channel in range(costs.channels):
        source, chosen, step = _arcs(paths, channel, nodes, limit - spent, room)
        members, cost = paths.classes[chosen], step + paths.within[channel, chosen]
        bound, half_bound = cost + paths.after[channel, chosen], np.full(len(cost), -np.inf)
        if channel < len(halves):
            half_bound = halves[channel][0] * step + halves[channel][1][chosen]
        matters = channel + 1 < costs.channels and paths.between(channel + 1).any()
        following, target = np.unique(members if matters else 0 * members, return_inverse=True)
        reached = np.full(len(following), np.inf)
        np.minimum.at(reached, target, spent[source] + cost)
        key = (numbered + source) * fan
        if costs.interchangeable:
            key += np.log2(np.where(members, members & -members, 1 << costs.groups)).astype(np.int64)
        order, numbered = np.lexsort((bound, key)), numbered + len(nodes)
        layers.append([own[order] for own in (key, members, cost, bound, half_bound, numbered + target)])
        nodes, spent, room = following, reached, room - len(cost)
    key, members, cost, bound, half_bound, target = map(np.concatenate, zip(*layers))
    first = np.searchsorted(key, np.arange((numbered + 1) * fan + 1))
    return Graph(first, fan, members, cost, bound, half_bound, target)
