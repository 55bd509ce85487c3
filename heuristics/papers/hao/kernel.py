"""The neighbourhood of Hao, Dorne and Galinier, searched by their tabu algorithm or by steepest descent."""

from typing import NamedTuple

import numpy as np

from freqbench.heuristics.moves.clash_table import NOWHERE, ClashTable, clashes, is_free, keep_if_best, move, slot_of
from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below, uniform

# The moves that are examined: those of the transceivers in conflict, all, or a random share of all.
CONFLICTS, ALL, SAMPLE = range(3)
NO_MOVE = 1 << 62  # the change in cost when no move is admissible


class HaoState(NamedTuple):
    """The settings and the memory of one search with a fixed number of frequencies."""

    descent: bool  # make nothing tabu, and stop where every move is for the worse
    candidates: int  # CONFLICTS, ALL or SAMPLE
    sample: float  # the share that SAMPLE examines
    aspiration: bool
    alpha: float
    shortest: int  # Min, the least tenure
    longest: int  # Max
    width: int  # NF; the channels from this index on are closed
    spaced: np.ndarray  # by cell: whether moves must keep its co-cell separation
    tabu_until: np.ndarray  # the paper's matrix T, by slot
    too_near: np.ndarray  # scratch space for one row


@inline
def _mark_too_near(table: ClashTable, trx: int, marks: np.ndarray, mark: bool) -> None:
    """Mark the channels that would break the co-cell rule with another transceiver of this cell."""
    links = table.links
    cell = table.cell[trx]
    level = links.co_level[cell]
    for other in range(table.first[cell], table.first[cell + 1]):
        if other != trx:
            held = table.channel[other]
            for index in range(links.low[level, held], links.high[level, held]):
                marks[index] = mark


@inline
def _best_move(table: ClashTable, state: HaoState) -> tuple[int, int, int, int]:
    """The best admissible move (transceiver, channel, change in cost) and the size of the candidate list."""
    mover = NOWHERE
    target = NOWHERE
    least_change = NO_MOVE
    ties = 0
    candidates = 0
    only_conflicts = state.candidates == CONFLICTS
    transceivers = table.now.conflicts if only_conflicts else len(table.cell)
    for position in range(transceivers):
        trx = signed(table.conflicts[position]) if only_conflicts else position
        cell = table.cell[trx]
        old = table.channel[trx]
        row = cell * table.stride
        clashes_now = clashes(table, row + old) - 1
        level = table.links.co_level[cell]
        low = table.links.low[level, old]
        high = table.links.high[level, old]
        if state.spaced[cell]:
            _mark_too_near(table, trx, state.too_near, True)
        for new in range(state.width):
            slot = row + new
            if not is_free(table, slot) or state.too_near[new]:
                continue
            if state.candidates == SAMPLE and uniform(table.rng) >= state.sample:
                continue
            candidates += 1
            from_itself = low <= new < high
            change = clashes(table, slot) - from_itself - clashes_now
            if change > least_change:
                continue
            aspires = state.aspiration and table.now.cost + change < table.now.best
            if table.now.iteration > state.tabu_until[slot] or aspires:
                ties = 1 if change < least_change else ties + 1
                least_change = change
                if below(table.rng, ties) == 0:
                    mover = trx
                    target = new
        if state.spaced[cell]:
            _mark_too_near(table, trx, state.too_near, False)
    return mover, target, least_change, candidates


@inline
def _tenure(state: HaoState, candidates: int) -> int:
    """The paper's dynamic tenure: alpha times the size of the candidate list, kept between Min and Max."""
    proportional = int(state.alpha * candidates)
    return min(max(proportional, state.shortest), state.longest)


@kernel
def advance(table: ClashTable, state: HaoState, iterations: int) -> int:
    """Make the iterations, or fewer if no clash is left or the descent ends. Returns how many were made."""
    for done in range(iterations):
        if table.now.cost == 0:
            return done
        table.now.iteration += 1
        trx, new, change, candidates = _best_move(table, state)
        if state.descent and change > 0:
            return done
        if trx != NOWHERE:
            if not state.descent:
                tenure = _tenure(state, candidates)
                state.tabu_until[slot_of(table, trx)] = table.now.iteration + tenure
            move(table, trx, new)
            keep_if_best(table)
    return iterations
