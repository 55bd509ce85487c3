"""The cuts of the relaxation: hypermetric inequalities over a window of channels.

A cut gives some cells a sign, 1 or -1, at some offsets. Wherever the window stands, the signs of the cells that hold
those channels add up to a whole number y, so (y - level) * (y - level - 1) >= 0. The cut is the sum of that along the
band. At level 0 these include the triangle inequalities, and with one offset and no -1 the rows of the clique LP.
"""

from collections.abc import Sequence

import numpy as np

from . import cuts_kernel
from .kernel import Rows
from .relaxation import Relaxation

# These bound the memory, and keep a certificate within what the checker takes.
MOST_COEFFICIENTS, MOST_COEFFICIENTS_FOR_EACH_CELL, MOST_TERMS_FOR_EACH_CELL = 16_000_000, 40_000, 2_000


class Cuts:
    """Cut r is `rows[r] @ pairs >= lows[r]`. `terms` has its signs, and `weights` its multiplier."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.terms = self.rows = Rows(np.zeros(1, np.int64), np.zeros(0, np.uint32), np.zeros(0, np.float32))
        self.levels, self.widths = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self.lows, self.weights = np.zeros(0), np.zeros(0, np.float32)

    def drop_unweighted(self) -> None:
        kept = self.weights > 0
        self.terms, self.rows = _chosen(self.terms, kept), _chosen(self.rows, kept)
        self.levels, self.widths = self.levels[kept], self.widths[kept]
        self.lows, self.weights = self.lows[kept], self.weights[kept]

    def add(self, batches: Sequence[tuple[np.ndarray, np.ndarray]]) -> list[np.ndarray]:
        """Each batch has `signs[cut, offset, cell]` and levels, the best first. Returns which were new and had room."""
        relaxation, cells = self.relaxation, len(self.relaxation.demand)
        terms, rows, columns = [self.terms], [self.rows], [(self.levels, self.widths, self.lows)]
        most = min(MOST_COEFFICIENTS, MOST_COEFFICIENTS_FOR_EACH_CELL * cells)
        room = (most - _most_coefficients(np.diff(self.terms.starts)).sum()) / len(batches)
        room_for_terms = (MOST_TERMS_FOR_EACH_CELL * cells - len(self.terms.places)) / len(batches)
        seen: set[tuple[int, bytes]] = set()
        taken = []
        for found, levels in batches:
            signs, widths = _aligned(found)
            new = _unseen(signs, levels, seen)
            lengths = np.count_nonzero(flat(signs), axis=1) * new
            new &= (np.cumsum(_most_coefficients(lengths)) <= room) & (np.cumsum(lengths) <= room_for_terms)
            taken.append(new)
            terms.append(_terms(signs[new]))
            rows.append(_rows(signs[new], lengths[new], relaxation.most))
            columns.append((levels[new], widths[new], self._lows(terms[-1], levels[new], widths[new])))
        self.terms, self.rows = _joined(terms), _joined(rows)
        self.levels, self.widths, self.lows = map(np.concatenate, zip(*columns))
        self.weights = np.r_[self.weights, np.zeros(len(self.lows) - len(self.weights), np.float32)]
        return taken

    def _lows(self, terms: Rows, levels: np.ndarray, widths: np.ndarray) -> np.ndarray:
        demand = self.relaxation.demand[terms.places % len(self.relaxation.demand)]
        cut = np.repeat(np.arange(len(levels)), np.diff(terms.starts))
        held, selves = (np.bincount(cut, each, len(levels)) for each in (terms.values * demand, demand))
        return (2 * levels + 1) * held - levels * (levels + 1) * self.relaxation.positions[widths] - selves


def flat(signs: np.ndarray) -> np.ndarray:
    """A view by [cut, term]."""
    return signs.reshape(len(signs), signs.shape[1] * signs.shape[2])


def _most_coefficients(lengths: np.ndarray) -> np.ndarray:
    return lengths * (lengths + 1) // 2


def _aligned(signs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cuts moved to start at offset 0, and their widths. A narrower window has fewer positions, so it cuts more."""
    used, width = np.asarray(signs.any(axis=2)), signs.shape[1]
    first, last = used.argmax(axis=1), width - 1 - used[:, ::-1].argmax(axis=1)
    return signs[np.arange(len(signs))[:, None], (np.arange(width) + first[:, None]) % width], last - first + 1


def _unseen(signs: np.ndarray, levels: np.ndarray, seen: set[tuple[int, bytes]]) -> np.ndarray:
    new = np.zeros(len(signs), bool)
    for cut, level in enumerate(levels.tolist()):
        key = level, signs[cut].tobytes().rstrip(b"\0")
        new[cut] = key not in seen
        seen.add(key)
    return new


def _terms(signs: np.ndarray) -> Rows:
    cut, place = np.divmod(np.flatnonzero(flat(signs) != 0), flat(signs).shape[1])
    starts = np.searchsorted(cut, np.arange(len(signs) + 1))
    return Rows(starts, place.astype(np.uint32), flat(signs)[cut, place].astype(np.float32))


def _rows(signs: np.ndarray, lengths: np.ndarray, most: np.ndarray) -> Rows:
    size = _most_coefficients(lengths).sum()
    rows = Rows(np.zeros(len(signs) + 1, np.int64), np.empty(size, np.uint32), np.empty(size, np.float32))
    cuts_kernel.fill_rows(signs, most, np.zeros(signs.shape[2] + 1, np.int64), rows)
    return Rows(rows.starts, rows.places[: rows.starts[-1]], rows.values[: rows.starts[-1]])


def _chosen(rows: Rows, kept: np.ndarray) -> Rows:
    lengths = np.diff(rows.starts)
    entries = np.repeat(kept, lengths)
    return Rows(np.r_[0, np.cumsum(lengths[kept])], rows.places[entries], rows.values[entries])


def _joined(several: Sequence[Rows]) -> Rows:
    starts, places, values = zip(*several)
    lengths = np.concatenate([np.diff(own) for own in starts])
    return Rows(np.r_[0, np.cumsum(lengths)], np.concatenate(places), np.concatenate(values))
