"""What each variable of a cost function network (`derived.projections.cost_network`) would pay on each value.

The annealer and the breakout search both keep these costs up to date, move by move.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed


class VariableCosts(NamedTuple):
    """A value for each variable, and what the variable would pay on each of its values.

    `cost[variable, value]` is its unary cost, and the weighted entries of its links' tables.
    """

    start: np.ndarray  # each variable's links; every pair has one from each end
    other: np.ndarray
    back: np.ndarray  # the same link from the other end
    table: np.ndarray  # by link, into `tables`
    tables: np.ndarray  # [table, own value, other's value]
    weight: np.ndarray  # by link
    unary: np.ndarray  # [variable, value]; infinite for a value that is closed
    cost: np.ndarray
    value: np.ndarray
    tabu_until: np.ndarray
    chance: np.ndarray  # scratch, by value
    marked: np.ndarray  # scratch, by variable
    rng: np.ndarray
    now: Any  # total, cap (on any table entry), temperature, cooling, iteration


@inline
def charge_link(state: VariableCosts, link: int, value: int, weight: float) -> None:
    """Add to the costs of the link's other end what it pays while this end has the value."""
    row = state.cost[state.other[link]]
    entries = state.tables[state.table[link], value]
    cap = np.float32(state.now.cap)
    for other_value in range(len(row)):
        row[other_value] += weight * min(entries[other_value], cap)


@inline
def move(state: VariableCosts, variable: int, new: int) -> None:
    """Give a variable a new value, and update its neighbours' costs. The total is left to the caller."""
    cap = np.float32(state.now.cap)
    for link in range(state.start[variable], state.start[variable + 1]):
        row = state.cost[state.other[link]]
        weight = state.weight[link]
        table = state.table[link]
        old_entries = state.tables[table, state.value[variable]]
        new_entries = state.tables[table, new]
        for other_value in range(len(row)):
            new_entry = np.float64(min(new_entries[other_value], cap))
            old_entry = min(old_entries[other_value], cap)
            row[other_value] += weight * (new_entry - old_entry)
    state.value[variable] = new


@inline
def _reset_row(state: VariableCosts, variable: int) -> None:
    for value in range(state.cost.shape[1]):
        state.cost[variable, value] = state.unary[variable, value]


@inline
def _cheapest_value(state: VariableCosts, variable: int) -> int:
    cheapest = 0
    for value in range(state.cost.shape[1]):
        if state.cost[variable, value] < state.cost[variable, cheapest]:
            cheapest = value
    return cheapest


@kernel
def refresh(state: VariableCosts) -> None:
    """Fill `cost` and the total from scratch. A variable on a closed value takes its cheapest open one."""
    variables = len(state.value)
    for variable in range(variables):
        _reset_row(state, variable)
    for variable in range(variables):
        for link in range(state.start[variable], state.start[variable + 1]):
            charge_link(state, link, state.value[variable], state.weight[link])
    for variable in range(variables):
        if state.unary[variable, state.value[variable]] == np.inf:
            move(state, variable, _cheapest_value(state, variable))
    state.now.total = 0.0
    for variable in range(variables):
        value = state.value[variable]
        # A link's cost stands in the rows of both its ends.
        doubled_share = state.cost[variable, value] + state.unary[variable, value]
        state.now.total += doubled_share / 2


@kernel
def refresh_region(state: VariableCosts, region: np.ndarray) -> None:
    """Fill the rows of `cost` for these variables alone."""
    for variable in region:
        _reset_row(state, variable)
        for link in range(state.start[variable], state.start[variable + 1]):
            other_value = state.value[state.other[link]]
            charge_link(state, signed(state.back[link]), other_value, 1.0)
