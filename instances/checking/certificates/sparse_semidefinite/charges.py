"""The sums of a `sparse-semidefinite` certificate, whose argument is in this folder's `__init__.py`."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.instances.checking.certificates.rules import Refused, StatedRules
from freqbench.instances.checking.certificates.semidefinite.windows import equally_long_cuts, exact_dot

from .envelope import LARGEST_ENTRY, proved_allowances
from .listed_pairs import ListedPairs

# Three matrices charge a pair below 2**55, and the cuts at most this. Their sum fits 64 bits with a cost to spare.
MOST_CHARGED_BY_CUTS = 1 << 61
# These bound time and memory. A cut takes a product for every two of its terms.
MOST_TERMS = 5_000_000
LONGEST_CUT = 500
MOST_PRODUCTS = 10**8
PRODUCTS_AT_ONCE = 500_000


class SparseCharges:
    """Inequalities, added up: the charges of any plan reach `total`.

    `table[distance, pair]` is the charge for two channels of the pair's cells at that distance. At distance 0, a cell's
    pair with itself has the charge for each of its transceivers.
    `positions[width]` is the number of positions at which a window of that width meets the cells' channels.
    """

    def __init__(self, rules: StatedRules, cells: Sequence[str], pairs: ListedPairs) -> None:
        self.pairs = pairs
        self.demand = np.array([rules.demand(cell) for cell in cells], np.int64)
        self.table = np.zeros((2, len(pairs)), np.int64)
        self.total = Fraction(0)
        channels = np.fromiter(rules.usable(cells).spaced(1), np.int64)
        if not len(channels):
            raise Refused("its cells have no channel")
        stretches = 1 + int((np.diff(channels) > 1).sum())
        self.positions = np.array([0, len(channels), len(channels) + stretches])

    def add_matrix(self, signs: Sequence[int], packed_entries: str) -> None:
        """Add the inequality of a matrix, under the filter with these signs."""
        pairs = self.pairs
        entries = unpacked(packed_entries, "entries", len(pairs), -LARGEST_ENTRY, LARGEST_ENTRY)
        if len(entries) != len(pairs):
            raise Refused(f"entries: {len(entries):,} numbers for {len(pairs):,} pairs")
        allowances = proved_allowances(pairs, entries)
        entries[pairs.diagonal] += allowances
        # An entry off the diagonal stands twice in the matrix.
        counted = np.where(pairs.lower == pairs.higher, entries, 2 * entries)
        self.table[0] += sum(sign * sign for sign in signs) * counted
        if len(signs) == 2:
            self.table[1] += signs[0] * signs[1] * 2 * entries
        if sum(signs):
            on_demands = exact_dot(counted, self.demand[pairs.lower] * self.demand[pairs.higher])
            self.total += Fraction(sum(signs) ** 2 * on_demands, int(self.positions[len(signs)]))

    def add_cuts(self, weights: str, sizes: str, terms: str) -> int:
        """Add the packed cuts, and return their number.

        A term is 1 + offset * cells + cell for a sign of 1, or minus that for -1.
        """
        last = 2 * len(self.demand)
        listed = unpacked(terms, "terms", MOST_TERMS, -last, last)
        size = unpacked(sizes, "sizes", len(listed), 1, LONGEST_CUT)
        weight = unpacked(weights, "weights", len(listed), 0, MOST_CHARGED_BY_CUTS)
        if len(weight) != len(size) or size.sum() != len(listed) or not listed.all():
            raise Refused("each cut needs a weight, a size and that many terms, none of them 0")
        if size @ size > MOST_PRODUCTS:
            raise Refused("the cuts are too many and too long to be checked")
        # The upper bits of all that each pair is charged, whatever the signs. They show that no sum overflows.
        loads = np.zeros(len(self.pairs), np.int64)
        for batch, terms_by_cut in equally_long_cuts(size, listed, PRODUCTS_AT_ONCE):
            self._add_equally_long(weight[batch], terms_by_cut, loads)
        if loads.max() > MOST_CHARGED_BY_CUTS >> 32:
            raise Refused("the weights of the cuts are too large")
        return len(size)

    def _add_equally_long(self, weights: np.ndarray, terms: np.ndarray, loads: np.ndarray) -> None:
        """Add cuts with one number of terms, which go by [cut, term]."""
        signs = np.sign(terms)
        offsets, cells = np.divmod(abs(terms) - 1, len(self.demand))
        one, two = np.triu_indices(terms.shape[1])
        # The next four go by [cut, two of its terms].
        pair = self.pairs.find(cells[:, one], cells[:, two])
        distances = abs(offsets[:, one] - offsets[:, two])
        # Two terms stand twice in the square. Two cells at distance 1 meet in either order, and a plan may have
        # more pairs in the one than in the other. Each cut is therefore added with its mirror image, at half weight.
        stands_twice = (one != two) & ((distances == 0) | (cells[:, one] == cells[:, two]))
        charged = weights[:, None] * signs[:, one] * signs[:, two] * (1 + stands_twice)
        if (pair < 0).any():
            raise Refused("a cut has two cells whose pair is not listed")
        np.add.at(self.table.reshape(-1), (distances * len(self.pairs) + pair).ravel(), charged.ravel())
        np.add.at(loads, pair.ravel(), (abs(charged.ravel()) >> 32) + 1)
        held = (signs * self.demand[cells]).sum(axis=1)
        positions = self.positions[1 + offsets.max(axis=1) - offsets.min(axis=1)]
        levels = held // positions
        least = (2 * levels + 1) * held - levels * (levels + 1) * positions
        self.total += exact_dot(weights, least)

    def least_cost(self, costs: np.ndarray, most_pairs: np.ndarray) -> Fraction:
        """The total, less each transceiver's charge for itself, and less what pairs are charged above their cost."""
        least = self.total - exact_dot(self.table[0, self.pairs.diagonal], self.demand)
        excess = self.table - costs
        over = (excess > 0) & (most_pairs > 0)
        return least - exact_dot(excess[over], most_pairs[over])
