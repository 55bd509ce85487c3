"""Regions of a plan of residues: growing one, copying another plan into it, and keeping the parts that gained."""

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops
from freqbench.instances.kernels.rng import below

from .links import SAME
from .residues_kernel import ResidueLinks, ResidueState, may_keep, set_class

TRIES_FOR_EACH_CELL = 20  # to add one to a region


@kernel_with_short_loops
def grow_region(state: ResidueState, size: int) -> None:
    """Make the region so many cells, which spread out at random from one. It is smaller if no more are linked."""
    costs = state.costs
    region = state.region
    region[0] = below(state.rng, len(region))
    state.is_seen[region[0]] = True
    count = 1
    for _ in range(TRIES_FOR_EACH_CELL * size):
        cell = region[below(state.rng, count)]
        links = costs.start[cell + 1] - costs.start[cell]
        if count == size or not links:
            break
        other = costs.other[costs.start[cell] + below(state.rng, links)]
        if not state.is_seen[other]:
            state.is_seen[other] = True
            region[count] = other
            count += 1
    for entry in range(count):
        state.is_seen[region[entry]] = False
    state.now.region_size = count


@kernel_with_short_loops
def graft(state: ResidueState, donor: np.ndarray, count: int, agreements: np.ndarray) -> None:
    """Give the first cells of the region the donor's classes, with its residues renamed to fit the outer cells.

    `agreements` is scratch, by [the donor's residue, ours]. With a single row, the residues keep their names.
    """
    base = len(agreements)
    for entry in range(base * base):
        agreements[entry // base, entry % base] = 0
    for entry in range(count // 2, state.now.region_size):
        cell = state.region[entry]
        agreements[donor[cell] % base, state.held[cell] % base] += 1
    for _ in range(base):
        best = 0
        for entry in range(base * base):
            if agreements[entry // base, entry % base] > agreements[best // base, best % base]:
                best = entry
        state.queue[best // base] = best % base
        for residue in range(base):
            agreements[best // base, residue] = -1
            agreements[residue, best % base] = -1
    for entry in range(count):
        cell = state.region[entry]
        residue = donor[cell] % base
        held = donor[cell] - residue + state.queue[residue]
        if not state.closed[cell, held]:
            set_class(state, cell, held, may_keep(state, cell, held))


@inline
def _differs(state: ResidueState, cell: int) -> bool:
    return state.held[cell] != state.saved_class[cell] or state.keeps[cell] != state.saved_keeps[cell]


@inline
def _enqueue_linked(state: ResidueState, links: ResidueLinks, cell: int, count: int) -> int:
    for entry in range(links.start[cell], links.start[cell + 1]):
        other = links.other[entry]
        if not state.is_seen[other] and _differs(state, other):
            state.is_seen[other] = True
            state.queue[count] = other
            count += 1
    return count


@inline
def _exchange_with_saved(state: ResidueState, count: int) -> None:
    """Exchange the present and the saved state of the first cells in the queue."""
    for entry in range(count):
        cell = state.queue[entry]
        held = state.held[cell]
        keeps = state.keeps[cell]
        set_class(state, cell, state.saved_class[cell], state.saved_keeps[cell])
        state.saved_class[cell] = held
        state.saved_keeps[cell] = keeps


@kernel_with_short_loops
def merge(state: ResidueState, counts_changes: bool) -> None:
    """Take back each connected part of what differs from the saved plan, if that was better. Then save the plan."""
    now = state.now
    for first in range(len(state.held)):
        if not _differs(state, first):
            continue
        state.queue[0] = first
        state.is_seen[first] = True
        count = 1
        done = 0
        while done < count:
            cell = state.queue[done]
            count = _enqueue_linked(state, state.costs, cell, count)
            count = _enqueue_linked(state, state.rules, cell, count)
            count = _enqueue_linked(state, state.rivals, cell, count)
            done += 1
        new_cost = now.cost
        new_changes = now.changes
        new_broken = now.broken
        _exchange_with_saved(state, count)
        margin = SAME * abs(now.cost)
        wins_a_tie = new_changes <= now.changes or not counts_changes
        is_no_worse = new_cost <= now.cost + margin if wins_a_tie else new_cost < now.cost - margin
        if is_no_worse and new_broken <= now.broken:
            _exchange_with_saved(state, count)
        for entry in range(count):
            cell = state.queue[entry]
            state.saved_class[cell] = state.held[cell]
            state.saved_keeps[cell] = state.keeps[cell]
            state.is_seen[cell] = False
