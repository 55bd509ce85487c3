"""Sweeps of the annealer under limits on the changes to a live network.

Each kind of change has a price, which rises while the plan is over the limit that is aimed at, and else falls. So the
search passes to and fro across that limit. On its way it keeps the best plan within each of several limits.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed, unsigned

from .annealing_kernel import LOWER_EVERY, RAISE_EVERY, AnnealingState, redraw, try_swap
from .table_kernel import CostTable, lower_penalties, true_cost

KINDS = 2  # any change, and that of a live BCCH
SAME = 1e-9


class Budgets(NamedTuple):
    adds: np.ndarray  # [kind, like the table's rows]: what a transceiver there adds to the count
    offset: np.ndarray  # by kind: the count before any is added
    made: np.ndarray
    price: np.ndarray
    most: np.ndarray  # [budget, kind]
    value: np.ndarray  # by budget, of the plan in `best`
    best: np.ndarray  # [budget, transceiver]: places
    now: Any  # aim, a budget; step, the factor by which prices change; lowest and highest price


@inline
def _count(t: CostTable, b: Budgets) -> None:
    for kind in range(KINDS):
        b.made[kind] = b.offset[kind]
        for trx in range(len(t.held)):
            b.made[kind] += b.adds[kind, unsigned(signed(t.group[trx]) * t.stride + t.held[trx])]


@inline
def _count_move(t: CostTable, b: Budgets, trx: int, old: int) -> None:
    row = signed(t.group[trx]) * t.stride
    for kind in range(KINDS):
        b.made[kind] += b.adds[kind, unsigned(row + t.held[trx])] - b.adds[kind, unsigned(row + old)]


@inline
def _keep_if_best(t: CostTable, b: Budgets) -> None:
    paid, cost = b.price[0] * (b.made[0] - b.offset[0]) + b.price[1] * (b.made[1] - b.offset[1]), np.nan
    for budget in range(len(b.value)):
        fits = b.made[0] <= b.most[budget, 0] and b.made[1] <= b.most[budget, 1]
        if fits and t.now.cost - paid < b.value[budget] * (1 - SAME):
            if np.isnan(cost):
                cost = true_cost(t, False) - paid
            if cost < b.value[budget] * (1 - SAME):
                b.value[budget] = cost
                for trx in range(len(t.held)):
                    b.best[budget, trx] = t.held[trx]


@kernel_with_short_loops
def set_price(t: CostTable, b: Budgets, kind: int, price: float) -> None:
    _count(t, b)
    rise, b.price[kind] = price - b.price[kind], price
    for at in range(len(t.rows)):
        t.rows[at] += rise * b.adds[kind, at]
        t.own[at] += rise * b.adds[kind, at]
    t.now.cost += rise * (b.made[kind] - b.offset[kind])


@inline
def _adjust_prices(t: CostTable, b: Budgets) -> None:
    for kind in range(KINDS):
        over = b.made[kind] > b.most[b.now.aim, kind]
        price = min(b.price[kind] * b.now.step, b.now.highest) if over else b.price[kind] / b.now.step
        if price > b.now.lowest:
            set_price(t, b, kind, price)


@kernel_with_short_loops
def advance(s: AnnealingState, b: Budgets, region: np.ndarray, sweeps: int) -> int:
    """A sweep is over the transceivers in `region`."""
    t, coldness = s.table, np.float32(1 / (256 * s.now.temperature))
    _count(t, b)
    for _ in range(sweeps):
        for trx in region:
            old = t.held[trx]
            redraw(s, trx, coldness)
            if t.held[trx] != old:
                _count_move(t, b, trx, old)
                _keep_if_best(t, b)
            old = t.held[trx]
            partner = try_swap(s, trx)
            if partner >= 0:
                _count_move(t, b, trx, old)
                _count_move(t, b, partner, t.held[trx])
                _keep_if_best(t, b)
        s.now.sweeps += 1
        if s.now.sweeps % RAISE_EVERY == 0:
            true_cost(t, True)
            _adjust_prices(t, b)
        if s.now.sweeps % LOWER_EVERY == 0:
            lower_penalties(t)
    return sweeps
