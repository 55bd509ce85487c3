"""Calls that arrive, hand over and end on a plan, with local channel reallocation as an option.

All times are exponential, so this is a Markov chain, run in uniform steps of its fastest possible rate.

Reallocation is our reading of LCAR, which Tzifa et al. only sketch. A request that finds its cell full
looks for the carrier that the fewest interfering cells hold. Each of those must be able to give it up: by
moving to a carrier that is free for it, or because its calls fit on its other carriers. The carrier then
stays with its new cell.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.holdings import Holdings, is_free, list_blockers, toggle, toggle_slot
from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below, uniform

NO_CELL = -1  # where a call goes when it ends


class Traffic(NamedTuple):
    """The calls in progress, and the rates of their events.

    In one step, a new call arrives with the weight `arrivals[-1]`. Each place in `call_cells` has the weight 1.
    """

    per_carrier: int  # the calls that one carrier takes
    reallocate: bool
    arrivals: np.ndarray  # cumulative over the cells
    ending: float  # the chance that a call's event is its end, not a move
    route_start: np.ndarray  # each cell's first route, and then their total
    route_cell: np.ndarray  # where each route leads
    route_share: np.ndarray  # cumulative within a cell; the rest of the moves stay in it
    call_cells: np.ndarray  # the cell of each call, in the first `now.calls` places
    busy: np.ndarray  # the calls in each cell
    undo: np.ndarray  # scratch: the slots that a reallocation has toggled
    rng: np.ndarray
    now: Any  # calls, and the counts: new, blocked, handovers, dropped, retunes


@inline
def _first_above(cumulative: np.ndarray, low: int, high: int, drawn: float) -> int:
    """The first position from `low` on whose value is above `drawn`; `high` if none before that is."""
    while low < high:
        middle = (low + high) // 2
        if cumulative[middle] > drawn:
            high = middle
        else:
            low = middle + 1
    return low


@inline
def _capacity(holdings: Holdings, traffic: Traffic, cell: int) -> int:
    """The calls that the cell's carriers take."""
    return holdings.size[cell] * traffic.per_carrier


@inline
def _try_carrier(holdings: Holdings, traffic: Traffic, cell: int, index: int) -> bool:
    """Give the cell a carrier if those in its way can give theirs up. False, and no change, if they cannot."""
    width = holdings.width
    holders = list_blockers(holdings, cell, index)
    changes = 0
    # The holders give the carrier up, and in the last turn the cell takes it.
    for position in range(holders + 1):
        slot = signed(holdings.listed[position]) if position < holders else cell * width + index
        toggle_slot(holdings, slot)
        traffic.undo[changes] = slot
        changes += 1
    # Each takes a free carrier in its place, if there is one.
    for position in range(holders):
        holder = holdings.listed[position] // width
        for spare in range(width):
            spare_slot = holder * width + spare
            if is_free(holdings, spare_slot):
                toggle(holdings, holder, spare)
                traffic.undo[changes] = spare_slot
                changes += 1
                break
    all_fit = True
    for position in range(holders):
        holder = holdings.listed[position] // width
        if holder == cell or traffic.busy[holder] > _capacity(holdings, traffic, holder):
            all_fit = False
    if all_fit:
        traffic.now.retunes += changes
    else:
        for position in range(changes):
            toggle_slot(holdings, traffic.undo[position])
    return all_fit


@inline
def _admit(holdings: Holdings, traffic: Traffic, cell: int) -> bool:
    """Whether the cell has room for one more call, if need be by reallocation."""
    if traffic.busy[cell] < _capacity(holdings, traffic, cell):
        return True
    if not traffic.reallocate:
        return False
    # Try the carriers with no holder in the way, then those with one, and so on.
    first = below(traffic.rng, holdings.width)
    holders = 0
    some_have_more = True
    while some_have_more:
        some_have_more = False
        for step in range(holdings.width):
            index = (first + step) % holdings.width
            slot = cell * holdings.width + index
            if holdings.allowed[slot] and not holdings.held[slot]:
                if holdings.blockers[slot] > holders:
                    some_have_more = True
                if holdings.blockers[slot] == holders and _try_carrier(holdings, traffic, cell, index):
                    return True
        holders += 1
    return False


@inline
def _request(holdings: Holdings, traffic: Traffic, cell: int, is_new: bool) -> None:
    """Let a new call or a handover into the cell if there is room, and count it."""
    has_place = traffic.now.calls < len(traffic.call_cells)
    admitted = has_place and _admit(holdings, traffic, cell)
    traffic.now.new += is_new
    traffic.now.handovers += not is_new
    traffic.now.blocked += is_new and not admitted
    traffic.now.dropped += not is_new and not admitted
    if admitted:
        traffic.call_cells[traffic.now.calls] = cell
        traffic.busy[cell] += 1
        traffic.now.calls += 1


@kernel
def advance(holdings: Holdings, traffic: Traffic, steps: int) -> int:
    """Make the steps of the chain. In each, a call arrives, moves or ends, or nothing happens."""
    for _ in range(steps):
        arrival_weight = traffic.arrivals[-1]
        drawn = uniform(traffic.rng) * (arrival_weight + len(traffic.call_cells))
        is_new = drawn < arrival_weight
        call = int(drawn - arrival_weight)
        if is_new:
            target = _first_above(traffic.arrivals, 0, len(traffic.arrivals), drawn)
        elif call < traffic.now.calls:
            cell = traffic.call_cells[call]
            target = NO_CELL
            if uniform(traffic.rng) >= traffic.ending:
                start = traffic.route_start[cell]
                end = traffic.route_start[cell + 1]
                route = _first_above(traffic.route_share, start, end, uniform(traffic.rng))
                if route == end:  # the call moves within its cell
                    continue
                target = traffic.route_cell[route]
            traffic.busy[cell] -= 1
            traffic.now.calls -= 1
            traffic.call_cells[call] = traffic.call_cells[traffic.now.calls]
        else:
            continue
        if target != NO_CELL:
            _request(holdings, traffic, target, is_new)
    return steps
