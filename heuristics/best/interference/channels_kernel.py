"""Moves on whole channels: all that one channel holds goes to another, so no co-channel cost changes.

A move swaps two channels, reverses a run of channels, or exchanges two neighbouring runs.
"""

import math
from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed
from freqbench.instances.kernels.rng import below, uniform

from .table_kernel import GroupCostTable, capped_cost, links_of, move, reach_of

MOST_TRIALS = 300
# The kinds of move. The third exchanges two runs.
SWAP = 0
REVERSAL = 1
MOVE_KINDS = 3


class ChannelOrder(NamedTuple):
    """The classes on the channels, and what they cost in any order. With an empty `order`, nothing moves.

    A class is what a channel holds at the start, and has that channel's index.
    """

    index_at: np.ndarray  # the channel's index, by place
    between: np.ndarray  # [class, class, distance]
    on_channel: np.ndarray  # [class, index]: its move costs there
    order: np.ndarray  # the class on each channel
    trial: np.ndarray  # the same after the move that is being tried


@inline
def _class_of(table: GroupCostTable, classes: ChannelOrder, trx: int) -> int:
    return classes.index_at[table.held[trx]]


@inline
def _price_classes(table: GroupCostTable, classes: ChannelOrder) -> None:
    """Fill `between` and `on_channel` for the table's plan."""
    width, _, reach = classes.between.shape
    for i in range(width):
        for j in range(width):
            classes.on_channel[i, j] = 0.0
            for distance in range(reach):
                classes.between[i, j, distance] = 0.0
    for trx in range(len(table.held)):
        group = signed(table.group[trx])
        this_class = _class_of(table, classes, trx)
        for index in range(width):
            entry = group * table.stride + table.place[index]
            classes.on_channel[this_class, index] += table.move_costs[entry]
        for other_trx in range(table.first[group], table.first[group + 1]):
            for distance in range(1, min(reach, table.co_cell[group])):
                other_class = _class_of(table, classes, other_trx)
                classes.between[this_class, other_class, distance] = np.inf
        first_link, end_link = links_of(table, group)
        for link in range(first_link, end_link):
            other = signed(table.other[link])
            for distance in range(1, reach_of(table, link)):
                cost = capped_cost(table, link, distance)
                for other_trx in range(table.first[other], table.first[other + 1]):
                    other_class = _class_of(table, classes, other_trx)
                    classes.between[this_class, other_class, distance] += cost


@inline
def _cost_of_run(table: GroupCostTable, classes: ChannelOrder, order: np.ndarray, low: int, high: int) -> float:
    """All cost that depends on which classes the channels `low` to `high` hold, and some that does not."""
    reach = classes.between.shape[2]
    cost = 0.0
    for f in range(max(0, low - reach + 1), high + 1):
        cost += classes.on_channel[order[f], f]
        for g in range(f + 1, min(len(order), f + reach)):
            distance = table.place[g] - table.place[f]
            if distance < reach:
                cost += classes.between[order[f], order[g], distance]
    return cost


@inline
def _propose(classes: ChannelOrder, low: int, high: int, rng: np.ndarray) -> None:
    """Write a random move on the channels `low` to `high` into `trial`."""
    kind = below(rng, MOVE_KINDS)
    length = high - low + 1
    last = length - 1
    shift = 1 + below(rng, last)
    for step in range(length):
        if kind == SWAP:
            is_end = step == 0 or step == last
            source = last - step if is_end else step
        elif kind == REVERSAL:
            source = last - step
        else:
            source = (step + shift) % length
        classes.trial[low + step] = classes.order[low + source]


@inline
def _move_transceivers(table: GroupCostTable, classes: ChannelOrder) -> None:
    """Put each class on its channel in `order`."""
    index_of_class = classes.trial  # which is free by now
    for index in range(len(classes.order)):
        index_of_class[classes.order[index]] = index
    for trx in range(len(table.held)):
        new_index = index_of_class[_class_of(table, classes, trx)]
        new = table.place[new_index]
        if new != table.held[trx]:
            move(table, trx, new)


@kernel_with_short_loops
def reorder(table: GroupCostTable, classes: ChannelOrder, temperature: float, rng: np.ndarray) -> bool:
    """Try a number of moves, each by Metropolis's rule. Returns whether one changed the cost."""
    width = len(classes.order)
    if width < 2:
        return False
    _price_classes(table, classes)
    for index in range(width):
        classes.order[index] = index
        classes.trial[index] = index
    changed = False
    for _ in range(min(width * width // 2, MOST_TRIALS)):
        f = below(rng, width)
        g = below(rng, width - 1)
        if g >= f:  # so that the two differ
            g += 1
        low = min(f, g)
        high = max(f, g)
        _propose(classes, low, high, rng)
        cost_after = _cost_of_run(table, classes, classes.trial, low, high)
        cost_before = _cost_of_run(table, classes, classes.order, low, high)
        change = cost_after - cost_before
        taken = change < -temperature * math.log(1 - uniform(rng))
        if taken and abs(change) > 1e-6 * temperature:
            changed = True
        for index in range(low, high + 1):
            if taken:
                classes.order[index] = classes.trial[index]
            else:
                classes.trial[index] = classes.order[index]
    if changed:
        _move_transceivers(table, classes)
    return changed
