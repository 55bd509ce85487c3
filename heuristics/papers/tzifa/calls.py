"""Calls that arrive, hand over and end on a plan, with local channel reallocation as an option.

All times are exponential, so this is a Markov chain, run in uniform steps of its fastest possible rate.

Reallocation is our reading of LCAR, which Tzifa et al. only sketch. A request that finds its cell full
looks for the carrier that the fewest interfering cells hold. Each of those must be able to give it up: by
moving to a carrier that is free for it, or because its calls fit on its other carriers. The carrier then
stays with its new cell.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.holdings import Holdings, is_free, list_blockers, toggle
from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below, uniform


class Traffic(NamedTuple):
    """In one step, a new call arrives with the weight `arrivals[-1]`, and each place in `call_cells` 1."""

    per_carrier: int
    reallocate: bool
    arrivals: np.ndarray  # cumulative over the cells
    ending: float  # the chance that a call's event is its end, not a move
    route_start: np.ndarray
    route_cell: np.ndarray
    route_share: np.ndarray  # cumulative within a cell; the rest of the moves stay in it
    call_cells: np.ndarray  # the cell of each call, in the first `now.calls` places
    busy: np.ndarray
    undo: np.ndarray  # scratch
    rng: np.ndarray
    now: Any  # calls, and the counts: new, blocked, handovers, dropped, retunes


@inline
def _first_above(cumulative: np.ndarray, low: int, high: int, drawn: float) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if cumulative[middle] > drawn else (middle + 1, high)
    return low


@inline
def _try_carrier(h: Holdings, t: Traffic, cell: int, index: int) -> bool:
    holders = list_blockers(h, cell, index)
    changes, fine = 0, True
    for place in range(holders + 1):
        slot = signed(h.found[place]) if place < holders else cell * h.width + index
        toggle(h, slot // h.width, slot % h.width)
        t.undo[changes] = slot
        changes += 1
    for place in range(holders):
        other = h.found[place] // h.width
        for spare in range(h.width):
            if is_free(h, other * h.width + spare):
                toggle(h, other, spare)
                t.undo[changes] = other * h.width + spare
                changes += 1
                break
    for place in range(holders):
        other = h.found[place] // h.width
        fine = fine and other != cell and t.busy[other] <= h.size[other] * t.per_carrier
    if fine:
        t.now.retunes += changes
    for place in range(0 if fine else changes):
        toggle(h, t.undo[place] // h.width, t.undo[place] % h.width)
    return fine


@inline
def _admit(h: Holdings, t: Traffic, cell: int) -> bool:
    if t.busy[cell] < h.size[cell] * t.per_carrier:
        return True
    if not t.reallocate:
        return False
    first, holders, more = below(t.rng, h.width), 0, True
    while more:
        more = False
        for step in range(h.width):
            index = (first + step) % h.width
            slot = cell * h.width + index
            if h.allowed[slot] and not h.held[slot]:
                more = more or h.blockers[slot] > holders
                if h.blockers[slot] == holders and _try_carrier(h, t, cell, index):
                    return True
        holders += 1
    return False


@kernel
def advance(h: Holdings, t: Traffic, steps: int) -> int:
    for _ in range(steps):
        drawn = uniform(t.rng) * (t.arrivals[-1] + len(t.call_cells))
        call, new = int(drawn - t.arrivals[-1]), drawn < t.arrivals[-1]
        if new:
            target = _first_above(t.arrivals, 0, len(t.arrivals), drawn)
        elif call < t.now.calls:
            cell, target = t.call_cells[call], -1
            if uniform(t.rng) >= t.ending:
                end = t.route_start[cell + 1]
                route = _first_above(t.route_share, t.route_start[cell], end, uniform(t.rng))
                if route == end:
                    continue
                target = t.route_cell[route]
            t.busy[cell] -= 1
            t.now.calls -= 1
            t.call_cells[call] = t.call_cells[t.now.calls]
        else:
            continue
        if target >= 0:
            admitted = t.now.calls < len(t.call_cells) and _admit(h, t, target)
            t.now.new += new
            t.now.handovers += not new
            t.now.blocked += new and not admitted
            t.now.dropped += not new and not admitted
            if admitted:
                t.call_cells[t.now.calls] = target
                t.busy[target] += 1
                t.now.calls += 1
    return steps
