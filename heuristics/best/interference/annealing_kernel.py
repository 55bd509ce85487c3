"""Heat-bath annealing that redraws all the channels of one cell at once, from their exact joint distribution.

The cost is linear in the pairs, with weights that the caller sets. Co-cell separations always hold. Other hard
separations cost a penalty that grows on the links where they stay broken, so the search can pass through them.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.interference_arrays import Pairs
from freqbench.instances.runtime.compiled.jit import inline, kernel, signed, unsigned
from freqbench.instances.runtime.compiled.rng import uniform

CHECK_EVERY = 4  # sweeps
SHARPEST = 60.0


class Bath(NamedTuple):
    """Rows are over places: the channels in order, with one empty place at each end and in each gap."""

    p: Pairs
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
    now: Any  # temperature, base, rise, sweeps, best, cost, broken


@inline
def _spread(b: Bath, cell: int, old: int, new: int, leaves: float) -> None:
    left, came = unsigned(b.place[old] - 1), unsigned(b.place[new] - 1)
    for link in range(b.p.start[cell] + 1, b.p.start[cell + 1]):
        row, co, adjacent = b.soft[b.p.other[link]], b.weight[unsigned(link), 0], b.weight[unsigned(link), 1]
        row[left] -= leaves * adjacent
        row[left + unsigned(1)] -= leaves * co
        row[left + unsigned(2)] -= leaves * adjacent
        row[came] += adjacent
        row[came + unsigned(1)] += co
        row[came + unsigned(2)] += adjacent


@inline
def _press(b: Bath, link: int, own_role: int, index: int, amount: float) -> None:
    """Add to the penalties that one transceiver puts on the cell at the other end of a link."""
    p = b.p
    for their_role in range(b.roles):
        apart, row = signed(p.apart[link, own_role, their_role]), b.hard[p.other[link], their_role]
        for near in range(max(0, index - apart + 1), min(len(p.channels), index + apart)):
            row[unsigned(near)] += amount * (abs(p.channels[unsigned(near)] - p.channels[index]) < apart)


@inline
def _move(b: Bath, trx: int, new: int) -> None:
    cell, old = b.p.cell[trx], b.held[trx]
    own_role = signed(trx > b.p.first[cell])
    _spread(b, cell, old, new, 1.0)
    for place in range(b.hard_start[cell], b.hard_start[cell + 1]):
        link = b.hard_link[place]
        _press(b, link, own_role, old, -b.penalty[link])
        _press(b, link, own_role, new, b.penalty[link])
    b.held[trx] = new


@inline
def _weigh(b: Bath, cell: int, role: int) -> None:
    """Each channel's Boltzmann weight, by (1 + x / 1024)^1024, which vectorises where exp does not."""
    p, chance, heat = b.p, b.chance[role], 1 / b.now.temperature
    soft, hard, allowed = b.soft[cell], b.hard[cell, role], p.allowed[cell]
    least, worst = np.inf, -np.inf
    for index in range(len(chance)):
        chance[index] = (soft[b.place[index]] + hard[index]) * heat
        least = min(least, chance[index])
    for trx in range(p.first[cell], p.first[cell + 1]):
        if b.roles == 1 or (trx > p.first[cell]) == role:
            worst = max(worst, chance[b.held[trx]])
    # Weights span e^60 to e^-228. That range starts at the best channel, unless it would miss a current one.
    reference = min(worst, max(least + SHARPEST, worst - 190))
    for index in range(len(chance)):
        x = max(0.8, 1 + min(reference - chance[index], SHARPEST) / 1024)
        for _ in range(10):
            x *= x
        chance[index] = x * allowed[index]


@inline
def _count_ways(b: Bath, cell: int, demand: int) -> None:
    """ways[f, j, i]: the weight of placing j more transceivers from index i up, and the first one too if f."""
    after, width, last = b.after[b.level[cell]], len(b.place), b.roles - 1
    for first in range(b.roles):
        for others in range(demand + 1 - last):
            ways, total = b.ways[first, others], 0.0
            if others and first:
                fewer, without = b.ways[1, others - 1], b.ways[0, others]
                for index in range(width - 1, -1, -1):
                    total += b.chance[1, index] * fewer[after[index]] + b.chance[0, index] * without[after[index]]
                    ways[index] = total
            elif others or first:
                chance, fewer = b.chance[0 if first else last], b.ways[0, 0 if first else others - 1]
                for down in range(width):
                    index = unsigned(width - 1 - down)
                    total += chance[index] * fewer[after[index]]
                    ways[index] = total
            if demand > 8 and b.roles == 1 and total > 0:  # or the products would overflow
                for index in range(width):
                    ways[index] /= total


@inline
def _draw(b: Bath, cell: int, demand: int) -> bool:
    """Fill `b.drawn` by rank. False if the weights leave nothing to draw."""
    after, first = b.after[b.level[cell]], b.roles - 1
    others, index = demand - first, 0
    while first or others:
        ways = b.ways[first, others]
        if not 0 < ways[index] < np.inf:
            return False
        threshold = uniform(b.rng) * ways[index]
        while ways[unsigned(index + 1)] > threshold:
            index += 1
        as_first = b.chance[0, index] * b.ways[0, others, after[index]] if first else 0.0
        as_other = b.chance[b.roles - 1, index] * b.ways[first, others - 1, after[index]] if others else 0.0
        if first and (not others or uniform(b.rng) * (as_first + as_other) < as_first):
            b.drawn[0], first = index, 0
        else:
            b.drawn[demand - others] = index
            others -= 1
        index = signed(after[index])
    return True


@inline
def _redraw(b: Bath, cell: int) -> None:
    low, demand = signed(b.p.first[cell]), signed(b.p.first[cell + 1]) - signed(b.p.first[cell])
    for role in range(min(b.roles, demand)):
        _weigh(b, cell, role)
    _count_ways(b, cell, demand)
    if not demand or not _draw(b, cell, demand):
        return
    for rank in range(b.roles - 1, demand):  # a channel that stays keeps its transceiver
        for other in range(b.roles - 1, demand):
            if b.drawn[other] == b.held[low + rank]:
                b.drawn[rank], b.drawn[other] = b.drawn[other], b.drawn[rank]
    for rank in range(demand):
        if b.drawn[rank] != b.held[low + rank]:
            _move(b, low + rank, b.drawn[rank])


@inline
def _is_broken(b: Bath, cell: int, link: int) -> bool:
    p, other, broken = b.p, b.p.other[link], False
    for one in range(p.first[cell], p.first[cell + 1]):
        for two in range(p.first[other], p.first[other + 1]):
            apart = p.apart[link, signed(one > p.first[cell]), signed(two > p.first[other])]
            broken |= abs(p.channels[b.held[one]] - p.channels[b.held[two]]) < apart
    return broken


@inline
def _set_penalty(b: Bath, link: int, penalty: float) -> None:
    for end in (signed(link), signed(b.p.back[link])):
        cell = b.p.other[b.p.back[end]]
        for trx in range(b.p.first[cell], b.p.first[cell + 1]):
            _press(b, end, signed(trx > b.p.first[cell]), b.held[trx], penalty - b.penalty[end])
        b.penalty[end] = penalty


@inline
def _check(b: Bath) -> None:
    """Raise the penalties of broken links, let the others sink now and then, and keep a best valid plan."""
    p, sinking = b.p, b.now.sweeps % (32 * CHECK_EVERY) == 0
    b.now.broken, b.now.cost = 0, 0.0
    for cell in range(len(b.level)):
        pressed = False
        for trx in range(p.first[cell], p.first[cell + 1]):
            b.now.cost += b.soft[cell, b.place[b.held[trx]]] / 2
            pressed |= b.hard[cell, min(b.roles - 1, signed(trx) - p.first[cell]), b.held[trx]] > b.now.base / 2
        for place in range(b.hard_start[cell], b.hard_start[cell + 1] if pressed or sinking else 0):
            link = b.hard_link[place]
            if p.other[link] < cell:
                continue
            penalty = b.penalty[link]
            if pressed and _is_broken(b, cell, link):
                b.now.broken += 1
                penalty = min(penalty * b.now.rise, 1e6 * b.now.base)
            elif sinking:
                penalty = max(b.now.base, penalty * b.now.sink)
            if penalty != b.penalty[link]:
                _set_penalty(b, link, penalty)
    if b.now.broken == 0 and b.now.cost < b.now.best:
        b.now.best = b.now.cost
        for trx in range(len(b.held)):
            b.best[trx] = b.held[trx]


@kernel
def fill(b: Bath) -> None:
    """Enter every transceiver into tables that are all zero."""
    for trx in range(len(b.held)):
        cell = b.p.cell[trx]
        _spread(b, cell, b.held[trx], b.held[trx], 0.0)
        for place in range(b.hard_start[cell], b.hard_start[cell + 1]):
            link = b.hard_link[place]
            _press(b, link, signed(trx > b.p.first[cell]), b.held[trx], b.penalty[link])


@kernel
def advance(b: Bath, sweeps: int) -> int:
    for _ in range(sweeps):
        for cell in range(len(b.level)):
            _redraw(b, cell)
        b.now.sweeps += 1
        if b.now.sweeps % CHECK_EVERY == 0:
            _check(b)
    return sweeps
