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


class Column(NamedTuple):
    group: int  # the class of channels
    cells: tuple[int, ...]


@dataclass(frozen=True)
class Classes:
    """`allowed[g, cell]` and `current[g, cell]` hold for every channel in `channels[g]`."""

    channels: list[list[int]]
    allowed: np.ndarray
    current: np.ndarray

    def assign(self, cells: int, chosen: Iterable[tuple[Column, int]]) -> list[list[int]]:
        """Each cell's channels, when each column gets that many of its class."""
        held: list[list[int]] = [[] for _ in range(cells)]
        unused = [channels[::-1] for channels in self.channels]
        for column, count in chosen:
            for _ in range(count):
                channel = unused[column.group].pop()
                for cell in column.cells:
                    held[cell].append(channel)
        return held


def channel_classes(problem: Problem) -> Classes:
    blocked = network(problem).blocked
    current = [set(cell.current or ()) if problem.objective == "changes" else set() for cell in problem.cells]
    alike = defaultdict(list)
    for f in usable_channels(problem) or ():
        alike[tuple(f not in own for own in blocked), tuple(f in own for own in current)].append(f)
    allowed, held = zip(*alike)
    return Classes(list(alike.values()), np.array(allowed), np.array(held))


class Master:
    """Counter r belongs to `cell[r]` and counts the classes in `counts[r]`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.net = problem, network(problem)
        self.classes = channel_classes(problem)
        self.sizes = np.array([len(channels) for channels in self.classes.channels])
        self.cell, self.counts = np.arange(len(self.net)), self.classes.allowed.T
        self.integral = problem.objective == "changes"
        if not self.integral:
            self.costs = blocking_costs(problem)
            return
        demand, counted = np.array(self.net.demand)[:, None], np.arange(self.sizes.sum() + 1)
        today = np.array([len(cell.current or ()) for cell in problem.cells])[:, None]
        self.costs = np.r_[np.where(counted < demand, np.inf, 0), demand + today - 2 * np.minimum(counted, demand)]
        self.cell, self.counts = np.tile(self.cell, 2), np.r_[self.counts, self.counts & self.classes.current.T]

    @property
    def worst(self) -> float:
        """No plan costs more."""
        return float(np.where(np.isfinite(self.costs), self.costs, 0).max(axis=1).sum())

    def rounded(self, bound: float) -> float:
        """A bound, raised to the next value that a plan can have: changes come in pairs."""
        if not self.integral or not math.isfinite(bound):
            return bound
        return round(self.worst) - 2 * math.floor((self.worst - bound) / 2 + 1e-4)

    def column(self, group: int, members: np.ndarray) -> Column:
        return Column(int(group), tuple(np.flatnonzero(members & self.classes.allowed[group]).tolist()))

    def entries(self, columns: Sequence[Column]) -> np.ndarray:
        """entries[column, r] says whether counter r counts that column."""
        members = np.zeros((len(columns), len(self.net)), bool)
        for row, column in zip(members, columns):
            row[list(column.cells)] = True
        return members[:, self.cell] & self.counts.T[[column.group for column in columns]]

    def plan(self, chosen: Iterable[tuple[Column, int]]) -> Plan:
        """A cell that is assigned more than its demand keeps today's channels first."""
        held = self.classes.assign(len(self.net), chosen)
        for channels, cell, most in zip(held, self.problem.cells, self.net.most):
            channels.sort(key=lambda f: f not in (cell.current or ()))
            del channels[most:]
        return self.net.plan(held)
