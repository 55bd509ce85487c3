"""Tabu search for a heavy set. A move pushes a cell in, and out go those that clash with it (Zhou, Hao and Goeffon)."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel
from freqbench.instances.kernels.rng import below

TENURE, RANDOM_TENURE = 4, 10
LOWEST = -(1 << 30)


class SetState(NamedTuple):
    clash: np.ndarray  # [cell, cell], 0 or 1
    weight: np.ndarray  # whole numbers whose sum is below 2**30
    inside: np.ndarray
    gain: np.ndarray  # a cell's weight, less that of the members that clash with it
    free_at: np.ndarray  # the iteration from which it may be pushed in
    rng: np.ndarray


@inline
def _flip(s: SetState, cell: int) -> int:
    """Returns the change of the set's weight."""
    s.inside[cell] = not s.inside[cell]
    change, row = np.int32(s.weight[cell] if s.inside[cell] else -s.weight[cell]), s.clash[cell]
    for other in range(len(row)):
        s.gain[other] -= change * row[other]
    return int(change)


@inline
def _best_move(s: SetState, iteration: int) -> int:
    most = np.int32(LOWEST)
    for cell in range(len(s.gain)):
        most = max(most, s.gain[cell] if s.free_at[cell] <= iteration else np.int32(LOWEST))
    ties = 0
    for cell in range(len(s.gain)):
        ties += (s.gain[cell] == most) & (s.free_at[cell] <= iteration)
    drawn = below(s.rng, ties)
    for cell in range(len(s.gain)):
        drawn -= (s.gain[cell] == most) & (s.free_at[cell] <= iteration)
        if drawn < 0:
            return cell
    return -1


@kernel
def improve(s: SetState, sets: np.ndarray, iterations: int) -> None:
    """Replace each row of flags with the heaviest other set that a search from it meets."""
    for best in sets:
        weight, heaviest = 0, -1
        for cell in range(len(best)):
            s.inside[cell], s.gain[cell], s.free_at[cell] = False, s.weight[cell], 0
        for cell in range(len(best)):
            if best[cell]:
                weight, s.free_at[cell] = weight + _flip(s, cell), iterations
        for iteration in range(iterations):
            mover = _best_move(s, iteration)
            if mover < 0:
                break
            for cell in range(len(best) if s.gain[mover] < s.weight[mover] else 0):
                if s.inside[cell] & (s.clash[mover, cell] != 0):
                    weight += _flip(s, cell)
                    s.free_at[cell] = iteration + TENURE + below(s.rng, RANDOM_TENURE)
            weight, s.free_at[mover] = weight + _flip(s, mover), iterations
            if weight > heaviest:
                heaviest = weight
                for cell in range(len(best)):
                    best[cell] = s.inside[cell]
