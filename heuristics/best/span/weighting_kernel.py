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
NO_MOVE = 1 << 40  # above the change in cost of any move
ALL_BITS = -1  # the mask with which rows are scanned
KEEP = 0.9  # of the added weight, each time that there is too much of it
TENURE = 2


class WeightingState(NamedTuple):
    """A place for each transceiver, the weights of the pairs, and the list of the transceivers in conflict."""

    start: np.ndarray  # each transceiver's links; every pair has one from each end
    other: np.ndarray
    distance: np.ndarray
    weight: np.ndarray
    stride: int  # the length of a row of `cost`
    cost: np.ndarray
    place: np.ndarray
    tabu_until: np.ndarray  # the iteration until which a transceiver stays where it is
    position: np.ndarray  # in `conflicts`, or -1
    conflicts: np.ndarray
    rng: np.ndarray
    now: Any  # conflicts, iteration, low and length (the places to scan), period, added (weight), most_added


@inline
def _add_cost(state: WeightingState, trx: int, centre: int, distance: int, amount: int) -> None:
    """Add to a transceiver's cost on the places that are less than `distance` from the centre."""
    now = state.now
    first = trx * state.stride + centre - distance + 1
    length = 2 * distance - 1
    add_to_range(state.cost, first, length, amount)
    if now.period:
        if centre - distance + 1 < now.low:
            add_to_range(state.cost, first + now.period, length, amount)
        if centre + distance > now.low + now.period:
            add_to_range(state.cost, first - now.period, length, amount)


@inline
def _charge_link(state: WeightingState, trx: int, link: int, amount: int) -> None:
    """Add to the cost of the link's other end on the places that are too near to this transceiver."""
    other = signed(state.other[link])
    distance = signed(state.distance[link])
    _add_cost(state, other, state.place[trx], distance, amount)


@inline
def _are_near(state: WeightingState, f: int, g: int, distance: int) -> bool:
    """Whether two places are less than `distance` apart, either way round the ring."""
    gap = abs(f - g)
    return (gap < distance) | (abs(gap - state.now.period) < distance)


@inline
def _present_entry(state: WeightingState, trx: int) -> int:
    """The index in `cost` of a transceiver on its place."""
    return unsigned(trx * state.stride + state.place[unsigned(trx)])


@inline
def _update_conflict(state: WeightingState, trx: int) -> None:
    """Put a transceiver on the list of conflicts or take it off, as its cost says."""
    now = state.now
    clashes = state.cost[_present_entry(state, trx)] != 0
    position = state.position[unsigned(trx)]
    if clashes and position < 0:
        state.position[trx] = now.conflicts
        state.conflicts[now.conflicts] = trx
        now.conflicts += 1
    elif not clashes and position >= 0:
        now.conflicts -= 1
        last = state.conflicts[now.conflicts]
        state.conflicts[position] = last
        state.position[last] = position
        state.position[trx] = -1


@inline
def _move(state: WeightingState, trx: int, new: int) -> None:
    old = state.place[trx]
    state.place[trx] = new
    for link in range(state.start[trx], state.start[trx + 1]):
        other = signed(state.other[link])
        distance = signed(state.distance[link])
        weight = state.weight[link]
        _add_cost(state, other, old, distance, -weight)
        _add_cost(state, other, new, distance, weight)
        other_place = state.place[unsigned(other)]
        was_near = _are_near(state, other_place, old, distance)
        is_near = _are_near(state, other_place, new, distance)
        if was_near | is_near:
            _update_conflict(state, other)
    _update_conflict(state, trx)


@inline
def _raise_weights(state: WeightingState) -> None:
    """Add 1 to the weight of each broken pair."""
    for position in range(state.now.conflicts):
        trx = state.conflicts[position]
        for link in range(state.start[trx], state.start[trx + 1]):
            other_place = state.place[state.other[link]]
            distance = signed(state.distance[link])
            if _are_near(state, other_place, state.place[trx], distance):
                state.weight[link] += 1
                state.now.added += 1
                _charge_link(state, trx, link, 1)


@inline
def _fade_weights(state: WeightingState) -> None:
    state.now.added = 0
    for trx in range(len(state.place)):
        for link in range(state.start[trx], state.start[trx + 1]):
            weight = state.weight[link]
            if weight > 1:
                lighter = 1 + int((weight - 1) * KEEP)
                _charge_link(state, trx, link, lighter - weight)
                state.weight[link] = lighter
                state.now.added += lighter - 1


@inline
def _draw_place(state: WeightingState, trx: int, change: int) -> int:
    """A random other place on which a transceiver's cost would change by so much."""
    now = state.now
    row = trx * state.stride
    old = state.place[trx]
    wanted = signed(state.cost[row + old]) + change
    candidates = masked_count(state.cost, row + now.low, now.length, ALL_BITS, wanted)
    if change == 0:  # its present place is among them
        candidates -= 1
    to_skip = below(state.rng, candidates)
    new = now.low - 1
    while to_skip >= 0:
        new += 1
        to_skip -= state.cost[unsigned(row + new)] == wanted and new != old
    return new


@inline
def _step(state: WeightingState) -> None:
    """Make the best move of a transceiver in conflict, unless it loses. Raise the weights, unless it gains."""
    now = state.now
    chosen = -1
    best_change = NO_MOVE
    ties = 0
    for position in range(now.conflicts):
        trx = state.conflicts[unsigned(position)]
        if state.tabu_until[unsigned(trx)] > now.iteration:
            continue
        entry = _present_entry(state, trx)
        present_cost = signed(state.cost[entry])
        state.cost[entry] = CLOSED  # so that the scan finds another place
        least_cost = masked_minimum(state.cost, trx * state.stride + now.low, now.length, ALL_BITS)
        state.cost[entry] = present_cost
        change = least_cost - present_cost
        if least_cost < CLOSED and change <= best_change:
            ties = ties + 1 if change == best_change else 1
            best_change = change
            if ties == 1 or below(state.rng, ties) == 0:
                chosen = trx
    if best_change <= 0:
        _move(state, chosen, _draw_place(state, chosen, best_change))
        state.tabu_until[chosen] = now.iteration + 1 + below(state.rng, TENURE)
    if best_change >= 0:
        _raise_weights(state)
        if now.added > now.most_added:
            _fade_weights(state)


@kernel
def advance(state: WeightingState, iterations: int) -> int:
    """Make steps until no transceiver is in conflict. Returns the iterations made."""
    for done in range(iterations):
        if not state.now.conflicts:
            return done
        state.now.iteration += 1
        _step(state)
    return iterations


@kernel
def load_channels(state: WeightingState) -> None:
    """Charge for every pair, and list the conflicts. The costs must hold nothing but CLOSED.

    A transceiver on a closed place is in conflict.
    """
    state.now.conflicts = 0
    for trx in range(len(state.place)):
        state.position[trx] = -1
        for link in range(state.start[trx], state.start[trx + 1]):
            _charge_link(state, trx, link, state.weight[link])
    for trx in range(len(state.place)):
        _update_conflict(state, trx)
