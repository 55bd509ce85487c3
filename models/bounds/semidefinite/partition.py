"""Cutting a network into small groups of cells that keep most of its costs, and the links between groups."""

from collections.abc import Sequence

import numpy as np

from freqbench.instances.checking.certificates.semidefinite import MOST_CELLS
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.steps import CostSteps
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run

from .sizes import first_part_count


class Repulsions:
    """How strongly two cells repel each other. The entries of cell a are from `starts[a]` to `starts[a + 1]`."""

    def __init__(self, problem: Problem, rules: CostSteps) -> None:
        interference = pair_model(problem).interference
        demand = np.array(network(problem).demand)
        one = np.r_[interference.source, rules.one]
        two = np.r_[interference.target, rules.two]
        damage = interference.damage.sum(axis=(1, 2))
        costs = np.r_[damage, rules.cost]
        finite_costs = costs[(costs > 0) & np.isfinite(costs)]
        usual_cost = np.quantile(finite_costs, 0.95) if len(finite_costs) else 0
        # By the root, as it is many costs around a cell that force one to be paid, and not a few large ones.
        strengths = np.minimum(costs, usual_cost) ** 0.5
        # Each entry stands twice, once for each of its cells.
        strengths = np.tile(strengths * demand[one] * demand[two], 2)
        cells = np.r_[one, two]
        order = np.argsort(cells, kind="stable")
        self.others = np.r_[two, one][order]
        self.strengths = strengths[order]
        edges = np.arange(len(demand) + 1)
        self.starts = np.searchsorted(cells[order], edges)
        self.totals = np.bincount(cells, strengths, len(demand)).astype(float)

    def links(self, groups: Sequence[np.ndarray]) -> np.ndarray:
        """The total strength between each two groups of cells. The diagonal has twice that within a group."""
        count = len(groups) + 1
        group_of = np.full(len(self.totals), count - 1)
        for number, cells in enumerate(groups):
            group_of[cells] = number
        places = group_of.repeat(np.diff(self.starts)) * count + group_of[self.others]
        totals = np.bincount(places, self.strengths, count * count)
        return totals.reshape(count, count)[:-1, :-1]


def first_groups(run: Run, repulsions: Repulsions) -> list[np.ndarray]:
    """The cells of each first part, in rising order. The most crowded part comes first."""
    is_free = repulsions.totals > 0
    cells = min(int(is_free.sum()), MOST_CELLS)
    groups = []
    for parts_left in range(first_part_count(cells), 0, -1):
        if run.interrupted():
            return []
        groups.append(_grow_group(repulsions, is_free, cells // parts_left))
        cells -= len(groups[-1])
    return groups


def _grow_group(repulsions: Repulsions, is_free: np.ndarray, size: int) -> np.ndarray:
    """Take, again and again, the free cell that is most strongly linked to those so far, or else to any."""
    pull = np.where(is_free, repulsions.totals * 1e-9, -np.inf)
    members: list[int] = []
    while len(members) < size:
        cell = int(pull.argmax())
        members.append(cell)
        is_free[cell] = False
        pull[cell] = -np.inf
        entries = slice(repulsions.starts[cell], repulsions.starts[cell + 1])
        np.add.at(pull, repulsions.others[entries], repulsions.strengths[entries])
    return np.sort(members)
