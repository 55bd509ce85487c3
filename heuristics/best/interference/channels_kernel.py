"""Moves on whole channels: all that one channel holds goes to another, so no co-channel cost changes.

A move swaps two channels, reverses a run of channels, or exchanges two neighbouring runs.
"""

import math
from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed
from freqbench.instances.kernels.rng import below, uniform

from .table_kernel import CostTable, capped_cost, move

MOST_TRIALS = 300


class ChannelOrder(NamedTuple):
    """A class is what a channel holds at the start, and has that channel's index. With no `order`, nothing moves."""

    index_at: np.ndarray  # by place
    between: np.ndarray  # [class, class, distance]
    on_channel: np.ndarray  # [class, index]: its move costs there
    order: np.ndarray  # the class on each channel
    trial: np.ndarray


@inline
def _price_classes(t: CostTable, c: ChannelOrder) -> None:
    width, _, reach = c.between.shape
    for one in range(width):
        for two in range(width):
            c.on_channel[one, two] = 0.0
            for distance in range(reach):
                c.between[one, two, distance] = 0.0
    for trx in range(len(t.held)):
        group, own = signed(t.group[trx]), c.index_at[t.held[trx]]
        for index in range(width):
            c.on_channel[own, index] += t.own[group * t.stride + t.place[index]]
        for two in range(t.first[group], t.first[group + 1]):
            for distance in range(1, min(reach, t.co_cell[group])):
                c.between[own, c.index_at[t.held[two]], distance] = np.inf
        for link in range(signed(t.start[group]), signed(t.start[group + 1])):
            other = signed(t.other[link])
            for distance in range(1, signed(t.slot[link + 1] - t.slot[link])):
                cost = capped_cost(t, link, distance)
                for two in range(t.first[other], t.first[other + 1]):
                    c.between[own, c.index_at[t.held[two]], distance] += cost


@inline
def _cost_of_run(t: CostTable, c: ChannelOrder, order: np.ndarray, low: int, high: int) -> float:
    """All that depends on which classes the channels `low` to `high` hold, and some that does not."""
    cost, reach = 0.0, c.between.shape[2]
    for one in range(max(0, low - reach + 1), high + 1):
        cost += c.on_channel[order[one], one]
        for two in range(one + 1, min(len(order), one + reach)):
            distance = t.place[two] - t.place[one]
            if distance < reach:
                cost += c.between[order[one], order[two], distance]
    return cost


@inline
def _propose(c: ChannelOrder, low: int, high: int, rng: np.ndarray) -> None:
    kind, length = below(rng, 3), high - low + 1
    shift = 1 + below(rng, length - 1)
    for step in range(length):
        if kind == 0:
            source = length - 1 - step if step == 0 or step == length - 1 else step
        else:
            source = length - 1 - step if kind == 1 else (step + shift) % length
        c.trial[low + step] = c.order[low + source]


@kernel_with_short_loops
def reorder(t: CostTable, c: ChannelOrder, temperature: float, rng: np.ndarray) -> bool:
    """A number of moves, each taken by Metropolis's rule. Returns whether one changed the cost."""
    width, changed = len(c.order), False
    if width < 2:
        return False
    _price_classes(t, c)
    for index in range(width):
        c.order[index] = c.trial[index] = index
    for _ in range(min(width * width // 2, MOST_TRIALS)):
        one, two = below(rng, width), below(rng, width - 1)
        low, high = min(one, two), max(one, two + (two >= one))
        _propose(c, low, high, rng)
        change = _cost_of_run(t, c, c.trial, low, high) - _cost_of_run(t, c, c.order, low, high)
        taken = change < -temperature * math.log(1 - uniform(rng))
        changed |= taken and abs(change) > 1e-6 * temperature
        for index in range(low, high + 1):
            c.order[index] = c.trial[index] = c.trial[index] if taken else c.order[index]
    if changed:
        for index in range(width):
            c.trial[c.order[index]] = index
        for trx in range(len(t.held)):
            new = t.place[c.trial[c.index_at[t.held[trx]]]]
            if new != t.held[trx]:
                move(t, trx, new)
    return changed
