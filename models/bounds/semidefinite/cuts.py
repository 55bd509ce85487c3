"""The cuts of the relaxation: hypermetric inequalities over a window of channels.

A cut gives some cells a sign, 1 or -1, at some offsets. Wherever the window stands, the signs of the cells that hold
those channels add up to a whole number y, so (y - level) * (y - level - 1) >= 0. The cut is the sum of that along the
band. At level 0 these include the triangle inequalities, and with one offset and no -1 the rows of the clique LP.
"""

from collections.abc import Sequence

import numpy as np

from . import cuts_kernel
from .kernel import SparseRows
from .relaxation import SemidefiniteRelaxation

# These bound the memory, and keep a certificate within what the checker takes.
MOST_COEFFICIENTS = 16_000_000
MOST_COEFFICIENTS_FOR_EACH_CELL = 40_000
MOST_TERMS_FOR_EACH_CELL = 2_000


class HypermetricCuts:
    """The current cuts. Cut r is `rows[r] @ pairs >= lows[r]`. `terms` has its signs, and `weights` its multiplier."""

    def __init__(self, relaxation: SemidefiniteRelaxation) -> None:
        self.relaxation = relaxation
        no_rows = SparseRows(
            starts=np.zeros(1, np.int64),
            places=np.zeros(0, np.uint32),
            values=np.zeros(0, np.float32),
        )
        self.terms = no_rows
        self.rows = no_rows
        self.levels = np.zeros(0, np.int64)
        self.widths = np.zeros(0, np.int64)
        self.lows = np.zeros(0)
        self.weights = np.zeros(0, np.float32)

    def drop_unweighted(self) -> None:
        kept = self.weights > 0
        self.terms = _chosen(self.terms, kept)
        self.rows = _chosen(self.rows, kept)
        self.levels = self.levels[kept]
        self.widths = self.widths[kept]
        self.lows = self.lows[kept]
        self.weights = self.weights[kept]

    def add(self, batches: Sequence[tuple[np.ndarray, np.ndarray]]) -> list[np.ndarray]:
        """Add the cuts that are new and have room, and return which of each batch those were.

        A batch has `signs[cut, offset, cell]` and levels, the best first. Each gets the same share of the room.
        """
        free_coefficients, free_terms = self._room()
        room_for_coefficients = free_coefficients / len(batches)
        room_for_terms = free_terms / len(batches)
        all_terms = [self.terms]
        all_rows = [self.rows]
        columns = [(self.levels, self.widths, self.lows)]
        seen: set[tuple[int, bytes]] = set()
        taken = []
        for unaligned_signs, levels in batches:
            signs, widths = _aligned(unaligned_signs)
            new = _unseen(signs, levels, seen)
            lengths = np.count_nonzero(flat(signs), axis=1) * new
            new &= np.cumsum(_most_coefficients(lengths)) <= room_for_coefficients
            new &= np.cumsum(lengths) <= room_for_terms
            taken.append(new)
            terms = _terms(signs[new])
            lows = self._lows(terms, levels[new], widths[new])
            all_terms.append(terms)
            rows = _rows(signs[new], lengths[new], self.relaxation.most)
            all_rows.append(rows)
            columns.append((levels[new], widths[new], lows))
        self.terms = _joined(all_terms)
        self.rows = _joined(all_rows)
        self.levels, self.widths, self.lows = map(np.concatenate, zip(*columns))
        added = len(self.lows) - len(self.weights)
        self.weights = np.r_[self.weights, np.zeros(added, np.float32)]
        return taken

    def _room(self) -> tuple[int, int]:
        """How many more coefficients and terms the cuts may have."""
        cells = len(self.relaxation.demand)
        most_coefficients = min(MOST_COEFFICIENTS, MOST_COEFFICIENTS_FOR_EACH_CELL * cells)
        coefficients = _most_coefficients(row_lengths(self.terms)).sum()
        most_terms = MOST_TERMS_FOR_EACH_CELL * cells
        return most_coefficients - coefficients, most_terms - len(self.terms.places)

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


def row_lengths(rows: SparseRows) -> np.ndarray:
    return np.diff(rows.starts)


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


def _unseen(signs: np.ndarray, levels: np.ndarray, seen: set[tuple[int, bytes]]) -> np.ndarray:
    """Which of the cuts are not in `seen`, to which it adds them."""
    new = np.zeros(len(signs), bool)
    for cut, level in enumerate(levels.tolist()):
        key = level, signs[cut].tobytes().rstrip(b"\0")
        new[cut] = key not in seen
        seen.add(key)
    return new


def _terms(signs: np.ndarray) -> SparseRows:
    by_term = flat(signs)
    entries = np.flatnonzero(by_term != 0)
    cut, place = np.divmod(entries, by_term.shape[1])
    starts = np.searchsorted(cut, np.arange(len(signs) + 1))
    values = by_term[cut, place].astype(np.float32)
    return SparseRows(starts, place.astype(np.uint32), values)


def _rows(signs: np.ndarray, lengths: np.ndarray, most: np.ndarray) -> SparseRows:
    count, _, cells = signs.shape
    size = _most_coefficients(lengths).sum()
    starts = np.zeros(count + 1, np.int64)
    places = np.empty(size, np.uint32)
    values = np.empty(size, np.float32)
    members = np.zeros(cells + 1, np.int64)
    cuts_kernel.fill_rows(signs, most, members, SparseRows(starts, places, values))
    end = starts[-1]
    return SparseRows(starts, places[:end], values[:end])


def _chosen(rows: SparseRows, kept: np.ndarray) -> SparseRows:
    lengths = row_lengths(rows)
    entries = np.repeat(kept, lengths)
    starts = np.r_[0, np.cumsum(lengths[kept])]
    return SparseRows(starts, rows.places[entries], rows.values[entries])


def _joined(several: Sequence[SparseRows]) -> SparseRows:
    lengths = np.concatenate([row_lengths(rows) for rows in several])
    return SparseRows(
        starts=np.r_[0, np.cumsum(lengths)],
        places=np.concatenate([rows.places for rows in several]),
        values=np.concatenate([rows.values for rows in several]),
    )
