"""A weighted problem's pairs of cells as the arrays that kernels walk. Every pair stands once from each end."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import Feature, Support
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem, usable_channels

from . import plan_flags

SUPPORT = Support(("interference", "robust"), Feature.ROLE_SEPARATIONS | Feature.BCCH_CHOICE)


class InterferenceArrays(NamedTuple):
    start: np.ndarray  # a cell's links; the first is to itself
    other: np.ndarray
    back: np.ndarray  # the same link from the other end
    apart: np.ndarray  # [link, own role, other's role]: the hard separation; role 0 is a cell's first transceiver
    damage: np.ndarray  # [link, distance, period], both directions together
    total: np.ndarray  # the same over all periods
    outward: np.ndarray  # [link, distance]: from this cell to the other, over all periods
    criteria: tuple[float, float, float]
    first: np.ndarray  # each cell's first transceiver, and then their total
    cell: np.ndarray  # by transceiver
    channels: np.ndarray
    beside: np.ndarray  # [index, side]: the index of the adjacent channel, or the one past the last
    allowed: np.ndarray  # [cell, index]


def refusal(problem: Problem) -> str | None:
    """Why these arrays cannot hold the problem; None if they can."""
    return SUPPORT.refusal(problem) or plan_flags.size_obstacle(problem)


@per_problem
def pairs_of(problem: Problem) -> InterferenceArrays:
    net, given, size = network(problem), pair_model(problem).interference, len(problem.cells)
    stated = np.array([*net.pairs(), *((a, b, 0) for a, b in net.roles)], np.int64).reshape(-1, 3)
    cells = np.arange(size)

    def code(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return a * size + (b - a) % size

    a, b = np.r_[cells, stated[:, 0], given.source], np.r_[cells, stated[:, 1], given.target]
    codes = np.unique(np.r_[code(a, b), code(b, a)])
    owner, other = codes // size, (codes % size + codes // size) % size
    start, back = np.searchsorted(owner, np.arange(size + 1)), np.searchsorted(codes, code(other, owner))
    apart = np.zeros((len(codes), 2, 2), np.int32)
    np.maximum.at(apart, np.searchsorted(codes, code(stated[:, 0], stated[:, 1])), stated[:, 2, None, None])
    for pair in net.roles:
        apart[np.searchsorted(codes, code(*np.array(pair)))] = net.separations_by_role(*pair)
    apart = np.maximum(apart, apart[back].transpose(0, 2, 1))
    apart[start[:-1]] = np.array(net.co_cell)[:, None, None]
    outward = np.zeros((len(codes), *given.damage.shape[1:]))
    np.add.at(outward, np.searchsorted(codes, code(given.source, given.target)), given.damage)
    channels = np.array(usable_channels(problem))
    beside = channels[:, None] + [-1, 1]
    return InterferenceArrays(
        start=start.astype(np.uint32),
        other=other.astype(np.uint32),
        back=back.astype(np.uint32),
        apart=np.ascontiguousarray(apart),
        damage=outward + outward[back],
        total=(outward + outward[back]).sum(axis=2),
        outward=outward.sum(axis=2),
        criteria=given.criteria,
        first=np.r_[0, np.cumsum(net.demand)].astype(np.uint32),
        cell=np.repeat(cells, net.demand).astype(np.uint32),
        channels=channels,
        beside=np.where(np.isin(beside, channels), np.searchsorted(channels, beside), len(channels)).astype(np.uint32),
        allowed=plan_flags.allowed(problem),
    )


def lacks_room(pairs: InterferenceArrays) -> bool:
    return bool((pairs.allowed.sum(axis=1) < np.diff(pairs.first)).any())


def indices_of(problem: Problem, plan: Plan) -> np.ndarray:
    return np.searchsorted(pairs_of(problem).channels, [f for cell in problem.cells for f in plan.get(cell.id, ())])


def plan_of(problem: Problem, indices: np.ndarray) -> Plan:
    pairs = pairs_of(problem)
    return network(problem).plan([own.tolist() for own in np.split(pairs.channels[indices], pairs.first[1:-1])])
