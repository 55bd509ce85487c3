"""The steps of `displacement`. A cell with no colour has the spare one, `len(price) - 1`, which is never chosen."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, unsigned
from freqbench.instances.kernels.rng import uniform

POWER = 1.5  # a cell's weight grows with this power of its displacements
NOISE = 0.4  # a price rises at random by up to this share
LEAST_PRICE = 1e-3  # above 0, so that the noise also decides between free colours


class DisplacementState(NamedTuple):
    """A colouring of some cells with no clash, and the queue of the others."""

    start: np.ndarray  # where each cell's neighbours begin in `other`
    other: np.ndarray
    colour: np.ndarray
    displacements: np.ndarray  # how often a cell has been displaced
    weight: np.ndarray
    price: np.ndarray  # scratch, by colour
    queue: np.ndarray  # a ring
    rng: np.ndarray
    now: Any  # colours, first (in the queue), waiting


@inline
def _cheapest_colour(state: DisplacementState, neighbours: np.ndarray) -> int:
    """The colour on which these cells weigh least, give or take the noise."""
    for colour in range(len(state.price)):
        state.price[colour] = 0
    for other in neighbours:
        state.price[state.colour[other]] += state.weight[other]
    chosen = 0
    least = np.inf
    for colour in range(state.now.colours):
        price = state.price[unsigned(colour)] + LEAST_PRICE
        if price < least:
            price *= 1 + NOISE * uniform(state.rng)
            if price < least:
                chosen = colour
                least = price
    return chosen


@inline
def _displace(state: DisplacementState, cell: int) -> None:
    """Take a cell's colour, raise its weight, and put it at the end of the queue."""
    state.colour[cell] = len(state.price) - 1
    state.displacements[cell] += 1
    state.weight[cell] = 1 + state.displacements[cell] ** POWER
    end = (state.now.first + state.now.waiting) % len(state.queue)
    state.queue[end] = cell
    state.now.waiting += 1


@kernel
def advance(state: DisplacementState, iterations: int) -> int:
    """Colour one waiting cell in each iteration, until none waits. Returns the iterations made."""
    now = state.now
    for done in range(iterations):
        if not now.waiting:
            return done
        cell = state.queue[now.first]
        now.first = (now.first + 1) % len(state.queue)
        now.waiting -= 1
        neighbours = state.other[state.start[cell] : state.start[cell + 1]]
        chosen = _cheapest_colour(state, neighbours)
        for other in neighbours:
            if state.colour[other] == chosen:
                _displace(state, other)
        state.colour[cell] = chosen
    return iterations
