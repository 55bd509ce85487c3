"""The heaviest set of cells that may share one channel, by branch and bound on whole numbers."""

from collections.abc import Sequence
from itertools import combinations

from .rules import Refused, StatedRules, TooMuchToCheck

MOST_CELLS = 500
MOST_STEPS = 30_000_000


def neighbour_masks(rules: StatedRules, cells: Sequence[str]) -> list[int]:
    """A bit mask for each cell: the places of those with which it cannot share a channel."""
    if len(cells) > MOST_CELLS:
        raise TooMuchToCheck(f"it weighs {len(cells)} cells; the limit is {MOST_CELLS}")
    neighbours = [0] * len(cells)
    for (i, a), (j, b) in combinations(enumerate(cells), 2):
        if rules.apart(a, b):
            neighbours[i] |= 1 << j
            neighbours[j] |= 1 << i
    return neighbours


class HeaviestSet:
    """The search. `weight` is the greatest of any set, and `found` lists ever heavier sets, as bit masks."""

    def __init__(self, neighbours: Sequence[int], weights: Sequence[int], steps: int = MOST_STEPS) -> None:
        self._neighbours = neighbours
        self._weights = weights
        self.steps = steps
        self.weight = 0
        self.found = [0]
        candidates = sum(1 << cell for cell, weight in enumerate(weights) if weight)
        self._extend(0, 0, candidates)

    def _extend(self, chosen: int, weight: int, candidates: int) -> None:
        if weight > self.weight:
            self.weight = weight
            self.found.append(chosen)
        for cell, most in reversed(self._limits(candidates)):
            if weight + most <= self.weight:
                return
            candidates ^= 1 << cell
            compatible = candidates & ~self._neighbours[cell]
            self._extend(chosen | 1 << cell, weight + self._weights[cell], compatible)

    def _limits(self, candidates: int) -> list[tuple[int, int]]:
        """Each candidate, with the most that a set of it and those listed before it can weigh.

        Cliques cover the weights, and a set meets each clique once at most.
        """
        limits = []
        total = 0
        left = list(self._weights)
        while candidates:
            clique = []
            common = candidates
            while common:
                cell = (common & -common).bit_length() - 1
                clique.append(cell)
                common &= self._neighbours[cell]
            share = min([left[cell] for cell in clique])
            total += share
            for cell in clique:
                left[cell] -= share
                if not left[cell]:
                    candidates ^= 1 << cell
                    limits.append((cell, total))
            self.steps -= len(clique)
        if self.steps < 0:
            raise Refused("its cells have too many patterns to check")
        return limits
