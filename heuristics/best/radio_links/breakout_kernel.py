"""Breakout on the hard rules of a cost function network: a broken rule costs its weight, which grows."""

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below

from .costs_kernel import VariableCosts, charge_link, move

HALF_A_BREACH = 0.5  # weights are whole numbers, so a cost below this breaks no rule
LEAST_TENURE = 2
TENURE_SPREAD = 8


@inline
def _raise_weights(state: VariableCosts, variable: int) -> None:
    """Add 1 to the weight of each rule that this variable breaks with a later one."""
    for link in range(state.start[variable], state.start[variable + 1]):
        other = state.other[link]
        if other <= variable:
            continue
        value = state.value[variable]
        other_value = state.value[other]
        breach = state.tables[state.table[link], value, other_value]
        if breach:
            state.now.total += breach
            ends = ((signed(link), value), (signed(state.back[link]), other_value))
            for end, value_at_end in ends:
                state.weight[end] += 1
                charge_link(state, end, value_at_end, 1.0)


@inline
def _best_move(state: VariableCosts) -> tuple[int, int, float]:
    """The variable, the value and the change in cost of the best move that is not tabu. Ties are broken at random."""
    best_variable = -1
    best_value = -1
    best_change = np.inf
    ties = 0
    for variable in range(len(state.value)):
        row = state.cost[variable]
        present_cost = row[state.value[variable]]
        if not present_cost > HALF_A_BREACH:
            continue
        for value in range(len(row)):
            change = row[value] - present_cost
            if (
                change <= best_change
                and value != state.value[variable]
                and state.tabu_until[variable, value] < state.now.iteration
            ):
                ties = 1 if change < best_change else ties + 1
                best_change = change
                if below(state.rng, ties) == 0:
                    best_variable = variable
                    best_value = value
    return best_variable, best_value, best_change


@kernel
def break_out(state: VariableCosts, iterations: int) -> int:
    """Take the best move that is not tabu, until no rule is broken. Returns the iterations made.

    Where no move improves, the broken rules weigh more.
    """
    now = state.now
    for done in range(iterations):
        if now.total < HALF_A_BREACH:
            return done
        now.iteration += 1
        mover, new, change = _best_move(state)
        if change <= 0:
            tenure = LEAST_TENURE + below(state.rng, TENURE_SPREAD)
            state.tabu_until[mover, state.value[mover]] = now.iteration + tenure
            now.total += change
            move(state, mover, new)
        if change >= 0:
            for variable in range(len(state.value)):
                if state.cost[variable, state.value[variable]] > HALF_A_BREACH:
                    _raise_weights(state, variable)
    return iterations
