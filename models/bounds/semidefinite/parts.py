"""Cutting a network into parts that are small enough for the time at hand, and that keep most of its costs."""

from collections.abc import Iterator

import numpy as np

from freqbench.instances.checking.certificates.semidefinite import MOST_CELLS, MOST_PARTS
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.steps import CostSteps
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run

SMALLEST = 120  # cells in a part, like the next
LARGEST = 1_200
# What a useful bound takes on one core, for each pair of cells in a part. It only steers the size of the parts.
SECONDS_FOR_EACH_PAIR = 2e-5


class _Repulsions:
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


def parts_of(run: Run, rules: CostSteps) -> Iterator[tuple[np.ndarray, float]]:
    """Each part's cells, and its share of the time that is left when it starts. The most crowded comes first."""
    repulsions = _Repulsions(run.problem, rules)
    is_free = repulsions.totals > 0
    affordable_pairs = min(run.seconds_left(), 1e6) / SECONDS_FOR_EACH_PAIR
    affordable_cells = max(affordable_pairs / SMALLEST, SMALLEST)
    cells = int(min(is_free.sum(), MOST_CELLS, affordable_cells))
    affordable_size = affordable_pairs / max(cells, 1)
    size = min(max(affordable_size, SMALLEST), LARGEST)
    count = min(int(np.ceil(cells / size)), MOST_PARTS)
    for parts_left in range(count, 0, -1):
        members = _grow_part(run, repulsions, is_free, cells // parts_left)
        if run.interrupted():
            return
        cells -= len(members)
        # The first parts have the most to give.
        yield members, min(1, 1.5 / (parts_left + 0.5))


def _grow_part(run: Run, repulsions: _Repulsions, is_free: np.ndarray, size: int) -> np.ndarray:
    """Take, again and again, the free cell that is most strongly linked to those so far, or else to any."""
    pull = np.where(is_free, repulsions.totals * 1e-9, -np.inf)
    members: list[int] = []
    while len(members) < size and not run.interrupted():
        cell = int(pull.argmax())
        members.append(cell)
        is_free[cell] = False
        pull[cell] = -np.inf
        entries = slice(repulsions.starts[cell], repulsions.starts[cell + 1])
        np.add.at(pull, repulsions.others[entries], repulsions.strengths[entries])
    return np.array(members, int)
