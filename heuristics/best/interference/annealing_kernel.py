"""Sweeps at one temperature. In each, every transceiver is redrawn by the heat bath, and tries to swap its channel."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels import float_vectors as vectors
from freqbench.instances.kernels.float_vectors import LANES
from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed, unsigned
from freqbench.instances.kernels.rng import below, uniform

from .channels_kernel import ChannelOrder, reorder
from .table_kernel import CostTable, capped_cost, lower_penalties, move, price, true_cost

# In sweeps. Moves on whole channels are tried less and less often while none is taken.
RAISE_EVERY, LOWER_EVERY = 4, 128
SHORTEST_WAIT, LONGEST_WAIT = 8, 1024
SWAPS, PARTNERS = 3, 64  # trials for each transceiver in a sweep, and how many links it draws them from


class AnnealingState(NamedTuple):
    table: CostTable
    channels: ChannelOrder
    partners: np.ndarray  # by group: links to try swaps on, a strong one many times; or -1
    best: np.ndarray  # places
    chance: np.ndarray  # scratch, by place
    thresholds: np.ndarray  # quantiles of the exponential distribution, which spare Metropolis's rule a logarithm
    rng: np.ndarray
    now: Any  # temperature, sweeps, best; compound, 0 for single moves alone; wait and due, for whole channels


@inline
def redraw(s: AnnealingState, trx: int, coldness: np.float32) -> None:
    """A channel's weight is (1 + x / 256)^256 for exp(x), within e^-57 and e^57 of the present one's."""
    t, group, old = s.table, signed(s.table.group[trx]), s.table.held[trx]
    row, here, sums = group * t.stride, price(t, group, old), vectors.splat(0)
    low, high, middle = t.place[0], t.place[len(t.place) - 1] + 1, t.middle[group] - old
    for block in range(low, high, LANES):
        x = vectors.multiply(vectors.subtracted_from(here, t.rows, row + block), vectors.splat(coldness))
        x = vectors.least(vectors.most(vectors.add(x, vectors.splat(1)), vectors.splat(0.8)), vectors.splat(1.25))
        for _ in range(8):
            x = vectors.multiply(x, x)
        x = vectors.where_equal(vectors.load(t.closed, row + block), vectors.load(t.too_near, middle + block), x)
        vectors.store(s.chance, block, x)
        sums = vectors.add(sums, x)
    drawn = np.float32(uniform(s.rng)) * vectors.total(sums) - np.float32(1)
    if drawn <= 0:
        return
    s.chance[unsigned(old)] = 0
    for place in range(low, high):
        drawn -= s.chance[unsigned(place)]
        if drawn < 0:
            move(t, trx, place)
            return


@inline
def _may_move(t: CostTable, group: int, old: int, new: int) -> bool:
    return t.closed[unsigned(group * t.stride + new)] == t.too_near[unsigned(t.middle[group] + new - old)]


@inline
def try_swap(s: AnnealingState, one: int) -> int:
    """Try to swap channels with a transceiver at the other end of a random link. Returns it, or -1 for no swap."""
    t, group = s.table, signed(s.table.group[one])
    link = signed(s.partners[unsigned(group), unsigned(below(s.rng, PARTNERS))])
    if link < 0:
        return -1
    other = signed(t.other[link])
    two = signed(t.first[other]) + below(s.rng, signed(t.first[other + 1]) - signed(t.first[other]))
    f, g = t.held[one], t.held[two]
    change = price(t, group, g) - price(t, group, f) + price(t, other, f) - price(t, other, g)
    change += 2 * (capped_cost(t, link, abs(f - g)) - capped_cost(t, link, 0))
    taken = change < s.now.temperature * s.thresholds[below(s.rng, len(s.thresholds))]
    if taken and f != g and _may_move(t, group, f, g) and _may_move(t, other, g, f):
        move(t, one, g)
        move(t, two, f)
        return two
    return -1


@inline
def _keep_if_best(s: AnnealingState) -> None:
    raising = s.now.sweeps % RAISE_EVERY == 0
    cost = true_cost(s.table, raising) if raising or s.table.now.cost < s.now.best else np.inf
    if cost < s.now.best:
        s.now.best = cost
        for trx in range(len(s.best)):
            s.best[trx] = s.table.held[trx]


@kernel_with_short_loops
def advance(s: AnnealingState, sweeps: int) -> int:
    coldness = np.float32(1 / (256 * s.now.temperature))
    for _ in range(sweeps):
        for trx in range(len(s.best)):
            redraw(s, trx, coldness)
            for _ in range(SWAPS * s.now.compound):
                try_swap(s, trx)
        s.now.sweeps += 1
        if s.now.compound and s.now.sweeps >= s.now.due:
            changed = reorder(s.table, s.channels, s.now.temperature, s.rng)
            s.now.wait = max(SHORTEST_WAIT, s.now.wait // 4) if changed else min(LONGEST_WAIT, 2 * s.now.wait)
            s.now.due = s.now.sweeps + s.now.wait
        if s.now.sweeps % LOWER_EVERY == 0:
            lower_penalties(s.table)
        _keep_if_best(s)
    return sweeps
