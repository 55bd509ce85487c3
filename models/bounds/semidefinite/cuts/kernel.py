"""Tabu search for cuts that a point violates, and the rows of those cuts. `pool.py` says what a cut is.

A term is a cell at an offset in the window, numbered offset * cells + cell.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below
from freqbench.models.bounds.semidefinite.sparse_rows import SparseRows, add_scaled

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


class RowScratch(NamedTuple):
    """The cells of one cut, and their signs by [offset, member]. Each array has a place for every cell."""

    members: np.ndarray
    signs: np.ndarray
    values: np.ndarray


@inline
def _gather_members(cut: np.ndarray, scratch: RowScratch) -> int:
    """Fill in the members and their signs, and return their number."""
    width, cells = cut.shape
    used = scratch.values
    for cell in range(cells):
        used[cell] = 0
    for offset in range(width):
        signs = cut[offset]
        for cell in range(cells):
            used[cell] |= signs[cell]
    size = 0
    for cell in range(cells):
        if used[cell]:
            scratch.members[size] = cell
            for offset in range(width):
                scratch.signs[offset, size] = cut[offset, cell]
            size += 1
    return size


@inline
def _add_multiple(values: np.ndarray, sign: int, signs: np.ndarray) -> None:
    if sign:
        for j in range(len(signs)):
            values[j] += sign * signs[j]


@kernel
def fill_rows(
    signs: np.ndarray,
    widths: np.ndarray,
    is_possible: np.ndarray,
    row_starts: np.ndarray,
    scratch: RowScratch,
    rows: SparseRows,
) -> None:
    """Write the coefficients of `pairs` in the cuts `signs[cut, offset, cell]`, but for pairs that no plan has.

    `is_possible` is 0 or 1 by [distance, pair], and `row_starts` is that of the layout. The rows need a place to spare.
    """
    table_size = is_possible.shape[1]
    end = unsigned(rows.starts[0])
    for row in range(len(signs)):
        width = widths[row]
        size = _gather_members(signs[row][:width], scratch)
        for distance in range(width):
            possible = is_possible[distance]
            for i in range(size):
                members = scratch.members[i:size]
                values = scratch.values[: size - i]
                for j in range(len(values)):
                    values[j] = 0
                for lower in range(width - distance):
                    upper = lower + distance
                    _add_multiple(values, scratch.signs[lower, i], scratch.signs[upper][i:size])
                    _add_multiple(values, scratch.signs[upper, i], scratch.signs[lower][i:size])
                row_start = row_starts[members[0]]
                for j in range(len(values)):
                    pair = row_start + members[j]
                    rows.places[end] = distance * table_size + pair
                    rows.values[end] = values[j]
                    end += unsigned(possible[unsigned(pair)] & (values[j] != 0))
        rows.starts[row + 1] = end


@kernel
def mirror(matrix: np.ndarray) -> None:
    """Copy the upper triangle to the lower, a few rows at a time so that they stay in the cache."""
    for first in range(0, len(matrix), TILE):
        for b in range(first, len(matrix)):
            for a in range(first, min(first + TILE, b)):
                upper = matrix[unsigned(a), unsigned(b)]
                matrix[unsigned(b), unsigned(a)] = upper
