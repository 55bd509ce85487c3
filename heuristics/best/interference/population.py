"""For networks too small to gain from longer anneals: plans are crossed, and each child is annealed briefly.

A child takes some groups' channels from one parent and the rest from the other. Either these groups form a region of
the network, which keeps the order of the channels, or they are drawn at random after the parents' channels are
matched, which keeps what shares a channel. A population that stalls is replaced by one whose children get longer.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from .annealer import Annealer

SIZE, PATIENCE = 8, 100  # plans, and children in a row that do not beat the best of them
FIRST_LENGTH, GROWTH = 1000, 1.3  # sweeps for a child
ALIKE = 0.9  # two plans with this share of transceivers in matching classes take one place in the population


class Member(NamedTuple):
    value: float
    indices: np.ndarray  # of channels, by transceiver


def _overlap(one: np.ndarray, two: np.ndarray) -> np.ndarray:
    """How many transceivers have each pair of channels, over the channels in use."""
    rows, columns = (np.unique(plan, return_inverse=True)[1] for plan in (one, two))
    counts = np.zeros((rows.max() + 1, columns.max() + 1), np.int64)
    np.add.at(counts, (rows, columns), 1)
    return counts


class Population:
    def __init__(self, annealer: Annealer, hot: float, cold: float, rng: np.random.Generator) -> None:
        self.annealer, self.table, self.hot, self.cold, self.rng = annealer, annealer.table, hot, cold, rng
        self.width, self.groups = len(self.table.place), len(self.table.co_cell)

    def _region(self) -> np.ndarray:
        """It grows by the group that has the largest share of its links' costs inside."""
        t, view = self.table, self.annealer.view
        strength = np.minimum(t.cost[t.slot[:-1]], t.least_penalty)
        total = np.bincount(view.other, strength, self.groups)
        pull, group = np.zeros(self.groups), self.rng.integers(self.groups)
        for _ in range(int(self.groups * self.rng.uniform(0.2, 0.6)) + 1):
            links = slice(view.start[group], view.start[group + 1])
            pull[view.other[links]] += strength[links] / np.where(strength[links], total[view.other[links]], 1)
            pull[group] = -np.inf
            group = pull.argmax()
        return pull == -np.inf

    def _valid(self, indices: np.ndarray) -> np.ndarray:
        """By group: whether it may hold these channels, and they keep its own separation."""
        t, places = self.table, self.table.place[indices]
        wrong = t.own[t.group * np.int64(t.stride) + places] == np.inf
        gaps = np.diff(places[np.lexsort((places, t.group))])
        wrong[1:] |= (t.group[1:] == t.group[:-1]) & (gaps < t.co_cell[t.group[1:]])
        return np.bincount(t.group, wrong, self.groups) == 0

    def cross(self, one: np.ndarray, two: np.ndarray) -> np.ndarray:
        if self.rng.random() < 0.5:
            taken, two = self._region(), two if self.rng.random() < 0.5 else self.width - 1 - two
        else:
            matched, (rows, columns) = np.arange(self.width), linear_sum_assignment(_overlap(two, one), maximize=True)
            matched[np.unique(two)[rows]] = np.unique(one)[columns]
            taken, two = self.rng.random(self.groups) < 0.5, matched[two]
        return np.where((taken & self._valid(two))[self.table.group], two, one)

    def _annealed(self, hot: float, sweeps: int) -> Member:
        annealer, run = self.annealer, self.annealer.run
        annealer.anneal(hot, min(self.cold, hot / 1.5), min(sweeps, run.iterations_left()), run.seconds_left())
        return Member(annealer.value, annealer.state.channels.index_at[annealer.found])

    def _admit(self, members: list[Member], child: Member) -> None:
        shared = [_overlap(child.indices, own.indices).max(axis=1).sum() for own in members]
        alike = max(shared) >= ALIKE * len(child.indices)
        leaving = int(np.argmax(shared if alike else [own.value for own in members]))
        if child.value <= members[leaving].value:
            members[leaving] = child

    def _evolve(self, sweeps: int) -> None:
        run, stalled = self.annealer.run, 0
        members = [self._annealed(2 * self.hot, 2 * sweeps) for _ in range(SIZE) if not run.over()]
        while stalled < PATIENCE and not run.over():
            one, two = (members[number].indices for number in self.rng.choice(SIZE, 2, replace=False))
            self.table.held[:] = self.table.place[self.cross(one, two)]
            child = self._annealed(self.hot * self.rng.uniform(0.45, 1.05), sweeps)
            stalled = 0 if child.value < min(own.value for own in members) * (1 - 1e-9) else stalled + 1
            self._admit(members, child)

    def evolve(self) -> None:
        sweeps = float(FIRST_LENGTH)
        while not self.annealer.run.over():
            self._evolve(int(sweeps))
            sweeps *= GROWTH
