"""Tabu search for cuts that a point violates. `pool.py` says what a cut is.

A term is a cell at an offset in the window, numbered offset * cells + cell.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below
from freqbench.models.bounds.semidefinite.sparse_rows import add_scaled

# A move's key is its change in fixed point, with the term in the low bits, so that the best is one vector minimum.
TERM_BITS = 14
LARGEST_KEY = 130_000
BARRED = 1e9
# Cuts are compared by violation / length ** POWER, since short ones cost less and are more often kept.
POWER = 1.2
LEAST_TOLL = 0.005
LEAST_IMPROVEMENT = 2e-5
PATIENCE = 10  # moves without a better cut
TILE = 32


class CutTabuState(NamedTuple):
    """The state of one search. The arrays from `demand` to `signs` go by term.

    Changing a term's sign by s changes the slack by `fixed_changes` + s * `slopes`.
    """

    moments: np.ndarray  # [k, a, b]: the sum over f of held[a, f] * held[b, f + k], made symmetric
    rng: np.ndarray
    demand: np.ndarray
    squares: np.ndarray  # each term's moment with itself
    fixed_changes: np.ndarray  # the square, or BARRED while the term is tabu
    slopes: np.ndarray
    signs: np.ndarray
    recent: np.ndarray  # the terms that are tabu, in a ring


class CutTabuSettings(NamedTuple):
    positions: float  # of the window along the band
    longest: int  # terms in a cut
    resolution: float  # of the keys


@inline
def _best_term(state: CutTabuState, toll: float, resolution: float) -> int:
    """The term to add or to take out. Each term of a cut counts as `toll` more slack."""
    fixed_changes = state.fixed_changes
    slopes = state.slopes
    signs = state.signs
    limit = np.float32(LARGEST_KEY)
    charge = np.float32(toll)
    scale = np.float32(resolution)
    best_key = np.int32(2**31 - 1)
    for term in range(len(fixed_changes)):
        sign = np.float32(signs[term])
        slope = slopes[term]
        if_added = charge - abs(slope)
        if_taken_out = -sign * slope - charge
        by_slope = if_added if sign == 0 else if_taken_out
        change = fixed_changes[term] + by_slope
        clipped = min(max(change * scale, -limit), limit)
        high_bits = np.int32(np.int32(clipped) << TERM_BITS)
        key = np.int32(high_bits | np.int32(term))
        best_key = min(best_key, key)
    return signed(best_key) & ((1 << TERM_BITS) - 1)


@inline
def _change_sign(state: CutTabuState, term: int, sign: int) -> float:
    """Add to the term's sign. Returns the change of the slack."""
    cells = state.moments.shape[1]
    change = state.squares[term] + sign * state.slopes[term]
    state.signs[term] += sign
    for offset in range(len(state.signs) // cells):
        distance = abs(offset - term // cells)
        slopes = state.slopes[offset * cells : (offset + 1) * cells]
        moments = state.moments[distance, term % cells]
        add_scaled(slopes, 2.0 * sign, moments)
    return change


@inline
def _improve(state: CutTabuState, settings: CutTabuSettings, level: int, cut: np.ndarray) -> float:
    """Replace the cut's signs by the best that a search from them meets. Returns their score."""
    for term in range(len(cut)):
        state.signs[term] = 0
        state.fixed_changes[term] = state.squares[term]
        state.slopes[term] = -(2 * level + 1) * state.demand[term]
    slack = level * (level + 1) * settings.positions
    length = 0
    for term in range(len(cut)):
        if cut[term]:
            slack += _change_sign(state, term, cut[term])
            length += 1
            if level == 0 and cut[term] < 0 and length <= 2:  # or the search would empty the cut at once
                state.fixed_changes[term] = BARRED

    best = 0.0
    idle = 0
    step = 0
    tenure = 1 + below(state.rng, len(state.recent))
    while idle < PATIENCE:
        toll = max(LEAST_TOLL, -0.5 * slack / max(length, 1))
        term = _best_term(state, toll, settings.resolution)
        adds = state.signs[term] == 0
        if state.fixed_changes[term] == BARRED or (adds and length >= settings.longest):
            break
        if adds:
            sign = -1 if state.slopes[term] > 0 else 1
            length += 1
        else:
            sign = -state.signs[term]
            length -= 1
        change = _change_sign(state, term, sign)
        slack += change

        if step >= tenure:
            released = state.recent[step % tenure]
            state.fixed_changes[released] = state.squares[released]
        state.recent[step % tenure] = term
        state.fixed_changes[term] = BARRED
        step += 1

        score = -slack / length**POWER if length > 1 else 0.0
        if score > best + LEAST_IMPROVEMENT:
            best = score
            idle = 0
            for place in range(len(cut)):
                cut[place] = state.signs[place]
        elif slack <= 0 or change >= 0 or step > 2 * settings.longest:
            idle += 1
    return best


@kernel
def improve(
    state: CutTabuState, settings: CutTabuSettings, levels: np.ndarray, signs: np.ndarray, scores: np.ndarray
) -> None:
    """Replace each row of `signs` by the best cut near it. Its score is 0 if none is violated."""
    for row in range(len(levels)):
        scores[row] = _improve(state, settings, levels[row], signs[row])


@kernel
def mirror(matrix: np.ndarray) -> None:
    """Copy the upper triangle to the lower, a few rows at a time so that they stay in the cache."""
    for first in range(0, len(matrix), TILE):
        for b in range(first, len(matrix)):
            for a in range(first, min(first + TILE, b)):
                upper = matrix[unsigned(a), unsigned(b)]
                matrix[unsigned(b), unsigned(a)] = upper
