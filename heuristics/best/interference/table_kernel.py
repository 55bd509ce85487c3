"""What each group of transceivers would pay on each channel, kept up to date move by move.

No distance on a link costs more than the link's penalty, so the search can pass through hard rules and very large
costs. A penalty grows while it is paid. Separations within a group always hold.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels import float_vectors as vectors
from freqbench.instances.kernels.float_vectors import LANES, PIECE
from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed, unsigned

HIGHEST_PENALTY = 1e6  # times the least


class CostTable(NamedTuple):
    """Rows lie end to end, `stride` apart, and are over places: the channels in order, with closed places for gaps.

    Groups, links and slots are those of `derived.distance_costs`.
    """

    start: np.ndarray
    other: np.ndarray
    back: np.ndarray
    slot: np.ndarray
    cost: np.ndarray  # by slot
    highest: np.ndarray  # by link: its highest cost
    penalty: np.ndarray  # by link
    least_penalty: np.ndarray
    # What a transceiver adds to the row of a link's other group, in pieces of PIECE numbers.
    first_piece: np.ndarray  # by link
    piece_at: np.ndarray  # where a piece goes, less the transceiver's place
    pieces: np.ndarray
    stride: int
    place: np.ndarray  # by channel index
    own: np.ndarray  # rows of move costs, infinite where the group may not go
    rows: np.ndarray  # the same, and the links' costs
    closed: np.ndarray  # rows: 1 where the group may not go, and 1 for each of its transceivers that is too near
    too_near: np.ndarray  # for each co-cell separation, 1 within it and 0 around
    middle: np.ndarray  # by group, into the last
    co_cell: np.ndarray
    first: np.ndarray  # each group's first transceiver, and then their total
    group: np.ndarray  # by transceiver
    held: np.ndarray  # its place
    now: Any  # cost, with penalties; base, below every penalty; rise and decay, how penalties change; broken


@inline
def capped_cost(t: CostTable, link: int, distance: int) -> float:
    slot = t.slot[link] + unsigned(distance)
    return min(t.cost[slot], t.penalty[link]) if slot < t.slot[unsigned(link + 1)] else 0.0


@inline
def price(t: CostTable, group: int, place: int) -> float:
    return t.rows[unsigned(signed(group) * t.stride + place)]


@inline
def _add_pieces(t: CostTable, low: int, high: int, place: int, times: float) -> None:
    for piece in range(t.first_piece[low], t.first_piece[high]):
        vectors.add_piece(t.rows, t.piece_at[piece] + place, t.pieces, PIECE * signed(piece), times)


@inline
def _close(t: CostTable, group: int, place: int, times: float) -> None:
    for block in range(t.place[0], t.place[len(t.place) - 1] + 1, LANES):
        at = group * t.stride + block
        near = vectors.multiply(vectors.load(t.too_near, t.middle[group] + block - place), vectors.splat(times))
        vectors.store(t.closed, at, vectors.add(vectors.load(t.closed, at), near))


@inline
def move(t: CostTable, trx: int, new: int) -> None:
    group, old = signed(t.group[trx]), t.held[trx]
    t.now.cost += price(t, group, new) - price(t, group, old)
    _add_pieces(t, t.start[group], t.start[group + 1], old, -1.0)
    _add_pieces(t, t.start[group], t.start[group + 1], new, 1.0)
    _close(t, group, old, -1.0)
    _close(t, group, new, 1.0)
    t.held[trx] = new


@inline
def _write_pieces(t: CostTable, link: int) -> None:
    begin, reach = PIECE * signed(t.first_piece[link]), signed(t.slot[link + 1] - t.slot[link])
    for step in range(2 * reach - 1):
        t.pieces[begin + step] = capped_cost(t, link, abs(step - reach + 1))


@inline
def _sum_cost(t: CostTable) -> None:
    t.now.cost = 0.0
    for trx in range(len(t.held)):
        at = unsigned(signed(t.group[trx]) * t.stride + t.held[trx])
        t.now.cost += (t.rows[at] + t.own[at]) / 2


@kernel_with_short_loops
def fill(t: CostTable) -> None:
    """From `cost`, `penalty` and `held` alone, which also clears the drift of rounding."""
    for at in range(len(t.rows)):
        t.rows[at], t.closed[at] = t.own[at], t.own[at] == np.inf
    for link in range(len(t.other)):
        _write_pieces(t, link)
        t.highest[link] = 0.0
        for slot in range(t.slot[link], t.slot[link + 1]):
            t.highest[link] = max(t.highest[link], t.cost[slot])
    for trx in range(len(t.held)):
        group = signed(t.group[trx])
        _add_pieces(t, t.start[group], t.start[group + 1], t.held[trx], 1.0)
        _close(t, group, t.held[trx], 1.0)
    _sum_cost(t)


@inline
def _set_penalty(t: CostTable, link: int, penalty: float) -> None:
    for end in (signed(link), signed(t.back[link])):
        group = signed(t.other[t.back[end]])
        for times in (-1.0, 1.0):
            for trx in range(t.first[group], t.first[group + 1]):
                _add_pieces(t, end, end + 1, t.held[trx], times)
            t.penalty[end] = penalty
            _write_pieces(t, end)


@inline
def _excess(t: CostTable, group: int, link: int) -> float:
    """What the link costs beyond its penalty."""
    other, excess = signed(t.other[link]), 0.0
    for one in range(t.first[group], t.first[group + 1]):
        for two in range(t.first[other], t.first[other + 1]):
            slot = t.slot[link] + unsigned(abs(t.held[one] - t.held[two]))
            if slot < t.slot[link + 1] and t.cost[slot] > t.penalty[link]:
                excess += t.cost[slot] - t.penalty[link]
    return excess


@kernel_with_short_loops
def true_cost(t: CostTable, raising: bool) -> float:
    """Infinite if a hard rule is broken. With `raising`, the penalties that are being paid then grow."""
    cost, raised = t.now.cost, False
    t.now.broken = 0
    for group in range(len(t.co_cell)):
        dearest = 0.0
        for trx in range(t.first[group], t.first[group + 1]):
            dearest = max(dearest, price(t, group, t.held[trx]))
        if dearest < t.now.base / 2:
            continue
        for link in range(signed(t.start[group]), signed(t.start[group + 1])):
            if t.other[link] > group and t.penalty[link] < t.highest[link]:
                excess = _excess(t, group, link)
                cost += excess
                t.now.broken += excess == np.inf
                if raising and excess:
                    _set_penalty(t, link, min(t.penalty[link] * t.now.rise, HIGHEST_PENALTY * t.least_penalty[link]))
                    raised = True
    if raised:
        _sum_cost(t)
    return cost


@inline
def lower_penalties(t: CostTable) -> None:
    for link in range(len(t.other)):
        if t.penalty[link] > t.least_penalty[link] and link < t.back[link]:
            _set_penalty(t, link, max(t.least_penalty[link], t.penalty[link] * t.now.decay))
    _sum_cost(t)


@kernel_with_short_loops
def count_pairs(t: CostTable, held: np.ndarray, pairs: np.ndarray) -> None:
    """Add to `pairs` the pairs of channels in each slot, for transceivers on the places `held`."""
    for one in range(len(held)):
        group = signed(t.group[one])
        for link in range(signed(t.start[group]), signed(t.start[group + 1])):
            other = signed(t.other[link])
            for two in range(t.first[other], t.first[other + 1]):
                slot = t.slot[link] + unsigned(abs(held[one] - held[two]))
                if slot < t.slot[link + 1]:
                    pairs[slot] += 1
