"""The cuts of the relaxation: hypermetric inequalities over a window of channels.

A cut gives some cells a sign, 1 or -1, at some offsets. Wherever the window stands, the signs of the cells that hold
those channels add up to a whole number y, so (y - level) * (y - level - 1) >= 0. The cut is the sum of that along the
band. At level 0 these include the triangle inequalities, and with one offset and no -1 the rows of the clique LP.
"""

import numpy as np

from freqbench.models.bounds.semidefinite.relaxation import SemidefiniteRelaxation
from freqbench.models.bounds.semidefinite.sparse_rows import (
    SparseRows,
    chosen_rows,
    joined_rows,
    keep_rows,
    no_rows,
    row_lengths,
)

from .rows_kernel import RowScratch, fill_rows

MOST_TERMS_FOR_EACH_CELL = 2_000  # this keeps a certificate within what the checker takes


class HypermetricCuts:
    """The current cuts. Cut r is `rows[r] @ pairs >= lows[r]`. `terms` has its signs, and `weights` its multiplier."""

    def __init__(self, relaxation: SemidefiniteRelaxation, most_coefficients: int) -> None:
        self.relaxation = relaxation
        self.most_coefficients = most_coefficients
        self.terms = no_rows()
        self.rows = no_rows()  # with room to spare after the last
        self.levels = np.zeros(0, np.int64)
        self.widths = np.zeros(0, np.int64)
        self.lows = np.zeros(0)
        self.weights = np.zeros(0, np.float32)
        self._keys = np.zeros(0, np.int64)
        self._is_possible = (relaxation.most > 0).astype(np.uint8)
        terms = relaxation.distances * len(relaxation.demand)
        self._term_keys = np.random.default_rng(0).integers(2**50, size=terms)

    def drop_unweighted(self) -> None:
        kept = np.flatnonzero(self.weights > 0)
        keep_rows(self.terms, kept)
        keep_rows(self.rows, kept)
        starts = self.terms.starts[: len(kept) + 1]
        self.terms = SparseRows(starts, self.terms.places[: starts[-1]], self.terms.values[: starts[-1]])
        self.rows = self.rows._replace(starts=self.rows.starts[: len(kept) + 1])
        self.levels = self.levels[kept]
        self.widths = self.widths[kept]
        self.lows = self.lows[kept]
        self.weights = self.weights[kept]
        self._keys = self._keys[kept]

    def add(self, signs: np.ndarray, levels: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Add the cuts `signs[cut, offset, cell]` that are new, as far as there is room. Returns which those were."""
        signs, widths = _aligned(signs)
        terms = _terms(signs)
        keys = self._keys_of(terms, levels)
        _, firsts = np.unique(np.r_[self._keys, keys], return_index=True)
        new = np.zeros(len(keys), bool)
        new[firsts[firsts >= len(self._keys)] - len(self._keys)] = True
        lengths = row_lengths(terms) * new
        free_coefficients, free_terms = self._room()
        new &= lengths > 0
        new &= np.cumsum(_most_coefficients(lengths)) <= free_coefficients
        new &= np.cumsum(lengths) <= free_terms
        self._add_rows(signs[new], widths[new], lengths[new])
        self.lows = np.r_[self.lows, self._lows(terms, levels, widths)[new]]
        self.terms = joined_rows(self.terms, chosen_rows(terms, new))
        self.levels = np.r_[self.levels, levels[new]]
        self.widths = np.r_[self.widths, widths[new]]
        self.weights = np.r_[self.weights, weights[new].astype(np.float32)]
        self._keys = np.r_[self._keys, keys[new]]
        return new

    def signs(self, batch: slice) -> np.ndarray:
        """Some cuts in a row, by [cut, offset, cell]."""
        starts = self.terms.starts[batch.start : batch.stop + 1]
        count = len(starts) - 1
        signs = np.zeros((count, self.relaxation.distances, len(self.relaxation.demand)), np.int8)
        cut = np.repeat(np.arange(count), np.diff(starts))
        entries = slice(starts[0], starts[-1])
        flat(signs)[cut, self.terms.places[entries]] = self.terms.values[entries]
        return signs

    def _keys_of(self, terms: SparseRows, levels: np.ndarray) -> np.ndarray:
        """A hash of each cut. Two different cuts with one hash only lose the later one."""
        signed_keys = self._term_keys[terms.places] * terms.values.astype(np.int64)
        sums = np.r_[0, np.cumsum(signed_keys)]
        return np.diff(sums[terms.starts]) + levels

    def _add_rows(self, signs: np.ndarray, widths: np.ndarray, lengths: np.ndarray) -> None:
        relaxation = self.relaxation
        starts, places, values = self.rows
        size = starts[-1] + _most_coefficients(lengths).sum() + 1
        if size > len(places):
            places = _grown(places[: starts[-1]], size + size // 4)
            values = _grown(values[: starts[-1]], len(places))
        self.rows = SparseRows(np.r_[starts, np.zeros(len(signs), np.int64)], places, values)
        added = SparseRows(self.rows.starts[len(starts) - 1 :], places, values)
        cells = len(relaxation.demand)
        scratch = RowScratch(np.zeros(cells, np.int64), np.zeros(signs.shape[1:], np.int8), np.zeros(cells, np.int8))
        fill_rows(signs, widths, self._is_possible, relaxation.layout.row_starts, scratch, added)

    def _room(self) -> tuple[int, int]:
        """How many more coefficients and terms the cuts may have."""
        cells = len(self.relaxation.demand)
        coefficients = _most_coefficients(row_lengths(self.terms)).sum()
        most_terms = MOST_TERMS_FOR_EACH_CELL * cells
        return self.most_coefficients - coefficients, most_terms - len(self.terms.places)

    def _lows(self, terms: SparseRows, levels: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """The right-hand sides: the parts of each inequality that the demands fix."""
        relaxation = self.relaxation
        demand = relaxation.demand[terms.places % len(relaxation.demand)]
        count = len(levels)
        cut = np.repeat(np.arange(count), row_lengths(terms))
        signed_demand = np.bincount(cut, terms.values * demand, count)  # the sum of y along the band
        self_pairs = np.bincount(cut, demand, count)  # the part of the sum of y * y that pairs a term with itself
        constant = levels * (levels + 1) * relaxation.positions[widths]
        return (2 * levels + 1) * signed_demand - constant - self_pairs


def flat(signs: np.ndarray) -> np.ndarray:
    """A view by [cut, term]."""
    count, width, cells = signs.shape
    return signs.reshape(count, width * cells)


def _grown(entries: np.ndarray, size: int) -> np.ndarray:
    grown = np.empty(size, entries.dtype)
    grown[: len(entries)] = entries
    return grown


def _most_coefficients(lengths: np.ndarray) -> np.ndarray:
    return lengths * (lengths + 1) // 2


def _aligned(signs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cuts moved to start at offset 0, and their widths. A narrower window has fewer positions, so it cuts more."""
    count, width, _ = signs.shape
    is_used = np.asarray(signs.any(axis=2))
    first = is_used.argmax(axis=1)
    unused_at_the_end = np.fliplr(is_used).argmax(axis=1)
    last = width - 1 - unused_at_the_end
    offsets = (np.arange(width) + first[:, None]) % width
    cut = np.arange(count)[:, None]
    return signs[cut, offsets], last - first + 1


def _terms(signs: np.ndarray) -> SparseRows:
    by_term = flat(signs)
    entries = np.flatnonzero(by_term != 0)
    cut, place = np.divmod(entries, by_term.shape[1])
    starts = np.searchsorted(cut, np.arange(len(signs) + 1))
    values = by_term[cut, place].astype(np.float32)
    return SparseRows(starts, place.astype(np.uint32), values)
