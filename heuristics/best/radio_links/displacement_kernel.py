"""Displacing on the hard rules of a cost function network. `heuristics/best/displacement.py` describes the search."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, unsigned
from freqbench.instances.kernels.rng import uniform

POWER, NOISE = 1.2, 1.0
NO_VALUE = -1


class PartialAssignment(NamedTuple):
    start: np.ndarray  # each variable's links
    other: np.ndarray
    table: np.ndarray  # by link. The table of its way back is the one before or after
    breaks: np.ndarray  # [table, own value, other's value], 0 or 1
    closed: np.ndarray  # [variable, value], 0 or infinite
    value: np.ndarray
    times: np.ndarray  # how often a variable has been displaced
    weight: np.ndarray
    price: np.ndarray  # scratch, by value
    queue: np.ndarray  # a ring
    rng: np.ndarray
    now: Any  # first (in the queue), waiting, waited (its sum over the steps)


@inline
def _cheapest(s: PartialAssignment, variable: int) -> int:
    price, closed = s.price, s.closed[variable]
    for value in range(len(price)):
        price[value] = closed[value] + np.float32(1e-3)
    for link in range(s.start[variable], s.start[variable + 1]):
        other = s.other[link]
        if s.value[other] != NO_VALUE:
            row, weight = s.breaks[unsigned(s.table[link] ^ 1), unsigned(s.value[other])], s.weight[other]
            for value in range(len(price)):
                price[value] += weight * np.float32(row[value])
    chosen, least = 0, np.inf
    for value in range(len(price)):
        if price[value] < least:
            drawn = price[value] * (1 + NOISE * uniform(s.rng))
            if drawn < least:
                chosen, least = value, drawn
    return chosen


@kernel
def advance(s: PartialAssignment, iterations: int) -> int:
    for done in range(iterations):
        if not s.now.waiting:
            return done
        variable = s.queue[s.now.first]
        s.now.first, s.now.waiting = (s.now.first + 1) % len(s.queue), s.now.waiting - 1
        s.value[variable] = chosen = _cheapest(s, variable)
        for link in range(s.start[variable], s.start[variable + 1]):
            other = s.other[link]
            if s.value[other] != NO_VALUE and s.breaks[s.table[link] ^ 1, s.value[other], chosen]:
                s.value[other], s.times[other] = NO_VALUE, s.times[other] + 1
                s.weight[other] = 1 + s.times[other] ** POWER
                s.queue[(s.now.first + s.now.waiting) % len(s.queue)] = other
                s.now.waiting += 1
        s.now.waited += s.now.waiting
    return iterations
