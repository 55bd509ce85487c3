"""Constraint weighting for wide separations: descend, and where that is stuck, raise the weights of the broken pairs.

A pair of transceivers that breaks its separation costs its weight. `cost[trx, place]` is
what a transceiver would pay on each channel, with CLOSED added where it may not go. Rows are padded, so that a
separation never reaches past one. With a period, the channels form a ring.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below
from freqbench.instances.kernels.row_scans import add_to_range, masked_count, masked_minimum

CLOSED = 1 << 30
KEEP = 0.9  # of the added weight, each time that there is too much of it
TENURE = 2


class WeightingState(NamedTuple):
    start: np.ndarray  # each transceiver's links; every pair has one from each end
    other: np.ndarray
    distance: np.ndarray
    weight: np.ndarray
    stride: int
    cost: np.ndarray
    place: np.ndarray
    tabu_until: np.ndarray  # the iteration until which a transceiver stays where it is
    position: np.ndarray  # in `conflicts`, or -1
    conflicts: np.ndarray
    rng: np.ndarray
    now: Any  # conflicts, iteration, low and length (the places to scan), period, added (weight), most_added


@inline
def _add_cost(s: WeightingState, trx: int, centre: int, distance: int, amount: int) -> None:
    first = trx * s.stride + centre - distance + 1
    add_to_range(s.cost, first, 2 * distance - 1, amount)
    if s.now.period:
        if centre - distance + 1 < s.now.low:
            add_to_range(s.cost, first + s.now.period, 2 * distance - 1, amount)
        if centre + distance > s.now.low + s.now.period:
            add_to_range(s.cost, first - s.now.period, 2 * distance - 1, amount)


@inline
def _near(s: WeightingState, one: int, two: int, distance: int) -> bool:
    return (abs(one - two) < distance) | (abs(abs(one - two) - s.now.period) < distance)


@inline
def _update_conflict(s: WeightingState, trx: int) -> None:
    clashing, at = s.cost[unsigned(trx * s.stride + s.place[unsigned(trx)])] != 0, s.position[unsigned(trx)]
    if clashing and at < 0:
        s.position[trx], s.conflicts[s.now.conflicts] = s.now.conflicts, trx
        s.now.conflicts += 1
    elif not clashing and at >= 0:
        s.now.conflicts -= 1
        last = s.conflicts[s.now.conflicts]
        s.conflicts[at], s.position[last] = last, at
        s.position[trx] = -1


@inline
def _move(s: WeightingState, trx: int, new: int) -> None:
    old, s.place[trx] = s.place[trx], new
    for link in range(s.start[trx], s.start[trx + 1]):
        other, distance, weight = signed(s.other[link]), signed(s.distance[link]), s.weight[link]
        _add_cost(s, other, old, distance, -weight)
        _add_cost(s, other, new, distance, weight)
        there = s.place[unsigned(other)]
        if _near(s, there, old, distance) | _near(s, there, new, distance):
            _update_conflict(s, other)
    _update_conflict(s, trx)


@inline
def _raise_weights(s: WeightingState) -> None:
    for at in range(s.now.conflicts):
        trx = s.conflicts[at]
        for link in range(s.start[trx], s.start[trx + 1]):
            if _near(s, s.place[s.other[link]], s.place[trx], signed(s.distance[link])):
                s.weight[link] += 1
                s.now.added += 1
                _add_cost(s, signed(s.other[link]), s.place[trx], signed(s.distance[link]), 1)


@inline
def _forget(s: WeightingState) -> None:
    s.now.added = 0
    for trx in range(len(s.place)):
        for link in range(s.start[trx], s.start[trx + 1]):
            if s.weight[link] > 1:
                lighter = 1 + int((s.weight[link] - 1) * KEEP)
                _add_cost(s, signed(s.other[link]), s.place[trx], signed(s.distance[link]), lighter - s.weight[link])
                s.weight[link] = lighter
                s.now.added += lighter - 1


@inline
def _step(s: WeightingState) -> None:
    chosen, change, ties = -1, 1 << 40, 0
    for at in range(s.now.conflicts):
        trx = s.conflicts[unsigned(at)]
        if s.tabu_until[unsigned(trx)] <= s.now.iteration:
            here = unsigned(trx * s.stride + s.place[unsigned(trx)])
            current, s.cost[here] = signed(s.cost[here]), CLOSED
            least = masked_minimum(s.cost, trx * s.stride + s.now.low, s.now.length, -1)
            s.cost[here] = current
            if least < CLOSED and least - current <= change:
                ties, change = ties + 1 if least - current == change else 1, least - current
                chosen = trx if ties == 1 or below(s.rng, ties) == 0 else chosen
    if change <= 0:
        row, old = chosen * s.stride, s.place[chosen]
        wanted = signed(s.cost[row + old]) + change
        drawn = below(s.rng, masked_count(s.cost, row + s.now.low, s.now.length, -1, wanted) - (change == 0))
        new = s.now.low - 1
        while drawn >= 0:
            new += 1
            drawn -= s.cost[unsigned(row + new)] == wanted and new != old
        _move(s, chosen, new)
        s.tabu_until[chosen] = s.now.iteration + 1 + below(s.rng, TENURE)
    if change >= 0:
        _raise_weights(s)
        if s.now.added > s.now.most_added:
            _forget(s)


@kernel
def advance(s: WeightingState, iterations: int) -> int:
    for done in range(iterations):
        if not s.now.conflicts:
            return done
        s.now.iteration += 1
        _step(s)
    return iterations


@kernel
def load_channels(s: WeightingState) -> None:
    """With nothing but CLOSED in the costs, charge for every pair. One on a closed place is in conflict."""
    s.now.conflicts = 0
    for trx in range(len(s.place)):
        s.position[trx] = -1
        for link in range(s.start[trx], s.start[trx + 1]):
            _add_cost(s, signed(s.other[link]), s.place[trx], signed(s.distance[link]), s.weight[link])
    for trx in range(len(s.place)):
        _update_conflict(s, trx)
