"""Searches on a cost function network (see `instances.units`): heat-bath annealing, and breakout for hard rules."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.runtime.compiled.jit import inline, kernel, signed
from freqbench.instances.runtime.compiled.rng import below, uniform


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
    tabu_until: np.ndarray
    chance: np.ndarray  # scratch, like the next
    marked: np.ndarray
    rng: np.ndarray
    now: Any  # total, cap (on any table entry), temperature, cooling, iteration


@inline
def _add(w: Web, link: int, value: int, times: float) -> None:
    row, entries, cap = w.cost[w.other[link]], w.tables[w.table[link], value], np.float32(w.now.cap)
    for theirs in range(len(row)):
        row[theirs] += times * min(entries[theirs], cap)


@inline
def _move(w: Web, unit: int, new: int) -> None:
    cap = np.float32(w.now.cap)
    for link in range(w.start[unit], w.start[unit + 1]):
        row, times = w.cost[w.other[link]], w.weight[link]
        before, after = w.tables[w.table[link], w.value[unit]], w.tables[w.table[link], new]
        for theirs in range(len(row)):
            row[theirs] += times * (np.float64(min(after[theirs], cap)) - min(before[theirs], cap))
    w.value[unit] = new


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


@kernel
def focus(w: Web, region: np.ndarray) -> None:
    """Fill the rows of `cost` for these units alone."""
    for unit in region:
        for value in range(w.cost.shape[1]):
            w.cost[unit, value] = w.own[unit, value]
        for link in range(w.start[unit], w.start[unit + 1]):
            _add(w, signed(w.back[link]), w.value[w.other[link]], 1.0)


@kernel
def merge(w: Web, kept: np.ndarray, found: np.ndarray, part: np.ndarray) -> float:
    """Give `kept` each connected part in which `found` differs and is no worse. Returns the gain; spoils `found`."""
    total = 0.0
    for first in range(len(kept)):
        if kept[first] == found[first]:
            continue
        part[0], size, done, gain = first, 1, 0, 0.0
        w.marked[first] = True
        while done < size:
            unit = part[done]
            done += 1
            gain += w.own[unit, kept[unit]] - w.own[unit, found[unit]]
            for link in range(w.start[unit], w.start[unit + 1]):
                other, table = w.other[link], w.tables[w.table[link]]
                change = np.float64(table[kept[unit], kept[other]]) - table[found[unit], found[other]]
                gain += change if kept[other] == found[other] else change / 2
                # Two changes that do not affect each other's cost can be decided apart.
                crossed = np.float64(table[found[unit], kept[other]]) + table[kept[unit], found[other]]
                straight = np.float64(table[kept[unit], kept[other]]) + table[found[unit], found[other]]
                if kept[other] != found[other] and crossed == straight:
                    gain += np.float64(table[kept[unit], kept[other]]) - table[found[unit], kept[other]] - change / 2
                elif kept[other] != found[other] and not w.marked[other]:
                    w.marked[other], part[size] = True, other
                    size += 1
        for place in range(size):
            unit = part[place]
            kept[unit] = found[unit] = found[unit] if gain >= 0 else kept[unit]
            w.marked[unit] = False
        total += max(gain, 0.0)
    return total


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
