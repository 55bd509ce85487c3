"""The loops of one evaluation of the dual, over the upper triangles of tables and over the rows of cuts."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, unsigned

TILE = 32


class DualTables(NamedTuple):
    """The arrays of one evaluation. The first five go by [distance, a, b]."""

    costs: np.ndarray
    most: np.ndarray
    centre: np.ndarray  # the proximal term pulls `pairs` towards it
    pairs: np.ndarray
    charges: np.ndarray
    matrices: np.ndarray  # [filter, a, b]
    overlaps: np.ndarray  # as in `SemidefiniteRelaxation`, like the next two
    evenness: np.ndarray
    demand: np.ndarray
    steps: np.ndarray  # the step of a pair is `steps[a] * steps[b]`
    sums: np.ndarray  # [0] of the proximal objective and [1] of the excess charges, by column, so that loops vectorise


class SparseRows(NamedTuple):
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
def _settle_row(tables: DualTables, distance: int, a: int) -> None:
    """Set the pairs of cell a with itself and the later cells, add to the sums, and clear their charges."""
    costs = tables.costs[distance, a][a:]
    reduced = tables.charges[distance, a][a:]  # the first loop turns the charges into reduced costs
    most = tables.most[distance, a][a:]
    centre = tables.centre[distance, a][a:]
    pairs = tables.pairs[distance, a][a:]
    steps = tables.steps[a:]
    objective = tables.sums[0][a:]
    excess = tables.sums[1][a:]
    row_step = tables.steps[a]
    zero = np.float32(0)
    for b in range(len(costs)):
        reduced[b] = costs[b] - reduced[b]
    for b in range(len(costs)):
        unlimited = centre[b] - row_step * steps[b] * reduced[b]
        pairs[b] = min(max(unlimited, zero), most[b])
    for b in range(len(costs)):
        moved = pairs[b] - centre[b]
        proximal_term = moved * moved / ((row_step + row_step) * steps[b])
        objective[b] += pairs[b] * reduced[b] + proximal_term
    for b in range(len(costs)):
        excess[b] -= min(reduced[b], zero) * most[b]
        reduced[b] = zero


@kernel
def settle_pairs(tables: DualTables) -> None:
    """Set `pairs` to the cheapest, given the cuts' `charges` and the factors' products in `matrices`.

    It leaves the charges 0, and the upper triangle of each filter's matrix in `matrices`.
    """
    filters, distances = tables.overlaps.shape
    for a in range(len(tables.demand)):
        for distance in range(distances):
            for filter_index in range(filters):
                overlap = tables.overlaps[filter_index, distance]
                if overlap:
                    products = tables.matrices[filter_index, a][a:]
                    charges = tables.charges[distance, a][a:]
                    add_scaled(charges, 2.0 * overlap, products)
            _settle_row(tables, distance, a)
        for filter_index in range(filters):
            row = tables.matrices[filter_index, a][a:]
            demand = tables.demand[a:]
            even_part = -tables.evenness[filter_index] * demand[0]
            for b in range(len(row)):
                row[b] = even_part * demand[b]
            row[0] += tables.overlaps[filter_index, 0] * demand[0]
            for distance in range(distances):
                overlap = tables.overlaps[filter_index, distance]
                if overlap:
                    pairs = tables.pairs[distance, a][a:]
                    add_scaled(row, 1.0 * overlap, pairs)
                    row[0] += overlap * pairs[0]


@kernel
def mirror(matrix: np.ndarray) -> None:
    """Copy the upper triangle to the lower, a few rows at a time so that they stay in the cache."""
    for first in range(0, len(matrix), TILE):
        for b in range(first, len(matrix)):
            for a in range(first, min(first + TILE, b)):
                upper = matrix[unsigned(a), unsigned(b)]
                matrix[unsigned(b), unsigned(a)] = upper


@kernel
def spread(rows: SparseRows, weights: np.ndarray, table: np.ndarray) -> None:
    """Add the weighted rows to the table."""
    for row in range(len(weights)):
        weight = weights[row]
        if weight > 0:
            start = unsigned(rows.starts[row])
            end = unsigned(rows.starts[row + 1])
            for i in range(start, end):
                table[rows.places[i]] += weight * rows.values[i]


@kernel
def collect(rows: SparseRows, table: np.ndarray, totals: np.ndarray) -> None:
    """Write the product of each row with the table. It keeps two sums, so that no addition waits for the last."""
    one = unsigned(1)
    for row in range(len(totals)):
        i = unsigned(rows.starts[row])
        end = unsigned(rows.starts[row + 1])
        even = odd = np.float32(0)
        while i + one < end:
            j = i + one
            even += table[rows.places[i]] * rows.values[i]
            odd += table[rows.places[j]] * rows.values[j]
            i += one + one
        if i < end:
            even += table[rows.places[i]] * rows.values[i]
        totals[row] = even + odd
