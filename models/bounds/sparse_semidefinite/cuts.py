"""Hypermetric cuts: lists of nodes with signs.

At each of m positions, the sum y of the signs of the nodes that hold its channel is whole. So the sum over the
positions of (y - level) (y - level - 1) is not negative, and that sum is linear in the overlaps. Triangle inequalities
are such cuts, and so are those for a clique with more transceivers than there are channels.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.pair_model.steps import runs

from .relaxation import SparseRelaxation


class CutList(NamedTuple):
    """The `terms` of all cuts in a row. A term is its node, counted from 1, times its sign."""

    sizes: np.ndarray
    terms: np.ndarray

    def take(self, is_kept: np.ndarray) -> "CutList":
        return CutList(self.sizes[is_kept], self.terms[is_kept.repeat(self.sizes)])

    def extended(self, other: "CutList") -> "CutList":
        return CutList(np.r_[self.sizes, other.sizes], np.r_[self.terms, other.terms])

    def sums(self, by_term: np.ndarray) -> np.ndarray:
        """The sum of these numbers over each cut's terms."""
        running = np.r_[np.zeros(1, by_term.dtype), np.cumsum(by_term)]
        ends = np.cumsum(self.sizes)
        return running[ends] - running[ends - self.sizes]

    def product_counts(self) -> np.ndarray:
        return self.sizes * (self.sizes - 1) // 2

    def fingerprints(self) -> np.ndarray:
        """A number for each cut that is the same whatever the order of its terms, and with all signs reversed."""
        scrambled = abs(self.terms).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        scrambled ^= scrambled >> np.uint64(29)
        scrambled *= np.uint64(0xBF58476D1CE4E5B9)
        return abs(self.sums(scrambled.view(np.int64) * np.sign(self.terms)))


NO_CUTS = CutList(np.zeros(0, np.int64), np.zeros(0, np.int64))


def cut_constants(relaxation: SparseRelaxation, cuts: CutList) -> np.ndarray:
    """Half of each cut's sum where all overlaps are 0. Each overlap of two of its nodes adds or subtracts itself."""
    layer, cell = np.divmod(abs(cuts.terms) - 1, relaxation.size)
    demand = relaxation.demand[cell]
    held = cuts.sums(np.sign(cuts.terms) * demand)
    has_both_layers = cuts.sums(layer) % cuts.sizes > 0
    positions = relaxation.positions[1 + has_both_layers]
    level = held // positions
    return (cuts.sums(demand) - (2 * level + 1) * held + level * (level + 1) * positions) / 2


def cut_links(relaxation: SparseRelaxation, cuts: CutList) -> tuple[np.ndarray, np.ndarray]:
    """The key of the link of each two terms of each cut, and how many of a cut's are added. Those come first."""
    cut, place = runs(cuts.sizes)
    later, earlier_place = runs(place)
    earlier = later - place[later] + earlier_place
    one = cuts.terms[earlier]
    two = cuts.terms[later]
    is_subtracted = (one < 0) != (two < 0)
    order = np.argsort(2 * cut[later] + is_subtracted, kind="stable")
    keys = relaxation.key(abs(one) - 1, abs(two) - 1)
    negative = cuts.sums((cuts.terms < 0).astype(np.int64))
    return keys[order], cuts.product_counts() - negative * (cuts.sizes - negative)
