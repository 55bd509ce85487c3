"""The moves of the annealer for `reward`, on the blocks that are on lease."""

import math
from typing import Any

import numpy as np

from freqbench.heuristics.moves.holdings import is_free, toggle
from freqbench.heuristics.moves.reward_table import NONE, RewardTable, exchange, keep_if_best, rescore
from freqbench.instances.kernels.jit import inline, kernel
from freqbench.instances.kernels.rng import below, uniform

# A trial draws its kind from so many. Those below ADD are trades, and those above DROP replace a block.
MOVE_KINDS = 8
ADD = 3
DROP = 4


@inline
def _random_held_block(table: RewardTable, cell: int) -> int:
    holdings = table.holdings
    to_skip = below(table.rng, holdings.size[cell])
    for block in range(holdings.width):
        to_skip -= holdings.held[cell * holdings.width + block]
        if to_skip < 0:
            return block
    return NONE


@inline
def _try_move(table: RewardTable, leased: np.ndarray, temperature: float) -> None:
    """Add, drop or replace a block in a cell, and sometimes do the reverse in a second cell."""
    cell = below(table.rng, len(table.earned))
    partner = below(table.rng, len(table.earned))
    kind = below(table.rng, MOVE_KINDS)
    dropped = _random_held_block(table, cell)
    added = leased[below(table.rng, len(leased))]
    is_trade = kind < ADD and partner != cell
    if is_trade:
        added = _random_held_block(table, partner)
    elif kind == ADD:
        dropped = NONE
    elif kind <= DROP:  # or a trade of a cell with itself
        added = NONE
    revenue_before = table.now.revenue
    if dropped == added or not exchange(table, cell, dropped, added):
        return
    keep_if_best(table)
    traded = is_trade and exchange(table, partner, added, dropped)
    keep_if_best(table)
    least_revenue = revenue_before + temperature * math.log(1 - uniform(table.rng))
    if table.now.revenue < least_revenue:
        if traded:
            exchange(table, partner, dropped, added)
        exchange(table, cell, added, dropped)


@kernel
def advance(table: RewardTable, leased: np.ndarray, schedule: Any, iterations: int) -> int:
    """Anneal for so many iterations. Each is as many trials as there are cells."""
    for _ in range(iterations):
        schedule.temperature *= schedule.cooling
        for _trial in range(len(table.earned)):
            _try_move(table, leased, schedule.temperature)
    return iterations


@kernel
def start_at_random(table: RewardTable, leased: np.ndarray) -> bool:
    """Give each cell one random block. Returns False, with the table left invalid, if a cell finds none."""
    holdings = table.holdings
    cells = len(holdings.size)
    width = holdings.width
    for entry in range(len(holdings.held)):
        if holdings.held[entry] and not holdings.fixed[entry]:
            toggle(holdings, entry // width, entry % width)
    first_cell = below(table.rng, cells)
    for step in range(cells):
        cell = (first_cell + step) % cells
        first_place = below(table.rng, len(leased))
        for place in range(len(leased)):
            block = leased[(first_place + place) % len(leased)]
            if holdings.size[cell] == 0 and is_free(holdings, cell * width + block):
                toggle(holdings, cell, block)
        if holdings.size[cell] == 0:
            return False
    rescore(table)
    return True
