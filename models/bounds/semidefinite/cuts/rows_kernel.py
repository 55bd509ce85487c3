"""The coefficients of cuts, from their signs. `pool.py` says what a cut is."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, unsigned
from freqbench.models.bounds.semidefinite.sparse_rows import SparseRows


class RowScratch(NamedTuple):
    """The cells of one cut, their signs by [offset, member], and scratch. Each array has a place for every cell."""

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
