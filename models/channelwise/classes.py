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
from .classes_kernel import ClassListing
from .costs import DenseCosts, PathPrices
from .early_ends import TooLarge, raise_if_over

SLICE = 50_000  # steps
MOST_STEPS = 100_000_000  # in all, for the prices and then for each list
DESCENTS = 2  # from random classes of the pool, in each estimate
LARGEST_POOL = 5000
CALLS_PER_GROUP = 20
MOST_ROUNDS = 30
NEW_IN_A_ROUND = 400  # classes
CONVERGED = 1e-4  # the share by which the pool's least reduced cost may miss the true one


class CandidateClasses(NamedTuple):
    """Every plan that costs less than `complete_below` has only these classes."""

    classes: np.ndarray
    complete_below: float


class ClassLister:
    """The search for good prices on the groups, and the listing of the classes that are cheap at those prices.

    Prices go through `usable` before a bound rests on them.

    Attributes:
        together: By [group, group], the cost of sharing a channel.
        alone: By group, the least cost of a channel of its own.
        bound: The best so far.
        prices: Those that gave the bound.
        least: The least reduced cost of any class at those prices.
    """

    def __init__(self, run: Run, costs: DenseCosts, usable: Callable[[PathPrices], PathPrices]) -> None:
        self.run = run
        self.costs = costs
        self.steps = 0
        self._usable = usable
        self.together = costs.pair_costs(usable(costs.no_prices()))[0]
        self.alone = costs.channel_costs.min(axis=1)
        self.prices = np.zeros(costs.groups)
        self.bound = 0.0
        self.least = 0.0
        # The pool starts with the empty class.
        self._pool = np.zeros(1, np.int64)
        self._pool_members = np.zeros((1, costs.groups))
        self._pool_costs = np.zeros(1)
        self._rng = np.random.default_rng(run.seed)
        plan = run.findings.plan
        if plan:
            self._add_to_pool(costs.classes(plan))

    def rising_bounds(self, ceiling: float) -> Iterator[float]:
        """Ever better bounds, by column generation: prices are tuned on a pool of classes, then held against all."""
        costs = self.costs
        transceivers = costs.demand.sum()
        calls = CALLS_PER_GROUP * costs.groups
        prices = self.prices
        step = ceiling / transceivers
        for _ in range(MOST_ROUNDS):
            tuned = ascend(self._estimate, prices, step, calls, ceiling)
            prices = self._usable(costs.no_prices()._replace(groups=tuned)).groups
            least_in_pool = float(self._reduced_costs(prices).min())
            listing = self._list(prices, least_in_pool, NEW_IN_A_ROUND)
            count = listing.now.count
            self._add_to_pool(listing.classes[:count])
            least_listed = float(listing.costs[:count].min())
            least = min(least_in_pool, least_listed)
            bound = float(prices @ costs.demand + costs.channels * least)
            if bound > self.bound:
                self.prices = prices
                self.bound = bound
                self.least = least
                yield bound
            missed = least_in_pool - least
            if missed <= CONVERGED * abs(least):
                return
            step = costs.channels * missed / transceivers

    def candidates(self, ceiling: float, room: int) -> CandidateClasses:
        """The classes of the plans below the ceiling, or as many as there is room for."""
        self.steps = 0
        limit = self.least + ceiling - self.bound
        listing = self._list(self.prices, limit, room)
        classes = listing.classes[: listing.now.count].copy()
        if listing.now.limit == limit:
            return CandidateClasses(classes, ceiling)
        return CandidateClasses(classes, self.bound + listing.now.limit - self.least)

    def _estimate(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        """The bound as far as the pool and descents from a few of its classes can tell, and its slope."""
        raise_if_over(self.run)
        self._grow_pool_by_descents(prices)
        costs = self.costs
        reduced = self._reduced_costs(prices)
        cheapest = self._pool_members[reduced.argmin()]
        bound = prices @ costs.demand + costs.channels * reduced.min()
        return bound, costs.demand - costs.channels * cheapest

    def _grow_pool_by_descents(self, prices: np.ndarray) -> None:
        cheapest = self._reduced_costs(prices).argmin()
        drawn = self._rng.integers(len(self._pool), size=DESCENTS)
        starts = self._pool[[cheapest, *drawn]].tolist()
        reduced_alone = self.alone - prices
        ends = {classes_kernel.descend(self.together, reduced_alone, start) for start in starts}
        if len(self._pool) < LARGEST_POOL:
            new = [members for members in sorted(ends) if members not in self._pool]
            if new:
                self._add_to_pool(np.array(new))

    def _add_to_pool(self, classes: np.ndarray) -> None:
        class_costs = np.empty(len(classes))
        classes_kernel.price_classes(classes, self.together, self.alone, class_costs)
        members = self.costs.members(classes)
        self._pool = np.concatenate([self._pool, classes])
        self._pool_members = np.concatenate([self._pool_members, members])
        self._pool_costs = np.concatenate([self._pool_costs, class_costs])

    def _reduced_costs(self, prices: np.ndarray) -> np.ndarray:
        return self._pool_costs - self._pool_members @ prices

    def _list(self, prices: np.ndarray, limit: float, room: int) -> ClassListing:
        """List the classes whose reduced cost is below the limit.

        As in Russian doll search, the cheapest class of ever more of the last groups comes first.
        """
        cheapest = self._new_listing(2, cheapest_only=1)
        listing = self._new_listing(room)
        for group in reversed(range(self.costs.groups)):
            self._start(cheapest, prices, cheapest.now.limit, group)
            self._finish(cheapest)
            cheapest.floor[group] = cheapest.now.limit
            listing.floor[group] = cheapest.now.limit
        self._start(listing, prices, limit, 0)
        self._finish(listing)
        return listing

    def _new_listing(self, room: int, cheapest_only: int = 0) -> ClassListing:
        size = self.costs.groups + 1
        return ClassListing(
            together=self.together,
            added=np.zeros((size, size)),
            members=np.zeros(size, np.int64),
            cost=np.zeros(size),
            next_group=np.zeros(size, np.int64),
            gain=np.zeros((size, size)),
            floor=np.full(size, -np.inf),
            classes=np.zeros(room, np.int64),
            costs=np.zeros(room),
            now=record(depth=0, count=0, limit=0.0, cheapest_only=cheapest_only),
        )

    def _start(self, listing: ClassListing, prices: np.ndarray, limit: float, first_group: int) -> None:
        """Set the listing to its root. The empty class is listed whatever the limit."""
        listing.added[0, :-1] = self.alone - prices
        listing.next_group[0] = first_group
        listing.classes[0] = 0
        listing.costs[0] = 0.0
        listing.now.depth = 0
        listing.now.count = 1
        listing.now.limit = limit
        classes_kernel.sum_gains(listing, 0)

    def _finish(self, listing: ClassListing) -> None:
        while listing.now.depth >= 0:
            raise_if_over(self.run)
            self.steps += classes_kernel.advance(listing, SLICE)
            if self.steps > MOST_STEPS:
                raise TooLarge("too many sets of cells could share a channel")
            if listing.now.count == len(listing.classes):
                _drop_dearer_half(listing)


def _drop_dearer_half(listing: ClassListing) -> None:
    """Make room in a full listing, and lower its limit to the cheapest class that goes."""
    half = len(listing.classes) // 2
    order = np.argpartition(listing.costs, half)
    cheapest_dropped = listing.costs[order[half]]
    kept = order[:half]
    listing.now.count = half
    listing.now.limit = min(listing.now.limit, cheapest_dropped)
    listing.classes[:half] = listing.classes[kept]
    listing.costs[:half] = listing.costs[kept]
