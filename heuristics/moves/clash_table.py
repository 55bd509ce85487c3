"""The move table that every search on separations shares, and the kernels that keep it true.

A slot is a cell and a channel index, `cell * stride + index`. Its entry counts the transceivers that
clash with that channel in that cell, a transceiver in the slot itself included. The top three bits are
flags, so the minimum of a row is its best open channel and no second array is read.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below
from freqbench.instances.kernels.row_scans import masked_minimum

from .separation_arrays import SeparationArrays

NOWHERE = -1


class ClashTable(NamedTuple):
    links: SeparationArrays
    stride: int
    tabu: int  # the lowest flag, so `entry & (tabu - 1)` is the count
    held: int
    blocked: int
    entry: np.ndarray
    holder: np.ndarray  # the transceiver in each held slot
    first: np.ndarray  # each cell's first transceiver, and then their total
    cell: np.ndarray  # by transceiver, like the next three
    channel: np.ndarray
    best_channel: np.ndarray
    position: np.ndarray  # in `conflicts`
    conflicts: np.ndarray  # the transceivers that clash with another, in its first `now.conflicts` places
    ties: np.ndarray  # scratch space for one row
    rng: np.ndarray
    now: Any  # cost, best, conflicts, and the iterations made: in all and when `best` was met


@inline
def clashes(t: ClashTable, slot: int) -> int:
    return t.entry[slot] & (t.tabu - 1)


@inline
def is_free(t: ClashTable, slot: int) -> bool:
    return t.entry[slot] < t.held


@inline
def move_cost(t: ClashTable, trx: int, new: int) -> int:
    """The change in cost if `trx` went to the free channel index `new`."""
    cell, old, links = t.cell[trx], t.channel[trx], t.links
    level = links.co_level[cell]
    from_itself = signed(links.low[level, old]) <= new < signed(links.high[level, old])
    return clashes(t, cell * t.stride + new) - from_itself - (clashes(t, cell * t.stride + old) - 1)


@inline
def _add_conflict(t: ClashTable, trx: int) -> None:
    t.position[trx] = t.now.conflicts
    t.conflicts[t.now.conflicts] = trx
    t.now.conflicts += 1


@inline
def _remove_conflict(t: ClashTable, trx: int) -> None:
    t.now.conflicts -= 1
    last = t.conflicts[t.now.conflicts]
    t.conflicts[t.position[trx]] = last
    t.position[last] = t.position[trx]


@inline
def _is_held_with(t: ClashTable, entry: int, count: int) -> bool:
    """In one comparison, as the processor could not predict a branch on the flag alone."""
    return entry & (t.held + t.tabu - 1) == t.held + count


@inline
def _raise(t: ClashTable, slot: Any) -> None:
    entry = signed(t.entry[slot]) + 1
    t.entry[slot] = entry
    if _is_held_with(t, entry, 2):
        _add_conflict(t, t.holder[slot])


@inline
def _lower(t: ClashTable, slot: Any) -> None:
    entry = signed(t.entry[slot]) - 1
    t.entry[slot] = entry
    if _is_held_with(t, entry, 1):
        _remove_conflict(t, t.holder[slot])


@inline
def _shift(t: ClashTable, cell: int, old: int, new: int, leaves: bool, arrives: bool) -> None:
    """Tell the cell and its neighbours that one of its transceivers left `old`, came to `new`, or both."""
    links = t.links
    for link in range(links.start[cell], links.wide[cell]):
        row = links.row[link]
        if leaves:
            _lower(t, row + unsigned(old))
        if arrives:
            _raise(t, row + unsigned(new))
    for link in range(links.wide[cell], links.start[cell + 1]):
        row, level = links.row[link], links.level[link]
        if leaves:
            for slot in range(row + links.low[level, old], row + links.high[level, old]):
                _lower(t, slot)
        if arrives:
            for slot in range(row + links.low[level, new], row + links.high[level, new]):
                _raise(t, slot)


@inline
def _vacate(t: ClashTable, trx: int) -> None:
    slot = t.cell[trx] * t.stride + t.channel[trx]
    if clashes(t, slot) > 1:
        _remove_conflict(t, trx)
    t.now.cost -= clashes(t, slot) - 1
    t.entry[slot] -= t.held


@inline
def _occupy(t: ClashTable, trx: int, new: int) -> None:
    slot = t.cell[trx] * t.stride + new
    t.channel[trx] = new
    t.holder[slot] = trx
    t.entry[slot] += t.held
    t.now.cost += clashes(t, slot) - 1
    if clashes(t, slot) > 1:
        _add_conflict(t, trx)


@inline
def lift(t: ClashTable, trx: int) -> None:
    _vacate(t, trx)
    _shift(t, t.cell[trx], t.channel[trx], 0, True, False)
    t.channel[trx] = NOWHERE


@inline
def place(t: ClashTable, trx: int, new: int) -> None:
    """Put a lifted transceiver on a channel that its cell does not hold."""
    _shift(t, t.cell[trx], 0, new, False, True)
    _occupy(t, trx, new)


@inline
def move(t: ClashTable, trx: int, new: int) -> None:
    _vacate(t, trx)
    _shift(t, t.cell[trx], t.channel[trx], new, True, True)
    _occupy(t, trx, new)


@inline
def keep_if_best(t: ClashTable) -> None:
    if t.now.cost < t.now.best:
        t.now.best = t.now.cost
        t.now.improved_at = t.now.iteration
        for trx in range(len(t.channel)):
            t.best_channel[trx] = t.channel[trx]


@inline
def pick_channel(t: ClashTable, row: int, mask: int) -> int:
    """A random index among those of a row whose `entry & mask` is least."""
    least = masked_minimum(t.entry, row, t.stride, mask)
    found = unsigned(0)
    for index in range(t.stride):
        t.ties[found] = index
        found += unsigned(signed(t.entry[unsigned(row + index)]) & mask == least)
    return t.ties[below(t.rng, signed(found))]


@kernel
def load_channels(t: ClashTable, wanted: np.ndarray) -> None:
    """Put each transceiver on its wanted index or, if that is NOWHERE or blocked, on its best free one."""
    for trx in range(len(wanted)):
        if wanted[trx] != NOWHERE and t.entry[t.cell[trx] * t.stride + wanted[trx]] & t.blocked:
            wanted[trx] = NOWHERE
        if t.channel[trx] != NOWHERE and t.channel[trx] != wanted[trx]:
            lift(t, trx)
    for trx in range(len(wanted)):
        if t.channel[trx] != wanted[trx]:
            place(t, trx, signed(wanted[trx]))
    for trx in range(len(wanted)):
        if wanted[trx] == NOWHERE:
            place(t, trx, pick_channel(t, t.cell[trx] * t.stride, ~t.tabu))
    t.now.best = t.now.cost + 1
    keep_if_best(t)
