"""Gözüpek, Genç and Ersoy's escape from chaos: two cells trade a channel."""

from freqbench.heuristics.moves.clash_table import NOWHERE, ClashTable, is_free, move_cost
from freqbench.instances.kernels.jit import inline, signed
from freqbench.instances.kernels.rng import below

from .state import ALL, NO_MOVE, PAIRS, ReactiveState


@inline
def swap_cost(table: ClashTable, trx: int, other_trx: int, level: int) -> int:
    """The change in cost if two transceivers trade channels; `level` is NOWHERE for unrelated cells."""
    links = table.links
    f = table.channel[trx]
    g = table.channel[other_trx]
    change = move_cost(table, trx, g) + move_cost(table, other_trx, f)
    if level != NOWHERE:
        # Each move counted the other transceiver as staying put, yet their distance does not change.
        clash = links.low[level, f] <= g < links.high[level, f]
        change += 2 * clash - 2
    return change


@inline
def _deal_pairs(table: ClashTable, state: ReactiveState) -> None:
    """Deal the cells into random pairs. A cell is its own partner until it has another."""
    cells = len(state.partner)
    for cell in range(cells):
        state.partner[cell] = cell
    singles = cells
    for cell in range(cells):
        if singles > 1 and state.partner[cell] == cell:
            # Among an odd number, this cell may be the one that is left over. It then makes no step.
            odd = singles % 2
            steps = 1 - odd + below(table.rng, singles - 1 + odd)
            other = cell
            for _ in range(steps):
                other += 1
                while state.partner[other] != other:
                    other += 1
            state.partner[cell] = other
            state.partner[other] = cell
            singles -= 1 if other == cell else 2


@inline
def draw_partners(table: ClashTable, state: ReactiveState) -> None:
    """Let each cell draw another, or deal the cells into pairs. One that is left over has itself."""
    if state.swaps == PAIRS:
        _deal_pairs(table, state)
        return
    cells = len(state.partner)
    others = max(1, cells - 1)
    for cell in range(cells):
        offset = 1 + below(table.rng, others)
        state.partner[cell] = (cell + offset) % cells


@inline
def _can_take(table: ClashTable, cell: int, trx: int) -> bool:
    """Whether the transceiver's channel is free in this other cell."""
    return is_free(table, cell * table.stride + table.channel[trx])


@inline
def best_swap(table: ClashTable, state: ReactiveState) -> tuple[int, int, int]:
    """The best trade of channels between two cells: its transceivers, and its change in cost.

    Where all are tried, those that involve a clash are enough.
    """
    links = table.links
    mover = NOWHERE
    partner = NOWHERE
    least_change = NO_MOVE
    ties = 0
    tries_all = state.swaps == ALL
    if not tries_all:
        draw_partners(table, state)
    transceivers = table.now.conflicts if tries_all else len(table.cell)
    for position in range(transceivers):
        trx = signed(table.conflicts[position]) if tries_all else position
        cell = table.cell[trx]
        first_cell = 0 if tries_all else state.partner[cell]
        last_cell = len(state.partner) - 1 if tries_all else first_cell
        for link in range(links.start[cell], links.start[cell + 1]):
            state.level_to[links.row[link] // table.stride] = links.level[link]
        start = signed(table.first[first_cell])
        end = signed(table.first[last_cell + 1])
        for other_trx in range(start, end):
            if _can_take(table, cell, other_trx) and _can_take(table, table.cell[other_trx], trx):
                level = state.level_to[table.cell[other_trx]]
                change = swap_cost(table, trx, other_trx, level)
                if change <= least_change:
                    ties = 1 if change < least_change else ties + 1
                    least_change = change
                    if below(table.rng, ties) == 0:
                        mover = trx
                        partner = other_trx
        for link in range(links.start[cell], links.start[cell + 1]):
            state.level_to[links.row[link] // table.stride] = NOWHERE
    return mover, partner, least_change
