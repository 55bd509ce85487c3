"""What a block gives each of the cells that share it. A set of cells is a bit mask."""

from collections.abc import Sequence

import numpy as np

from freqbench.instances.derived.traffic import leasing
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels

LEVELS = 1 << 13


class Sharing:
    """Some cells of a problem, as if there were no others.

    Capacities are in each cell's own unit, in which a total of x earns worth * (1 - exp(-x)).

    Attributes:
        alone: By cell, the capacity of a block that it shares with no other.
        most: By cell, the most that it can earn.
        unit: The scale of rewards.
    """

    def __init__(self, problem: Problem, cells: Sequence[int] | None = None) -> None:
        whole = leasing(problem)
        net = network(problem)
        self.cells = list(range(len(net)) if cells is None else cells)
        self.size = len(self.cells)
        self.ids = [net.ids[cell] for cell in self.cells]
        self.gain = whole.gain[np.ix_(self.cells, self.cells)]
        self.worth = whole.worth[self.cells]
        self.rate = whole.rate[self.cells]
        self.least_noise = whole.least_noise
        self.price = whole.price
        self.alone = self.rate * np.log1p(1 / self.least_noise)
        offered = len(usable_channels(problem) or ())
        self.most = self.worth * satisfaction(self.alone * offered)
        self.unit = float(self.most.sum() + self.price) or 1.0
        place = {cell: index for index, cell in enumerate(self.cells)}
        self._excludes = []  # by cell, the set of those that it must be apart from
        for cell in self.cells:
            places = [place[other] for other in net.neighbours[cell] if other in place]
            self._excludes.append(sum(1 << index for index in places))

    def undisturbed_revenue(self, blocks: int) -> float:
        """What the cells would earn if each had so many blocks to itself."""
        return float(self.worth @ satisfaction(blocks * self.alone))

    def members(self, masks: Sequence[int] | np.ndarray) -> np.ndarray:
        """The sets as flags, by [set, cell]."""
        column = np.asarray(masks, np.int64)[:, None]
        return (column >> np.arange(self.size) & 1).astype(bool)

    def capacities(self, masks: Sequence[int] | np.ndarray) -> np.ndarray:
        """The capacity of a block by [set, cell], and 0 for a cell outside the set."""
        members = self.members(masks)
        return members * self.rate * self._efficiency(members @ self.gain)

    def permitted(self) -> np.ndarray:
        """Whether a set has a cell, and no two that must be apart, by mask."""
        masks = np.arange(1 << self.size)
        permitted = masks > 0
        for cell, excluded in enumerate(self._excludes):
            if excluded:
                lacks_cell = masks >> cell & 1 == 0
                permitted &= lacks_cell | (masks & excluded == 0)
        return permitted

    def levels(self) -> np.ndarray:
        """The capacity by [cell, mask], rounded up to a multiple of alone / LEVELS; 0 outside the set."""
        masks = np.arange(1 << self.size)
        levels = np.zeros((self.size, len(masks)), np.uint16)
        for cell in range(self.size):
            noise = np.zeros(1)  # by mask; each further cell doubles the masks
            for gain in self.gain[:, cell]:
                noise = np.r_[noise, noise + gain]
            share = self._efficiency(noise) / np.log1p(1 / self.least_noise)
            levels[cell] = np.minimum(np.floor(share * LEVELS) + 1, LEVELS)
            lacks_cell = masks >> cell & 1 == 0
            levels[cell, lacks_cell] = 0
        return levels

    def _efficiency(self, noise: np.ndarray) -> np.ndarray:
        """The capacity at this noise, for a rate of 1."""
        return np.log1p(1 / np.maximum(noise, self.least_noise))


def satisfaction(capacity: np.ndarray) -> np.ndarray:
    """The share of its worth that a cell earns with this total capacity: 1 - exp(-capacity)."""
    return -np.expm1(-capacity)
