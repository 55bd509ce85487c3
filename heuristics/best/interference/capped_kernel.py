"""Sweeps of the annealer that never pass a cap on the changes to a live network.

A move that would pass it is taken back. So that the changes go where they gain most, a transceiver is paid a reward
for staying on a channel of today. The reward rises while the cap is reached, and else falls.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed, unsigned

from .annealing_kernel import AnnealingState, redraw, try_swap
from .budget_kernel import KINDS
from .table_kernel import CostTable, move

FROZEN = 6.0  # a transceiver whose reward exceeds its cost by so many temperatures is passed over
STEP_IN_TEMPERATURES, STEP_IN_REWARDS = 0.2, 0.04  # the reward changes by the larger of these after each sweep


class Cap(NamedTuple):
    adds: np.ndarray  # [kind, like the table's rows]: what a transceiver there adds to the count
    made: np.ndarray  # by kind
    most: np.ndarray  # by kind
    kept_at: np.ndarray  # the places in the table's rows that make no change
    now: Any  # reward; its lowest and highest value


@inline
def _at(t: CostTable, trx: int, place: int) -> int:
    return unsigned(signed(t.group[trx]) * t.stride + place)


@inline
def _count_move(t: CostTable, cap: Cap, trx: int, old: int, new: int) -> None:
    for kind in range(KINDS):
        cap.made[kind] += cap.adds[kind, _at(t, trx, new)] - cap.adds[kind, _at(t, trx, old)]


@inline
def _is_passed(cap: Cap) -> bool:
    return cap.made[0] > cap.most[0] or cap.made[1] > cap.most[1]


@inline
def _take_back(t: CostTable, cap: Cap, trx: int, old: int) -> None:
    _count_move(t, cap, trx, t.held[trx], old)
    move(t, trx, old)


@inline
def _redraw_within(s: AnnealingState, cap: Cap, trx: int, coldness: np.float32) -> None:
    t, old = s.table, s.table.held[trx]
    redraw(s, trx, coldness)
    if t.held[trx] != old:
        _count_move(t, cap, trx, old, t.held[trx])
        if _is_passed(cap):
            _take_back(t, cap, trx, old)


@inline
def _swap_within(s: AnnealingState, cap: Cap, trx: int) -> None:
    t, old = s.table, s.table.held[trx]
    partner = try_swap(s, trx)
    if partner >= 0:
        new = t.held[trx]
        _count_move(t, cap, trx, old, new)
        _count_move(t, cap, partner, new, old)
        if _is_passed(cap):
            _take_back(t, cap, partner, new)
            _take_back(t, cap, trx, old)


@kernel_with_short_loops
def set_reward(t: CostTable, cap: Cap, reward: float) -> None:
    """Change the reward in the table's rows. The table's total cost is then out of date until it is filled again."""
    for at in cap.kept_at:
        t.rows[at] -= reward - cap.now.reward
    cap.now.reward = reward


@kernel_with_short_loops
def sweep(s: AnnealingState, cap: Cap, temperature: float) -> None:
    """Let each transceiver draw a channel and try a swap, and then adjust the reward."""
    t, coldness = s.table, np.float32(1 / (256 * temperature))
    s.now.temperature = temperature
    for trx in range(len(t.held)):
        at = _at(t, trx, t.held[trx])
        must_stay_bcch = cap.adds[1, at] < 0 and cap.made[1] >= cap.most[1]
        if not must_stay_bcch and t.rows[at] > -FROZEN * temperature:
            _redraw_within(s, cap, trx, coldness)
            _swap_within(s, cap, trx)
    step = max(STEP_IN_TEMPERATURES * temperature, STEP_IN_REWARDS * cap.now.reward)
    reward = cap.now.reward + step if cap.made[0] >= cap.most[0] else cap.now.reward - step
    set_reward(t, cap, min(max(reward, cap.now.lowest), cap.now.highest))
