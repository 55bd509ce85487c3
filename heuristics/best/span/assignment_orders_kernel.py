"""Local search over the order in which transceivers take their lowest free channel.

The cost of an order is how far its channels pass a target, in all. The channels closed to a cell are bits.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below

UNKNOWN = 1 << 60  # the cost of an order that has not been decoded, or does not fit the words
WORD_BITS = 64
FULL_WORD = -1
WIDEST = 32  # the separation whose window still fits a word


class OrderState(NamedTuple):
    """An order of the transceivers, the channels that it gives them, and the decoder's bits."""

    start: np.ndarray  # each cell's links, its own among them
    other: np.ndarray
    distance: np.ndarray
    words: int  # to a cell; the first is padding
    blocked: np.ndarray  # the bits that are closed from the start
    closed: np.ndarray
    lowest: np.ndarray  # the first word of a cell that may have a free bit
    order: np.ndarray  # cells, each as often as its demand
    taken: np.ndarray  # the bit of each entry of `order`
    trial: np.ndarray  # the same for the order that is being tried
    rng: np.ndarray
    now: Any  # target, cost


@inline
def _close_around(state: OrderState, cell: int, bit: int) -> None:
    """Close the bits that are too near to this one, in the cell and its neighbours."""
    for link in range(state.start[cell], state.start[cell + 1]):
        distance = signed(state.distance[link])
        first_bit = bit - distance + 1
        window = (1 << (2 * distance - 1)) - 1
        row = signed(state.other[link]) * state.words
        word = unsigned(row + (first_bit >> 6))
        offset = first_bit & 63
        state.closed[word] |= window << offset
        # Two shifts, since one by all 64 bits is undefined.
        state.closed[word + unsigned(1)] |= (window >> 1) >> (63 - offset)


@inline
def _decode(state: OrderState, limit: int) -> int:
    """Fill `trial`, and return the order's cost. It gives up, with a cost above `limit`, as soon as that is certain."""
    for word in range(len(state.closed)):
        state.closed[word] = state.blocked[word]
    for cell in range(len(state.lowest)):
        state.lowest[cell] = 1
    last_word = state.words - 1
    cost = 0
    for entry in range(len(state.order)):
        cell = state.order[entry]
        row = signed(cell) * state.words
        word = state.lowest[cell]
        while word < last_word and state.closed[unsigned(row + word)] == FULL_WORD:
            word += 1
        if word == last_word:
            return UNKNOWN
        free_bits = ~state.closed[unsigned(row + word)]
        bit = WORD_BITS * word + lowest_bit(free_bits)
        state.lowest[cell] = word
        state.trial[entry] = bit
        cost += max(0, bit - state.now.target)
        if cost > limit:
            return cost
        _close_around(state, cell, bit)
    return cost


@inline
def _shift(order: np.ndarray, source: int, target: int) -> None:
    """Move an entry to another place. Those between close up."""
    moved = order[source]
    step = 1 if target > source else -1
    for entry in range(source, target, step):
        order[entry] = order[entry + step]
    order[target] = moved


@inline
def _entry_to_move(state: OrderState) -> int:
    """A random entry, which half of the time is one past the target."""
    entries = len(state.order)
    entry = below(state.rng, entries)
    if below(state.rng, 2):
        for _ in range(entries):
            if state.taken[entry] > state.now.target:
                break
            entry = entry + 1 if entry + 1 < entries else 0
    return entry


@kernel
def advance(state: OrderState, iterations: int) -> int:
    """Try one shift in each iteration, until the cost is 0. Returns the iterations made.

    The first iteration after a change from outside, marked by an UNKNOWN cost, takes the order as it is.
    """
    for done in range(iterations):
        if not state.now.cost:
            return done
        source = _entry_to_move(state)
        target = source
        if state.now.cost != UNKNOWN:
            target = below(state.rng, len(state.order))
        _shift(state.order, source, target)
        cost = _decode(state, state.now.cost)
        if cost <= state.now.cost:
            state.now.cost = cost
            for entry in range(len(state.order)):
                state.taken[entry] = state.trial[entry]
        else:
            _shift(state.order, target, source)
    return iterations
