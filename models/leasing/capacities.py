"""What a block gives each of the cells that share it. A set of cells is a bit mask."""

from collections.abc import Sequence

import numpy as np

from freqbench.instances.derived.traffic import leasing
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels

LEVELS = 1 << 13


class Sharing:
    """Some cells of a problem, as if there were no others. Capacities are in each cell's own unit, in which
    a total of x earns worth * (1 - exp(-x))."""

    def __init__(self, problem: Problem, cells: Sequence[int] | None = None) -> None:
        whole, net = leasing(problem), network(problem)
        self.cells = list(range(len(net)) if cells is None else cells)
        self.size = len(self.cells)
        self.gain = whole.gain[np.ix_(self.cells, self.cells)]
        self.worth, self.rate = whole.worth[self.cells], whole.rate[self.cells]
        self.least_noise, self.price = whole.least_noise, whole.price
        self.alone = self.rate * np.log1p(1 / self.least_noise)
        self.ids = [net.ids[cell] for cell in self.cells]
        self.most = self.worth * -np.expm1(-self.alone * len(usable_channels(problem) or ()))  # a cell can earn
        self.unit = float(self.most.sum() + self.price) or 1.0
        place = {cell: index for index, cell in enumerate(self.cells)}
        self._excludes = [sum(1 << place[b] for b in net.neighbours[a] if b in place) for a in self.cells]

    def members(self, masks: Sequence[int] | np.ndarray) -> np.ndarray:
        return (np.asarray(masks, np.int64)[:, None] >> np.arange(self.size) & 1).astype(bool)

    def capacities(self, masks: Sequence[int] | np.ndarray) -> np.ndarray:
        """[set, cell], and 0 for a cell outside the set."""
        members = self.members(masks)
        return members * self.rate * np.log1p(1 / np.maximum(members @ self.gain, self.least_noise))

    def permitted(self) -> np.ndarray:
        """By mask: whether the set has a cell, and no two that must be apart."""
        masks = np.arange(1 << self.size)
        permitted = masks > 0
        for cell, excluded in enumerate(self._excludes):
            if excluded:
                permitted &= (masks >> cell & 1 == 0) | (masks & excluded == 0)
        return permitted

    def levels(self) -> np.ndarray:
        """[cell, mask]: the capacity, rounded up to a multiple of alone / LEVELS; 0 outside the set."""
        levels, masks = np.zeros((self.size, 1 << self.size), np.uint16), np.arange(1 << self.size)
        for cell in range(self.size):
            noise = np.zeros(1)
            for gain in self.gain[:, cell]:
                noise = np.r_[noise, noise + gain]
            share = np.log1p(1 / np.maximum(noise, self.least_noise)) / np.log1p(1 / self.least_noise)
            levels[cell] = np.minimum(np.floor(share * LEVELS) + 1, LEVELS) * (masks >> cell & 1)
        return levels
