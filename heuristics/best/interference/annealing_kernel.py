"""Heat-bath annealing that redraws all the channels of one cell at once, from their exact joint distribution.

The cost is linear in the pairs, with weights that the caller sets. Co-cell separations always hold. Other hard
separations cost a penalty that grows on the links where they stay broken, so the search can pass through them.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.interference_arrays import InterferenceArrays
from freqbench.instances.runtime.compiled.jit import inline, kernel, signed, unsigned
from freqbench.instances.runtime.compiled.rng import uniform

CHECK_EVERY = 4  # sweeps
SHARPEST = 60.0


class HeatBathState(NamedTuple):
    """Rows are over places: the channels in order, with one empty place at each end and in each gap."""

    pairs: InterferenceArrays
    place: np.ndarray  # by channel index
    after: np.ndarray  # [co-cell level, index]: the first index that is far enough above it
    level: np.ndarray  # by cell
    roles: int  # 2 if a separation depends on which transceiver is its cell's first
    weight: np.ndarray  # [link, distance]
    hard_start: np.ndarray  # by cell, into the next two
    hard_link: np.ndarray
    penalty: np.ndarray  # by link
    soft: np.ndarray  # [cell, place]
    hard: np.ndarray  # [cell, role, index]
    held: np.ndarray
    best: np.ndarray
    chance: np.ndarray  # scratch, like the next two
    ways: np.ndarray
    drawn: np.ndarray
    rng: np.ndarray
    now: Any  # temperature, base, rise, decay, sweeps, best, cost, broken


@inline
def _update_interference(s: HeatBathState, cell: int, old: int, new: int, leaves: float) -> None:
    left, came = unsigned(s.place[old] - 1), unsigned(s.place[new] - 1)
    for link in range(s.pairs.start[cell] + 1, s.pairs.start[cell + 1]):
        row, co, adjacent = s.soft[s.pairs.other[link]], s.weight[unsigned(link), 0], s.weight[unsigned(link), 1]
        row[left] -= leaves * adjacent
        row[left + unsigned(1)] -= leaves * co
        row[left + unsigned(2)] -= leaves * adjacent
        row[came] += adjacent
        row[came + unsigned(1)] += co
        row[came + unsigned(2)] += adjacent


@inline
def _add_penalty(s: HeatBathState, link: int, own_role: int, index: int, amount: float) -> None:
    """Add to the penalties that one transceiver puts on the cell at the other end of a link."""
    p = s.pairs
    for their_role in range(s.roles):
        apart, row = signed(p.apart[link, own_role, their_role]), s.hard[p.other[link], their_role]
        for near in range(max(0, index - apart + 1), min(len(p.channels), index + apart)):
            row[unsigned(near)] += amount * (abs(p.channels[unsigned(near)] - p.channels[index]) < apart)


@inline
def _move(s: HeatBathState, trx: int, new: int) -> None:
    cell, old = s.pairs.cell[trx], s.held[trx]
    own_role = signed(trx > s.pairs.first[cell])
    _update_interference(s, cell, old, new, 1.0)
    for place in range(s.hard_start[cell], s.hard_start[cell + 1]):
        link = s.hard_link[place]
        _add_penalty(s, link, own_role, old, -s.penalty[link])
        _add_penalty(s, link, own_role, new, s.penalty[link])
    s.held[trx] = new


@inline
def _boltzmann_weights(s: HeatBathState, cell: int, role: int) -> None:
    """Each channel's Boltzmann weight, by (1 + x / 1024)^1024, which vectorises where exp does not."""
    p, chance, beta = s.pairs, s.chance[role], 1 / s.now.temperature
    soft, hard, allowed = s.soft[cell], s.hard[cell, role], p.allowed[cell]
    least, worst = np.inf, -np.inf
    for index in range(len(chance)):
        chance[index] = (soft[s.place[index]] + hard[index]) * beta
        least = min(least, chance[index])
    for trx in range(p.first[cell], p.first[cell + 1]):
        if s.roles == 1 or (trx > p.first[cell]) == role:
            worst = max(worst, chance[s.held[trx]])
    # Weights span e^60 to e^-228. That range starts at the best channel, unless it would miss a current one.
    reference = min(worst, max(least + SHARPEST, worst - 190))
    for index in range(len(chance)):
        x = max(0.8, 1 + min(reference - chance[index], SHARPEST) / 1024)
        for _ in range(10):
            x *= x
        chance[index] = x * allowed[index]


@inline
def _count_ways(s: HeatBathState, cell: int, demand: int) -> None:
    """ways[f, j, i]: the weight of placing j more transceivers from index i up, and the first one too if f."""
    after, width, last = s.after[s.level[cell]], len(s.place), s.roles - 1
    for first in range(s.roles):
        for others in range(demand + 1 - last):
            ways, total = s.ways[first, others], 0.0
            if others and first:
                fewer, without = s.ways[1, others - 1], s.ways[0, others]
                for index in range(width - 1, -1, -1):
                    total += s.chance[1, index] * fewer[after[index]] + s.chance[0, index] * without[after[index]]
                    ways[index] = total
            elif others or first:
                chance, fewer = s.chance[0 if first else last], s.ways[0, 0 if first else others - 1]
                for down in range(width):
                    index = unsigned(width - 1 - down)
                    total += chance[index] * fewer[after[index]]
                    ways[index] = total
            if demand > 8 and s.roles == 1 and total > 0:  # or the products would overflow
                for index in range(width):
                    ways[index] /= total


@inline
def _draw(s: HeatBathState, cell: int, demand: int) -> bool:
    """Fill `b.drawn` by rank. False if the weights leave nothing to draw."""
    after, first = s.after[s.level[cell]], s.roles - 1
    others, index = demand - first, 0
    while first or others:
        ways = s.ways[first, others]
        if not 0 < ways[index] < np.inf:
            return False
        threshold = uniform(s.rng) * ways[index]
        while ways[unsigned(index + 1)] > threshold:
            index += 1
        as_first = s.chance[0, index] * s.ways[0, others, after[index]] if first else 0.0
        as_other = s.chance[s.roles - 1, index] * s.ways[first, others - 1, after[index]] if others else 0.0
        if first and (not others or uniform(s.rng) * (as_first + as_other) < as_first):
            s.drawn[0], first = index, 0
        else:
            s.drawn[demand - others] = index
            others -= 1
        index = signed(after[index])
    return True


@inline
def _redraw(s: HeatBathState, cell: int) -> None:
    low, demand = signed(s.pairs.first[cell]), signed(s.pairs.first[cell + 1]) - signed(s.pairs.first[cell])
    for role in range(min(s.roles, demand)):
        _boltzmann_weights(s, cell, role)
    _count_ways(s, cell, demand)
    if not demand or not _draw(s, cell, demand):
        return
    for rank in range(s.roles - 1, demand):  # a channel that stays keeps its transceiver
        for other in range(s.roles - 1, demand):
            if s.drawn[other] == s.held[low + rank]:
                s.drawn[rank], s.drawn[other] = s.drawn[other], s.drawn[rank]
    for rank in range(demand):
        if s.drawn[rank] != s.held[low + rank]:
            _move(s, low + rank, s.drawn[rank])


@inline
def _is_broken(s: HeatBathState, cell: int, link: int) -> bool:
    p, other, broken = s.pairs, s.pairs.other[link], False
    for one in range(p.first[cell], p.first[cell + 1]):
        for two in range(p.first[other], p.first[other + 1]):
            apart = p.apart[link, signed(one > p.first[cell]), signed(two > p.first[other])]
            broken |= abs(p.channels[s.held[one]] - p.channels[s.held[two]]) < apart
    return broken


@inline
def _set_penalty(s: HeatBathState, link: int, penalty: float) -> None:
    for end in (signed(link), signed(s.pairs.back[link])):
        cell = s.pairs.other[s.pairs.back[end]]
        for trx in range(s.pairs.first[cell], s.pairs.first[cell + 1]):
            _add_penalty(s, end, signed(trx > s.pairs.first[cell]), s.held[trx], penalty - s.penalty[end])
        s.penalty[end] = penalty


@inline
def _check(s: HeatBathState) -> None:
    """Raise the penalties of broken links, let the others decay now and then, and keep a best valid plan."""
    p, decaying = s.pairs, s.now.sweeps % (32 * CHECK_EVERY) == 0
    s.now.broken, s.now.cost = 0, 0.0
    for cell in range(len(s.level)):
        penalised = False
        for trx in range(p.first[cell], p.first[cell + 1]):
            s.now.cost += s.soft[cell, s.place[s.held[trx]]] / 2
            penalised |= s.hard[cell, min(s.roles - 1, signed(trx) - p.first[cell]), s.held[trx]] > s.now.base / 2
        for place in range(s.hard_start[cell], s.hard_start[cell + 1] if penalised or decaying else 0):
            link = s.hard_link[place]
            if p.other[link] < cell:
                continue
            penalty = s.penalty[link]
            if penalised and _is_broken(s, cell, link):
                s.now.broken += 1
                penalty = min(penalty * s.now.rise, 1e6 * s.now.base)
            elif decaying:
                penalty = max(s.now.base, penalty * s.now.decay)
            if penalty != s.penalty[link]:
                _set_penalty(s, link, penalty)
    if s.now.broken == 0 and s.now.cost < s.now.best:
        s.now.best = s.now.cost
        for trx in range(len(s.held)):
            s.best[trx] = s.held[trx]


@kernel
def fill(s: HeatBathState) -> None:
    """Enter every transceiver into tables that are all zero."""
    for trx in range(len(s.held)):
        cell = s.pairs.cell[trx]
        _update_interference(s, cell, s.held[trx], s.held[trx], 0.0)
        for place in range(s.hard_start[cell], s.hard_start[cell + 1]):
            link = s.hard_link[place]
            _add_penalty(s, link, signed(trx > s.pairs.first[cell]), s.held[trx], s.penalty[link])


@kernel
def advance(s: HeatBathState, sweeps: int) -> int:
    for _ in range(sweeps):
        for cell in range(len(s.level)):
            _redraw(s, cell)
        s.now.sweeps += 1
        if s.now.sweeps % CHECK_EVERY == 0:
            _check(s)
    return sweeps
