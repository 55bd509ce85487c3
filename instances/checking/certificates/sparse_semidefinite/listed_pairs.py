"""The pairs of cells that a `sparse-semidefinite` certificate charges."""

import numpy as np

from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.instances.checking.certificates.rules import Refused


class ListedPairs:
    """Pairs of cells, by their places in the certificate. Every cell makes one with itself.

    A pair's key is `lower * cell_count + higher`. The keys ascend from 0, and the text holds the gaps between them.

    Attributes:
        diagonal: The index of each cell's pair with itself.
    """

    def __init__(self, text: str, cell_count: int, most: int) -> None:
        self.cell_count = cell_count
        gaps = unpacked(text, "pairs", most, 1, cell_count + 1)
        self._keys = np.concatenate([[0], np.cumsum(gaps)])
        self.lower, self.higher = np.divmod(self._keys, cell_count)
        self.diagonal = np.flatnonzero(self.lower == self.higher)
        if (self.lower > self.higher).any() or len(self.diagonal) != cell_count:
            raise Refused("pairs: the lower cell should come first, and each cell should make a pair with itself")

    def __len__(self) -> int:
        return len(self._keys)

    def find(self, one: np.ndarray, two: np.ndarray) -> np.ndarray:
        """The index of each pair of places, in either order. It is -1 if the pair is not listed or a place is -1."""
        keys = np.minimum(one, two) * self.cell_count + np.maximum(one, two)
        index = np.minimum(np.searchsorted(self._keys, keys), len(self) - 1)
        return np.where(self._keys[index] == keys, index, -1)
