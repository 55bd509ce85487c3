"""Cutting a network into parts that are small enough for the time at hand, and that keep most of its costs."""

from collections.abc import Iterator

import numpy as np

from freqbench.instances.checking.certificates.semidefinite import MOST_CELLS, MOST_PARTS
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.steps import CostSteps
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run

SMALLEST, LARGEST = 120, 1_200
# What a useful bound takes on one core, for each pair of cells in a part. It only steers the size of the parts.
SECONDS_FOR_EACH_PAIR = 2e-5


class Links:
    """How strongly two cells repel each other. Those of cell a are from `starts[a]` to `starts[a + 1]`."""

    def __init__(self, problem: Problem, rules: CostSteps) -> None:
        given, demand = pair_model(problem).interference, np.array(network(problem).demand)
        one, two = np.r_[given.source, rules.one], np.r_[given.target, rules.two]
        costs = np.r_[given.damage.sum(axis=(1, 2)), rules.cost]
        finite = costs[(costs > 0) & np.isfinite(costs)]
        # By the root, as it is many costs around a cell that force one to be paid, and not a few large ones.
        strengths = np.minimum(costs, np.quantile(finite, 0.95) if len(finite) else 0) ** 0.5
        strengths = np.tile(strengths * demand[one] * demand[two], 2)
        order = np.argsort(cells := np.r_[one, two], kind="stable")
        self.others, self.strengths = np.r_[two, one][order], strengths[order]
        self.starts = np.searchsorted(cells[order], np.arange(len(demand) + 1))
        self.totals = np.bincount(cells, strengths, len(demand)).astype(float)


def parts_of(run: Run, rules: CostSteps) -> Iterator[tuple[np.ndarray, float]]:
    """Each part's cells, and its share of the time that is left when it starts. The most crowded comes first."""
    links = Links(run.problem, rules)
    free = links.totals > 0
    pairs = min(run.seconds_left(), 1e6) / SECONDS_FOR_EACH_PAIR
    cells = int(min(free.sum(), MOST_CELLS, max(pairs / SMALLEST, SMALLEST)))
    size = min(max(pairs / max(cells, 1), SMALLEST), LARGEST)
    count = min(int(np.ceil(cells / size)), MOST_PARTS)
    for left in range(count, 0, -1):
        members = _grown(run, links, free, cells // left)
        if run.interrupted():
            return
        cells -= len(members)
        # The first parts have the most to give.
        yield members, min(1, 1.5 / (left + 0.5))


def _grown(run: Run, links: Links, free: np.ndarray, size: int) -> np.ndarray:
    """Again and again the free cell that is most strongly linked to those so far, or else to any."""
    pull, members = np.where(free, links.totals * 1e-9, -np.inf), list[int]()
    while len(members) < size and not run.interrupted():
        members.append(cell := int(pull.argmax()))
        free[cell], pull[cell] = False, -np.inf
        own = slice(links.starts[cell], links.starts[cell + 1])
        np.add.at(pull, links.others[own], links.strengths[own])
    return np.array(members, int)
