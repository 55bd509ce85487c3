"""The bound from shortest paths: a class on each channel, with the costs within it and between neighbouring ones.

Demands are priced, not kept. Costs between channels that are not neighbours in the band are left to the search.
"""

from functools import cached_property

import numpy as np

from freqbench.instances.runtime.method import Run

from . import classes_kernel, paths_kernel
from .ascent import ascend
from .costs import DenseCosts, PathPrices
from .early_ends import raise_if_over

WORKING_SET = 600  # classes on which the prices are tuned, and so many more in each round
MOST_SCANNED = 2500  # successors of a class; further ones count as if the step cost nothing
CHUNK = 2048
ROUNDS = 4
CALLS_PER_PRICE = 20
CONVERGED = 1e-4  # the share by which the working set's bound may pass that of all classes


class ShortestPaths:
    """The cheapest sequences of these classes at these prices.

    Its arrays go by [channel index, class], and hold reduced costs: a plan's cost less `offset`.

    Attributes:
        within: The cost of the class on the channel.
        after: The least cost of all later channels.
        bound: No plan of these classes costs less.
    """

    def __init__(self, run: Run, costs: DenseCosts, classes: np.ndarray, prices: PathPrices) -> None:
        self.run = run
        self.costs = costs
        self.classes = classes
        self.prices = prices
        self.tables = costs.pair_costs(prices)
        self.offset = float(prices.groups @ costs.demand)
        self.within = self._costs_within_channels()
        self.after = np.zeros(self.within.shape)
        self._choices = []  # from the last channel to the second: the best class there, by the class before it
        for channel in range(costs.channels - 1, 0, -1):
            rest, choice = self.step(self.between(channel), self.onward(channel))
            self.after[channel - 1] = rest
            self._choices.append(choice)
        self.bound = self.offset + float(self.onward(0).min())

    def _costs_within_channels(self) -> np.ndarray:
        by_channel = self.costs.channel_costs.T
        within = np.empty((len(by_channel), len(self.classes)))
        for channel, alone in enumerate(by_channel):
            if channel and np.array_equal(alone, by_channel[channel - 1]):
                within[channel] = within[channel - 1]
            else:
                reduced_alone = alone - self.prices.groups
                classes_kernel.price_classes(self.classes, self.tables[0], reduced_alone, within[channel])
        return within

    def between(self, channel: int) -> np.ndarray:
        """The costs between a channel and the one before it."""
        table = self.costs.apart[channel - 1, channel] if channel else -1
        return self.tables[table]

    def onward(self, channel: int) -> np.ndarray:
        """The least cost of this channel and all later ones, by class."""
        return self.within[channel] + self.after[channel]

    def step(self, between: np.ndarray, onward: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least that a neighbouring channel and all beyond it cost, and the class there, both by class."""
        order = np.argsort(onward, kind="stable")
        unseen = np.inf
        if len(order) > MOST_SCANNED:
            unseen = onward[order[MOST_SCANNED]]
        scanned = order[:MOST_SCANNED]
        rest = np.empty(len(onward))
        choice = np.empty(len(onward), np.int32)
        row = np.empty(len(between))
        following = self.classes[scanned]
        onward = onward[scanned]
        for low in range(0, len(rest), CHUNK):
            if low:
                raise_if_over(self.run)
            part = slice(low, low + CHUNK)
            classes = self.classes[part]
            paths_kernel.extend(classes, between, following, onward, unseen, row, rest[part], choice[part])
        return rest, scanned[choice]

    @cached_property
    def before(self) -> np.ndarray:
        """The least cost of all earlier channels."""
        before = np.zeros(self.within.shape)
        for channel in range(1, len(before)):
            backward = before[channel - 1] + self.within[channel - 1]
            before[channel], _ = self.step(self.between(channel), backward)
        return before

    def through(self) -> np.ndarray:
        """The least cost of a plan that holds a class, by class."""
        return self.offset + (self.before + self.within + self.after).min(axis=0)

    def shortest(self) -> np.ndarray:
        """The classes of a shortest path, by channel."""
        path = [self.onward(0).argmin()]
        for choice in reversed(self._choices):
            path.append(choice[path[-1]])
        return self.classes[path]


def best_paths(run: Run, costs: DenseCosts, classes: np.ndarray, prices: PathPrices, ceiling: float) -> ShortestPaths:
    """The paths at prices that make the bound high.

    The prices are tuned on the classes that have been on the shortest paths.
    """
    best = last = ShortestPaths(run, costs, classes, prices)
    if costs.interchangeable and not costs.robust:
        return best
    is_working = np.zeros(len(classes), bool)
    for _ in range(ROUNDS):
        if best.bound >= ceiling:
            break
        cheapest_first = np.argsort(last.through(), kind="stable")
        is_working[cheapest_first[:WORKING_SET]] = True
        working_set = classes[is_working]
        step = min(ceiling - best.bound, ceiling) / costs.demand.sum()
        prices = _tuned_prices(run, costs, working_set, best.prices, step, ceiling)
        last = ShortestPaths(run, costs, classes, prices)
        if last.bound > best.bound:
            best = last
        if is_working.all():
            break
        working_bound = ShortestPaths(run, costs, working_set, prices).bound
        if working_bound <= last.bound + CONVERGED * abs(last.bound):
            break
    return best


def _tuned_prices(
    run: Run, costs: DenseCosts, classes: np.ndarray, start: PathPrices, step: float, ceiling: float
) -> PathPrices:
    """Prices with a higher bound on these classes, by an ascent.

    Under `robust` its point also holds the shares, times the ceiling, so that they have the size of prices.
    Outside their simplex they are cut back, and the slope leads in.
    """
    edges = np.cumsum([len(start.groups), len(start.periods)])
    _, period_weight, station_weight = costs.view.interference.criteria

    def prices_at(point: np.ndarray) -> PathPrices:
        if not costs.robust:
            return start._replace(groups=point)
        groups, periods, stations = np.split(point, edges)
        return PathPrices(groups, _shares(periods, ceiling), _shares(stations, ceiling))

    def oracle(point: np.ndarray) -> tuple[float, np.ndarray]:
        raise_if_over(run)
        paths = ShortestPaths(run, costs, classes, prices_at(point))
        path = paths.shortest()
        slopes = [costs.demand - costs.members(path).sum(axis=0)]
        if costs.robust:
            _, periods, stations = np.split(point, edges)
            by_period, by_station = costs.totals(path)
            slopes.append(_slope_of_shares(periods, by_period, period_weight, ceiling))
            slopes.append(_slope_of_shares(stations, by_station, station_weight, ceiling))
        return paths.bound, np.concatenate(slopes)

    point = start.groups
    if costs.robust:
        point = np.r_[point, ceiling * start.periods, ceiling * start.stations]
    calls = CALLS_PER_PRICE * len(point)
    return prices_at(ascend(oracle, point, step, calls, ceiling))


def _shares(scaled: np.ndarray, ceiling: float) -> np.ndarray:
    """The shares that these coordinates stand for: none is negative, and they add up to 1 at most."""
    shares = np.maximum(scaled / ceiling, 0)
    return shares / max(1, shares.sum())


def _slope_of_shares(scaled: np.ndarray, totals: np.ndarray, weight: float, ceiling: float) -> np.ndarray:
    steep = 2 * weight * totals.max() / ceiling + 1
    slope = weight * totals / ceiling
    slope = slope + np.where(scaled < 0, 2 * steep, 0)
    if scaled.sum() > ceiling:
        slope -= steep
    return slope
