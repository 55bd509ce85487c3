"""Heat-bath annealing on a cost function network, and merging its result into the values that it started from."""

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel
from freqbench.instances.kernels.rng import uniform

from .costs_kernel import VariableCosts, move

# (1 + x / 1024)^1024 stands in for exp(x). The base is clipped, so that the power stays finite.
SQUARINGS = 10
EXPONENT = 2**SQUARINGS
LEAST_BASE = 0.9
MOST_BASE = 1.5


@inline
def _redraw(state: VariableCosts, variable: int) -> None:
    """Draw a variable's value by the heat bath."""
    row = state.cost[variable]
    chance = state.chance
    old = state.value[variable]
    present_cost = row[old]
    coldness = 1 / (EXPONENT * state.now.temperature)
    for value in range(len(row)):
        base = 1 + (present_cost - row[value]) * coldness
        power = min(MOST_BASE, max(LEAST_BASE, base))
        for _ in range(SQUARINGS):
            power *= power
        chance[value] = power if row[value] < np.inf else 0.0
    total = 0.0
    for value in range(len(row)):
        total += chance[value]
    drawn = uniform(state.rng) * total
    if drawn < chance[old]:
        return
    drawn -= chance[old]
    chance[old] = 0.0
    for value in range(len(row)):
        drawn -= chance[value]
        if drawn < 0:
            state.now.total += row[value] - present_cost
            move(state, variable, value)
            return


@kernel
def anneal(state: VariableCosts, region: np.ndarray, sweeps: int) -> int:
    """Cool, and redraw each variable of the region, so many times."""
    for _ in range(sweeps):
        state.now.temperature *= state.now.cooling
        for variable in region:
            _redraw(state, variable)
    return sweeps


@inline
def _grow_part(
    state: VariableCosts, kept: np.ndarray, offered: np.ndarray, first: int, part: np.ndarray
) -> tuple[int, float]:
    """List in `part`, and mark, the changed variables that must be decided together with the first.

    Returns their number, and what their offered values would gain.
    """
    part[0] = first
    state.marked[first] = True
    size = 1
    visited = 0
    gain = 0.0
    while visited < size:
        variable = part[visited]
        visited += 1
        old = kept[variable]
        new = offered[variable]
        gain += state.unary[variable, old] - state.unary[variable, new]
        for link in range(state.start[variable], state.start[variable + 1]):
            other = state.other[link]
            table = state.tables[state.table[link]]
            if_neither_changes = np.float64(table[old, kept[other]])
            if_both_change = table[new, offered[other]]
            link_gain = if_neither_changes - if_both_change
            if kept[other] == offered[other]:
                gain += link_gain
                continue
            gain += link_gain / 2  # the other end counts the other half
            if_this_changes = np.float64(table[new, kept[other]])
            if_other_changes = table[old, offered[other]]
            # Two changes that do not affect each other's cost can be decided apart.
            if if_this_changes + if_other_changes == if_neither_changes + if_both_change:
                gain += if_neither_changes - if_this_changes - link_gain / 2
            elif not state.marked[other]:
                state.marked[other] = True
                part[size] = other
                size += 1
    return size, gain


@kernel
def merge(state: VariableCosts, kept: np.ndarray, offered: np.ndarray, part: np.ndarray) -> float:
    """Give `kept` each connected part in which `offered` differs and is no worse. Returns the gain.

    It overwrites `offered`. `part` is scratch, with room for every variable.
    """
    total_gain = 0.0
    for first in range(len(kept)):
        if kept[first] == offered[first]:
            continue
        size, gain = _grow_part(state, kept, offered, first, part)
        for place in range(size):
            variable = part[place]
            if gain >= 0:
                kept[variable] = offered[variable]
            else:
                offered[variable] = kept[variable]
            state.marked[variable] = False
        total_gain += max(gain, 0.0)
    return total_gain
