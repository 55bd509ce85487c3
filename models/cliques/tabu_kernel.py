"""Tabu search for a heavy set. A move pushes a cell in, and out go those that clash with it (Zhou, Hao and Goeffon)."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel
from freqbench.instances.kernels.rng import below

TENURE = 4
RANDOM_TENURE = 10
LOWEST = -(1 << 30)  # below any gain


class HeavySetSearch(NamedTuple):
    clash: np.ndarray  # [cell, cell], 0 or 1
    weight: np.ndarray  # whole numbers whose sum is below 2**30
    inside: np.ndarray
    gain: np.ndarray  # a cell's weight, less that of the members that clash with it
    free_at: np.ndarray  # the iteration from which it may be pushed in
    rng: np.ndarray


@inline
def _flip(search: HeavySetSearch, cell: int) -> int:
    """Put the cell in or take it out. Returns the change of the set's weight."""
    search.inside[cell] = not search.inside[cell]
    weight = search.weight[cell]
    change = np.int32(weight if search.inside[cell] else -weight)
    row = search.clash[cell]
    for other in range(len(row)):
        search.gain[other] -= change * row[other]
    return int(change)


@inline
def _best_move(search: HeavySetSearch, iteration: int) -> int:
    """A random one of the free cells that gain most, or -1."""
    gain = search.gain
    free_at = search.free_at
    most = np.int32(LOWEST)
    for cell in range(len(gain)):
        is_free = free_at[cell] <= iteration
        most = max(most, gain[cell] if is_free else np.int32(LOWEST))
    ties = 0
    for cell in range(len(gain)):
        ties += (gain[cell] == most) & (free_at[cell] <= iteration)
    drawn = below(search.rng, ties)
    for cell in range(len(gain)):
        drawn -= (gain[cell] == most) & (free_at[cell] <= iteration)
        if drawn < 0:
            return cell
    return -1


@kernel
def improve(search: HeavySetSearch, sets: np.ndarray, iterations: int) -> None:
    """Replace each row of flags with the heaviest other set that a search from it meets."""
    for best in sets:
        weight = 0
        heaviest = -1
        for cell in range(len(best)):
            search.inside[cell] = False
            search.gain[cell] = search.weight[cell]
            search.free_at[cell] = 0
        for cell in range(len(best)):
            if best[cell]:
                weight += _flip(search, cell)
                search.free_at[cell] = iterations  # a member is never pushed in
        for iteration in range(iterations):
            mover = _best_move(search, iteration)
            if mover < 0:
                break
            if search.gain[mover] < search.weight[mover]:  # so some member clashes with it
                for cell in range(len(best)):
                    if search.inside[cell] & (search.clash[mover, cell] != 0):
                        weight += _flip(search, cell)
                        search.free_at[cell] = iteration + TENURE + below(search.rng, RANDOM_TENURE)
            weight += _flip(search, mover)
            search.free_at[mover] = iterations
            if weight > heaviest:
                heaviest = weight
                for cell in range(len(best)):
                    best[cell] = search.inside[cell]
