"""Sweeps at one temperature. In each, every transceiver is redrawn by the heat bath, and tries to swap its channel."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels import float_vectors as vectors
from freqbench.instances.kernels.float_vectors import LANES
from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed, unsigned
from freqbench.instances.kernels.rng import below, uniform

from .channels_kernel import ChannelOrder, reorder
from .table_kernel import GroupCostTable, capped_cost, end_of_places, lower_penalties, move, price, true_cost

# The sweeps between two changes of the penalties.
RAISE_EVERY = 4
LOWER_EVERY = 128
# The sweeps between moves on whole channels. They are tried less and less often while none is taken.
SHORTEST_WAIT = 8
LONGEST_WAIT = 1024
SWAPS = 3  # trials for each transceiver in a sweep
PARTNERS = 64  # how many links it draws them from
# (1 + x / 256)^256 stands in for exp(x). The base is clipped, which keeps the power within e^-57 and e^57.
SQUARINGS = 8
EXPONENT = 2**SQUARINGS
LEAST_BASE = 0.8
MOST_BASE = 1.25


class AnnealingState(NamedTuple):
    """The table with its plan, what the moves on it need, and the best plan of a stage."""

    table: GroupCostTable
    channels: ChannelOrder
    partners: np.ndarray  # by group: links to try swaps on, a strong one many times; or -1
    best: np.ndarray  # places
    chance: np.ndarray  # scratch, by place
    thresholds: np.ndarray  # quantiles of the exponential distribution, which spare Metropolis's rule a logarithm
    rng: np.ndarray
    now: Any  # temperature, sweeps, best; compound, 0 for single moves alone; wait and due, for whole channels


@inline
def coldness_at(temperature: float) -> np.float32:
    """The factor that `redraw` takes for this temperature."""
    return np.float32(1 / (EXPONENT * temperature))


@inline
def redraw(state: AnnealingState, trx: int, coldness: np.float32) -> None:
    """Draw a transceiver's place by the heat bath. Its present place has the weight 1."""
    table = state.table
    group = signed(table.group[trx])
    old = table.held[trx]
    row = group * table.stride
    present_cost = price(table, group, old)
    first_place = table.place[0]
    end_place = end_of_places(table)
    too_near_row = table.middle[group] - old
    sums = vectors.splat(0)
    for block in range(first_place, end_place, LANES):
        gains = vectors.subtracted_from(present_cost, table.rows, row + block)
        scaled_gains = vectors.multiply(gains, vectors.splat(coldness))
        weights = vectors.add(scaled_gains, vectors.splat(1))
        weights = vectors.most(weights, vectors.splat(LEAST_BASE))
        weights = vectors.least(weights, vectors.splat(MOST_BASE))
        for _ in range(SQUARINGS):
            weights = vectors.multiply(weights, weights)
        # A place is open if nothing but the transceiver itself closes it.
        closed = vectors.load(table.closed, row + block)
        closed_by_itself = vectors.load(table.too_near, too_near_row + block)
        weights = vectors.where_equal(closed, closed_by_itself, weights)
        vectors.store(state.chance, block, weights)
        sums = vectors.add(sums, weights)
    fraction = np.float32(uniform(state.rng))
    drawn = fraction * vectors.total(sums) - np.float32(1)
    if drawn <= 0:
        return
    state.chance[unsigned(old)] = 0
    for place in range(first_place, end_place):
        drawn -= state.chance[unsigned(place)]
        if drawn < 0:
            move(table, trx, place)
            return


@inline
def _may_move(table: GroupCostTable, group: int, old: int, new: int) -> bool:
    """Whether nothing but the group's transceiver on the old place closes the new one."""
    closed = table.closed[unsigned(group * table.stride + new)]
    closed_by_itself = table.too_near[unsigned(table.middle[group] + new - old)]
    return closed == closed_by_itself


@inline
def try_swap(state: AnnealingState, trx: int) -> int:
    """Try to swap channels with a transceiver at the other end of a random link. Returns it, or -1 for no swap."""
    table = state.table
    group = signed(table.group[trx])
    choice = below(state.rng, PARTNERS)
    link = signed(state.partners[unsigned(group), unsigned(choice)])
    if link < 0:
        return -1
    other = signed(table.other[link])
    first_of_other = signed(table.first[other])
    size_of_other = signed(table.first[other + 1]) - first_of_other
    partner = first_of_other + below(state.rng, size_of_other)
    f = table.held[trx]
    g = table.held[partner]
    change = price(table, group, g) - price(table, group, f)
    change += price(table, other, f)
    change -= price(table, other, g)
    # Each of the two was priced as if the other stayed where it is.
    cost_apart = capped_cost(table, link, abs(f - g))
    cost_together = capped_cost(table, link, 0)
    change += 2 * (cost_apart - cost_together)
    threshold = state.thresholds[below(state.rng, len(state.thresholds))]
    taken = change < state.now.temperature * threshold
    if not taken or f == g:
        return -1
    if _may_move(table, group, f, g) and _may_move(table, other, g, f):
        move(table, trx, g)
        move(table, partner, f)
        return partner
    return -1


@inline
def _try_whole_channels(state: AnnealingState) -> None:
    """Try moves on whole channels, and settle when they are next due."""
    now = state.now
    if reorder(state.table, state.channels, now.temperature, state.rng):
        now.wait = max(SHORTEST_WAIT, now.wait // 4)
    else:
        now.wait = min(LONGEST_WAIT, 2 * now.wait)
    now.due = now.sweeps + now.wait


@inline
def _keep_if_best(state: AnnealingState) -> None:
    """Keep the table's plan if it is the best so far. Every few sweeps this also raises the penalties."""
    now = state.now
    raising = now.sweeps % RAISE_EVERY == 0
    if raising or state.table.now.cost < now.best:
        cost = true_cost(state.table, raising)
        if cost < now.best:
            now.best = cost
            for trx in range(len(state.best)):
                state.best[trx] = state.table.held[trx]


@kernel_with_short_loops
def advance(state: AnnealingState, sweeps: int) -> int:
    """Make so many sweeps at the state's temperature."""
    now = state.now
    coldness = coldness_at(now.temperature)
    for _ in range(sweeps):
        for trx in range(len(state.best)):
            redraw(state, trx, coldness)
            for _ in range(SWAPS * now.compound):
                try_swap(state, trx)
        now.sweeps += 1
        if now.compound and now.sweeps >= now.due:
            _try_whole_channels(state)
        if now.sweeps % LOWER_EVERY == 0:
            lower_penalties(state.table)
        _keep_if_best(state)
    return sweeps
