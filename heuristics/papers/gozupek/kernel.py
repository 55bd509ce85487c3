"""The kernel of `reactive`: Gözüpek, Genç and Ersoy's neighbourhood, memories and reactions."""

import numpy as np

from freqbench.heuristics.moves.clash_table import NOWHERE, ClashTable, is_free, keep_if_best, move, move_cost, slot_of
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below, scramble

from .state import NO_MOVE, ReactiveState
from .swap_kernel import best_swap


@inline
def _random_unused(table: ClashTable, state: ReactiveState, cell: int) -> int:
    """A random channel that the cell does not hold and that neither memory forbids, except in chaos; or NOWHERE."""
    most_residence = state.threshold[cell] * table.now.iteration
    choices = 0
    for index in range(table.stride):
        slot = cell * table.stride + index
        recent = state.tabu_until[slot] >= table.now.iteration
        frequent = state.long_term and state.residence[slot] > most_residence
        if is_free(table, slot) and (state.now.chaos or not (recent or frequent)):
            table.ties[choices] = index
            choices += 1
    if not choices:
        return NOWHERE
    return signed(table.ties[below(table.rng, choices)])


@inline
def _best_exchange(table: ClashTable, state: ReactiveState) -> tuple[int, int, int]:
    """The best move: its transceiver, its channel and its change in cost.

    Each cell offers one unused channel in exchange for each one it holds.
    """
    mover = NOWHERE
    target = NOWHERE
    least_change = NO_MOVE
    ties = 0
    for cell in range(len(state.tenure)):
        new = _random_unused(table, state, cell)
        if new == NOWHERE:
            continue
        start = signed(table.first[cell])
        end = signed(table.first[cell + 1])
        for trx in range(start, end):
            change = move_cost(table, trx, new)
            if change <= least_change:
                ties = 1 if change < least_change else ties + 1
                least_change = change
                if below(table.rng, ties) == 0:
                    mover = trx
                    target = new
    return mover, target, least_change


@inline
def _cycle_length(table: ClashTable, state: ReactiveState) -> int:
    """The iterations since this solution was last met, or 0 for a new one. It is noted as met."""
    key = unsigned(0)
    for trx in range(len(table.cell)):
        key ^= scramble(unsigned(slot_of(table, trx) + 1))
    buckets = len(state.seen)
    if 2 * state.now.solutions > buckets:  # only after a million solutions
        state.now.solutions = 0
        for position in range(buckets):
            state.seen_at[position] = 0
    bucket = signed(key >> unsigned(1)) % buckets
    while state.seen_at[bucket] and state.seen[bucket] != key:
        bucket = (bucket + 1) % buckets
    last_met = state.seen_at[bucket]
    met_now = table.now.iteration + 1
    state.seen[bucket] = key
    state.seen_at[bucket] = met_now
    if last_met:
        return met_now - last_met
    state.now.solutions += 1
    return 0


@inline
def _react(table: ClashTable, state: ReactiveState, cell: int) -> None:
    """Lengthen the cell's tenure after a cycle, or shorten it after a time without. A short cycle starts chaos."""
    cycle = _cycle_length(table, state)
    state.now.chaos = 0 < cycle < state.chaos_count
    state.now.steady += 1
    if cycle:
        state.now.cycle = 0.1 * cycle + 0.9 * state.now.cycle
        longer = state.tenure[cell] * state.increase
        state.tenure[cell] = min(longer, state.max_iterations)
        state.now.steady = 0
    if state.slow_reduction and state.now.steady > state.now.cycle:
        state.tenure[cell] *= state.decrease
        state.now.steady = 0


@inline
def _is_accepted(state: ReactiveState, change: int) -> bool:
    """Whether the best move is made, given its change in cost."""
    if change < 0:
        return True
    if state.now.chaos:
        return change == 0
    return state.worsening


@inline
def _step(table: ClashTable, state: ReactiveState) -> int:
    """Make one iteration's move, if any, and return the cell in question."""
    trx, new, change = _best_exchange(table, state)
    partner = NOWHERE
    if state.now.chaos:
        state.now.escapes += 1
        swapper, swap_partner, swap_change = best_swap(table, state)
        is_tie = swap_change == change and swapper != NOWHERE
        if swap_change < change or (is_tie and below(table.rng, 2)):
            trx = swapper
            partner = swap_partner
            new = table.channel[swap_partner]
            change = swap_change
    if trx == NOWHERE:
        return below(table.rng, len(state.tenure))
    cell = signed(table.cell[trx])
    if _is_accepted(state, change):
        # In a swap there is a second turn, in which the partner takes the channel that was left.
        while trx != NOWHERE:
            old = signed(table.channel[trx])
            tenure = np.ceil(state.tenure[table.cell[trx]])
            state.tabu_until[slot_of(table, trx)] = table.now.iteration + tenure
            move(table, trx, new)
            trx = partner
            partner = NOWHERE
            new = old
    return cell


@kernel
def advance(table: ClashTable, state: ReactiveState, iterations: int) -> int:
    """Make the iterations, or fewer if no clash is left, or no patience. Returns how many were made."""
    for done in range(iterations):
        without_gain = table.now.iteration - table.now.improved_at
        if table.now.cost == 0 or without_gain >= state.patience:
            return done
        if state.reactive and table.now.iteration == 0:
            _cycle_length(table, state)  # notes the start as met
        for trx in range(len(table.cell)):
            state.residence[slot_of(table, trx)] += 1
        table.now.iteration += 1
        cell = _step(table, state)
        keep_if_best(table)
        if state.reactive:
            _react(table, state, cell)
    return iterations
