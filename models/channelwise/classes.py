"""The bound from co-channel costs alone, and the classes that it leaves possible.

For any prices, a plan costs at least prices * demands plus, for each channel, the reduced cost of its class: its
co-channel cost less its groups' prices. So a class whose reduced cost is far above the least is in no good plan.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.runtime.compiled.jit import record
from freqbench.instances.runtime.method import Run

from . import classes_kernel
from .ascent import ascend
from .costs import DenseCosts
from .stopping import TooLarge, go_on

SLICE = 50_000  # steps
MOST_STEPS = 300_000_000  # in all, for the prices and then for each list
CALLS_PER_GROUP = 20


class Candidates(NamedTuple):
    """Every plan that costs less than `complete_below` has only these classes."""

    classes: np.ndarray
    complete_below: float


class ClassLister:
    def __init__(self, run: Run, costs: DenseCosts) -> None:
        self.run, self.costs, self.steps = run, costs, 0
        self.together = costs.pair_costs(costs.no_prices())[0]
        self.alone = costs.own.min(axis=1)
        self.prices, self.bound, self.least = np.zeros(costs.groups), 0.0, 0.0
        self._cheapest = self._new_listing(2)

    def _new_listing(self, room: int) -> classes_kernel.Listing:
        size = self.costs.groups + 1
        return classes_kernel.Listing(
            together=self.together,
            added=np.zeros((size, size)),
            members=np.zeros(size, np.int64),
            cost=np.zeros(size),
            next_group=np.zeros(size, np.int64),
            gain=np.zeros((size, size)),
            classes=np.zeros(room, np.int64),
            costs=np.zeros(room),
            now=record(depth=0, found=0, limit=0.0, cheapest_only=0),
        )

    def _list(self, s: classes_kernel.Listing, prices: np.ndarray, limit: float) -> None:
        """From the empty class, which is always listed. When room runs out, the dearer half goes."""
        s.added[0, :-1], s.next_group[0], s.classes[0], s.costs[0] = self.alone - prices, 0, 0, 0.0
        s.now.depth, s.now.found, s.now.limit = 0, 1, limit
        classes_kernel.sum_gains(s, 0)
        while s.now.depth >= 0:
            go_on(self.run)
            self.steps += classes_kernel.advance(s, SLICE)
            if self.steps > MOST_STEPS:
                raise TooLarge("too many sets of cells could share a channel")
            if s.now.found == len(s.classes):
                order, half = np.argpartition(s.costs, len(s.costs) // 2), len(s.costs) // 2
                s.now.found, s.now.limit = half, min(s.now.limit, s.costs[order[half]])
                s.classes[:half], s.costs[:half] = s.classes[order[:half]], s.costs[order[:half]]

    def _evaluate(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        s, costs = self._cheapest, self.costs
        s.now.cheapest_only = 1
        self._list(s, prices, 0.0)
        bound = float(prices @ costs.demand + costs.channels * s.costs[0])
        if bound > self.bound:
            self.prices, self.bound, self.least = prices, bound, float(s.costs[0])
        return bound, costs.demand - costs.channels * costs.members(s.classes[:1])[0]

    def find_prices(self, ceiling: float) -> None:
        step = ceiling / self.costs.demand.sum()
        ascend(self._evaluate, self.prices, step, CALLS_PER_GROUP * self.costs.groups, ceiling)

    def candidates(self, ceiling: float, room: int) -> Candidates:
        """Those for plans below the ceiling, or as many as there is room for."""
        s, self.steps, limit = self._new_listing(room), 0, self.least + ceiling - self.bound
        self._list(s, self.prices, limit)
        complete_below = ceiling if s.now.limit == limit else self.bound + s.now.limit - self.least
        return Candidates(s.classes[: s.now.found].copy(), complete_below)
