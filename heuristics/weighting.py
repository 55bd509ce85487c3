"""Our search for `span` under wide separations: constraint weighting, on one channel fewer after each success."""

from itertools import pairwise

import numpy as np

from ..instances.method import Run
from ..instances.network import network
from ..instances.problem import Plan, Problem, per_problem
from ..instances.spectrum import useful_channels
from . import weighting_kernel
from .jit import record
from .rng import new_state
from .simd import LANES
from .slices import in_slices
from .weighting_kernel import CLOSED, Scales

MOST_LINKS = 3_000_000
MOST_PRICES = 30_000_000
TUNE = dict(mean=3.0, keep=0.5, rest=3, flat=0)


def _sizes(problem: Problem) -> tuple[np.ndarray, int]:
    """For each transceiver, the most that it could pay at weight 1; and the widest separation."""
    net = network(problem)
    rows = [{**row, cell: net.co_cell[cell] * (net.demand[cell] > 1)} for cell, row in enumerate(net.neighbours)]
    heaviest = [sum(net.demand[other] * distance for other, distance in row.items()) for row in rows]
    return np.repeat(heaviest, net.demand), max(max(row.values()) for row in rows)


def suits(problem: Problem) -> bool:
    net, channels, (_, widest) = network(problem), useful_channels(problem), _sizes(problem)
    links = sum(need * (need - 1 + sum(net.demand[b] for b in row)) for need, row in zip(net.demand, net.neighbours))
    prices = sum(net.demand) * (channels[-1] - channels[0] + 2 * widest)
    return 0 < links <= MOST_LINKS and prices <= MOST_PRICES and widest <= 100


@per_problem
def _links(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    net = network(problem)
    first, others, distances = np.cumsum([0, *net.demand]).tolist(), [], []
    for cell, row in enumerate(net.neighbours):
        near = [(t, s) for b, s in [*row.items(), (cell, net.co_cell[cell])] for t in range(first[b], first[b + 1])]
        other, distance = np.array(near, np.uint32).reshape(-1, 2).T
        for trx in range(first[cell], first[cell + 1]):
            others.append(other[other != trx])
            distances.append(distance[other != trx])
    return np.cumsum([0, *map(len, others)]).astype(np.uint32), np.concatenate(others), np.concatenate(distances)


class Weigher:
    def __init__(self, run: Run) -> None:
        self.run, self.net, self.rng = run, network(run.problem), np.random.default_rng(run.seed)
        channels, margin = np.array(useful_channels(run.problem, run.findings.plan)), _sizes(run.problem)[1]
        start, other, distance = _links(run.problem)
        stride, size = channels[-1] - channels[0] + 2 * margin + LANES, len(start) - 1
        self.channel = np.arange(stride) + channels[0] - margin  # by place
        offered = np.isin(self.channel, channels)
        allowed = [offered & ~np.isin(self.channel, list(own)) if own else offered for own in self.net.blocked]
        self.allowed = np.repeat(allowed, self.net.demand, axis=0)
        self.scales = Scales(
            start=start,
            other=other,
            distance=distance,
            weight=np.ones(len(other), np.int32),
            stride=int(stride),
            price=np.zeros(size * stride, np.uint32),
            place=np.zeros(size, np.int64),
            resting=np.zeros(size, np.int64),
            position=np.zeros(size, np.int64),
            conflicts=np.zeros(size, np.int64),
            rng=new_state(self.rng),
            now=record(conflicts=0, iteration=0, low=margin, length=0, added=0, most_added=0, keep=0.0, rest=0, flat=0),
        )

    def load(self, plan: Plan, value: float) -> bool:
        """From this plan, on the channels below `value`. False if some transceiver has none."""
        s, usable = self.scales, self.allowed & (self.channel < value)
        if not usable.any(axis=1).all():
            return False
        s.place[:] = np.searchsorted(self.channel, [f for name in self.net.ids for f in plan[name]])
        s.price[:], s.weight[:] = np.where(usable, 0, CLOSED).ravel(), 1
        s.now.length, s.now.added = -(-(np.count_nonzero(self.channel < value) - s.now.low) // LANES) * LANES, 0
        s.now.most_added, s.now.keep = min(TUNE["mean"] * len(s.weight), CLOSED // 400), TUNE["keep"]
        s.now.rest, s.now.flat = TUNE["rest"], TUNE["flat"]
        weighting_kernel.settle(s)
        return True

    def attempt(self, limit: int) -> None:
        """Search until no pair is broken, or until another thread moves the goal."""
        s, findings = self.scales, self.run.findings
        goal = findings.value
        in_slices(
            self.run, lambda n: weighting_kernel.advance(s, n) if findings.value == goal else 0, lambda: None, limit
        )
        if not s.now.conflicts:
            used, first = self.channel[s.place].tolist(), np.cumsum([0, *self.net.demand]).tolist()
            findings.offer(self.net.plan([used[a:b] for a, b in pairwise(first)]), max(used))

    def descend(self, patience: int) -> None:
        findings = self.run.findings
        while not self.run.over():
            known = findings.snapshot()
            if not known.plan or not known.value or not self.load(known.plan, known.value):
                return
            self.attempt(patience)
            if findings.value == known.value:
                return
