"""Block ascent on the smoothed dual: a block is what one variable, or one pair, shares with the tables above it.

The smoothed minimum of some costs is -T log of the sum of exp(-cost / T), at the temperature T. We take
(1 + x / 32)^32 for exp(x), and its inverse for log, since those need only products and roots.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels import float_vectors as vectors
from freqbench.instances.kernels.float_vectors import LANES
from freqbench.instances.kernels.jit import inline, kernel

SQUARINGS = 5
POWER = 2**SQUARINGS
LEAST_BASE = 0.1  # its power is still a normal number
single: Any = np.float32


class MovingCosts(NamedTuple):
    """The tables, and what has been moved between them. Only open values count, and they come first.

    The ends of pair p are 2p and 2p + 1. The sides of triple t, whose variables are u < v < w, are 3t for (u, v),
    3t + 1 for (u, w) and 3t + 2 for (v, w).
    """

    sizes: np.ndarray  # by variable: its open values
    alone: np.ndarray  # [variable, value]
    first_end: np.ndarray  # by variable, and one more: where its ends start in the next
    ends: np.ndarray
    variable: np.ndarray  # by end
    stated: np.ndarray  # [pair, value, value]
    facing: np.ndarray  # [end, other end's value, value]: the pair's table, less what is moved to triples
    to_variables: np.ndarray  # [end, value]
    first_side: np.ndarray  # by pair, and one more: where its sides start in the next
    sides: np.ndarray
    pair: np.ndarray  # by side
    to_triples: np.ndarray  # [side, value, value]
    row: np.ndarray  # scratch by value, and the next by two values
    table: np.ndarray


@inline
def _weight(excess: Any, slope: Any) -> Any:
    """About exp(-excess / T), where the slope is -1 / (32 T)."""
    base = vectors.add(vectors.splat(single(1)), vectors.multiply(excess, slope))
    weight = vectors.most(base, vectors.splat(single(LEAST_BASE)))
    for _ in range(SQUARINGS):
        weight = vectors.multiply(weight, weight)
    return weight


@inline
def _smoothed(least: Any, weights: Any, temperature: float) -> Any:
    """About `least - T log(weights)`."""
    for _ in range(SQUARINGS):
        weights = vectors.root(weights)
    below_one = vectors.subtract(vectors.splat(single(1)), weights)
    return vectors.add(least, vectors.multiply(below_one, vectors.splat(single(POWER * temperature))))


@inline
def _least_sums(
    row: np.ndarray,
    rows: int,
    tables: np.ndarray,
    start: int,
    columns: int,
    temperature: float,
    out: np.ndarray,
    at: int,
) -> None:
    """Write to `out`, for each column, the smoothed least of `row[r] + table[r, column]` over the rows.

    The table and the results are at the flat positions `start` and `at`.
    """
    width = len(row)
    slope = vectors.splat(single(-1 / (POWER * temperature)))
    for column in range(0, columns, 2 * LANES):
        least = vectors.splat(single(np.inf))
        least_beside = least
        for r in range(rows):
            added = vectors.splat(row[r])
            place = start + r * width + column
            least = vectors.least(vectors.add(added, vectors.load(tables, place)), least)
            least_beside = vectors.least(vectors.add(added, vectors.load(tables, place + LANES)), least_beside)
        weights = vectors.splat(single(0))
        weights_beside = weights
        for r in range(rows):
            added = vectors.splat(row[r])
            place = start + r * width + column
            excess = vectors.subtract(vectors.add(added, vectors.load(tables, place)), least)
            weights = vectors.add(weights, _weight(excess, slope))
            excess = vectors.subtract(vectors.add(added, vectors.load(tables, place + LANES)), least_beside)
            weights_beside = vectors.add(weights_beside, _weight(excess, slope))
        vectors.store(out, at + column, _smoothed(least, weights, temperature))
        vectors.store(out, at + column + LANES, _smoothed(least_beside, weights_beside, temperature))


@kernel
def sweep_variables(state: MovingCosts, temperature: float) -> None:
    """Let each variable in turn share its costs evenly with its pairs."""
    width = len(state.row)
    for variable in range(len(state.sizes)):
        size = state.sizes[variable]
        first = state.first_end[variable]
        end_count = state.first_end[variable + 1] - first
        total = state.table[0]
        for value in range(size):
            total[value] = state.alone[variable, value]
        for end in state.ends[first : first + end_count]:
            other_size = state.sizes[state.variable[end ^ 1]]
            for value in range(other_size):
                state.row[value] = -state.to_variables[end ^ 1, value]
            start = end * width * width
            _least_sums(state.row, other_size, state.facing, start, size, temperature, state.to_variables, end * width)
            for value in range(size):
                total[value] += state.to_variables[end, value]

        best = 0
        for value in range(size):
            best = value if total[value] < total[best] else best
        share = single(1 / (end_count + 1))
        for end in state.ends[first : first + end_count]:
            # The best value gets 0, so that the numbers that matter keep their digits.
            at_best = state.to_variables[end, best]
            for value in range(size):
                kept = (total[value] - total[best]) * share
                state.to_variables[end, value] = state.to_variables[end, value] - at_best - kept


@inline
def _through_third(
    state: MovingCosts, pairs: np.ndarray, tables: np.ndarray, places: Any, side: int, temperature: float, out: Any
) -> None:
    """Write to `out` the smoothed least that two sides of a triple cost with each entry of the third.

    `pairs` are those of the three sides, and `places` those of their tables. `side` is 0, 1 or 2.
    """
    width = len(state.row)
    u = state.sizes[state.variable[2 * pairs[0]]]
    v = state.sizes[state.variable[2 * pairs[2]]]
    w = state.sizes[state.variable[2 * pairs[2] + 1]]
    if side == 0:
        for b in range(v):
            for c in range(w):
                state.table[c, b] = tables[places[2], b, c]
    for first in range(v if side == 2 else u):
        if side == 0:
            _least_sums(tables[places[1], first], w, state.table, 0, v, temperature, out, first * width)
        elif side == 1:
            start = places[2] * width * width
            _least_sums(tables[places[0], first], v, tables, start, w, temperature, out, first * width)
        else:
            for a in range(u):
                state.row[a] = tables[places[0], a, first]
            _least_sums(state.row, u, tables, places[1] * width * width, w, temperature, out, first * width)


@kernel
def sweep_pairs(state: MovingCosts, temperature: float) -> None:
    """Let each pair that lies in triples share its costs evenly with them."""
    for pair in range(len(state.stated)):
        sides = state.sides[state.first_side[pair] : state.first_side[pair + 1]]
        if len(sides) == 0:
            continue
        for side in sides:
            first = side - side % 3
            places = (first, first + 1, first + 2)
            out = state.to_triples[side]
            _through_third(state, state.pair[first : first + 3], state.to_triples, places, side % 3, temperature, out)
        _share_with_triples(state, pair, sides)


@inline
def _share_with_triples(state: MovingCosts, pair: int, sides: np.ndarray) -> None:
    """Set what the pair moves to each triple. Before, `to_triples` holds what the triple's other sides cost."""
    rows = state.sizes[state.variable[2 * pair]]
    columns = state.sizes[state.variable[2 * pair + 1]]
    total = state.table
    for a in range(rows):
        for b in range(columns):
            moved = state.to_variables[2 * pair, a] + state.to_variables[2 * pair + 1, b]
            total[a, b] = state.stated[pair, a, b] - moved
        for side in sides:
            for b in range(columns):
                total[a, b] += state.to_triples[side, a, b]
    best_a = 0
    best_b = 0
    least = total[0, 0]
    for a in range(rows):
        for b in range(columns):
            if total[a, b] < least:
                least = total[a, b]
                best_a = a
                best_b = b

    share = single(1 / (len(sides) + 1))
    left = state.facing[2 * pair + 1]
    for a in range(rows):
        for b in range(columns):
            left[a, b] = state.stated[pair, a, b]
    for side in sides:
        at_best = state.to_triples[side, best_a, best_b]
        for a in range(rows):
            for b in range(columns):
                moved = (total[a, b] - least) * share + (at_best - state.to_triples[side, a, b])
                state.to_triples[side, a, b] = moved
                left[a, b] -= moved
    for a in range(rows):
        for b in range(columns):
            state.facing[2 * pair, b, a] = left[a, b]


@kernel
def score_triples(
    state: MovingCosts,
    triples: np.ndarray,
    slack: np.ndarray,
    likelihood: np.ndarray,
    temperature: float,
    out: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Score triples, each given by its pairs: what a side's likely entries must at least pay on the other two."""
    for triple in range(len(triples)):
        pairs = triples[triple]
        scores[triple] = 0
        for side in range(3):
            _through_third(state, pairs, slack, (pairs[0], pairs[1], pairs[2]), side, temperature, out)
            pair = pairs[side]
            for a in range(state.sizes[state.variable[2 * pair]]):
                for b in range(state.sizes[state.variable[2 * pair + 1]]):
                    scores[triple] += likelihood[pair, a, b] * max(out[a, b], 0)
