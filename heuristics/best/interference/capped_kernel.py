"""Sweeps of the annealer that never pass a cap on the changes to a live network.

A move that would pass it is taken back. So that the changes go where they gain most, a transceiver is paid a reward
for staying on a channel of today. The reward rises while the cap is reached, and else falls.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops

from .annealing_kernel import AnnealingState, coldness_at, redraw, try_swap
from .budget_kernel import ANY_CHANGE, BCCH_CHANGE, KINDS
from .table_kernel import GroupCostTable, entry_at, move

FROZEN = 6.0  # a transceiver whose reward exceeds its cost by so many temperatures is passed over
# The reward changes by the larger of these after each sweep.
STEP_IN_TEMPERATURES = 0.2
STEP_IN_REWARDS = 0.04


class ChangeCap(NamedTuple):
    """The changes that the table's plan makes, the most that it may make, and the reward for making none."""

    adds: np.ndarray  # [kind, entry of the table]: what a transceiver there adds to the count
    made: np.ndarray  # by kind
    most: np.ndarray  # by kind
    kept_at: np.ndarray  # the entries that make no change
    now: Any  # reward; its lowest and highest value


@inline
def _count_move(table: GroupCostTable, cap: ChangeCap, trx: int, old: int, new: int) -> None:
    old_entry = entry_at(table, trx, old)
    new_entry = entry_at(table, trx, new)
    for kind in range(KINDS):
        change = cap.adds[kind, new_entry] - cap.adds[kind, old_entry]
        cap.made[kind] += change


@inline
def _is_passed(cap: ChangeCap) -> bool:
    if cap.made[ANY_CHANGE] > cap.most[ANY_CHANGE]:
        return True
    return cap.made[BCCH_CHANGE] > cap.most[BCCH_CHANGE]


@inline
def _is_reached(cap: ChangeCap, kind: int) -> bool:
    return cap.made[kind] >= cap.most[kind]


@inline
def _take_back(table: GroupCostTable, cap: ChangeCap, trx: int, old: int) -> None:
    _count_move(table, cap, trx, table.held[trx], old)
    move(table, trx, old)


@inline
def _redraw_within(state: AnnealingState, cap: ChangeCap, trx: int, coldness: np.float32) -> None:
    table = state.table
    old = table.held[trx]
    redraw(state, trx, coldness)
    new = table.held[trx]
    if new != old:
        _count_move(table, cap, trx, old, new)
        if _is_passed(cap):
            _take_back(table, cap, trx, old)


@inline
def _swap_within(state: AnnealingState, cap: ChangeCap, trx: int) -> None:
    table = state.table
    old = table.held[trx]
    partner = try_swap(state, trx)
    if partner >= 0:
        new = table.held[trx]
        _count_move(table, cap, trx, old, new)
        _count_move(table, cap, partner, new, old)
        if _is_passed(cap):
            _take_back(table, cap, partner, new)
            _take_back(table, cap, trx, old)


@kernel_with_short_loops
def set_reward(table: GroupCostTable, cap: ChangeCap, reward: float) -> None:
    """Change the reward in the table's rows. The table's total cost is then out of date until it is filled again."""
    for entry in cap.kept_at:
        table.rows[entry] -= reward - cap.now.reward
    cap.now.reward = reward


@kernel_with_short_loops
def sweep(state: AnnealingState, cap: ChangeCap, temperature: float) -> None:
    """Let each transceiver draw a channel and try a swap, and then adjust the reward."""
    table = state.table
    coldness = coldness_at(temperature)
    state.now.temperature = temperature
    for trx in range(len(table.held)):
        entry = entry_at(table, trx, table.held[trx])
        must_stay_bcch = cap.adds[BCCH_CHANGE, entry] < 0 and _is_reached(cap, BCCH_CHANGE)
        if not must_stay_bcch and table.rows[entry] > -FROZEN * temperature:
            _redraw_within(state, cap, trx, coldness)
            _swap_within(state, cap, trx)
    reward = cap.now.reward
    step = max(STEP_IN_TEMPERATURES * temperature, STEP_IN_REWARDS * reward)
    reward += step if _is_reached(cap, ANY_CHANGE) else -step
    reward = max(reward, cap.now.lowest)
    reward = min(reward, cap.now.highest)
    set_reward(table, cap, reward)
