"""Tabu search for cuts that a point violates, and the rows of those cuts. `cuts.py` says what a cut is.

A term is a cell at an offset in the window, numbered offset * cells + cell.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below

from .kernel import Rows, add_scaled

# A move's key is its change in fixed point, with the term in the low bits, so that the best is one vector minimum.
TERM_BITS, LARGEST_KEY = 14, 130_000
BARRED = 1e9
# Cuts are compared by violation / length ** POWER, since short ones cost less and are more often kept.
POWER = 1.2
LEAST_TOLL = 0.005
PATIENCE = 10  # moves without a better cut


class Search(NamedTuple):
    """By term, but for the first two. Changing a term by s changes the slack by `own` + s * `slopes`."""

    moments: np.ndarray  # [k, a, b]: the sum over f of held[a, f] * held[b, f + k], made symmetric
    rng: np.ndarray
    demand: np.ndarray
    squares: np.ndarray  # each term's moment with itself
    own: np.ndarray  # the square, or BARRED while the term is tabu
    slopes: np.ndarray
    signs: np.ndarray
    recent: np.ndarray  # the terms that are tabu, in a ring


class Settings(NamedTuple):
    positions: float
    longest: int
    resolution: float  # of the keys


@inline
def _best_term(search: Search, toll: float, resolution: float) -> int:
    """The term to add or to take out. Each term of a cut counts as `toll` more slack."""
    own, slopes, signs, best = search.own, search.slopes, search.signs, np.int32(2**31 - 1)
    limit, charge, scale = np.float32(LARGEST_KEY), np.float32(toll), np.float32(resolution)
    for term in range(len(own)):
        sign, slope = np.float32(signs[term]), slopes[term]
        change = own[term] + (charge - abs(slope) if sign == 0 else -sign * slope - charge)
        fixed = np.int32(min(max(change * scale, -limit), limit))
        best = min(best, np.int32(np.int32(fixed << TERM_BITS) | np.int32(term)))
    return signed(best) & ((1 << TERM_BITS) - 1)


@inline
def _change(search: Search, term: int, sign: int) -> float:
    cells, change = search.moments.shape[1], search.squares[term] + sign * search.slopes[term]
    search.signs[term] += sign
    for offset in range(len(search.signs) // cells):
        row = search.moments[abs(offset - term // cells), term % cells]
        add_scaled(search.slopes[offset * cells : (offset + 1) * cells], 2.0 * sign, row)
    return change


@inline
def _improve(search: Search, settings: Settings, level: int, start: np.ndarray) -> float:
    for term in range(len(start)):
        search.signs[term], search.own[term] = 0, search.squares[term]
        search.slopes[term] = -(2 * level + 1) * search.demand[term]
    slack, length = level * (level + 1) * settings.positions, 0
    for term in range(len(start)):
        if start[term]:
            slack, length = slack + _change(search, term, start[term]), length + 1
            if level == 0 and start[term] < 0 and length <= 2:  # or the search would empty the cut at once
                search.own[term] = BARRED
    best, idle, step, tenure = 0.0, 0, 0, 1 + below(search.rng, len(search.recent))
    while idle < PATIENCE:
        term = _best_term(search, max(LEAST_TOLL, -0.5 * slack / max(length, 1)), settings.resolution)
        adds = search.signs[term] == 0
        if search.own[term] == BARRED or (adds and length >= settings.longest):
            break
        change = _change(search, term, (-1 if search.slopes[term] > 0 else 1) if adds else -search.signs[term])
        slack, length = slack + change, length + (1 if adds else -1)
        if step >= tenure:
            search.own[search.recent[step % tenure]] = search.squares[search.recent[step % tenure]]
        search.recent[step % tenure], search.own[term], step = term, BARRED, step + 1
        if length > 1 and -slack / length**POWER > best + 2e-5:
            best, idle = -slack / length**POWER, 0
            for each in range(len(start)):
                start[each] = search.signs[each]
        elif slack <= 0 or change >= 0 or step > 2 * settings.longest:
            idle += 1
    return best


@kernel
def improve(search: Search, settings: Settings, levels: np.ndarray, signs: np.ndarray, scores: np.ndarray) -> None:
    """Replace each row of `signs` by the best cut near it. Its score is 0 if none is violated."""
    for row in range(len(levels)):
        scores[row] = _improve(search, settings, levels[row], signs[row])


@kernel
def fill_rows(signs: np.ndarray, most: np.ndarray, members: np.ndarray, rows: Rows) -> None:
    """The coefficients of `pairs` in the cuts `signs[cut, offset, cell]`, but for pairs that no plan has."""
    (count, width, cells), end = signs.shape, 0
    for row in range(count):
        own, size = signs[row], 0
        for cell in range(cells):
            members[size], used = cell, 0
            for offset in range(width):
                used |= own[offset, cell] & 1
            size += used
        for k in range(width):
            for i in range(size):
                for j in range(i, size):
                    a, b, value = members[i], members[j], 0
                    for offset in range(width - k):
                        value += own[offset, a] * own[offset + k, b] + own[offset + k, a] * own[offset, b]
                    if value and most[k, a, b]:
                        rows.places[end], rows.values[end], end = (k * cells + a) * cells + b, value, end + 1
        rows.starts[row + 1] = end


@kernel
def curvatures(rows: Rows, steps: np.ndarray, totals: np.ndarray) -> None:
    """How fast each cut's slack answers to its weight, where `steps` is how fast each pair does."""
    for row in range(len(totals)):
        total = 0.0
        for i in range(rows.starts[row], rows.starts[row + 1]):
            total += rows.values[i] * rows.values[i] * steps[rows.places[i]]
        totals[row] = total
