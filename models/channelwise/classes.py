"""The bound from co-channel costs alone, and the classes that it leaves possible.

For any prices, a plan costs at least prices * demands plus, for each channel, the reduced cost of its class: its
co-channel cost less its groups' prices. So a class whose reduced cost is far above the least is in no good plan.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import record
from freqbench.instances.runtime.method import Run

from . import classes_kernel
from .ascent import ascend
from .classes_kernel import Listing
from .costs import DenseCosts, Prices
from .early_ends import TooLarge, go_on

SLICE = 50_000  # steps
MOST_STEPS = 100_000_000  # in all, for the prices and then for each list
DESCENTS, LARGEST_POOL = 2, 5000
CALLS_PER_GROUP, MOST_ROUNDS, NEW_IN_A_ROUND = 20, 30, 400


class Candidates(NamedTuple):
    """Every plan that costs less than `complete_below` has only these classes."""

    classes: np.ndarray
    complete_below: float


class ClassLister:
    """`bound` is the best so far, from `prices` at which the least reduced cost of any class is `least`.

    Prices go through `usable` before a bound rests on them.
    """

    def __init__(self, run: Run, costs: DenseCosts, usable: Callable[[Prices], Prices]) -> None:
        self.run, self.costs, self.steps = run, costs, 0
        self._usable = usable
        self.together = costs.pair_costs(usable(costs.no_prices()))[0]
        self.alone = costs.own.min(axis=1)
        self.prices, self.bound, self.least = np.zeros(costs.groups), 0.0, 0.0
        self._pool, self._members, self._pool_costs = np.zeros(1, np.int64), np.zeros((1, costs.groups)), np.zeros(1)
        self._rng = np.random.default_rng(run.seed)
        if plan := run.findings.plan:
            self._add_to_pool(costs.classes(plan))

    def _new_listing(self, room: int, cheapest_only: int = 0) -> Listing:
        size = self.costs.groups + 1
        return Listing(
            together=self.together,
            added=np.zeros((size, size)),
            members=np.zeros(size, np.int64),
            cost=np.zeros(size),
            next_group=np.zeros(size, np.int64),
            gain=np.zeros((size, size)),
            floor=np.full(size, -np.inf),
            classes=np.zeros(room, np.int64),
            costs=np.zeros(room),
            now=record(depth=0, found=0, limit=0.0, cheapest_only=cheapest_only),
        )

    def _start(self, s: Listing, prices: np.ndarray, limit: float, first_group: int) -> None:
        """The empty class is listed whatever the limit."""
        s.added[0, :-1], s.next_group[0], s.classes[0], s.costs[0] = self.alone - prices, first_group, 0, 0.0
        s.now.depth, s.now.found, s.now.limit = 0, 1, limit
        classes_kernel.sum_gains(s, 0)

    def _finish(self, s: Listing) -> None:
        """When room runs out, the dearer half goes and the limit falls."""
        while s.now.depth >= 0:
            go_on(self.run)
            self.steps += classes_kernel.advance(s, SLICE)
            if self.steps > MOST_STEPS:
                raise TooLarge("too many sets of cells could share a channel")
            if s.now.found == len(s.classes):
                order = np.argpartition(s.costs, half := len(s.classes) // 2)
                s.now.found, s.now.limit = half, min(s.now.limit, s.costs[order[half]])
                s.classes[:half], s.costs[:half] = s.classes[order[:half]], s.costs[order[:half]]

    def _list(self, prices: np.ndarray, limit: float, room: int) -> Listing:
        """As in Russian doll search, the cheapest class of ever more of the last groups comes first."""
        cheapest, s = self._new_listing(2, cheapest_only=1), self._new_listing(room)
        for group in reversed(range(self.costs.groups)):
            self._start(cheapest, prices, cheapest.now.limit, group)
            self._finish(cheapest)
            cheapest.floor[group] = s.floor[group] = cheapest.now.limit
        self._start(s, prices, limit, 0)
        self._finish(s)
        return s

    def _add_to_pool(self, classes: np.ndarray) -> None:
        costs = np.empty(len(classes))
        classes_kernel.price_classes(classes, self.together, self.alone, costs)
        self._pool = np.concatenate([self._pool, classes])
        self._members = np.concatenate([self._members, self.costs.members(classes)])
        self._pool_costs = np.concatenate([self._pool_costs, costs])

    def _reduced_costs(self, prices: np.ndarray) -> np.ndarray:
        return self._pool_costs - self._members @ prices

    def _estimate(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        """The bound as far as the pool and descents from a few of its classes can tell, and its slope."""
        go_on(self.run)
        starts = [self._reduced_costs(prices).argmin(), *self._rng.integers(len(self._pool), size=DESCENTS)]
        found = {classes_kernel.descend(self.together, self.alone - prices, own) for own in self._pool[starts].tolist()}
        if len(self._pool) < LARGEST_POOL and (new := [own for own in sorted(found) if own not in self._pool]):
            self._add_to_pool(np.array(new))
        reduced, channels, demand = self._reduced_costs(prices), self.costs.channels, self.costs.demand
        return prices @ demand + channels * reduced.min(), demand - channels * self._members[reduced.argmin()]

    def rising_bounds(self, ceiling: float) -> Iterator[float]:
        """Column generation: prices are tuned on a pool of classes, and then held against all."""
        costs, prices, step = self.costs, self.prices, ceiling / self.costs.demand.sum()
        for _ in range(MOST_ROUNDS):
            tuned = ascend(self._estimate, prices, step, CALLS_PER_GROUP * costs.groups, ceiling)
            prices = self._usable(costs.no_prices()._replace(groups=tuned)).groups
            known = float(self._reduced_costs(prices).min())
            s = self._list(prices, known, NEW_IN_A_ROUND)
            self._add_to_pool(s.classes[: s.now.found])
            least = min(known, float(s.costs[: s.now.found].min()))
            if (bound := float(prices @ costs.demand + costs.channels * least)) > self.bound:
                self.prices, self.bound, self.least = prices, bound, least
                yield bound
            if known - least <= 1e-4 * abs(least):
                return
            step = costs.channels * (known - least) / costs.demand.sum()

    def candidates(self, ceiling: float, room: int) -> Candidates:
        """Those for plans below the ceiling, or as many as there is room for."""
        self.steps, limit = 0, self.least + ceiling - self.bound
        s = self._list(self.prices, limit, room)
        complete_below = ceiling if s.now.limit == limit else self.bound + s.now.limit - self.least
        return Candidates(s.classes[: s.now.found].copy(), complete_below)
