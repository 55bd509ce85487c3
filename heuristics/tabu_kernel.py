"""The kernel of `tabu`: TabuCol (Hertz and de Werra) on the move table, tuned.

A tabu slot carries a flag in its table entry, so one vector minimum finds a transceiver's best move.
A timing wheel clears the flags. The tenure is Galinier and Hao's, plus a part that grows while the cost
hardly moves (after Blöchliger and Zufferey): high demands need tenures ten times those of colouring.
"""

from typing import Any, NamedTuple

import numpy as np

from .jit import inline, kernel, record, signed, unsigned
from .rng import below
from .simd import masked_count, masked_minimum
from .table import NOWHERE, Table, clashes, keep_if_best, move, pick_channel

WHEEL = 1 << 12
PERIOD = 500
SWING = 2
STUCK = 1 << 62


class Memory(NamedTuple):
    # Iterations are taken modulo WHEEL. Each has a list of the earlier iterations whose tabu ends then.
    due: np.ndarray
    also_due: np.ndarray
    forbidden: np.ndarray  # the slot that each iteration made tabu
    tied: np.ndarray  # scratch: the transceivers with a best move ...
    moves: np.ndarray  # ... and a running count of those moves
    co_cell: bool  # whether any co-cell separation is above 1; the scan is compiled for both cases
    base: int
    slope: float
    now: Any  # extra tenure, and the lowest and highest cost of this period


def new_memory(t: Table, base: int, slope: float) -> Memory:
    co_cell = bool((t.links.high - t.links.low).max(axis=1)[t.links.co_level].max() > 1)
    due, also_due, forbidden = np.full((3, WHEEL), NOWHERE)
    tied, moves = np.zeros((2, len(t.cell)), np.int64)
    return Memory(due, also_due, forbidden, tied, moves, co_cell, base, slope, record(extra=0, low=0, high=0))


@inline
def _count_itself(t: Table, trx: int, change: int) -> None:
    """A transceiver that moves no longer clashes with the channels around the one it leaves."""
    cell, old, links = t.cell[trx], t.channel[trx], t.links
    row, level = unsigned(cell * t.stride), links.co_level[cell]
    for slot in range(row + links.low[level, old], row + links.high[level, old]):
        t.entry[slot] += change


@inline
def _best_mover(t: Table, m: Memory, co_cell: bool) -> int:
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
def _forbid(t: Table, m: Memory, slot: int) -> None:
    tenure = 1 + below(t.rng, m.base) + int(m.slope * t.now.conflicts) + m.now.extra
    today, end = t.now.iteration & (WHEEL - 1), (t.now.iteration + min(tenure, WHEEL - 1)) & (WHEEL - 1)
    m.forbidden[today], m.also_due[today], m.due[end] = slot, m.due[end], today
    t.entry[slot] |= t.tabu


@inline
def _release(t: Table, m: Memory) -> None:
    today = t.now.iteration & (WHEEL - 1)
    while m.due[today] != NOWHERE:
        t.entry[m.forbidden[m.due[today]]] &= ~t.tabu
        m.due[today] = m.also_due[m.due[today]]


@inline
def _adapt(t: Table, m: Memory) -> None:
    """Lengthen the tenure after a period in which the cost hardly moved, and otherwise shorten it."""
    m.now.low, m.now.high = min(m.now.low, t.now.cost), max(m.now.high, t.now.cost)
    if t.now.iteration % PERIOD == 0:
        if m.now.high - m.now.low <= SWING:
            m.now.extra = min(m.now.extra + 2 + m.now.extra // 4, WHEEL)
        else:
            m.now.extra = max(m.now.extra - 1 - m.now.extra // 8, 0)
        m.now.low = m.now.high = t.now.cost


@kernel
def advance(t: Table, m: Memory, iterations: int) -> int:
    for done in range(iterations):
        if t.now.cost == 0:
            return done
        t.now.iteration += 1
        _release(t, m)
        _adapt(t, m)
        mover = _best_mover(t, m, True) if m.co_cell else _best_mover(t, m, False)
        if mover != STUCK:
            trx = mover if mover >= 0 else ~mover
            row, old = t.cell[trx] * t.stride, t.channel[trx]
            _count_itself(t, trx, -1)
            new = pick_channel(t, row, -1 if mover >= 0 else ~t.tabu)
            _count_itself(t, trx, 1)
            move(t, trx, new)
            _forbid(t, m, row + old)
            keep_if_best(t)
    return iterations
