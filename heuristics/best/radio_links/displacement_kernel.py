"""Displacing on the hard rules of a cost function network. `heuristics/best/displacement.py` describes the search."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, unsigned
from freqbench.instances.kernels.rng import uniform

POWER = 1.2  # a variable's weight grows with this power of its displacements
NOISE = 1.0  # a price rises at random by up to this share
LEAST_PRICE = 1e-3  # above 0, so that the noise also decides between free values
NO_VALUE = -1


class PartialAssignment(NamedTuple):
    """Values for some variables that break no rule, and the queue of the others."""

    start: np.ndarray  # each variable's links
    other: np.ndarray
    table: np.ndarray  # by link. The table of its way back differs in the lowest bit
    breaks: np.ndarray  # [table, own value, other's value], 0 or 1
    closed: np.ndarray  # [variable, value], 0 or infinite
    value: np.ndarray
    displacements: np.ndarray  # how often a variable has been displaced
    weight: np.ndarray
    price: np.ndarray  # scratch, by value
    queue: np.ndarray  # a ring
    rng: np.ndarray
    now: Any  # first (in the queue), waiting, waited (its sum over the steps)


@inline
def _cheapest_value(state: PartialAssignment, variable: int) -> int:
    """The open value on which the neighbours that it would displace weigh least, give or take the noise."""
    price = state.price
    closed = state.closed[variable]
    for value in range(len(price)):
        price[value] = closed[value] + np.float32(LEAST_PRICE)
    for link in range(state.start[variable], state.start[variable + 1]):
        other = state.other[link]
        if state.value[other] != NO_VALUE:
            table_back = unsigned(state.table[link] ^ 1)
            breaks = state.breaks[table_back, unsigned(state.value[other])]
            weight = state.weight[other]
            for value in range(len(price)):
                price[value] += weight * np.float32(breaks[value])
    chosen = 0
    least = np.inf
    for value in range(len(price)):
        if price[value] < least:
            noisy_price = price[value] * (1 + NOISE * uniform(state.rng))
            if noisy_price < least:
                chosen = value
                least = noisy_price
    return chosen


@inline
def _displace(state: PartialAssignment, variable: int) -> None:
    """Take a variable's value, raise its weight, and put it at the end of the queue."""
    state.value[variable] = NO_VALUE
    state.displacements[variable] += 1
    state.weight[variable] = 1 + state.displacements[variable] ** POWER
    end = (state.now.first + state.now.waiting) % len(state.queue)
    state.queue[end] = variable
    state.now.waiting += 1


@kernel
def advance(state: PartialAssignment, iterations: int) -> int:
    """Give one waiting variable a value in each iteration, until none waits. Returns the iterations made."""
    now = state.now
    for done in range(iterations):
        if not now.waiting:
            return done
        variable = state.queue[now.first]
        now.first = (now.first + 1) % len(state.queue)
        now.waiting -= 1
        chosen = _cheapest_value(state, variable)
        state.value[variable] = chosen
        for link in range(state.start[variable], state.start[variable + 1]):
            other = state.other[link]
            other_value = state.value[other]
            if other_value == NO_VALUE:
                continue
            table_back = state.table[link] ^ 1
            if state.breaks[table_back, other_value, chosen]:
                _displace(state, other)
        now.waited += now.waiting
    return iterations
