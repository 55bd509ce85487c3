"""A weighted problem's pairs of cells as the arrays that kernels walk.

Every pair stands once from each end, as a link. A distance is 0 for the same channel and 1 for an adjacent one.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.pair_model.support import Feature, Support
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem, usable_channels

from . import plan_flags

SUPPORT = Support(("interference", "robust"), Feature.ROLE_SEPARATIONS | Feature.BCCH_CHOICE)


class InterferenceArrays(NamedTuple):
    start: np.ndarray  # a cell's links; the first is to itself
    other: np.ndarray  # by link: the cell at the other end
    back: np.ndarray  # the same link from the other end
    apart: np.ndarray  # [link, own role, other's role]: the hard separation; role 0 is a cell's first transceiver
    damage: np.ndarray  # [link, distance, period], both directions together
    total: np.ndarray  # the same over all periods
    outward: np.ndarray  # [link, distance]: from this cell to the other, over all periods
    criteria: tuple[float, float, float]  # the weights of F1, F2 and F3
    first: np.ndarray  # each cell's first transceiver, and then their total
    cell: np.ndarray  # by transceiver
    channels: np.ndarray
    beside: np.ndarray  # [index, side]: the index of the adjacent channel, or the one past the last
    allowed: np.ndarray  # [cell, index]


class _LinkNumbering:
    """Numbers for the links of the pairs `a`, `b`, from both ends. They go by cell, and its link to itself is first."""

    def __init__(self, cells: int, a: np.ndarray, b: np.ndarray) -> None:
        self._cells = cells
        forward = self._code(a, b)
        backward = self._code(b, a)
        self._codes = np.unique(np.r_[forward, backward])
        owner, offset = np.divmod(self._codes, cells)
        self.other = (offset + owner) % cells
        self.start = np.searchsorted(owner, np.arange(cells + 1))
        self.back = self.between(self.other, owner)

    def _code(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        offset = (b - a) % self._cells
        return a * self._cells + offset

    def between(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The link from each cell of `a` to its counterpart in `b`."""
        return np.searchsorted(self._codes, self._code(a, b))


def refusal(problem: Problem) -> str | None:
    """Why these arrays cannot hold the problem; None if they can."""
    return SUPPORT.refusal(problem) or plan_flags.size_obstacle(problem)


@per_problem
def pairs_of(problem: Problem) -> InterferenceArrays:
    net = network(problem)
    interference = pair_model(problem).interference
    cells = np.arange(len(problem.cells))
    role_pairs = [(a, b, 0) for a, b in net.roles]
    separations = np.array([*net.pairs(), *role_pairs], np.int64)
    separations = separations.reshape(-1, 3)  # also if there are none
    sources = np.r_[cells, separations[:, 0], interference.source]
    targets = np.r_[cells, separations[:, 1], interference.target]
    links = _LinkNumbering(len(cells), sources, targets)

    distances_and_periods = interference.damage.shape[1:]
    outward = np.zeros((len(links.other), *distances_and_periods))
    interfering = links.between(interference.source, interference.target)
    np.add.at(outward, interfering, interference.damage)
    damage = outward + outward[links.back]

    channels = np.array(usable_channels(problem))
    first = np.r_[0, np.cumsum(net.demand)]
    return InterferenceArrays(
        start=links.start.astype(np.uint32),
        other=links.other.astype(np.uint32),
        back=links.back.astype(np.uint32),
        apart=_hard_separations(net, links, separations),
        damage=damage,
        total=damage.sum(axis=2),
        outward=outward.sum(axis=2),
        criteria=interference.criteria,
        first=first.astype(np.uint32),
        cell=np.repeat(cells, net.demand).astype(np.uint32),
        channels=channels,
        beside=_adjacent_indices(channels),
        allowed=plan_flags.allowed(problem),
    )


def _hard_separations(net: Network, links: _LinkNumbering, separations: np.ndarray) -> np.ndarray:
    """`InterferenceArrays.apart`. Each row of `separations` is two cells and their distance."""
    a, b, distance = separations.T
    apart = np.zeros((len(links.other), 2, 2), np.int32)
    np.maximum.at(apart, links.between(a, b), distance[:, None, None])
    for pair in net.roles:
        link = links.between(*np.array(pair))
        apart[link] = net.separations_by_role(*pair)
    from_other_end = apart[links.back].transpose(0, 2, 1)
    apart = np.maximum(apart, from_other_end)
    to_itself = links.start[:-1]
    apart[to_itself] = np.array(net.co_cell)[:, None, None]
    return np.ascontiguousarray(apart)


def _adjacent_indices(channels: np.ndarray) -> np.ndarray:
    """`InterferenceArrays.beside`."""
    adjacent = channels[:, None] + [-1, 1]
    exists = np.isin(adjacent, channels)
    indices = np.searchsorted(channels, adjacent)
    return np.where(exists, indices, len(channels)).astype(np.uint32)


def lacks_room(pairs: InterferenceArrays) -> bool:
    """Whether some cell may use fewer channels than it demands."""
    room = pairs.allowed.sum(axis=1)
    demand = np.diff(pairs.first)
    return bool((room < demand).any())


def indices_of(problem: Problem, plan: Plan) -> np.ndarray:
    """Each transceiver's channel index in the plan."""
    held: list[int] = []
    for cell in problem.cells:
        held.extend(plan.get(cell.id, ()))
    return np.searchsorted(pairs_of(problem).channels, held)


def plan_of(problem: Problem, indices: np.ndarray) -> Plan:
    """The plan that gives each transceiver the channel with its index."""
    pairs = pairs_of(problem)
    by_cell = np.split(pairs.channels[indices], pairs.first[1:-1])
    return network(problem).plan([held.tolist() for held in by_cell])
