"""The proof that a sparse matrix of whole numbers is semidefinite, once an allowance is added to its diagonal.

Floating point finds a Cholesky factor, a panel of columns at a time, and that is rounded to a whole matrix L. The
residual R = Z - L L' is exact. If no row of R has absolute values that add up to more than the row's allowance, R plus
the allowances is diagonally dominant. So Z plus the allowances is a sum of two semidefinite matrices.

The allowances depend on Z alone, and so a bound does not depend on how a machine rounds.
"""

import math
from typing import NamedTuple

import numpy as np

from freqbench.instances.checking.certificates.rules import Refused

from .listed_pairs import ListedPairs

# An entry of Z is at most the first in size, and the squares in a row of L add up to at most the second. By
# Cauchy-Schwarz, every partial sum in Z - L L' is then a whole number below 2**52, which a double holds exactly.
LARGEST_ENTRY = 1 << 50
LARGEST_SQUARED_ROW = 1 << 51
PANEL_WIDTH = 192
# These bound memory and time.
TALLEST_PANEL = 6_000
MOST_OPERATIONS = 2 * 10**11

_NOT_SEMIDEFINITE = "a matrix could not be shown to be semidefinite"


class _ColumnPanel(NamedTuple):
    """The columns from `first` to below `last`. Their entries on and below the diagonal lie in rows below `end`."""

    first: int
    last: int
    end: int


def _panels(pairs: ListedPairs) -> list[_ColumnPanel]:
    last_row = np.maximum.accumulate(pairs.higher)
    panels = []
    operations = 0
    for first in range(0, pairs.cell_count, PANEL_WIDTH):
        last = min(first + PANEL_WIDTH, pairs.cell_count)
        end = int(last_row[np.searchsorted(pairs.lower, last) - 1]) + 1
        panels.append(_ColumnPanel(first, last, end))
        operations += (last - first) * (end - first) ** 2
        if end - first > TALLEST_PANEL or operations > MOST_OPERATIONS:
            raise Refused("its pairs lie too far apart in the list of cells to be checked")
    return panels


def _allowances(panels: list[_ColumnPanel], diagonal: np.ndarray) -> np.ndarray:
    """Each row's sum, over its entries within the panels, of two diagonal entries' roots. Rounding errs far less."""
    roots = np.array([math.isqrt(entry) + 1 for entry in diagonal.tolist()], np.int64)
    allowances = np.zeros(len(roots), np.int64)
    for first, last, end in panels:
        allowances[first:last] += roots[first:last] * (end - first) + roots[first:end].sum()
        allowances[last:end] += roots[last:end] * (last - first) + roots[first:last].sum()
    return allowances


def _rounded_factor(columns: np.ndarray) -> np.ndarray:
    """A panel of the factor. Nothing rests on its accuracy."""
    width = columns.shape[1]
    try:
        with np.errstate(all="ignore"):
            top = np.linalg.cholesky(columns[:width])
            below = columns[width:] @ np.linalg.inv(top).T
    except np.linalg.LinAlgError:
        raise Refused(_NOT_SEMIDEFINITE) from None
    return np.rint(np.vstack([top, below]))


def _stated_columns(pairs: ListedPairs, entries: np.ndarray, panel: _ColumnPanel) -> np.ndarray:
    """The panel's columns of Z, from its first row on."""
    first, last, end = panel
    listed = slice(*np.searchsorted(pairs.lower, [first, last]))
    columns = np.zeros((end - first, last - first))
    columns[pairs.higher[listed] - first, pairs.lower[listed] - first] = entries[listed]
    top = columns[: last - first]
    top += np.tril(top, -1).T
    return columns


def proved_allowances(pairs: ListedPairs, entries: np.ndarray) -> np.ndarray:
    """What makes the matrix semidefinite when it is added to the diagonal. Raises `Refused` if that is not shown."""
    diagonal = entries[pairs.diagonal]
    if (diagonal <= 0).any():
        raise Refused(_NOT_SEMIDEFINITE)
    panels = _panels(pairs)
    squared_rows = np.zeros(pairs.cell_count)
    residual_sums = np.zeros(pairs.cell_count)  # of whole numbers that are not negative: exact, or else far too large
    earlier: list[tuple[_ColumnPanel, np.ndarray]] = []
    for panel in panels:
        first, last, end = panel
        width = last - first
        columns = _stated_columns(pairs, entries, panel)
        earlier = [(other, factor) for other, factor in earlier if other.end > first]
        for other, factor in earlier:
            rows = factor[first - other.first :]
            product = rows @ rows[:width].T
            columns[: product.shape[0], : product.shape[1]] -= product
        factor = _rounded_factor(columns)
        with np.errstate(all="ignore"):
            squared_rows[first:end] += (factor * factor).sum(axis=1)
        if not (squared_rows[first:end] <= LARGEST_SQUARED_ROW).all():
            raise Refused(_NOT_SEMIDEFINITE)
        residual = abs(columns - factor @ factor[:width].T)
        residual_sums[first:last] += residual.sum(axis=0)
        residual_sums[last:end] += residual[width:].sum(axis=1)
        earlier.append((panel, factor))
    allowances = _allowances(panels, diagonal)
    if not (residual_sums <= allowances).all():
        raise Refused(_NOT_SEMIDEFINITE)
    return allowances
