"""The loops of one evaluation of the dual, over the upper triangles of tables and over the rows of cuts."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, unsigned

TILE = 32


class Tables(NamedTuple):
    """By [distance, a, b], but `matrices` by [filter, a, b]. The step of a pair is `steps[a] * steps[b]`."""

    costs: np.ndarray
    most: np.ndarray
    centre: np.ndarray  # the proximal term pulls `pairs` towards it
    pairs: np.ndarray
    charges: np.ndarray
    matrices: np.ndarray
    overlaps: np.ndarray
    evenness: np.ndarray
    demand: np.ndarray
    steps: np.ndarray
    sums: np.ndarray  # [0] of the proximal objective and [1] of the excess charges, by column, so that loops vectorise


class Rows(NamedTuple):
    """Lists of unequal length: row r has the `places` and `values` from `starts[r]` to `starts[r + 1]`."""

    starts: np.ndarray
    places: np.ndarray
    values: np.ndarray


@kernel
def add_scaled(target: np.ndarray, times: float, source: np.ndarray) -> None:
    factor = np.float32(times)
    for i in range(len(target)):
        target[i] += factor * source[i]


@inline
def _settle_row(tables: Tables, k: int, a: int) -> None:
    costs, charges, most = tables.costs[k, a][a:], tables.charges[k, a][a:], tables.most[k, a][a:]
    centre, pairs, steps = tables.centre[k, a][a:], tables.pairs[k, a][a:], tables.steps[a:]
    objective, excess, own, zero = tables.sums[0][a:], tables.sums[1][a:], tables.steps[a], np.float32(0)
    for b in range(len(costs)):
        charges[b] = costs[b] - charges[b]
    for b in range(len(costs)):
        pairs[b] = min(max(centre[b] - own * steps[b] * charges[b], zero), most[b])
    for b in range(len(costs)):
        moved = pairs[b] - centre[b]
        objective[b] += pairs[b] * charges[b] + moved * moved / ((own + own) * steps[b])
    for b in range(len(costs)):
        excess[b] -= min(charges[b], zero) * most[b]
        charges[b] = zero


@kernel
def settle_pairs(tables: Tables) -> None:
    """Set `pairs` to the cheapest, given the cuts' `charges` and the factors' products in `matrices`.

    It leaves the charges 0, and the upper triangle of each filter's matrix in `matrices`.
    """
    filters, distances = tables.overlaps.shape
    for a in range(len(tables.demand)):
        for k in range(distances):
            for t in range(filters):
                if tables.overlaps[t, k]:
                    add_scaled(tables.charges[k, a][a:], 2.0 * tables.overlaps[t, k], tables.matrices[t, a][a:])
            _settle_row(tables, k, a)
        for t in range(filters):
            row, demand = tables.matrices[t, a][a:], tables.demand[a:]
            even = -tables.evenness[t] * demand[0]
            for b in range(len(row)):
                row[b] = even * demand[b]
            row[0] += tables.overlaps[t, 0] * demand[0]
            for k in range(distances):
                if tables.overlaps[t, k]:
                    add_scaled(row, 1.0 * tables.overlaps[t, k], tables.pairs[k, a][a:])
                    row[0] += tables.overlaps[t, k] * tables.pairs[k, a, a]


@kernel
def mirror(matrix: np.ndarray) -> None:
    """Copy the upper triangle to the lower, a few rows at a time so that they stay in the cache."""
    for first in range(0, len(matrix), TILE):
        for b in range(first, len(matrix)):
            for a in range(first, min(first + TILE, b)):
                matrix[unsigned(b), unsigned(a)] = matrix[unsigned(a), unsigned(b)]


@kernel
def spread(rows: Rows, weights: np.ndarray, table: np.ndarray) -> None:
    """Add the weighted rows to the table."""
    for row in range(len(weights)):
        weight = weights[row]
        if weight > 0:
            for i in range(unsigned(rows.starts[row]), unsigned(rows.starts[row + 1])):
                table[rows.places[i]] += weight * rows.values[i]


@kernel
def collect(rows: Rows, table: np.ndarray, totals: np.ndarray) -> None:
    """The product of each row with the table. Two sums, so that one addition need not wait for the last."""
    one = unsigned(1)
    for row in range(len(totals)):
        i, end = unsigned(rows.starts[row]), unsigned(rows.starts[row + 1])
        even = odd = np.float32(0)
        while i + one < end:
            even += table[rows.places[i]] * rows.values[i]
            odd += table[rows.places[i + one]] * rows.values[i + one]
            i += one + one
        if i < end:
            even += table[rows.places[i]] * rows.values[i]
        totals[row] = even + odd
