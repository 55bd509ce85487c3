"""Our search for `span` under wide separations: constraint weighting, on the whole problem or on one period of it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from freqbench.heuristics.moves.separation_arrays import graph_of
from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.kernels.row_scans import LANES
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import cycling_after, in_slices

from . import weighting_kernel
from .weighting_kernel import CLOSED, WeightingState

MOST_LINKS = 5_000_000
MOST_COSTS = 30_000_000
WIDEST = 100
MEAN_WEIGHT = 15  # at which the weights start to fade
MOST_WASTE = 1.03  # of the demands, from rounding them up to a multiple of the repeats


def _widest(problem: Problem) -> int:
    return int(graph_of(problem).distances.max())


def link_count(problem: Problem) -> int:
    net = network(problem)
    return sum(need * (need - 1 + sum(net.demand[b] for b in row)) for need, row in zip(net.demand, net.neighbours))


def suits(problem: Problem) -> bool:
    channels, widest = useful_channels(problem), _widest(problem)
    costs = sum(network(problem).demand) * (channels[-1] - channels[0] + 4 * widest)
    return 0 < link_count(problem) <= MOST_LINKS and costs <= MOST_COSTS and widest <= WIDEST


@per_problem
def _links(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each transceiver's, by separation, which keeps the kernel's branches predictable."""
    net = network(problem)
    first, others, distances = np.cumsum([0, *net.demand]).tolist(), [], []
    for cell, row in enumerate(net.neighbours):
        near = [(s, t) for b, s in [*row.items(), (cell, net.co_cell[cell])] for t in range(first[b], first[b + 1])]
        distance, other = np.array(sorted(near), np.uint32).reshape(-1, 2).T
        for trx in range(first[cell], first[cell + 1]):
            others.append(other[other != trx])
            distances.append(distance[other != trx])
    return np.cumsum([0, *map(len, others)]).astype(np.uint32), np.concatenate(others), np.concatenate(distances)


class _Weighting:
    """The kernel's state for a problem on these channels."""

    def __init__(self, problem: Problem, channels: list[int], rng: np.random.Generator) -> None:
        self.net, self.rng, margin = network(problem), rng, 2 * _widest(problem)
        start, other, distance = _links(problem)
        stride, size = channels[-1] - channels[0] + 2 * margin + LANES, len(start) - 1
        self.channel = np.arange(stride) + channels[0] - margin  # by place
        offered = np.isin(self.channel, channels)
        allowed = [offered & ~np.isin(self.channel, list(own)) if own else offered for own in self.net.blocked]
        self.allowed = np.repeat(allowed, self.net.demand, axis=0)
        self.state = WeightingState(
            start=start,
            other=other,
            distance=distance,
            weight=np.ones(len(other), np.int32),
            stride=stride,
            cost=np.zeros(size * stride, np.uint32),
            place=np.zeros(size, np.int64),
            tabu_until=np.zeros(size, np.int64),
            position=np.zeros(size, np.int64),
            conflicts=np.zeros(size, np.int64),
            rng=new_rng_state(rng),
            now=record(conflicts=0, iteration=0, low=margin, length=0, period=0, added=0, most_added=0),
        )

    def load(self, channels: list[int] | None, limit: float) -> bool:
        """From these channels or random ones, on those below `limit`. False if some transceiver has none."""
        s, usable = self.state, self.allowed & (self.channel < limit)
        if not usable.any(axis=1).all():
            return False
        spread = self.rng.choice(self.channel[usable.any(axis=0)], len(s.place)) if channels is None else channels
        s.place[:] = np.searchsorted(self.channel, spread)
        s.cost[:], s.weight[:] = (~usable).ravel() * np.uint32(CLOSED), 1
        s.now.length = -(-(np.flatnonzero(usable.any(axis=0))[-1] + 1 - s.now.low) // LANES) * LANES
        s.now.added, s.now.most_added = 0, min(MEAN_WEIGHT * len(s.weight), CLOSED // 8)
        weighting_kernel.load_channels(s)
        return True

    def search(self, run: Run, goal: float | None, limit: int) -> list[list[int]] | None:
        """Each cell's channels once no pair is broken. It gives up if another thread moves the goal."""
        s, findings = self.state, run.findings
        in_slices(run, lambda n: weighting_kernel.advance(s, n) if findings.value == goal else 0, lambda: None, limit)
        used, first = self.channel[s.place].tolist(), np.cumsum([0, *self.net.demand]).tolist()
        return None if s.now.conflicts else [used[a:b] for a, b in pairwise(first)]


def _offer(run: Run, held: list[list[int]]) -> None:
    run.findings.offer(network(run.problem).plan(held), max(map(max, filter(None, held))))


class WeightingSearch:
    """From the best plan, on the channels below its highest. The weights stay until the goal moves or it restarts."""

    def __init__(self, run: Run) -> None:
        problem, self.run = run.problem, run
        self.weighting = _Weighting(
            problem, useful_channels(problem, run.findings.plan), np.random.default_rng(run.seed)
        )
        self.goal: float | None = -1
        size, self.spent = len(self.weighting.state.place), 0
        self.pace = 1 + link_count(problem) // size // 40
        self.patience = cycling_after(size, int(self.weighting.allowed.any(axis=0).sum()))

    def attempt(self, goal: float | None, effort: int) -> None:
        if goal != self.goal or self.spent > self.patience:
            plan = self.run.findings.plan if goal != self.goal else None
            start = plan and [f for name in self.weighting.net.ids for f in plan[name]]
            if not self.weighting.load(start or None, np.inf if goal is None else goal):
                return self.run.count(1)
            self.goal, self.spent = goal, 0
        self.spent += (iterations := effort // self.pace + 1)
        if held := self.weighting.search(self.run, goal, iterations):
            _offer(self.run, held)


def repeats(problem: Problem) -> list[int]:
    """The numbers of times that a short plan could be repeated with little waste, the largest first."""
    net, channels = network(problem), useful_channels(problem)
    names_channels = any(net.blocked) or any(cell.fixed for cell in problem.cells)
    if names_channels or channels[-1] - channels[0] + 1 != len(channels):
        return []
    demands, counts = np.unique(net.demand, return_counts=True)
    most = MOST_WASTE * sum(net.demand)
    return [k for k in range(min(max(net.demand), 1000), 1, -1) if -(-demands // k) @ counts * k <= most][:3]


class PeriodicSearch:
    """A plan for a fraction of the demands on a ring of channels, laid end to end as often as it takes."""

    def __init__(self, run: Run, times: int) -> None:
        self.run, self.times, self.rng = run, times, np.random.default_rng(run.seed)
        cells = [replace(cell, demand=-(-cell.demand // times)) for cell in run.problem.cells]
        self.short, self.lowest = run.problem.replace(cells=cells), useful_channels(run.problem)[0]

    def attempt(self, goal: float | None, effort: int) -> None:
        period = 0 if goal is None else int(goal - self.lowest) // self.times
        if period < _widest(self.run.problem) or not suits(self.short):
            return self.run.count(1)
        weighting = _Weighting(self.short, list(range(period)), self.rng)
        weighting.state.now.period = period
        weighting.load(None, period)
        if ring := weighting.search(self.run, goal, effort):
            laid = (sorted(self.lowest + turn * period + f for turn in range(self.times) for f in own) for own in ring)
            _offer(self.run, [own[:demand] for own, demand in zip(laid, network(self.run.problem).demand)])
