"""`blocking` and `changes` as one problem: give each channel a pattern.

Channels that no cell tells apart form a class. With n[g, S] channels of class g on the pattern S,

    min sum over counters r of costs[r, y[r]]
    y[r] = sum of n[g, S] over the classes that r counts and the patterns that hold its cell
    sum over S of n[g, S] <= size of g

Costs are convex and never rise, so maximal patterns suffice. Under `blocking` a cell has one counter, with
its Erlang B costs. Under `changes` it has two: all its channels, at an infinite cost below its demand, and
those it holds today, each of which saves two changes up to its demand.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.traffic import blocking_costs
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import usable_channels


class PatternColumn(NamedTuple):
    group: int  # the class of channels
    cells: tuple[int, ...]


@dataclass(frozen=True)
class ChannelClasses:
    """The channels by class. `allowed[g, cell]` and `current[g, cell]` hold for every channel in `channels[g]`."""

    channels: list[list[int]]
    allowed: np.ndarray
    current: np.ndarray

    def assign(self, cells: int, chosen: Iterable[tuple[PatternColumn, int]]) -> list[list[int]]:
        """Each cell's channels, when each column gets that many of its class."""
        held: list[list[int]] = [[] for _ in range(cells)]
        unused = [channels[::-1] for channels in self.channels]
        for column, count in chosen:
            for _ in range(count):
                channel = unused[column.group].pop()
                for cell in column.cells:
                    held[cell].append(channel)
        return held


def channel_classes(problem: Problem) -> ChannelClasses:
    blocked_by_cell = network(problem).blocked
    counts_changes = problem.objective == "changes"
    current_by_cell = [set(cell.current or ()) if counts_changes else set() for cell in problem.cells]
    channels_by_class = defaultdict(list)
    for channel in usable_channels(problem) or ():
        is_allowed = tuple(channel not in blocked for blocked in blocked_by_cell)
        is_current = tuple(channel in current for current in current_by_cell)
        channels_by_class[is_allowed, is_current].append(channel)
    allowed, current = map(np.array, zip(*channels_by_class))
    return ChannelClasses(list(channels_by_class.values()), allowed, current)


class Master:
    """The data of the model.

    Attributes:
        sizes: The number of channels in each class.
        cell: The cell of each counter.
        counts: Whether a counter counts a class, by [counter, class].
        costs: By [counter, count].
        integral: Whether the values are numbers of changes.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.net = network(problem)
        self.classes = channel_classes(problem)
        self.sizes = np.array([len(channels) for channels in self.classes.channels])
        self.integral = problem.objective == "changes"
        cells = np.arange(len(self.net))
        allowed = self.classes.allowed.T
        if self.integral:
            self.cell = np.tile(cells, 2)
            self.counts = np.r_[allowed, allowed & self.classes.current.T]
            self.costs = self._costs_of_changes()
        else:
            self.cell = cells
            self.counts = allowed
            self.costs = blocking_costs(problem)

    def _costs_of_changes(self) -> np.ndarray:
        count = np.arange(self.sizes.sum() + 1)
        demand = np.array(self.net.demand)[:, None]
        current_counts = [len(cell.current or ()) for cell in self.problem.cells]
        held_today = np.array(current_counts)[:, None]
        of_held = np.where(count < demand, np.inf, 0)
        of_kept = demand + held_today - 2 * np.minimum(count, demand)
        return np.r_[of_held, of_kept]

    @property
    def worst(self) -> float:
        """A value that no plan passes."""
        finite_costs = np.where(np.isfinite(self.costs), self.costs, 0)
        return float(finite_costs.max(axis=1).sum())

    def rounded(self, bound: float) -> float:
        """A bound, raised to the next value that a plan can have: changes come in pairs."""
        if not self.integral or not math.isfinite(bound):
            return bound
        most_kept = math.floor((self.worst - bound) / 2 + 1e-4)
        return round(self.worst) - 2 * most_kept

    def column(self, group: int, members: np.ndarray) -> PatternColumn:
        """The column of those members that may use this class."""
        cells = np.flatnonzero(members & self.classes.allowed[group])
        return PatternColumn(int(group), tuple(cells.tolist()))

    def entries(self, columns: Sequence[PatternColumn]) -> np.ndarray:
        """Whether a counter counts a column, by [column, counter]."""
        members = np.zeros((len(columns), len(self.net)), bool)
        for row, column in zip(members, columns):
            row[list(column.cells)] = True
        groups = [column.group for column in columns]
        return members[:, self.cell] & self.counts.T[groups]

    def plan(self, chosen: Iterable[tuple[PatternColumn, int]]) -> Plan:
        """The plan of so many of each column. A cell that gets more than its demand keeps today's channels first."""
        held = self.classes.assign(len(self.net), chosen)
        for channels, cell, most in zip(held, self.problem.cells, self.net.most):
            channels.sort(key=lambda channel: channel not in (cell.current or ()))
            del channels[most:]
        return self.net.plan(held)
