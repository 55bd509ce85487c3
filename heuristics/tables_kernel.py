"""Searches on a cost function network (see `instances.units`): heat-bath annealing, and breakout for hard rules."""

from typing import Any, NamedTuple

import numpy as np

from .jit import inline, kernel, signed
from .rng import below, uniform


class Web(NamedTuple):
    """`cost[unit, value]` is what the unit would pay there: its own cost and its links' tables, weighted."""

    start: np.ndarray
    other: np.ndarray
    back: np.ndarray
    table: np.ndarray  # by link, into the next
    tables: np.ndarray  # [table, own value, other's value]
    weight: np.ndarray  # by link
    own: np.ndarray  # infinite for a value that is closed
    cost: np.ndarray
    value: np.ndarray
    best: np.ndarray
    tabu_until: np.ndarray
    chance: np.ndarray  # scratch
    rng: np.ndarray
    now: Any  # total, best, temperature, cooling, iteration


@inline
def _add(w: Web, link: int, value: int, times: float) -> None:
    row, entries = w.cost[w.other[link]], w.tables[w.table[link], value]
    for theirs in range(len(row)):
        row[theirs] += times * entries[theirs]


@inline
def _move(w: Web, unit: int, new: int) -> None:
    for link in range(w.start[unit], w.start[unit + 1]):
        row, times = w.cost[w.other[link]], w.weight[link]
        before, after = w.tables[w.table[link], w.value[unit]], w.tables[w.table[link], new]
        for theirs in range(len(row)):
            row[theirs] += times * (np.float64(after[theirs]) - before[theirs])
    w.value[unit] = new


@inline
def _keep_if_best(w: Web) -> None:
    if w.now.total < w.now.best:
        w.now.best = w.now.total
        for unit in range(len(w.value)):
            w.best[unit] = w.value[unit]


@kernel
def refresh(w: Web) -> None:
    """Fill `cost` and the total from scratch. A unit on a closed value takes its cheapest open one."""
    for unit in range(len(w.value)):
        for value in range(w.cost.shape[1]):
            w.cost[unit, value] = w.own[unit, value]
    for unit in range(len(w.value)):
        for link in range(w.start[unit], w.start[unit + 1]):
            _add(w, link, w.value[unit], w.weight[link])
    for unit in range(len(w.value)):
        if w.own[unit, w.value[unit]] == np.inf:
            cheapest = 0
            for value in range(w.cost.shape[1]):
                cheapest = value if w.cost[unit, value] < w.cost[unit, cheapest] else cheapest
            _move(w, unit, cheapest)
    w.now.total = 0.0
    for unit in range(len(w.value)):
        w.now.total += (w.cost[unit, w.value[unit]] + w.own[unit, w.value[unit]]) / 2
    w.now.best = np.inf
    _keep_if_best(w)


@inline
def _redraw(w: Web, unit: int) -> None:
    row, heat = w.cost[unit], 1 / (1024 * w.now.temperature)
    here = row[w.value[unit]]
    for value in range(len(row)):
        x = min(1.5, max(0.9, 1 + (here - row[value]) * heat))  # (1 + x / 1024)^1024 stands in for exp
        for _ in range(10):
            x *= x
        w.chance[value] = x if row[value] < np.inf else 0.0
    total = 0.0
    for value in range(len(row)):
        total += w.chance[value]
    drawn = uniform(w.rng) * total
    if drawn < w.chance[w.value[unit]]:
        return
    drawn -= w.chance[w.value[unit]]
    w.chance[w.value[unit]] = 0.0
    for value in range(len(row)):
        drawn -= w.chance[value]
        if drawn < 0:
            w.now.total += row[value] - here
            _move(w, unit, value)
            _keep_if_best(w)
            return


@kernel
def anneal(w: Web, region: np.ndarray, sweeps: int) -> int:
    for _ in range(sweeps):
        w.now.temperature *= w.now.cooling
        for unit in region:
            _redraw(w, unit)
    return sweeps


@inline
def _raise_weights(w: Web, unit: int) -> None:
    for link in range(w.start[unit], w.start[unit + 1]):
        other = w.other[link]
        if other > unit and w.tables[w.table[link], w.value[unit], w.value[other]]:
            w.now.total += w.tables[w.table[link], w.value[unit], w.value[other]]
            for end, value in ((signed(link), w.value[unit]), (signed(w.back[link]), w.value[other])):
                w.weight[end] += 1
                _add(w, end, value, 1.0)


@kernel
def break_out(w: Web, iterations: int) -> int:
    """Take the best move that is not tabu. Where none improves, the broken rules weigh more."""
    for done in range(iterations):
        if w.now.total < 0.5:
            return done
        w.now.iteration += 1
        mover, target, least, ties = -1, -1, np.inf, 0
        for unit in range(len(w.value)):
            row = w.cost[unit]
            here = row[w.value[unit]]
            for value in range(len(row) if here > 0.5 else 0):
                change = row[value] - here
                if change <= least and value != w.value[unit] and w.tabu_until[unit, value] < w.now.iteration:
                    ties, least = (1 if change < least else ties + 1), change
                    if below(w.rng, ties) == 0:
                        mover, target = unit, value
        if least <= 0:
            w.tabu_until[mover, w.value[mover]] = w.now.iteration + 2 + below(w.rng, 8)
            w.now.total += least
            _move(w, mover, target)
        if least >= 0:
            for unit in range(len(w.value)):
                if w.cost[unit, w.value[unit]] > 0.5:
                    _raise_weights(w, unit)
    return iterations
