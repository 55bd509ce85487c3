"""The kernel of `tabu`: TabuCol (Hertz and de Werra) on the move table, tuned.

A tabu slot carries a flag in its table entry, so one vector minimum finds a transceiver's best move.
"""

from typing import NamedTuple

import numpy as np

from freqbench.heuristics.moves.clash_table import ClashTable, clashes, keep_if_best, move, pick_channel
from freqbench.heuristics.moves.tenure import END_OF_LIST, WHEEL, Tenure, adapt, enqueue, new_tenure
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below
from freqbench.instances.kernels.row_scans import masked_count, masked_minimum

STUCK = 1 << 62
ALL_BITS = -1  # the mask that hides no flag


class TabuMemory(NamedTuple):
    tenure: Tenure
    tied: np.ndarray  # scratch: the transceivers with a best move ...
    moves: np.ndarray  # ... and a running count of those moves
    co_cell: bool  # whether any co-cell separation is above 1; the scan is compiled for both cases


def new_memory(table: ClashTable, base: int, slope: float) -> TabuMemory:
    links = table.links
    reach_by_level = (links.high - links.low).max(axis=1)
    co_cell_reach = reach_by_level[links.co_level].max()
    tied, moves = np.zeros((2, len(table.cell)), np.int64)
    return TabuMemory(
        tenure=new_tenure(base, slope),
        tied=tied,
        moves=moves,
        co_cell=bool(co_cell_reach > 1),
    )


@inline
def _count_itself(table: ClashTable, trx: int, change: int) -> None:
    """Take a transceiver out of its own cell's counts (-1), or put it back (1).

    One that moves no longer clashes with the channels around the one it leaves.
    """
    links = table.links
    cell = table.cell[trx]
    old = table.channel[trx]
    row = unsigned(cell * table.stride)
    level = links.co_level[cell]
    start = row + links.low[level, old]
    end = row + links.high[level, old]
    for slot in range(start, end):
        table.entry[slot] += change


@inline
def _best_mover(table: ClashTable, memory: TabuMemory, co_cell: bool) -> int:
    """The transceiver of a best move, drawn evenly over those moves. ~trx if it aspires, STUCK if there is none.

    Drawing evenly over the transceivers would be cheaper, but leaves more clashes on dense graphs.
    """
    least_change = table.tabu
    movers = 0
    moves = 0
    aspiration = table.now.best - table.now.cost  # a change below this gives the best cost yet
    for position in range(table.now.conflicts):
        trx = table.conflicts[unsigned(position)]
        row = table.cell[trx] * table.stride
        held_slot = unsigned(row + table.channel[trx])
        clashes_now = clashes(table, held_slot) - 1
        if co_cell:
            _count_itself(table, trx, -1)
        best_entry = masked_minimum(table.entry, row, table.stride, ALL_BITS)
        mover = signed(trx)
        mask = ALL_BITS
        if -clashes_now < aspiration:
            ignoring_tabu = masked_minimum(table.entry, row, table.stride, ~table.tabu)
            if ignoring_tabu - clashes_now < aspiration:
                best_entry = ignoring_tabu
                mover = ~mover
                mask = ~table.tabu
        change = best_entry - clashes_now
        if best_entry < table.tabu and change <= least_change:
            if change < least_change:
                least_change = change
                movers = 0
                moves = 0
            moves += masked_count(table.entry, row, table.stride, mask, best_entry)
            memory.tied[unsigned(movers)] = mover
            memory.moves[unsigned(movers)] = moves
            movers += 1
        if co_cell:
            _count_itself(table, trx, 1)
    if not movers:
        return STUCK
    drawn = below(table.rng, moves)
    chosen = 0
    while chosen < movers - 1 and memory.moves[chosen] <= drawn:
        chosen += 1
    return memory.tied[chosen]


@inline
def _release(table: ClashTable, tenure: Tenure) -> None:
    """Clear the tabu flag of the slots whose tenure ends in this iteration."""
    today = table.now.iteration & (WHEEL - 1)
    while tenure.due[today] != END_OF_LIST:
        slot = tenure.forbidden[tenure.due[today]]
        table.entry[slot] &= ~table.tabu
        tenure.due[today] = tenure.also_due[tenure.due[today]]


@kernel
def advance(table: ClashTable, memory: TabuMemory, iterations: int) -> int:
    """Make the iterations, or fewer if no clash is left. Returns how many were made."""
    for done in range(iterations):
        if table.now.cost == 0:
            return done
        table.now.iteration += 1
        _release(table, memory.tenure)
        adapt(memory.tenure, table.now.iteration, table.now.cost)
        # Each call has a constant, so that the scan is compiled for it.
        mover = _best_mover(table, memory, True) if memory.co_cell else _best_mover(table, memory, False)
        if mover != STUCK:
            aspires = mover < 0
            trx = ~mover if aspires else mover
            row = table.cell[trx] * table.stride
            old_slot = row + table.channel[trx]
            _count_itself(table, trx, -1)
            mask = ~table.tabu if aspires else ALL_BITS
            new = pick_channel(table, row, mask)
            _count_itself(table, trx, 1)
            move(table, trx, new)
            enqueue(memory.tenure, table.rng, table.now.iteration, table.now.conflicts, old_slot)
            table.entry[old_slot] |= table.tabu
            keep_if_best(table)
    return iterations
