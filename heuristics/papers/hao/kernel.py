"""The neighbourhood of Hao, Dorne and Galinier, searched by their tabu algorithm or by steepest descent."""

from typing import NamedTuple

import numpy as np

from freqbench.heuristics.moves.clash_table import NOWHERE, ClashTable, clashes, is_free, keep_if_best, move
from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below, uniform

CONFLICTS, ALL, SAMPLE = range(3)


class Rules(NamedTuple):
    descent: bool
    candidates: int
    sample: float
    aspiration: bool
    alpha: float
    shortest: int  # Min, the least tenure
    longest: int  # Max
    width: int  # NF; the channels from this index on are closed
    spaced: np.ndarray  # by cell: whether moves must keep its co-cell separation
    tabu_until: np.ndarray  # the paper's matrix T, by slot
    too_near: np.ndarray  # scratch space for one row


@inline
def mark_too_near(t: ClashTable, trx: int, marks: np.ndarray, value: bool) -> None:
    """Mark the channels that would break the co-cell rule with another transceiver of this cell."""
    cell, links = t.cell[trx], t.links
    level = links.co_level[cell]
    for other in range(t.first[cell], t.first[cell + 1]):
        if other != trx:
            for index in range(links.low[level, t.channel[other]], links.high[level, t.channel[other]]):
                marks[index] = value


@inline
def _best_move(t: ClashTable, r: Rules) -> tuple[int, int, int, int]:
    """The best admissible move (transceiver, channel, change in cost) and the size of the candidate list."""
    mover, target, least, ties, size = NOWHERE, NOWHERE, 1 << 62, 0, 0
    for place in range(t.now.conflicts if r.candidates == CONFLICTS else len(t.cell)):
        trx = signed(t.conflicts[place]) if r.candidates == CONFLICTS else place
        cell, old = t.cell[trx], t.channel[trx]
        row, level = cell * t.stride, t.links.co_level[cell]
        own = clashes(t, row + old) - 1
        low, high = t.links.low[level, old], t.links.high[level, old]
        if r.spaced[cell]:
            mark_too_near(t, trx, r.too_near, True)
        for new in range(r.width):
            if not is_free(t, row + new) or r.too_near[new]:
                continue
            if r.candidates == SAMPLE and uniform(t.rng) >= r.sample:
                continue
            size += 1
            change = clashes(t, row + new) - (low <= new < high) - own
            if change > least:
                continue
            aspires = r.aspiration and t.now.cost + change < t.now.best
            if t.now.iteration > r.tabu_until[row + new] or aspires:
                ties = 1 if change < least else ties + 1
                least = change
                if below(t.rng, ties) == 0:
                    mover, target = trx, new
        if r.spaced[cell]:
            mark_too_near(t, trx, r.too_near, False)
    return mover, target, least, size


@inline
def tenure(r: Rules, candidates: int) -> int:
    """The paper's dynamic tenure: alpha times the size of the candidate list, kept between Min and Max."""
    return min(max(int(r.alpha * candidates), r.shortest), r.longest)


@kernel
def advance(t: ClashTable, r: Rules, iterations: int) -> int:
    for done in range(iterations):
        if t.now.cost == 0:
            return done
        t.now.iteration += 1
        trx, new, change, size = _best_move(t, r)
        if r.descent and change > 0:
            return done
        if trx != NOWHERE:
            if not r.descent:
                r.tabu_until[t.cell[trx] * t.stride + t.channel[trx]] = t.now.iteration + tenure(r, size)
            move(t, trx, new)
            keep_if_best(t)
    return iterations
