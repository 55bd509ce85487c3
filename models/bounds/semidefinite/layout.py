"""The order in which the pairs of cells a <= b stand in a flat table."""

from itertools import pairwise

import numpy as np

STRIP_HEIGHT = 96  # lower strips waste less of a matrix product, and take more calls


class StripLayout:
    """The upper triangle of a matrix, as strips of rows that each run from their first diagonal entry to the right.

    A strip is a rectangle, so BLAS can read and write it. Its few entries below the diagonal stand for no pair.

    Attributes:
        strips: The cells of each strip's rows.
        row_starts: The pair of a and b stands at `row_starts[a] + b`.
        size: The length of a table.
    """

    def __init__(self, cells: int) -> None:
        self.cells = cells
        count = -(-cells // STRIP_HEIGHT)
        edges = [cells * number // count for number in range(count + 1)]
        self.strips = [slice(first, end) for first, end in pairwise(edges)]
        self.row_starts = np.zeros(cells, np.int64)
        self.size = 0
        for first, end in pairwise(edges):
            width = cells - first
            self.row_starts[first:end] = self.size + np.arange(end - first) * width - first
            self.size += (end - first) * width

    def places(self, one: np.ndarray, two: np.ndarray) -> np.ndarray:
        """Where the pairs of these cells stand. Either cell may be the lower."""
        return self.row_starts[np.minimum(one, two)] + np.maximum(one, two)

    def rectangles(self, table: np.ndarray) -> list[np.ndarray]:
        """A view of each strip of the table, whose last axis becomes two."""
        views = []
        for strip in self.strips:
            shape = strip.stop - strip.start, self.cells - strip.start
            start = self.row_starts[strip.start] + strip.start
            entries = table[..., start : start + shape[0] * shape[1]]
            views.append(entries.reshape(table.shape[:-1] + shape))
        return views

    def flattened(self, squares: np.ndarray, kind: type = np.float32) -> np.ndarray:
        """The table of one matrix, or the tables of a stack of them."""
        table: np.ndarray = np.empty((*squares.shape[:-2], self.size), kind)
        for strip, rectangle in zip(self.strips, self.rectangles(table)):
            rectangle[:] = squares[..., strip, strip.start :]
        return table

    def outer(self, by_cell: np.ndarray) -> np.ndarray:
        """The table of the products of two cells' numbers."""
        by_cell = by_cell.astype(np.float32)
        table = np.empty(self.size, np.float32)
        for strip, rectangle in zip(self.strips, self.rectangles(table)):
            np.outer(by_cell[strip], by_cell[strip.start :], out=rectangle)
        return table

    def squares(self, tables: np.ndarray) -> np.ndarray:
        """The matrices of a stack of tables, with 0 to the left of the strips."""
        squares = np.zeros((len(tables), self.cells, self.cells), np.float32)
        for strip, rectangle in zip(self.strips, self.rectangles(tables)):
            squares[:, strip, strip.start :] = rectangle
        return squares
