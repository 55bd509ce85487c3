"""Local search over the order in which transceivers take their lowest free channel.

The cost of an order is how far its channels pass a target, in all. The channels closed to a cell are bits.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below

UNKNOWN = 1 << 60
WIDEST = 32  # the separation whose window still fits a word


class OrderState(NamedTuple):
    start: np.ndarray  # each cell's links, its own among them
    other: np.ndarray
    distance: np.ndarray
    words: int  # to a cell; the first is padding
    blocked: np.ndarray
    closed: np.ndarray
    lowest: np.ndarray  # the first word of a cell that may have a free bit
    order: np.ndarray  # cells, each as often as its demand
    taken: np.ndarray  # the bit of each entry of `order`
    trial: np.ndarray
    rng: np.ndarray
    now: Any  # target, cost


@inline
def _decode(o: OrderState, limit: int) -> int:
    """Fills `trial`. It gives up, with a cost above `limit`, as soon as that is certain."""
    for word in range(len(o.closed)):
        o.closed[word] = o.blocked[word]
    for cell in range(len(o.lowest)):
        o.lowest[cell] = 1
    cost = 0
    for entry in range(len(o.order)):
        cell = o.order[entry]
        row, word = signed(cell) * o.words, o.lowest[cell]
        while word < o.words - 1 and o.closed[unsigned(row + word)] == -1:
            word += 1
        if word == o.words - 1:
            return UNKNOWN
        o.lowest[cell], bit = word, 64 * word + lowest_bit(~o.closed[unsigned(row + word)])
        o.trial[entry] = bit
        cost += max(0, bit - o.now.target)
        if cost > limit:
            return cost
        for link in range(o.start[cell], o.start[cell + 1]):
            distance = signed(o.distance[link])
            first, window = bit - distance + 1, (1 << 2 * distance - 1) - 1
            at = unsigned(signed(o.other[link]) * o.words + (first >> 6))
            o.closed[at] |= window << (first & 63)
            o.closed[at + unsigned(1)] |= window >> 1 >> 63 - (first & 63)
    return cost


@inline
def _shift(values: np.ndarray, source: int, target: int) -> None:
    moved, step = values[source], 1 if target > source else -1
    for entry in range(source, target, step):
        values[entry] = values[entry + step]
    values[target] = moved


@inline
def _entry_to_move(o: OrderState) -> int:
    """Half of the time an entry past the target, and otherwise any."""
    entry = below(o.rng, len(o.order))
    if below(o.rng, 2):
        for _ in range(len(o.order)):
            if o.taken[entry] > o.now.target:
                break
            entry = entry + 1 if entry + 1 < len(o.order) else 0
    return entry


@kernel
def advance(o: OrderState, iterations: int) -> int:
    """The first iteration after a change from outside, marked by an UNKNOWN cost, takes the order as it is."""
    for done in range(iterations):
        if not o.now.cost:
            return done
        source = _entry_to_move(o)
        target = source if o.now.cost == UNKNOWN else below(o.rng, len(o.order))
        _shift(o.order, source, target)
        cost = _decode(o, o.now.cost)
        if cost <= o.now.cost:
            o.now.cost = cost
            for entry in range(len(o.order)):
                o.taken[entry] = o.trial[entry]
        else:
            _shift(o.order, target, source)
    return iterations
