"""The search for networks too small to gain from longer anneals: plans are crossed, and each child is annealed briefly.

A child takes some groups' channels from one parent and the rest from the other. Either these groups form a region of
the network, which keeps the order of the channels, or they are drawn at random after the parents' channels are
matched, which keeps what shares a channel. A population that stalls is replaced by one whose children get longer.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from .annealer import InterferenceAnnealer
from .state import co_channel_costs, entries_at

SIZE = 8  # plans
PATIENCE = 100  # children in a row that do not beat the best of them
FIRST_LENGTH = 1000  # sweeps for a child
GROWTH = 1.3
ALIKE = 0.9  # two plans with this share of transceivers in matching classes take one place in the population
REGION_SHARES = (0.2, 0.6)  # the range of a region's size, as a share of the groups
CHILD_HEAT = (0.45, 1.05)  # the range of a child's first temperature, as a share of the freezing point


class AnnealedPlan(NamedTuple):
    value: float
    indices: np.ndarray  # of channels, by transceiver


def _overlap(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """How many transceivers have each pair of channels in two plans, over the channels in use."""
    first_channels, rows = np.unique(first, return_inverse=True)
    second_channels, columns = np.unique(second, return_inverse=True)
    counts = np.zeros((len(first_channels), len(second_channels)), np.int64)
    np.add.at(counts, (rows, columns), 1)
    return counts


def _admit(members: list[AnnealedPlan], child: AnnealedPlan) -> None:
    """Let a child replace the member that is like it, or else the worst, unless that one is better."""
    matching = []
    for member in members:
        overlap = _overlap(child.indices, member.indices)
        matching.append(overlap.max(axis=1).sum())
    if max(matching) >= ALIKE * len(child.indices):
        leaving = int(np.argmax(matching))
    else:
        leaving = int(np.argmax([member.value for member in members]))
    if child.value <= members[leaving].value:
        members[leaving] = child


class PlanPopulation:
    """A memetic search on the annealer's table. A plan is a channel index for each transceiver."""

    def __init__(self, annealer: InterferenceAnnealer, hot: float, cold: float, rng: np.random.Generator) -> None:
        self.annealer = annealer
        self.table = annealer.table
        self.hot = hot
        self.cold = cold
        self.rng = rng
        self.channel_count = len(self.table.place)
        self.group_count = len(self.table.co_cell)

    def evolve(self) -> None:
        """Evolve one population after another, until the run is over."""
        sweeps = float(FIRST_LENGTH)
        while not self.annealer.run.over():
            self._evolve_until_stalled(int(sweeps))
            sweeps *= GROWTH

    def cross(self, receiver: np.ndarray, donor: np.ndarray) -> np.ndarray:
        """A child with the donor's channels in some groups, and the receiver's in the rest."""
        if self.rng.random() < 0.5:
            is_donated = self._draw_region()
            if self.rng.random() >= 0.5:  # its mirror image has the same distances
                donor = self.channel_count - 1 - donor
        else:
            donor = self._matched(donor, receiver)
            is_donated = self.rng.random(self.group_count) < 0.5
        is_donated &= self._valid_groups(donor)
        return np.where(is_donated[self.table.group], donor, receiver)

    def _evolve_until_stalled(self, sweeps: int) -> None:
        run = self.annealer.run
        members: list[AnnealedPlan] = []
        while len(members) < SIZE and not run.over():
            members.append(self._annealed(2 * self.hot, 2 * sweeps))
        stalled_children = 0
        while stalled_children < PATIENCE and not run.over():
            receiver, donor = self.rng.choice(SIZE, 2, replace=False)
            crossed = self.cross(members[receiver].indices, members[donor].indices)
            self.table.held[:] = self.table.place[crossed]
            child = self._annealed(self.hot * self.rng.uniform(*CHILD_HEAT), sweeps)
            best_value = min(member.value for member in members)
            if child.value < best_value * (1 - 1e-9):
                stalled_children = 0
            else:
                stalled_children += 1
            _admit(members, child)

    def _annealed(self, hot: float, sweeps: int) -> AnnealedPlan:
        """The best plan of an anneal from the table's plan."""
        annealer = self.annealer
        run = annealer.run
        cold = min(self.cold, hot / 1.5)
        sweeps = min(sweeps, run.iterations_left())
        annealer.anneal(hot, cold, sweeps, run.seconds_left())
        indices = annealer.state.channels.index_at[annealer.best_places]
        return AnnealedPlan(annealer.best_value, indices)

    def _draw_region(self) -> np.ndarray:
        """Flags for the groups of a region. It grows by the group with the largest share of its links' costs inside."""
        table = self.table
        distances = self.annealer.distances
        strength = np.minimum(co_channel_costs(table), table.least_penalty)
        total_strength = np.bincount(distances.other, strength, self.group_count)
        pull = np.zeros(self.group_count)
        group = self.rng.integers(self.group_count)
        size = int(self.group_count * self.rng.uniform(*REGION_SHARES)) + 1
        for _ in range(size):
            links = slice(distances.start[group], distances.start[group + 1])
            neighbours = distances.other[links]
            totals = np.where(strength[links], total_strength[neighbours], 1)
            pull[neighbours] += strength[links] / totals
            pull[group] = -np.inf
            group = pull.argmax()
        return pull == -np.inf

    def _matched(self, plan: np.ndarray, model: np.ndarray) -> np.ndarray:
        """The plan with its channels renamed, so that it agrees with the model as far as it can."""
        rows, columns = linear_sum_assignment(_overlap(plan, model), maximize=True)
        new_index = np.arange(self.channel_count)
        matched_channels = np.unique(plan)[rows]
        new_index[matched_channels] = np.unique(model)[columns]
        return new_index[plan]

    def _valid_groups(self, plan: np.ndarray) -> np.ndarray:
        """Whether a group may hold its channels in the plan, and they keep its separation, by group."""
        table = self.table
        places = table.place[plan]
        is_wrong = table.move_costs[entries_at(table, places)] == np.inf
        ascending = np.lexsort((places, table.group))
        gaps = np.diff(places[ascending])
        in_same_group = table.group[1:] == table.group[:-1]
        is_too_near = gaps < table.co_cell[table.group[1:]]
        is_wrong[1:] |= in_same_group & is_too_near
        return np.bincount(table.group, is_wrong, self.group_count) == 0
