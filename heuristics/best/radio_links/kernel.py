"""Searches on a cost function network (`derived.cost_network`): heat-bath annealing, and breakout for hard rules."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below, uniform


class CostTables(NamedTuple):
    """`cost[variable, value]` is what the variable would pay there: its own cost and its links' tables, weighted."""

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
def _add(s: CostTables, link: int, value: int, times: float) -> None:
    row, entries, cap = s.cost[s.other[link]], s.tables[s.table[link], value], np.float32(s.now.cap)
    for theirs in range(len(row)):
        row[theirs] += times * min(entries[theirs], cap)


@inline
def _move(s: CostTables, variable: int, new: int) -> None:
    cap = np.float32(s.now.cap)
    for link in range(s.start[variable], s.start[variable + 1]):
        row, times = s.cost[s.other[link]], s.weight[link]
        before, after = s.tables[s.table[link], s.value[variable]], s.tables[s.table[link], new]
        for theirs in range(len(row)):
            row[theirs] += times * (np.float64(min(after[theirs], cap)) - min(before[theirs], cap))
    s.value[variable] = new


@kernel
def refresh(s: CostTables) -> None:
    """Fill `cost` and the total from scratch. A variable on a closed value takes its cheapest open one."""
    for variable in range(len(s.value)):
        for value in range(s.cost.shape[1]):
            s.cost[variable, value] = s.own[variable, value]
    for variable in range(len(s.value)):
        for link in range(s.start[variable], s.start[variable + 1]):
            _add(s, link, s.value[variable], s.weight[link])
    for variable in range(len(s.value)):
        if s.own[variable, s.value[variable]] == np.inf:
            cheapest = 0
            for value in range(s.cost.shape[1]):
                cheapest = value if s.cost[variable, value] < s.cost[variable, cheapest] else cheapest
            _move(s, variable, cheapest)
    s.now.total = 0.0
    for variable in range(len(s.value)):
        s.now.total += (s.cost[variable, s.value[variable]] + s.own[variable, s.value[variable]]) / 2


@kernel
def refresh_region(s: CostTables, region: np.ndarray) -> None:
    """Fill the rows of `cost` for these variables alone."""
    for variable in region:
        for value in range(s.cost.shape[1]):
            s.cost[variable, value] = s.own[variable, value]
        for link in range(s.start[variable], s.start[variable + 1]):
            _add(s, signed(s.back[link]), s.value[s.other[link]], 1.0)


@kernel
def merge(s: CostTables, kept: np.ndarray, found: np.ndarray, part: np.ndarray) -> float:
    """Give `kept` each connected part in which `found` differs and is no worse. Returns the gain.

    It overwrites `found`.
    """
    total = 0.0
    for first in range(len(kept)):
        if kept[first] == found[first]:
            continue
        part[0], size, done, gain = first, 1, 0, 0.0
        s.marked[first] = True
        while done < size:
            variable = part[done]
            done += 1
            gain += s.own[variable, kept[variable]] - s.own[variable, found[variable]]
            for link in range(s.start[variable], s.start[variable + 1]):
                other, table = s.other[link], s.tables[s.table[link]]
                change = np.float64(table[kept[variable], kept[other]]) - table[found[variable], found[other]]
                gain += change if kept[other] == found[other] else change / 2
                # Two changes that do not affect each other's cost can be decided apart.
                crossed = np.float64(table[found[variable], kept[other]]) + table[kept[variable], found[other]]
                straight = np.float64(table[kept[variable], kept[other]]) + table[found[variable], found[other]]
                if kept[other] != found[other] and crossed == straight:
                    gain += (
                        np.float64(table[kept[variable], kept[other]])
                        - table[found[variable], kept[other]]
                        - change / 2
                    )
                elif kept[other] != found[other] and not s.marked[other]:
                    s.marked[other], part[size] = True, other
                    size += 1
        for place in range(size):
            variable = part[place]
            kept[variable] = found[variable] = found[variable] if gain >= 0 else kept[variable]
            s.marked[variable] = False
        total += max(gain, 0.0)
    return total


@inline
def _redraw(s: CostTables, variable: int) -> None:
    row, beta = s.cost[variable], 1 / (1024 * s.now.temperature)
    here = row[s.value[variable]]
    for value in range(len(row)):
        x = min(1.5, max(0.9, 1 + (here - row[value]) * beta))  # (1 + x / 1024)^1024 stands in for exp
        for _ in range(10):
            x *= x
        s.chance[value] = x if row[value] < np.inf else 0.0
    total = 0.0
    for value in range(len(row)):
        total += s.chance[value]
    drawn = uniform(s.rng) * total
    if drawn < s.chance[s.value[variable]]:
        return
    drawn -= s.chance[s.value[variable]]
    s.chance[s.value[variable]] = 0.0
    for value in range(len(row)):
        drawn -= s.chance[value]
        if drawn < 0:
            s.now.total += row[value] - here
            _move(s, variable, value)
            return


@kernel
def anneal(s: CostTables, region: np.ndarray, sweeps: int) -> int:
    for _ in range(sweeps):
        s.now.temperature *= s.now.cooling
        for variable in region:
            _redraw(s, variable)
    return sweeps


@inline
def _raise_weights(s: CostTables, variable: int) -> None:
    for link in range(s.start[variable], s.start[variable + 1]):
        other = s.other[link]
        if other > variable and s.tables[s.table[link], s.value[variable], s.value[other]]:
            s.now.total += s.tables[s.table[link], s.value[variable], s.value[other]]
            for end, value in ((signed(link), s.value[variable]), (signed(s.back[link]), s.value[other])):
                s.weight[end] += 1
                _add(s, end, value, 1.0)


@kernel
def break_out(s: CostTables, iterations: int) -> int:
    """Take the best move that is not tabu. Where none improves, the broken rules weigh more."""
    for done in range(iterations):
        if s.now.total < 0.5:
            return done
        s.now.iteration += 1
        mover, target, least, ties = -1, -1, np.inf, 0
        for variable in range(len(s.value)):
            row = s.cost[variable]
            here = row[s.value[variable]]
            for value in range(len(row) if here > 0.5 else 0):
                change = row[value] - here
                if change <= least and value != s.value[variable] and s.tabu_until[variable, value] < s.now.iteration:
                    ties, least = (1 if change < least else ties + 1), change
                    if below(s.rng, ties) == 0:
                        mover, target = variable, value
        if least <= 0:
            s.tabu_until[mover, s.value[mover]] = s.now.iteration + 2 + below(s.rng, 8)
            s.now.total += least
            _move(s, mover, target)
        if least >= 0:
            for variable in range(len(s.value)):
                if s.cost[variable, s.value[variable]] > 0.5:
                    _raise_weights(s, variable)
    return iterations
