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


class GroupCostTable(NamedTuple):
    """A place for each transceiver, and a row of costs for each group.

    Rows are over *places*: the channels in order, with closed places for gaps. They lie end to end, `stride` apart,
    and an *entry* is `group * stride + place`. Groups, links and slots are those of `DistanceTable`.
    """

    start: np.ndarray  # each group's first link
    other: np.ndarray  # by link
    back: np.ndarray  # the same link from the other end
    slot: np.ndarray  # each link's first slot, which is for distance 0
    cost: np.ndarray  # by slot
    highest: np.ndarray  # by link: its highest cost
    penalty: np.ndarray  # by link
    least_penalty: np.ndarray
    # What a transceiver adds to the row of a link's other group, in pieces of PIECE numbers.
    first_piece: np.ndarray  # by link
    piece_at: np.ndarray  # the entry where a piece goes, less the transceiver's place
    pieces: np.ndarray
    stride: int
    place: np.ndarray  # by channel index
    move_costs: np.ndarray  # by entry; infinite where the group may not go
    rows: np.ndarray  # the same, and the links' costs
    closed: np.ndarray  # by entry: 1 where the group may not go, and 1 for each of its transceivers that is too near
    too_near: np.ndarray  # for each co-cell separation, 1 within it and 0 around
    middle: np.ndarray  # by group: where its distance 0 is in `too_near`
    co_cell: np.ndarray  # by group
    first: np.ndarray  # each group's first transceiver, and then their total
    group: np.ndarray  # by transceiver
    held: np.ndarray  # its place
    now: Any  # cost, with penalties; base, below every penalty; rise and decay, how penalties change; broken


@inline
def links_of(table: GroupCostTable, group: int) -> tuple[int, int]:
    """A group's first link, and the one after its last."""
    first_link = signed(table.start[group])
    end_link = signed(table.start[group + 1])
    return first_link, end_link


@inline
def reach_of(table: GroupCostTable, link: int) -> int:
    """The least distance from which a link has no slot, and so costs nothing."""
    return signed(table.slot[link + 1] - table.slot[link])


@inline
def capped_cost(table: GroupCostTable, link: int, distance: int) -> float:
    """What two channels at this distance cost on a link, or the link's penalty if that is less."""
    slot = table.slot[link] + unsigned(distance)
    if slot < table.slot[unsigned(link + 1)]:
        return min(table.cost[slot], table.penalty[link])
    return 0.0


@inline
def price(table: GroupCostTable, group: int, place: int) -> float:
    """What a transceiver of the group would pay on this place."""
    return table.rows[unsigned(signed(group) * table.stride + place)]


@inline
def entry_at(table: GroupCostTable, trx: int, place: int) -> int:
    """The entry of a transceiver's group on this place."""
    return unsigned(signed(table.group[trx]) * table.stride + place)


@inline
def end_of_places(table: GroupCostTable) -> int:
    """The place after that of the last channel."""
    return table.place[len(table.place) - 1] + 1


@inline
def _charge_links(table: GroupCostTable, first_link: int, end_link: int, place: int, sign: float) -> None:
    """Add (1) or take off (-1) what a transceiver on this place costs the other ends of a range of links."""
    for piece in range(table.first_piece[first_link], table.first_piece[end_link]):
        entry = table.piece_at[piece] + place
        vectors.add_piece(table.rows, entry, table.pieces, PIECE * signed(piece), sign)


@inline
def _close_around(table: GroupCostTable, group: int, place: int, sign: float) -> None:
    """Close (1) or reopen (-1) the places that are too near to this one for the rest of the group."""
    for block in range(table.place[0], end_of_places(table), LANES):
        entry = group * table.stride + block
        too_near = vectors.load(table.too_near, table.middle[group] + block - place)
        change = vectors.multiply(too_near, vectors.splat(sign))
        closed = vectors.load(table.closed, entry)
        vectors.store(table.closed, entry, vectors.add(closed, change))


@inline
def move(table: GroupCostTable, trx: int, new: int) -> None:
    """Put a transceiver on a new place."""
    group = signed(table.group[trx])
    old = table.held[trx]
    change = price(table, group, new) - price(table, group, old)
    table.now.cost += change
    first_link = table.start[group]
    end_link = table.start[group + 1]
    _charge_links(table, first_link, end_link, old, -1.0)
    _charge_links(table, first_link, end_link, new, 1.0)
    _close_around(table, group, old, -1.0)
    _close_around(table, group, new, 1.0)
    table.held[trx] = new


@inline
def _write_pieces(table: GroupCostTable, link: int) -> None:
    """Lay out a link's capped costs, from its farthest distance below a channel to its farthest above."""
    begin = PIECE * signed(table.first_piece[link])
    reach = reach_of(table, link)
    for step in range(2 * reach - 1):
        distance = abs(step - reach + 1)
        table.pieces[begin + step] = capped_cost(table, link, distance)


@inline
def _sum_cost(table: GroupCostTable) -> None:
    table.now.cost = 0.0
    for trx in range(len(table.held)):
        entry = entry_at(table, trx, table.held[trx])
        # A link's cost stands in the rows of both its ends.
        table.now.cost += (table.rows[entry] + table.move_costs[entry]) / 2


@kernel_with_short_loops
def fill(table: GroupCostTable) -> None:
    """Work out the rest of the table from `cost`, `penalty` and `held`. That also clears the drift of rounding."""
    for entry in range(len(table.rows)):
        move_cost = table.move_costs[entry]
        table.rows[entry] = move_cost
        table.closed[entry] = move_cost == np.inf
    for link in range(len(table.other)):
        _write_pieces(table, link)
        highest = 0.0
        for slot in range(table.slot[link], table.slot[link + 1]):
            highest = max(highest, table.cost[slot])
        table.highest[link] = highest
    for trx in range(len(table.held)):
        group = signed(table.group[trx])
        place = table.held[trx]
        first_link = table.start[group]
        end_link = table.start[group + 1]
        _charge_links(table, first_link, end_link, place, 1.0)
        _close_around(table, group, place, 1.0)
    _sum_cost(table)


@inline
def _set_penalty(table: GroupCostTable, link: int, penalty: float) -> None:
    """Change a link's penalty at both ends: take its old costs off the rows, and add the new ones."""
    for end in (signed(link), signed(table.back[link])):
        group = signed(table.other[table.back[end]])
        for sign in (-1.0, 1.0):
            for trx in range(table.first[group], table.first[group + 1]):
                _charge_links(table, end, end + 1, table.held[trx], sign)
            table.penalty[end] = penalty
            _write_pieces(table, end)


@inline
def _excess(table: GroupCostTable, group: int, link: int) -> float:
    """What the link costs beyond its penalty."""
    other = signed(table.other[link])
    penalty = table.penalty[link]
    end_slot = table.slot[link + 1]
    excess = 0.0
    for trx in range(table.first[group], table.first[group + 1]):
        for other_trx in range(table.first[other], table.first[other + 1]):
            distance = abs(table.held[trx] - table.held[other_trx])
            slot = table.slot[link] + unsigned(distance)
            if slot < end_slot and table.cost[slot] > penalty:
                excess += table.cost[slot] - penalty
    return excess


@kernel_with_short_loops
def true_cost(table: GroupCostTable, raising: bool) -> float:
    """The cost with no caps, which is infinite if a hard rule is broken.

    With `raising`, the penalties that are being paid then grow.
    """
    now = table.now
    cost = now.cost
    raised = False
    now.broken = 0
    for group in range(len(table.co_cell)):
        dearest = 0.0
        for trx in range(table.first[group], table.first[group + 1]):
            dearest = max(dearest, price(table, group, table.held[trx]))
        if dearest < now.base / 2:  # so it pays no penalty
            continue
        first_link, end_link = links_of(table, group)
        for link in range(first_link, end_link):
            penalty = table.penalty[link]
            if table.other[link] > group and penalty < table.highest[link]:
                excess = _excess(table, group, link)
                cost += excess
                now.broken += excess == np.inf
                if raising and excess:
                    ceiling = HIGHEST_PENALTY * table.least_penalty[link]
                    _set_penalty(table, link, min(penalty * now.rise, ceiling))
                    raised = True
    if raised:
        _sum_cost(table)
    return cost


@inline
def lower_penalties(table: GroupCostTable) -> None:
    """Let each raised penalty decay towards its least."""
    for link in range(len(table.other)):
        penalty = table.penalty[link]
        least = table.least_penalty[link]
        if penalty > least and link < table.back[link]:
            _set_penalty(table, link, max(least, penalty * table.now.decay))
    _sum_cost(table)


@kernel_with_short_loops
def count_pairs(table: GroupCostTable, held: np.ndarray, pairs: np.ndarray) -> None:
    """Add to `pairs` the pairs of channels in each slot, for transceivers on the places `held`."""
    for trx in range(len(held)):
        group = signed(table.group[trx])
        first_link, end_link = links_of(table, group)
        for link in range(first_link, end_link):
            other = signed(table.other[link])
            for other_trx in range(table.first[other], table.first[other + 1]):
                distance = abs(held[trx] - held[other_trx])
                slot = table.slot[link] + unsigned(distance)
                if slot < table.slot[link + 1]:
                    pairs[slot] += 1
