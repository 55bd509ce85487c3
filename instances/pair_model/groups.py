"""Groups: the transceivers of a cell that can change places with no effect."""

from collections.abc import Container
from itertools import accumulate, pairwise

import numpy as np

from freqbench.instances.problem import Plan

from .network import Group, Network
from .steps import CostSteps, runs


class Groups:
    """The groups of a network, cell by cell. A cell's BCCH comes first, if it has to be told from the TCHs.

    Args:
        net: The network.
        split_cells: The cells that get a group for each transceiver.

    Attributes:
        cell: Each group's cell.
        rank: Its place among that cell's groups.
        demand: Its number of transceivers.
        co_cell: The separation between two of them.
        fixed: The channels that it must hold, or none if it has a choice.
    """

    def __init__(self, net: Network, split_cells: Container[int] = ()) -> None:
        self.net = net
        by_cell = [net.groups(cell) for cell in range(len(net))]
        for cell, groups in enumerate(by_cell):
            if cell in split_cells:
                by_cell[cell] = _one_for_each_transceiver(groups)
        self.count_by_cell = np.array([len(groups) for groups in by_cell], np.int64)
        self.first_of_cell = np.cumsum(self.count_by_cell) - self.count_by_cell
        self.cell, self.rank = runs(self.count_by_cell)
        every_group = [group for groups in by_cell for group in groups]
        self.demand = np.array([size for size, _ in every_group], np.int64)
        self.fixed = [channels for _, channels in every_group]
        self.co_cell = np.array(net.co_cell, np.int64)[self.cell]

    def __len__(self) -> int:
        return len(self.cell)

    def pairs(self, cells: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every pair of groups of these pairs of cells: the place of its pair of cells, and its two groups."""
        other_counts = self.count_by_cell[others]
        origin, place = runs(self.count_by_cell[cells] * other_counts)
        rank, other_rank = np.divmod(place, other_counts[origin])
        group = self.first_of_cell[cells][origin] + rank
        other_group = self.first_of_cell[others][origin] + other_rank
        return origin, group, other_group

    def spread(self, steps: CostSteps) -> tuple[CostSteps, np.ndarray]:
        """Steps between cells as steps between all their groups, and the place in `steps` that each comes from."""
        origin, one, two = self.pairs(steps.one, steps.two)
        between_groups = CostSteps(
            one=one,
            two=two,
            low=steps.low[origin],
            high=steps.high[origin],
            cost=steps.cost[origin],
        )
        return between_groups, origin

    def kept(self, channels: np.ndarray) -> np.ndarray:
        """Whether a transceiver makes no change on a channel, by [group, place in `channels`]."""
        place_of = {channel: place for place, channel in enumerate(channels.tolist())}
        is_kept = np.zeros((len(self), len(channels)), bool)
        is_first = (self.rank == 0).tolist()
        for group, cell in enumerate(self.cell.tolist()):
            for channel in self.net.kept(cell, first=is_first[group]):
                if channel in place_of:
                    is_kept[group, place_of[channel]] = True
        return is_kept

    def plan(self, channels: list[int]) -> Plan:
        """The plan in which the transceivers hold these channels, group by group."""
        ends = accumulate(self.net.demand, initial=0)
        by_cell = [channels[begin:end] for begin, end in pairwise(ends)]
        return self.net.plan(by_cell)

    def channels_in(self, plan: Plan) -> list[int]:
        """Each transceiver's channel in a valid plan, group by group."""
        channels: list[int] = []
        for cell, name in enumerate(self.net.ids):
            channels += self.net.by_groups(cell, plan[name])
        return channels


def _one_for_each_transceiver(groups: list[Group]) -> list[Group]:
    singles = []
    for size, fixed in groups:
        singles += [(1, fixed[place : place + 1]) for place in range(size)]
    return singles
