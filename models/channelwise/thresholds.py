"""Searches below rising thresholds. Each that ends proves its threshold, so there is a bound at any moment.

Costs are doubles. `_ThresholdSolver` lowers every bound by far more than their rounding can add, and its last
threshold is a share of `CLOSE` below the best plan. Where large whole costs leave room for a better plan above that,
`_ExactSolver` searches the rest with no rounding.
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from freqbench.instances.runtime.method import Run

from .classes import ClassLister
from .costs import DenseCosts, PathPrices, PriceGrid
from .early_ends import SearchStopped, TooLarge, raise_if_over
from .hints import Hints
from .paths import ShortestPaths, best_paths
from .search.depth_first import SearchRecord, search_below

NAME = "channelwise"
CLOSE = 1e-7
ROUNDING = 1e-13  # the margin, against the size of the sums
FIRST_CLASSES = 4096  # the room in the first listing
MORE_CLASSES = 8  # its factor from one listing to the next
MOST_CLASSES = 1 << 18
GROWTH = 6  # the steps of a search, against those of the one before
FIRST_STEPS = 2000
FIRST_RISES = 16  # so many rises of the first size would cover the way up
RESCALE = 20  # a plan so many times better than the one that the prices were found with calls for new ones
NO_SEARCH = SearchRecord(0, has_tally_of_all=False, tally_sets=[])


class _ThresholdSolver:
    """A search that closes the gap to within the tolerance of "optimal".

    Attributes:
        step: A whole number that divides the value of every plan, or 0.
        scale: The ceiling at the start.
        margin: More than rounding can have added to a bound.
        hints: What the next bound rests on.
    """

    def __init__(self, run: Run, costs: DenseCosts) -> None:
        self.run = run.part(until=self.outdated)
        self.costs = costs
        self.findings = run.findings
        self.step = costs.step()
        self.above_any_plan = costs.above_any_plan()
        self.scale = self.ceiling()
        self.margin = 0.0
        self.hints = Hints(costs, np.zeros(costs.groups), costs.no_prices(), NO_SEARCH)

    def ceiling(self) -> float:
        """The bound at which this solver's work is done."""
        value = self.findings.value
        if value is None:
            return self.above_any_plan
        return min(value - 0.999 * self.step, value * (1 - CLOSE))

    def outdated(self) -> bool:
        """Whether a new solver should take over."""
        return self.findings.closed or self.ceiling() < self.scale / RESCALE

    def usable(self, prices: PathPrices) -> PathPrices:
        """The prices on which a bound may rest, in place of these."""
        return prices

    def just_above(self, value: float) -> float:
        """The threshold of a search that is to meet the plans of this value, and none that cost a step more."""
        return value + 1e-3 * self.step + 2 * self.margin

    def allow_for(self, prices: np.ndarray) -> None:
        """Widen the margin to cover sums of these prices."""
        terms = self.costs.demand + self.costs.channels
        size = abs(prices) @ terms + self.scale
        self.margin = max(self.margin, ROUNDING * size)

    def prove(self, computed: float) -> None:
        """Record that no plan is below a value that was computed with rounding.

        The search passes over a plan that seems no better than one it has met, so the best one is rounded too.
        """
        findings = self.findings
        value = findings.value
        if value is not None:
            computed = min(computed, value)
        bound = computed - self.margin
        if value is None and bound >= self.above_any_plan:
            findings.refute(NAME)
        elif self.step:
            whole_bound = max(0, self.step * math.ceil(bound / self.step))
            self._report(whole_bound if findings.objective.integral else float(whole_bound), value)
        else:
            self._report(max(0.0, bound), value)
        raise_if_over(self.run)

    def _report(self, bound: float, value: float | None) -> None:
        """Record a bound with its hints. If it is within the tolerance of the value, they aim at the value."""
        target = bound
        if value is not None and self.findings.is_settled_by(bound):
            target = value
        self.findings.prove(bound, NAME, self.hints.evidence(target))

    def target(self) -> float:
        """The threshold that proves the ceiling once the margin is taken off."""
        return self.ceiling() + 2 * self.margin

    def listing_limit(self) -> float:
        """The cost below which all plans should have their classes listed."""
        return self.target() + 1e-6 * self.scale

    def _capped(self, threshold: float) -> float:
        """The threshold, or the target if that is lower. The target falls with each better plan."""
        return min(threshold, self.target())

    def solve(self) -> None:
        """List ever more classes, and search the plans that they make. It ends only by one of `early_ends`."""
        run = self.run
        costs = self.costs
        enough = self.scale * 1.001
        lister = ClassLister(run, costs, self.usable)
        self.allow_for(lister.prices)
        for bound in lister.rising_bounds(enough):
            self.allow_for(lister.prices)
            self.hints.class_prices = lister.prices
            self.hints.path_prices = self.hints.path_prices._replace(groups=lister.prices)
            self.prove(bound)
        prices = costs.no_prices()._replace(groups=lister.prices)
        room = FIRST_CLASSES
        while True:
            classes, complete_below = lister.candidates(self.listing_limit(), room)
            paths = best_paths(run, costs, classes, prices, min(complete_below, enough))
            prices = self.usable(paths.prices)
            if prices is not paths.prices:
                paths = ShortestPaths(run, costs, classes, prices)
            self.allow_for(prices.groups)
            self.hints.path_prices = prices
            self.prove(min(paths.bound, complete_below))
            if paths.bound < complete_below:
                useful = classes[paths.through() < complete_below + self.margin]
                self._raise_threshold(ShortestPaths(run, costs, useful, prices), complete_below)
            if self.margin > CLOSE * self.scale and complete_below > self.scale:
                raise TooLarge("rounding could hide what is left of the gap")
            room *= MORE_CLASSES
            if room > MOST_CLASSES:
                raise TooLarge(
                    f"a better plan could put over {MOST_CLASSES // 2:,} different sets of cells on a channel"
                )

    def _raise_threshold(self, paths: ShortestPaths, highest: float) -> None:
        """Search below ever higher thresholds, up to `highest`.

        The work grows about exponentially with the threshold, at a rate that the last two searches show.
        """
        reached = max(paths.bound, self.findings.bound or 0)
        steps = FIRST_STEPS // GROWTH
        doubled = 2 * reached if reached else math.inf
        rise = (min(self._capped(highest), doubled) - reached) / FIRST_RISES
        while reached < self._capped(highest):
            threshold = self._next_threshold(reached, rise, self._capped(highest))
            current_threshold = partial(self._capped, threshold)
            self.hints.search = search_below(self.run, paths, current_threshold, GROWTH * steps)
            searched = self.hints.search.steps
            self.prove(self._capped(threshold))
            rate = math.log(max(searched / steps, 1.01))
            factor = min(2, max(0.5, math.log(GROWTH) / rate))
            rise = max(rise, threshold - reached) * factor
            reached = threshold
            steps = max(searched, steps)

    def _next_threshold(self, reached: float, rise: float, top: float) -> float:
        """A threshold about one rise higher, or the top if that is near."""
        threshold = top if reached + 1.5 * rise >= top else reached + rise
        if not self.step:
            return threshold
        possible_value = self.step * math.ceil(threshold / self.step - 1e-3)
        return min(top, self.just_above(possible_value))


class _ExactSolver(_ThresholdSolver):
    """A search of the whole values between a plan and a bound that are within the tolerance of each other.

    Its prices lie on a grid and its thresholds are whole, so nothing is rounded and it needs no margin.
    """

    def __init__(self, run: Run, costs: DenseCosts) -> None:
        super().__init__(run, costs)
        self.grid = PriceGrid(costs, self.scale)

    def ceiling(self) -> float:
        assert self.findings.value is not None
        return self.just_above(self.findings.value - self.step)

    def outdated(self) -> bool:
        return False

    def usable(self, prices: PathPrices) -> PathPrices:
        return self.grid.nearest(prices)

    def just_above(self, value: float) -> float:
        return value + 1

    def allow_for(self, prices: np.ndarray) -> None:
        pass

    def listing_limit(self) -> float:
        return self.target()


def solve(run: Run) -> None:
    """Solve the problem whole, with no reductions. Raises `TooLarge` if it cannot go on."""
    findings = run.findings
    findings.prove(0, NAME)
    costs = DenseCosts(run.problem)
    if not costs.groups:
        empty_classes = np.zeros(costs.channels, np.int64)
        findings.offer(costs.plan(empty_classes))
        return
    open_channels = (costs.channel_costs < np.inf).sum(axis=1)
    if (open_channels < costs.demand).any():
        findings.refute(NAME)
        return
    while True:
        # In this order, since another thread may settle the problem between the two tests.
        solver = _ExactSolver if findings.closed else _ThresholdSolver
        if run.over():
            return
        with suppress(SearchStopped):
            solver(run, costs).solve()
