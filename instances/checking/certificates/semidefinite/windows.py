"""The exact arithmetic of the `semidefinite` certificate, whose argument is in this folder's `__init__.py`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from operator import mul

import numpy as np

from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.instances.checking.certificates.rules import Refused, StatedRules

# With at most 1,500 columns, every partial sum in a factor's product is a whole number below 2**51, which a double
# holds exactly. Ten filters of eight offsets then charge below 2**59, and the cuts below 2**60. Twice their sum fits
# 64 bits with a cost to spare.
LARGEST_ENTRY = 1 << 20
MOST_CHARGED_BY_CUTS = 1 << 60
# These bound time and memory. A cut takes a product for every two of its terms.
MOST_TERMS_FOR_EACH_CELL = 3_000
LONGEST_CUT = 1_000
MOST_PRODUCTS = 10**9
PRODUCTS_AT_ONCE = 10**6


def exact_dot(one: np.ndarray, two: np.ndarray) -> int:
    """The dot product in Python's integers, which cannot overflow."""
    return sum(map(mul, one.tolist(), two.tolist()))


def equally_long_cuts(
    sizes: np.ndarray, terms: np.ndarray, products_at_once: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of cuts with one number of terms: their numbers, and their terms by [cut, term]."""
    starts = np.cumsum(sizes) - sizes
    for length in np.unique(sizes).tolist():
        equally_long = np.flatnonzero(sizes == length)
        batch_size = products_at_once // length**2
        for first in range(0, len(equally_long), batch_size):
            batch = equally_long[first : first + batch_size]
            yield batch, terms[starts[batch, None] + np.arange(length)]


class Charges:
    """Inequalities over the cells of one part, added up. `products` is the work that other parts have taken.

    `table[k, a, b]` sums the products of a coefficient of cell a and one of cell b whose offsets differ by k.
    `positions[width]` is the number of positions at which a window of that width meets the cells' channels.
    """

    def __init__(self, rules: StatedRules, cells: Sequence[str], widest: int, products: int) -> None:
        self.demand = np.array([rules.demand(cell) for cell in cells], np.int64)
        self.table = np.zeros((widest, len(cells), len(cells)), np.int64)
        self.total = Fraction(0)
        self.distances = 1
        self.products = products
        channels = rules.usable(cells).spaced(1)
        gaps = np.diff(np.fromiter(channels, np.int64))
        self.positions = []
        for width in range(widest + 1):
            after_the_first_channel = np.minimum(gaps, width).sum()
            self.positions.append(width + int(after_the_first_channel))

    def add_factor(self, signs: Sequence[int], columns: str) -> None:
        """Add the inequality of each of these packed columns, under the filter with these signs."""
        size = len(self.demand)
        entries = unpacked(columns, "columns", size * size, -LARGEST_ENTRY, LARGEST_ENTRY)
        if len(entries) % size:
            raise Refused(f"columns: {len(entries)} numbers do not make columns for {size} cells")
        factor = entries.reshape(-1, size)
        doubles = factor.astype(np.float64)
        squared = (doubles.T @ doubles).astype(np.int64)
        by_distance = [0] * len(signs)
        for (i, one), (j, two) in product(enumerate(signs), repeat=2):
            by_distance[abs(i - j)] += one * two
        for distance, times in enumerate(by_distance):
            self.table[distance] += times * squared
        sums = factor @ self.demand * sum(signs)
        positions = self.positions[len(signs)]
        self.total += Fraction(exact_dot(sums, sums), positions)
        self.distances = max(self.distances, len(signs))

    def add_cuts(self, weights: str, levels: str, sizes: str, terms: str) -> int:
        """Add the packed cuts, and return their number.

        A term is 1 + offset * cells + cell for a coefficient of 1, or minus that for -1.
        """
        most = MOST_TERMS_FOR_EACH_CELL * len(self.demand)
        last = len(self.table) * len(self.demand)
        listed = unpacked(terms, "terms", most, -last, last)
        size = unpacked(sizes, "sizes", most // 2, 1, LONGEST_CUT)
        weight = unpacked(weights, "weights", most // 2, 0, MOST_CHARGED_BY_CUTS)
        level = unpacked(levels, "levels", most // 2, 0, 1 << 30)
        are_equally_many = len(weight) == len(level) == len(size)
        if not are_equally_many or size.sum() != len(listed) or not listed.all():
            raise Refused("each cut needs a weight, a level, a size and that many terms, none of them 0")
        self.products += int(size @ size)
        if self.products > MOST_PRODUCTS:
            raise Refused("the cuts are too many and too long to be checked")
        if exact_dot(weight, size * size) > MOST_CHARGED_BY_CUTS:
            raise Refused("the weights of the cuts are too large")
        for batch, terms_by_cut in equally_long_cuts(size, listed, PRODUCTS_AT_ONCE):
            self._add_equally_long(weight[batch], level[batch], terms_by_cut)
        return len(size)

    def _add_equally_long(self, weights: np.ndarray, levels: np.ndarray, terms: np.ndarray) -> None:
        """Add cuts with one number of terms, which go by [cut, term]."""
        size = len(self.demand)
        signs = np.sign(terms)
        offsets, cells = np.divmod(abs(terms) - 1, size)
        # The next three go by [cut, term, other term].
        distances = abs(offsets[:, :, None] - offsets[:, None, :])
        places = (distances * size + cells[:, :, None]) * size + cells[:, None, :]
        charged = (weights[:, None] * signs)[:, :, None] * signs[:, None, :]
        np.add.at(self.table.reshape(-1), places.ravel(), charged.ravel())
        sums = (signs * self.demand[cells]).sum(axis=1)
        widths = offsets.max(axis=1) + 1
        total = 0
        cuts = np.column_stack([weights, levels, sums, widths]).tolist()
        for weight, level, held, width in cuts:
            positions = self.positions[width]
            least = (2 * level + 1) * held - level * (level + 1) * positions
            total += weight * least
        self.total += total
        self.distances = max(self.distances, int(widths.max()))

    def least_cost(self, costs: np.ndarray, most_pairs: np.ndarray) -> Fraction:
        """The total, less each transceiver's charge for itself, and less what pairs are charged above their cost."""
        charges_for_itself = self.table[0].diagonal()
        least = self.total - exact_dot(charges_for_itself, self.demand)
        for distance, most in enumerate(most_pairs):
            # Two cells on one channel meet as [a, b] and as [b, a]. Further apart, one of the two is the lower.
            excess = self.table[distance] * (1 if distance else 2) - costs[distance]
            over = (excess > 0) & (most > 0)
            least -= exact_dot(excess[over], most[over])
        return least
