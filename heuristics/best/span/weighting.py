"""Our search for `span` under wide separations: constraint weighting on the pairs of transceivers."""

from itertools import pairwise
from typing import NamedTuple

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
LINKS_PER_EFFORT = 40  # a move updates so many links in one unit of effort


class _TransceiverLinks(NamedTuple):
    start: np.ndarray  # by transceiver
    other: np.ndarray
    distance: np.ndarray


def widest_separation(problem: Problem) -> int:
    return int(graph_of(problem).distances.max())


def _link_count(problem: Problem) -> int:
    """The number of pairs of transceivers with a separation, counted from both ends."""
    net = network(problem)
    links = 0
    for demand, neighbours in zip(net.demand, net.neighbours):
        neighbours_demand = sum(net.demand[other] for other in neighbours)
        links += demand * (demand - 1 + neighbours_demand)
    return links


def suits(problem: Problem) -> bool:
    """Whether the problem has a separation, and its links and costs are few enough."""
    channels = useful_channels(problem)
    widest = widest_separation(problem)
    row_length = channels[-1] - channels[0] + 4 * widest
    costs = sum(network(problem).demand) * row_length
    return 0 < _link_count(problem) <= MOST_LINKS and costs <= MOST_COSTS and widest <= WIDEST


@per_problem
def _transceiver_links(problem: Problem) -> _TransceiverLinks:
    """Each transceiver's links, sorted by separation, which keeps the kernel's branches predictable."""
    net = network(problem)
    first = np.cumsum([0, *net.demand]).tolist()
    transceivers_of = [range(begin, end) for begin, end in pairwise(first)]
    others = []
    distances = []
    for cell, neighbours in enumerate(net.neighbours):
        separations = [*neighbours.items(), (cell, net.co_cell[cell])]
        links: list[tuple[int, int]] = []
        for other_cell, separation in separations:
            links += [(separation, trx) for trx in transceivers_of[other_cell]]
        sorted_links = np.array(sorted(links), np.uint32)
        distance, other = sorted_links.reshape(-1, 2).T
        for trx in transceivers_of[cell]:
            is_another = other != trx
            others.append(other[is_another])
            distances.append(distance[is_another])
    start = np.cumsum([0, *map(len, others)]).astype(np.uint32)
    return _TransceiverLinks(start, np.concatenate(others), np.concatenate(distances))


class WeightedPairs:
    """The kernel's state for a problem on these channels. A place is a column of its costs."""

    def __init__(self, problem: Problem, channels: list[int], rng: np.random.Generator) -> None:
        self.net = network(problem)
        self.rng = rng
        margin = 2 * widest_separation(problem)
        links = _transceiver_links(problem)
        transceivers = len(links.start) - 1
        stride = channels[-1] - channels[0] + 2 * margin + LANES
        self.channel = np.arange(stride) + channels[0] - margin  # by place
        self.allowed = self._allowed_places(channels)
        self.state = WeightingState(
            start=links.start,
            other=links.other,
            distance=links.distance,
            weight=np.ones(len(links.other), np.int32),
            stride=stride,
            cost=np.zeros(transceivers * stride, np.uint32),
            place=np.zeros(transceivers, np.int64),
            tabu_until=np.zeros(transceivers, np.int64),
            position=np.zeros(transceivers, np.int64),
            conflicts=np.zeros(transceivers, np.int64),
            rng=new_rng_state(rng),
            now=record(conflicts=0, iteration=0, low=margin, length=0, period=0, added=0, most_added=0),
        )

    def _allowed_places(self, channels: list[int]) -> np.ndarray:
        """Flags by [transceiver, place]."""
        is_offered = np.isin(self.channel, channels)
        rows = []
        for blocked in self.net.blocked:
            if blocked:
                rows.append(is_offered & ~np.isin(self.channel, list(blocked)))
            else:
                rows.append(is_offered)
        return np.repeat(rows, self.net.demand, axis=0)

    def load(self, channels: list[int] | None, limit: float) -> bool:
        """Start from these channels or random ones, and close all from `limit` up.

        Returns False if that leaves some transceiver with none.
        """
        state = self.state
        usable = self.allowed & (self.channel < limit)
        if not usable.any(axis=1).all():
            return False
        open_places = np.flatnonzero(usable.any(axis=0))
        if channels is None:
            channels = self.rng.choice(self.channel[open_places], len(state.place)).tolist()
        state.place[:] = np.searchsorted(self.channel, channels)
        state.cost[:] = 0
        state.cost[~usable.ravel()] = CLOSED
        state.weight[:] = 1
        places_to_scan = open_places[-1] + 1 - state.now.low
        state.now.length = (places_to_scan + LANES - 1) // LANES * LANES
        state.now.added = 0
        state.now.most_added = min(MEAN_WEIGHT * len(state.weight), CLOSED // 8)
        weighting_kernel.load_channels(state)
        return True

    def search(self, run: Run, goal: float | None, limit: int) -> list[list[int]] | None:
        """Each cell's channels once no pair is broken; None if `limit` iterations do not get there.

        It gives up if another thread moves the goal.
        """
        state = self.state

        def advance(iterations: int) -> int:
            if run.findings.value != goal:
                return 0
            return weighting_kernel.advance(state, iterations)

        in_slices(run, advance, lambda: None, limit)
        if state.now.conflicts:
            return None
        channels = self.channel[state.place].tolist()
        first = np.cumsum([0, *self.net.demand]).tolist()
        return [channels[begin:end] for begin, end in pairwise(first)]


def offer_channels(run: Run, held: list[list[int]]) -> None:
    """Offer the plan in which the cells hold these channels, with its span."""
    span = max(max(channels) for channels in held if channels)
    run.findings.offer(network(run.problem).plan(held), span)


class WeightingSearch:
    """Constraint weighting from the best plan, on the channels below its highest.

    The weights stay until the goal moves or the search restarts.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        channels = useful_channels(run.problem, run.findings.plan)
        self.pairs = WeightedPairs(run.problem, channels, np.random.default_rng(run.seed))
        self.goal: float | None = -1
        self.iterations_since_load = 0
        transceivers = len(self.pairs.state.place)
        links_per_transceiver = _link_count(run.problem) // transceivers
        self.effort_per_iteration = 1 + links_per_transceiver // LINKS_PER_EFFORT
        open_places = int(self.pairs.allowed.any(axis=0).sum())
        self.patience = cycling_after(transceivers, open_places)

    def attempt(self, goal: float | None, effort: int) -> None:
        """Seek a plan below `goal`. A search that seems to be in a cycle starts again from random channels."""
        goal_has_moved = goal != self.goal
        if goal_has_moved or self.iterations_since_load > self.patience:
            start = self._channels_of_best_plan() if goal_has_moved else None
            limit = np.inf if goal is None else goal
            if not self.pairs.load(start, limit):
                self.run.count(1)
                return
            self.goal = goal
            self.iterations_since_load = 0
        iterations = effort // self.effort_per_iteration + 1
        self.iterations_since_load += iterations
        held = self.pairs.search(self.run, goal, iterations)
        if held:
            offer_channels(self.run, held)

    def _channels_of_best_plan(self) -> list[int] | None:
        """Each transceiver's channel; None if there is no plan."""
        plan = self.run.findings.plan
        if not plan:
            return None
        channels: list[int] = []
        for name in self.pairs.net.ids:
            channels += plan[name]
        return channels or None
