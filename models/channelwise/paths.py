"""The bound from shortest paths: a class on each channel, with the costs within it and between neighbouring ones.

Demands are priced, not kept. Costs between channels that are not neighbours in the band are left to the search.
"""

from functools import cached_property

import numpy as np

from freqbench.instances.runtime.method import Run

from . import classes_kernel, paths_kernel
from .ascent import ascend
from .costs import DenseCosts, Prices
from .early_ends import go_on

WORKING_SET = 600  # classes on which the prices are tuned, and so many more in each round
MOST_SCANNED = 2500  # successors of a class; further ones count as if the step cost nothing
CHUNK = 2048
ROUNDS = 4
CALLS_PER_PRICE = 20


class Paths:
    """Arrays go by [channel index, class], and hold reduced costs: a plan's cost less `offset`."""

    def __init__(self, run: Run, costs: DenseCosts, classes: np.ndarray, prices: Prices) -> None:
        self.run, self.costs, self.classes, self.prices = run, costs, classes, prices
        self.tables, self.offset = costs.pair_costs(prices), float(prices.groups @ costs.demand)
        self.within = np.empty((costs.channels, len(classes)))
        for channel, own in enumerate(costs.own.T):
            if channel and np.array_equal(own, costs.own[:, channel - 1]):
                self.within[channel] = self.within[channel - 1]
            else:
                classes_kernel.price_classes(classes, self.tables[0], own - prices.groups, self.within[channel])
        self.after, self._choices = np.zeros(self.within.shape), []
        for channel in range(costs.channels - 1, 0, -1):
            self.after[channel - 1], choice = self.step(self.between(channel), self.onward(channel))
            self._choices.append(choice)
        self.bound = self.offset + float(self.onward(0).min())

    def between(self, channel: int) -> np.ndarray:
        """The costs between a channel and the one before it."""
        return self.tables[self.costs.apart[channel - 1, channel] if channel else -1]

    def onward(self, channel: int) -> np.ndarray:
        return self.within[channel] + self.after[channel]

    def step(self, between: np.ndarray, onward: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each class, the least that a neighbouring channel and all beyond it cost, and the class there."""
        order = np.argsort(onward, kind="stable")
        unseen, order = onward[order[MOST_SCANNED]] if len(order) > MOST_SCANNED else np.inf, order[:MOST_SCANNED]
        rest, choice, row = np.empty(len(onward)), np.empty(len(onward), np.int32), np.empty(len(between))
        following, onward = self.classes[order], onward[order]
        for low in range(0, len(rest), CHUNK):
            if low:
                go_on(self.run)
            part = slice(low, low + CHUNK)
            paths_kernel.extend(self.classes[part], between, following, onward, unseen, row, rest[part], choice[part])
        return rest, order[choice]

    @cached_property
    def before(self) -> np.ndarray:
        before = np.zeros(self.within.shape)
        for channel in range(1, len(before)):
            before[channel] = self.step(self.between(channel), before[channel - 1] + self.within[channel - 1])[0]
        return before

    def through(self) -> np.ndarray:
        """By class: the least cost of a plan that holds it."""
        return self.offset + (self.before + self.within + self.after).min(axis=0)

    def shortest(self) -> np.ndarray:
        path = [self.onward(0).argmin()]
        for choice in reversed(self._choices):
            path.append(choice[path[-1]])
        return self.classes[path]


def _tuned(run: Run, costs: DenseCosts, classes: np.ndarray, start: Prices, step: float, ceiling: float) -> Prices:
    """Shares are scaled to the size of prices. Outside their simplex they are cut back, and the slope leads in."""
    edges = np.cumsum([len(start.groups), len(start.periods)])

    def prices_at(point: np.ndarray) -> Prices:
        if not costs.robust:
            return start._replace(groups=point)
        groups, *shares = np.split(point, edges)
        periods, stations = (np.maximum(own / ceiling, 0) for own in shares)
        return Prices(groups, periods / max(1, periods.sum()), stations / max(1, stations.sum()))

    def oracle(point: np.ndarray) -> tuple[float, np.ndarray]:
        go_on(run)
        paths = Paths(run, costs, classes, prices_at(point))
        path = paths.shortest()
        slopes = [costs.demand - costs.members(path).sum(axis=0)]
        if costs.robust:
            for shares, totals, weight in zip(np.split(point, edges)[1:], costs.totals(path), criteria[1:]):
                steep = 2 * weight * totals.max() / ceiling + 1
                slopes.append(weight * totals / ceiling + 2 * steep * (shares < 0) - steep * (shares.sum() > ceiling))
        return paths.bound, np.concatenate(slopes)

    criteria = costs.view.interference.criteria
    point = np.r_[start.groups, ceiling * start.periods, ceiling * start.stations] if costs.robust else start.groups
    return prices_at(ascend(oracle, point, step, CALLS_PER_PRICE * len(point), ceiling))


def best_paths(run: Run, costs: DenseCosts, classes: np.ndarray, prices: Prices, ceiling: float) -> Paths:
    """With prices that make the bound high. They are tuned on the classes that have been on the shortest paths."""
    best = last = Paths(run, costs, classes, prices)
    working = np.zeros(len(classes), bool)
    for _ in range(ROUNDS):
        if best.bound >= ceiling or (costs.interchangeable and not costs.robust):
            break
        working[np.argsort(last.through(), kind="stable")[:WORKING_SET]] = True
        step = min(ceiling - best.bound, ceiling) / costs.demand.sum()
        prices = _tuned(run, costs, classes[working], best.prices, step, ceiling)
        last = Paths(run, costs, classes, prices)
        best = max(best, last, key=lambda paths: paths.bound)
        if working.all() or Paths(run, costs, classes[working], prices).bound <= last.bound + 1e-4 * abs(last.bound):
            break
    return best
