"""Searches below rising thresholds. Each that ends proves its threshold, so there is a bound at any moment.

Costs are doubles. Every bound is lowered by far more than their rounding can add, and a plan counts as optimal when
none is better by a share of `CLOSE`.
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from freqbench.instances.runtime.method import Run

from .classes import ClassLister
from .costs import DenseCosts
from .paths import Paths, best_paths
from .search import search_below
from .stopping import Interrupted, TooLarge, go_on

NAME = "channelwise"
CLOSE, ROUNDING = 1e-7, 1e-13
FIRST_CLASSES, MORE_CLASSES, MOST_CLASSES = 4096, 8, 1 << 18
GROWTH = 6  # the steps of a search, against those of the one before
FIRST_STEPS = 2000
RESCALE = 20  # a plan so many times better than the one that the prices were found with calls for new ones


class _Solver:
    def __init__(self, run: Run, costs: DenseCosts) -> None:
        self.run, self.costs, self.known = run.part(until=self.outdated), costs, run.findings
        self.step = costs.step()
        self.no_plan = costs.above_any_plan()
        self.scale = self.ceiling()
        self.margin = 0.0

    def _ceiling_under(self, value: float | None) -> float:
        return self.no_plan if value is None else min(value - 0.999 * self.step, value * (1 - CLOSE))

    def ceiling(self) -> float:
        """A bound of this much settles the problem."""
        return self._ceiling_under(self.known.value)

    def outdated(self) -> bool:
        return self.ceiling() < self.scale / RESCALE

    def allow_for(self, prices: np.ndarray) -> None:
        size = abs(prices) @ (self.costs.demand + self.costs.channels) + self.scale
        self.margin = max(self.margin, ROUNDING * size)

    def prove(self, computed: float) -> None:
        """That no plan is below a value that was computed with rounding.

        The search passes over a plan that seems no better than one it has met, so the best one is rounded too.
        """
        value = self.known.value
        bound = (computed if value is None else min(computed, value)) - self.margin
        if bound < self._ceiling_under(value):
            self.known.prove(max(0, self.step * math.ceil(bound / self.step) if self.step else bound), NAME)
        elif value is None:
            self.known.refute(NAME)
        else:
            self.known.prove(value, NAME)
        go_on(self.run)

    def target(self) -> float:
        return self.ceiling() + 2 * self.margin

    def _at_most(self, threshold: float) -> float:
        return min(threshold, self.target())

    def solve(self) -> None:
        lister, room = ClassLister(self.run, self.costs), FIRST_CLASSES
        self.allow_for(lister.prices)
        for bound in lister.rising_bounds(self.scale * 1.001):
            self.allow_for(lister.prices)
            self.prove(bound)
        prices = self.costs.no_prices()._replace(groups=lister.prices)
        while True:
            classes, complete_below = lister.candidates(self.target() + 1e-6 * self.scale, room)
            paths = best_paths(self.run, self.costs, classes, prices, min(complete_below, self.scale * 1.001))
            self.allow_for((prices := paths.prices).groups)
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
            if self.step:  # just above a value that a plan can have
                threshold = min(top, self.step * (math.ceil(threshold / self.step - 1e-3) + 1e-3) + 2 * self.margin)
            searched = search_below(self.run, paths, partial(self._at_most, threshold), GROWTH * steps)
            self.prove(min(threshold, self.target()))
            rate = math.log(max(searched / steps, 1.01))
            rise = max(rise, threshold - reached) * min(2, max(0.5, math.log(GROWTH) / rate))
            reached, steps = threshold, max(searched, steps)


def solve(run: Run) -> None:
    """Raises `TooLarge` if it cannot go on."""
    run.findings.prove(0, NAME)
    costs = DenseCosts(run.problem)
    if not costs.groups:
        return run.findings.offer(costs.plan(np.zeros(costs.channels, np.int64)))
    if ((costs.own < np.inf).sum(axis=1) < costs.demand).any():
        return run.findings.refute(NAME)
    while not run.over():
        with suppress(Interrupted):
            _Solver(run, costs).solve()
