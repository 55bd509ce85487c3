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
    """The channel of each transceiver, and the clashes that it would have on any other."""

    links: SeparationArrays
    stride: int  # the slots in a cell's row
    tabu: int  # the lowest flag, so `entry & (tabu - 1)` is the count
    held: int  # the middle flag: the cell holds this channel
    blocked: int  # the highest flag: the cell may not use it
    entry: np.ndarray  # by slot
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
def clashes(table: ClashTable, slot: int) -> int:
    """The slot's count, without its flags."""
    return table.entry[slot] & (table.tabu - 1)


@inline
def is_free(table: ClashTable, slot: int) -> bool:
    """Whether the slot is neither held nor blocked. It may be tabu."""
    return table.entry[slot] < table.held


@inline
def slot_of(table: ClashTable, trx: int) -> int:
    """The slot that a placed transceiver holds."""
    return table.cell[trx] * table.stride + table.channel[trx]


@inline
def move_cost(table: ClashTable, trx: int, new: int) -> int:
    """The change in cost if `trx` went to the free channel index `new`."""
    links = table.links
    cell = table.cell[trx]
    old = table.channel[trx]
    level = links.co_level[cell]
    low = signed(links.low[level, old])
    from_itself = low <= new < signed(links.high[level, old])
    row = cell * table.stride
    clashes_after = clashes(table, row + new) - from_itself
    clashes_before = clashes(table, row + old) - 1
    return clashes_after - clashes_before


@inline
def _add_conflict(table: ClashTable, trx: int) -> None:
    table.position[trx] = table.now.conflicts
    table.conflicts[table.now.conflicts] = trx
    table.now.conflicts += 1


@inline
def _remove_conflict(table: ClashTable, trx: int) -> None:
    table.now.conflicts -= 1
    last = table.conflicts[table.now.conflicts]
    table.conflicts[table.position[trx]] = last
    table.position[last] = table.position[trx]


@inline
def _is_held_with(table: ClashTable, entry: int, count: int) -> bool:
    """Whether the entry is held and has this count.

    That takes one comparison, as the processor could not predict a branch on the flag alone.
    """
    flag_and_count = entry & (table.held + table.tabu - 1)
    return flag_and_count == table.held + count


@inline
def _count_up(table: ClashTable, slot: Any) -> None:
    entry = signed(table.entry[slot]) + 1
    table.entry[slot] = entry
    if _is_held_with(table, entry, 2):
        _add_conflict(table, table.holder[slot])


@inline
def _count_down(table: ClashTable, slot: Any) -> None:
    entry = signed(table.entry[slot]) - 1
    table.entry[slot] = entry
    if _is_held_with(table, entry, 1):
        _remove_conflict(table, table.holder[slot])


@inline
def _shift(table: ClashTable, cell: int, old: int, new: int, leaves: bool, arrives: bool) -> None:
    """Tell the cell and its neighbours that one of its transceivers left `old`, came to `new`, or both."""
    links = table.links
    # A separation of 1 touches one slot of the other cell.
    for link in range(links.start[cell], links.wide[cell]):
        row = links.row[link]
        if leaves:
            _count_down(table, row + unsigned(old))
        if arrives:
            _count_up(table, row + unsigned(new))
    for link in range(links.wide[cell], links.start[cell + 1]):
        row = links.row[link]
        level = links.level[link]
        if leaves:
            start = row + links.low[level, old]
            end = row + links.high[level, old]
            for slot in range(start, end):
                _count_down(table, slot)
        if arrives:
            start = row + links.low[level, new]
            end = row + links.high[level, new]
            for slot in range(start, end):
                _count_up(table, slot)


@inline
def _vacate(table: ClashTable, trx: int) -> None:
    """Free the transceiver's slot, and take its clashes off the cost. It comes before `_shift`."""
    slot = slot_of(table, trx)
    if clashes(table, slot) > 1:
        _remove_conflict(table, trx)
    table.now.cost -= clashes(table, slot) - 1
    table.entry[slot] -= table.held


@inline
def _occupy(table: ClashTable, trx: int, new: int) -> None:
    """Give the transceiver its new slot, and add its clashes to the cost. It comes after `_shift`."""
    slot = table.cell[trx] * table.stride + new
    table.channel[trx] = new
    table.holder[slot] = trx
    table.entry[slot] += table.held
    table.now.cost += clashes(table, slot) - 1
    if clashes(table, slot) > 1:
        _add_conflict(table, trx)


@inline
def lift(table: ClashTable, trx: int) -> None:
    """Take a transceiver off its channel."""
    _vacate(table, trx)
    _shift(table, table.cell[trx], table.channel[trx], 0, True, False)
    table.channel[trx] = NOWHERE


@inline
def place(table: ClashTable, trx: int, new: int) -> None:
    """Put a lifted transceiver on a channel that its cell does not hold."""
    _shift(table, table.cell[trx], 0, new, False, True)
    _occupy(table, trx, new)


@inline
def move(table: ClashTable, trx: int, new: int) -> None:
    """Lift a transceiver and place it, in one pass over its neighbours."""
    _vacate(table, trx)
    _shift(table, table.cell[trx], table.channel[trx], new, True, True)
    _occupy(table, trx, new)


@inline
def keep_if_best(table: ClashTable) -> None:
    if table.now.cost < table.now.best:
        table.now.best = table.now.cost
        table.now.improved_at = table.now.iteration
        for trx in range(len(table.channel)):
            table.best_channel[trx] = table.channel[trx]


@inline
def keep_as_best(table: ClashTable) -> None:
    """Make the present channels the best ones, whatever came before."""
    table.now.best = table.now.cost + 1
    keep_if_best(table)


@inline
def pick_channel(table: ClashTable, row: int, mask: int) -> int:
    """A random index among those of a row whose `entry & mask` is least."""
    least = masked_minimum(table.entry, row, table.stride, mask)
    ties = unsigned(0)
    for index in range(table.stride):
        # Each index is written, and only a tie is kept. That needs no branch.
        table.ties[ties] = index
        entry = signed(table.entry[unsigned(row + index)])
        ties += unsigned(entry & mask == least)
    drawn = below(table.rng, signed(ties))
    return table.ties[drawn]


@kernel
def load_channels(table: ClashTable, wanted: np.ndarray) -> None:
    """Put each transceiver on its wanted index or, if that is NOWHERE or blocked, on its best free one."""
    for trx in range(len(wanted)):
        if wanted[trx] != NOWHERE:
            slot = table.cell[trx] * table.stride + wanted[trx]
            if table.entry[slot] & table.blocked:
                wanted[trx] = NOWHERE
        is_placed = table.channel[trx] != NOWHERE
        if is_placed and table.channel[trx] != wanted[trx]:
            lift(table, trx)
    for trx in range(len(wanted)):
        if table.channel[trx] != wanted[trx]:
            place(table, trx, signed(wanted[trx]))
    for trx in range(len(wanted)):
        if wanted[trx] == NOWHERE:
            row = table.cell[trx] * table.stride
            best_index = pick_channel(table, row, ~table.tabu)
            place(table, trx, best_index)
    keep_as_best(table)
