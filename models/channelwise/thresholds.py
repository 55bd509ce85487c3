"""Searches below rising thresholds. Each that ends proves its threshold, so there is a bound at any moment.

Costs are doubles. `_Solver` lowers every bound by far more than their rounding can add, and its last threshold is a
share of `CLOSE` below the best plan. Where large whole costs leave room for a better plan above that, `_ExactSolver`
searches the rest with no rounding.
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from freqbench.instances.runtime.method import Run

from .classes import ClassLister
from .costs import DenseCosts, PriceGrid, Prices
from .early_ends import Interrupted, TooLarge, go_on
from .paths import Paths, best_paths
from .search import search_below

NAME = "channelwise"
CLOSE, ROUNDING = 1e-7, 1e-13
FIRST_CLASSES, MORE_CLASSES, MOST_CLASSES = 4096, 8, 1 << 18
GROWTH = 6  # the steps of a search, against those of the one before
FIRST_STEPS = 2000
RESCALE = 20  # a plan so many times better than the one that the prices were found with calls for new ones


class _Solver:
    """A search that closes the gap to within the tolerance of "optimal"."""

    def __init__(self, run: Run, costs: DenseCosts) -> None:
        self.run, self.costs, self.known = run.part(until=self.outdated), costs, run.findings
        self.step = costs.step()
        self.no_plan = costs.above_any_plan()
        self.scale = self.ceiling()
        self.margin = 0.0

    def ceiling(self) -> float:
        """The bound at which this solver's work is done."""
        value = self.known.value
        return self.no_plan if value is None else min(value - 0.999 * self.step, value * (1 - CLOSE))

    def outdated(self) -> bool:
        """Whether a new solver should take over."""
        return self.known.closed or self.ceiling() < self.scale / RESCALE

    def usable(self, prices: Prices) -> Prices:
        """The prices on which a bound may rest, in place of these."""
        return prices

    def just_above(self, value: float) -> float:
        """The threshold of a search that is to meet the plans of this value, and none that cost a step more."""
        return value + 1e-3 * self.step + 2 * self.margin

    def allow_for(self, prices: np.ndarray) -> None:
        size = abs(prices) @ (self.costs.demand + self.costs.channels) + self.scale
        self.margin = max(self.margin, ROUNDING * size)

    def prove(self, computed: float) -> None:
        """Record that no plan is below a value that was computed with rounding.

        The search passes over a plan that seems no better than one it has met, so the best one is rounded too.
        """
        value = self.known.value
        bound = (computed if value is None else min(computed, value)) - self.margin
        if value is None and bound >= self.no_plan:
            self.known.refute(NAME)
        elif self.step:
            whole_bound = max(0, self.step * math.ceil(bound / self.step))
            self.known.prove(whole_bound if self.known.objective.integral else float(whole_bound), NAME)
        else:
            self.known.prove(max(0.0, bound), NAME)
        go_on(self.run)

    def target(self) -> float:
        return self.ceiling() + 2 * self.margin

    def listing_limit(self) -> float:
        """The cost below which all plans should have their classes listed."""
        return self.target() + 1e-6 * self.scale

    def _at_most(self, threshold: float) -> float:
        return min(threshold, self.target())

    def solve(self) -> None:
        lister, room = ClassLister(self.run, self.costs, self.usable), FIRST_CLASSES
        self.allow_for(lister.prices)
        for bound in lister.rising_bounds(self.scale * 1.001):
            self.allow_for(lister.prices)
            self.prove(bound)
        prices = self.costs.no_prices()._replace(groups=lister.prices)
        while True:
            classes, complete_below = lister.candidates(self.listing_limit(), room)
            paths = best_paths(self.run, self.costs, classes, prices, min(complete_below, self.scale * 1.001))
            prices = self.usable(paths.prices)
            if prices is not paths.prices:
                paths = Paths(self.run, self.costs, classes, prices)
            self.allow_for(prices.groups)
            self.prove(min(paths.bound, complete_below))
            if paths.bound < complete_below:
                useful = classes[paths.through() < complete_below + self.margin]
                self._raise_threshold(Paths(self.run, self.costs, useful, prices), complete_below)
            if self.margin > CLOSE * self.scale and complete_below > self.scale:
                raise TooLarge("rounding could hide what is left of the gap")
            if (room := room * MORE_CLASSES) > MOST_CLASSES:
                raise TooLarge(
                    f"a better plan could put over {MOST_CLASSES // 2:,} different sets of cells on a channel"
                )

    def _raise_threshold(self, paths: Paths, highest: float) -> None:
        """The work grows about exponentially with the threshold, at a rate that the last two searches show."""
        reached, steps = max(paths.bound, self.known.bound or 0), FIRST_STEPS // GROWTH
        rise = (min(highest, self.target(), 2 * reached or math.inf) - reached) / 16
        while reached < min(highest, self.target()):
            top = min(highest, self.target())
            threshold = top if reached + 1.5 * rise >= top else reached + rise
            if self.step:
                possible_value = self.step * math.ceil(threshold / self.step - 1e-3)
                threshold = min(top, self.just_above(possible_value))
            searched = search_below(self.run, paths, partial(self._at_most, threshold), GROWTH * steps)
            self.prove(min(threshold, self.target()))
            rate = math.log(max(searched / steps, 1.01))
            rise = max(rise, threshold - reached) * min(2, max(0.5, math.log(GROWTH) / rate))
            reached, steps = threshold, max(searched, steps)


class _ExactSolver(_Solver):
    """A search of the whole values between a plan and a bound that are within the tolerance of each other.

    Its prices lie on a grid and its thresholds are whole, so nothing is rounded and it needs no margin.
    """

    def __init__(self, run: Run, costs: DenseCosts) -> None:
        super().__init__(run, costs)
        self.grid = PriceGrid(costs, self.scale)

    def ceiling(self) -> float:
        assert self.known.value is not None
        return self.just_above(self.known.value - self.step)

    def outdated(self) -> bool:
        return False

    def usable(self, prices: Prices) -> Prices:
        return self.grid.nearest(prices)

    def just_above(self, value: float) -> float:
        return value + 1

    def allow_for(self, prices: np.ndarray) -> None:
        pass

    def listing_limit(self) -> float:
        return self.target()


def solve(run: Run) -> None:
    """Raises `TooLarge` if it cannot go on."""
    run.findings.prove(0, NAME)
    costs = DenseCosts(run.problem)
    if not costs.groups:
        return run.findings.offer(costs.plan(np.zeros(costs.channels, np.int64)))
    if ((costs.own < np.inf).sum(axis=1) < costs.demand).any():
        return run.findings.refute(NAME)
    while True:
        # In this order, since another thread may settle the problem between the two tests.
        solver = _ExactSolver if run.findings.closed else _Solver
        if run.over():
            return None
        with suppress(Interrupted):
            solver(run, costs).solve()
