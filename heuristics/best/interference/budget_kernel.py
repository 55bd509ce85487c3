"""Sweeps of the annealer under limits on the changes to a live network.

Each kind of change has a price, which rises while the plan is over the limit that is aimed at, and else falls. So the
search passes to and fro across that limit. On its way it keeps the best plan within each of several limits.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops

from .annealing_kernel import LOWER_EVERY, RAISE_EVERY, AnnealingState, coldness_at, redraw, try_swap
from .table_kernel import GroupCostTable, entry_at, lower_penalties, true_cost

# The kinds of change that are counted.
ANY_CHANGE = 0
BCCH_CHANGE = 1  # that of a live BCCH
KINDS = 2
LEAST_GAIN = 1e-9  # as a share of the value. A smaller one may be rounding


class PricedChanges(NamedTuple):
    """The changes that the table's plan makes, their prices, and the best plan within each budget."""

    adds: np.ndarray  # [kind, entry of the table]: what a transceiver there adds to the count
    offset: np.ndarray  # by kind: the count before any is added
    made: np.ndarray  # by kind
    price: np.ndarray  # by kind
    most: np.ndarray  # [budget, kind]
    value: np.ndarray  # by budget, of the plan in `best`
    best: np.ndarray  # [budget, transceiver]: places
    now: Any  # aim, a budget; step, the factor by which prices change; lowest and highest price


@inline
def _recount(table: GroupCostTable, changes: PricedChanges) -> None:
    for kind in range(KINDS):
        changes.made[kind] = changes.offset[kind]
        for trx in range(len(table.held)):
            entry = entry_at(table, trx, table.held[trx])
            changes.made[kind] += changes.adds[kind, entry]


@inline
def _count_move(table: GroupCostTable, changes: PricedChanges, trx: int, old: int) -> None:
    """Count the move that a transceiver has made from its old place."""
    old_entry = entry_at(table, trx, old)
    new_entry = entry_at(table, trx, table.held[trx])
    for kind in range(KINDS):
        change = changes.adds[kind, new_entry] - changes.adds[kind, old_entry]
        changes.made[kind] += change


@inline
def _paid_for(changes: PricedChanges, kind: int) -> float:
    """What this kind of change adds to the table's cost."""
    return changes.price[kind] * (changes.made[kind] - changes.offset[kind])


@inline
def _fits(changes: PricedChanges, budget: int) -> bool:
    return (
        changes.made[ANY_CHANGE] <= changes.most[budget, ANY_CHANGE]
        and changes.made[BCCH_CHANGE] <= changes.most[budget, BCCH_CHANGE]
    )


@inline
def _keep_if_best(table: GroupCostTable, changes: PricedChanges) -> None:
    """Keep the table's plan for each budget that it fits and improves."""
    paid = _paid_for(changes, ANY_CHANGE) + _paid_for(changes, BCCH_CHANGE)
    cost = np.nan  # until it is needed, as it is slow to work out
    for budget in range(len(changes.value)):
        if not _fits(changes, budget):
            continue
        value_to_beat = changes.value[budget] * (1 - LEAST_GAIN)
        if table.now.cost - paid < value_to_beat:
            if np.isnan(cost):
                cost = true_cost(table, False) - paid
            if cost < value_to_beat:
                changes.value[budget] = cost
                for trx in range(len(table.held)):
                    changes.best[budget, trx] = table.held[trx]


@kernel_with_short_loops
def set_price(table: GroupCostTable, changes: PricedChanges, kind: int, price: float) -> None:
    """Change the price of a kind of change, in the table's move costs, rows and total."""
    _recount(table, changes)
    rise = price - changes.price[kind]
    changes.price[kind] = price
    for entry in range(len(table.rows)):
        extra_cost = rise * changes.adds[kind, entry]
        table.rows[entry] += extra_cost
        table.move_costs[entry] += extra_cost
    table.now.cost += rise * (changes.made[kind] - changes.offset[kind])


@inline
def _adjust_prices(table: GroupCostTable, changes: PricedChanges) -> None:
    now = changes.now
    for kind in range(KINDS):
        if changes.made[kind] > changes.most[now.aim, kind]:
            price = min(changes.price[kind] * now.step, now.highest)
        else:
            price = changes.price[kind] / now.step
        if price > now.lowest:
            set_price(table, changes, kind, price)


@kernel_with_short_loops
def advance(state: AnnealingState, changes: PricedChanges, region: np.ndarray, sweeps: int) -> int:
    """Make so many sweeps over the transceivers in `region`."""
    table = state.table
    coldness = coldness_at(state.now.temperature)
    _recount(table, changes)
    for _ in range(sweeps):
        for trx in region:
            old = table.held[trx]
            redraw(state, trx, coldness)
            if table.held[trx] != old:
                _count_move(table, changes, trx, old)
                _keep_if_best(table, changes)
            old = table.held[trx]
            partner = try_swap(state, trx)
            if partner >= 0:
                _count_move(table, changes, trx, old)
                _count_move(table, changes, partner, table.held[trx])
                _keep_if_best(table, changes)
        state.now.sweeps += 1
        if state.now.sweeps % RAISE_EVERY == 0:
            true_cost(table, True)  # which raises the penalties
            _adjust_prices(table, changes)
        if state.now.sweeps % LOWER_EVERY == 0:
            lower_penalties(table)
    return sweeps
