"""Sparse rows, as which the cuts keep their terms and their coefficients, and the loops over them."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import kernel, unsigned


class SparseRows(NamedTuple):
    """Lists of unequal length: row r has the `places` and `values` from `starts[r]` to `starts[r + 1]`."""

    starts: np.ndarray
    places: np.ndarray
    values: np.ndarray


def no_rows() -> SparseRows:
    return SparseRows(np.zeros(1, np.int64), np.zeros(0, np.uint32), np.zeros(0, np.float32))


def row_lengths(rows: SparseRows) -> np.ndarray:
    return np.diff(rows.starts)


def chosen_rows(rows: SparseRows, kept: np.ndarray) -> SparseRows:
    lengths = row_lengths(rows)
    entries = np.repeat(kept, lengths)
    starts = np.r_[0, np.cumsum(lengths[kept])]
    return SparseRows(starts, rows.places[entries], rows.values[entries])


def joined_rows(one: SparseRows, two: SparseRows) -> SparseRows:
    return SparseRows(
        starts=np.r_[one.starts, one.starts[-1] + two.starts[1:]],
        places=np.r_[one.places, two.places],
        values=np.r_[one.values, two.values],
    )


@kernel
def add_scaled(target: np.ndarray, times: float, source: np.ndarray) -> None:
    factor = np.float32(times)
    for i in range(len(target)):
        target[i] += factor * source[i]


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


@kernel
def screen(rows: SparseRows, weights: np.ndarray, is_live: np.ndarray, screened: SparseRows) -> None:
    """Copy the entries of the rows at live places. A row that has no weight, or no such entry, is copied whole."""
    end = unsigned(0)
    for row in range(len(weights)):
        start = unsigned(rows.starts[row])
        stop = unsigned(rows.starts[row + 1])
        before = end
        if weights[row] > 0:
            for i in range(start, stop):
                place = rows.places[i]
                screened.places[end] = place
                screened.values[end] = rows.values[i]
                end += unsigned(is_live[place])
        if end == before:
            for i in range(start, stop):
                screened.places[end] = rows.places[i]
                screened.values[end] = rows.values[i]
                end += unsigned(1)
        screened.starts[row + 1] = end


@kernel
def weighted_squares(rows: SparseRows, table: np.ndarray, totals: np.ndarray) -> None:
    """Write the product of each row's squared values with the table."""
    for row in range(len(totals)):
        total = 0.0
        for i in range(unsigned(rows.starts[row]), unsigned(rows.starts[row + 1])):
            value = rows.values[i]
            total += value * value * table[rows.places[i]]
        totals[row] = total


@kernel
def keep_rows(rows: SparseRows, kept: np.ndarray) -> None:
    """Move the rows with these rising numbers to the front."""
    end = unsigned(0)
    for number in range(len(kept)):
        start = unsigned(rows.starts[kept[number]])
        stop = unsigned(rows.starts[kept[number] + 1])
        rows.starts[number] = end
        for i in range(start, stop):
            rows.places[end] = rows.places[i]
            rows.values[end] = rows.values[i]
            end += unsigned(1)
    rows.starts[len(kept)] = end
