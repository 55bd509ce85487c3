"""Shortest paths over the channels, with a class on each.

A path pays the costs within each channel and between neighbouring ones, less the prices of its groups. Such a reduced
cost, plus the prices of all demands, is at most the cost of a plan with these classes.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from freqbench.instances.checking.certificates.effort import StepCount

from . import classes_kernel
from .classes import ClassList
from .classes_kernel import Successors
from .hints import UNREACHABLE
from .tables import PartCosts

MOST_SCANNED = 2500  # successors of a class; a step to any further one counts as free
SOURCES_AT_ONCE = 2000


class ClassPaths:
    """The paths of these classes at these prices.

    Attributes:
        within: By [channel, class], its reduced cost there.
        after: By [channel, class], no more than the reduced cost of all later channels.
    """

    def __init__(self, costs: PartCosts, classes: ClassList, prices: np.ndarray, work: StepCount) -> None:
        self.costs = costs
        self.classes = classes
        self.work = work
        together = np.zeros(len(classes.masks), np.int64)
        classes_kernel.cost_within(classes.first, classes.members, costs.pairs[0], together)
        price = classes.combined(prices)
        self.within = np.zeros((len(costs.channels), len(together)), np.int64)
        for row, alone in zip(self.within, costs.alone.T):
            paid = together + classes.combined(alone)
            row[:] = np.where(paid < costs.target, paid - price, UNREACHABLE)
            work.add(5 * len(classes.members))
        self.after = self._beyond(range(len(costs.channels)))

    def _beyond(self, channels: Sequence[int]) -> np.ndarray:
        """By [channel, class], the least reduced cost of the channels that follow it in this order."""
        beyond = np.zeros_like(self.within)
        for later, channel in pairwise(reversed(channels)):
            beyond[channel] = self._cheapest(channel, later, self.within[later] + beyond[later])
        return beyond

    def useful_classes(self, limit: int) -> ClassList:
        """The empty class, and those that lie on a path whose reduced cost is below the limit."""
        before = self._beyond(range(len(self.within))[::-1])
        is_useful = (before + self.within + self.after < limit).any(axis=0)
        return ClassList.of(self.classes.masks[is_useful | (self.classes.masks == 0)])

    def successors(self, between: np.ndarray, onward: np.ndarray, count: int) -> Successors:
        """So many classes with the least cost `onward`."""
        order = np.argsort(onward, kind="stable")[:count]
        row = np.zeros(len(between), np.int64)
        classes = self.classes
        return Successors(classes.first, classes.members, between, self.costs.target, order, onward[order], row)

    def _cheapest(self, channel: int, neighbour: int, onward: np.ndarray, factor: int = 1) -> np.ndarray:
        """By class, the least of a step to the neighbouring channel, times the factor, plus the cost onward."""
        successors = self.successors(self.costs.between(channel, neighbour), onward, MOST_SCANNED)
        least = np.full(len(onward), UNREACHABLE, np.int64)
        if len(onward) > MOST_SCANNED:
            least[:] = min(UNREACHABLE, successors.onward[-1])
        sources = np.arange(len(onward))
        for start in range(0, len(sources), SOURCES_AT_ONCE):
            some = slice(start, start + SOURCES_AT_ONCE)
            self.work.add(classes_kernel.lower_to_cheapest(successors, factor, sources[some], least[some]))
        return least

    def twice_to_the_middle(self) -> list[tuple[int, np.ndarray]]:
        """Twice the least reduced cost from each channel to the middle of the band, for the channels up to there.

        Each has a factor for the step to it, and the rest by class. The two halves of a plan share the middle channel
        or the middle step. So the halves add up to the whole at most, and one of them to half of it at most.
        """
        middle, has_middle_channel = divmod(len(self.within), 2)
        halves = [(2, self.within[middle])]
        if not has_middle_channel:
            halves = [(1, np.zeros_like(self.within[middle]))]
        for channel in reversed(range(middle)):
            factor, onward = halves[0]
            rest = self._cheapest(channel, channel + 1, onward, factor)
            halves.insert(0, (2, 2 * self.within[channel] + rest))
        return halves
