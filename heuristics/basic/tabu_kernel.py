"""The kernel of `tabu`: TabuCol (Hertz and de Werra) on the move table, tuned.

A tabu slot carries a flag in its table entry, so one vector minimum finds a transceiver's best move.
"""

from typing import NamedTuple

import numpy as np

from freqbench.heuristics.moves.clash_table import NOWHERE, ClashTable, clashes, keep_if_best, move, pick_channel
from freqbench.heuristics.moves.tenure import WHEEL, Tenure, adapt, enqueue, new_tenure
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below
from freqbench.instances.kernels.row_scans import masked_count, masked_minimum

STUCK = 1 << 62


class Memory(NamedTuple):
    tenure: Tenure
    tied: np.ndarray  # scratch: the transceivers with a best move ...
    moves: np.ndarray  # ... and a running count of those moves
    co_cell: bool  # whether any co-cell separation is above 1; the scan is compiled for both cases


def new_memory(t: ClashTable, base: int, slope: float) -> Memory:
    co_cell = bool((t.links.high - t.links.low).max(axis=1)[t.links.co_level].max() > 1)
    tied, moves = np.zeros((2, len(t.cell)), np.int64)
    return Memory(new_tenure(base, slope), tied, moves, co_cell)


@inline
def _count_itself(t: ClashTable, trx: int, change: int) -> None:
    """A transceiver that moves no longer clashes with the channels around the one it leaves."""
    cell, old, links = t.cell[trx], t.channel[trx], t.links
    row, level = unsigned(cell * t.stride), links.co_level[cell]
    for slot in range(row + links.low[level, old], row + links.high[level, old]):
        t.entry[slot] += change


@inline
def _best_mover(t: ClashTable, m: Memory, co_cell: bool) -> int:
    """The transceiver of a best move, drawn evenly over those moves. ~trx if it aspires, STUCK if there is none.

    Drawing evenly over the transceivers would be cheaper, but leaves more clashes on dense graphs.
    """
    least, found, moves = t.tabu, 0, 0
    needed = t.now.best - t.now.cost
    for place in range(t.now.conflicts):
        trx = t.conflicts[unsigned(place)]
        row = t.cell[trx] * t.stride
        own = clashes(t, unsigned(row + t.channel[trx])) - 1
        if co_cell:
            _count_itself(t, trx, -1)
        target, mover, mask = masked_minimum(t.entry, row, t.stride, -1), signed(trx), -1
        if -own < needed:
            regardless = masked_minimum(t.entry, row, t.stride, ~t.tabu)
            if regardless - own < needed:
                target, mover, mask = regardless, ~mover, ~t.tabu
        if target < t.tabu and target - own <= least:
            if target - own < least:
                least, found, moves = target - own, 0, 0
            moves += masked_count(t.entry, row, t.stride, mask, target)
            m.tied[unsigned(found)], m.moves[unsigned(found)] = mover, moves
            found += 1
        if co_cell:
            _count_itself(t, trx, 1)
    if not found:
        return STUCK
    drawn, place = below(t.rng, moves), 0
    while place < found - 1 and m.moves[place] <= drawn:
        place += 1
    return m.tied[place]


@inline
def _release(t: ClashTable, m: Tenure) -> None:
    today = t.now.iteration & (WHEEL - 1)
    while m.due[today] != NOWHERE:
        t.entry[m.forbidden[m.due[today]]] &= ~t.tabu
        m.due[today] = m.also_due[m.due[today]]


@kernel
def advance(t: ClashTable, m: Memory, iterations: int) -> int:
    for done in range(iterations):
        if t.now.cost == 0:
            return done
        t.now.iteration += 1
        _release(t, m.tenure)
        adapt(m.tenure, t.now.iteration, t.now.cost)
        mover = _best_mover(t, m, True) if m.co_cell else _best_mover(t, m, False)
        if mover != STUCK:
            trx = mover if mover >= 0 else ~mover
            row, old = t.cell[trx] * t.stride, t.channel[trx]
            _count_itself(t, trx, -1)
            new = pick_channel(t, row, -1 if mover >= 0 else ~t.tabu)
            _count_itself(t, trx, 1)
            move(t, trx, new)
            enqueue(m.tenure, t.rng, t.now.iteration, t.now.conflicts, row + old)
            t.entry[row + old] |= t.tabu
            keep_if_best(t)
    return iterations
