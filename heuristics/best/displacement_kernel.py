"""The steps of `displacing`. A cell with no colour has the spare one, `len(price) - 1`, which is never chosen."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import kernel, unsigned
from freqbench.instances.kernels.rng import uniform

POWER, NOISE = 1.5, 0.4


class DisplacingState(NamedTuple):
    start: np.ndarray  # each cell's neighbours
    other: np.ndarray
    colour: np.ndarray
    times: np.ndarray  # how often a cell has been displaced
    weight: np.ndarray
    price: np.ndarray  # scratch, by colour
    queue: np.ndarray  # a ring
    rng: np.ndarray
    now: Any  # colours, first (in the queue), waiting


@kernel
def advance(s: DisplacingState, iterations: int) -> int:
    for done in range(iterations):
        if not s.now.waiting:
            return done
        cell = s.queue[s.now.first]
        s.now.first, s.now.waiting = (s.now.first + 1) % len(s.queue), s.now.waiting - 1
        neighbours = s.other[s.start[cell] : s.start[cell + 1]]
        for colour in range(len(s.price)):
            s.price[colour] = 0
        for other in neighbours:
            s.price[s.colour[other]] += s.weight[other]
        chosen, least = 0, np.inf
        for colour in range(s.now.colours):
            price = s.price[unsigned(colour)] + 1e-3
            if price < least:
                price *= 1 + NOISE * uniform(s.rng)
                if price < least:
                    chosen, least = colour, price
        for other in neighbours:
            if s.colour[other] == chosen:
                s.colour[other], s.times[other] = len(s.price) - 1, s.times[other] + 1
                s.weight[other] = 1 + s.times[other] ** POWER
                s.queue[(s.now.first + s.now.waiting) % len(s.queue)] = other
                s.now.waiting += 1
        s.colour[cell] = chosen
    return iterations
