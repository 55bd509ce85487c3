"""Our search for `span` under high demands: over assignment orders, with a first-fit decoder."""

import numpy as np

from freqbench.heuristics.moves.separation_arrays import graph_of
from freqbench.instances.derived.first_plans.first_fit import first_fit, highest
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import assignment_orders_kernel
from .assignment_orders_kernel import UNKNOWN, WIDEST, WORD_BITS, OrderState

MOST_WORDS = 200_000
MOST_TRANSCEIVERS = 5000
PATIENCE = 2  # moves for each transceiver
TRANSCEIVERS_PER_EFFORT = 16  # so many are decoded in one unit of effort
PADDING = WORD_BITS  # channel f is bit f + PADDING of a cell's words


def _words_per_cell(problem: Problem) -> int:
    """The words for orders that are half as bad again as first fit, with a word of padding at each end."""
    first_fit_span = highest(first_fit(problem) or {})
    return 3 * first_fit_span // (2 * WORD_BITS) + 3


def suits(problem: Problem) -> bool:
    """Whether the problem fits the decoder's words, and is small enough to decode for every move."""
    if graph_of(problem).distances.max() > WIDEST:
        return False
    if sum(network(problem).demand) > MOST_TRANSCEIVERS:
        return False
    if first_fit(problem) is None:
        return False
    return len(problem.cells) * _words_per_cell(problem) <= MOST_WORDS


def _blocked_words(problem: Problem, words: int) -> np.ndarray:
    """The words of all cells, with a bit set for each channel that a cell may not use."""
    net = network(problem)
    channels = np.arange(WORD_BITS * words) - PADDING
    is_outside = channels < 1
    if problem.channels is not None:
        is_outside = ~np.isin(channels, net.channels or ())
    rows = [is_outside | np.isin(channels, list(blocked)) for blocked in net.blocked]
    return np.packbits(rows, bitorder="little").view(np.int64)


class OrderSearch:
    """A local search over the order in which the transceivers take their lowest free channel."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.net = network(run.problem)
        self.rng = np.random.default_rng(run.seed)
        graph = graph_of(run.problem)
        words = _words_per_cell(run.problem)
        blocked = _blocked_words(run.problem, words)
        cells = np.arange(len(self.net), dtype=np.uint32)
        transceivers = sum(self.net.demand)
        self.state = OrderState(
            start=graph.start,
            other=graph.other,
            distance=graph.distances[graph.level].astype(np.uint32),
            words=words,
            blocked=blocked,
            closed=blocked.copy(),
            lowest=np.zeros(len(cells), np.int64),
            order=np.repeat(cells, self.net.demand),
            taken=np.zeros(transceivers, np.int64),
            trial=np.zeros(transceivers, np.int64),
            rng=new_rng_state(self.rng),
            now=record(target=0, cost=0),
        )
        self.rng.shuffle(self.state.order)

    def attempt(self, goal: float, effort: int) -> None:
        """Seek a plan below `goal`. An order that has stalled gives way to a fresh one."""
        state = self.state
        target = goal - 1 + PADDING
        if state.now.target != target:
            state.now.target = target
            state.now.cost = UNKNOWN

        def advance(iterations: int) -> int:
            if self.run.findings.value != goal:
                return 0
            return assignment_orders_kernel.advance(state, iterations)

        transceivers = len(state.order)
        patience = PATIENCE * transceivers
        moves = effort // (transceivers // TRANSCEIVERS_PER_EFFORT + 1)
        for _ in range(1 + moves // patience):
            cost_before = state.now.cost
            moves_made = in_slices(self.run, advance, lambda: None, patience)
            if moves_made < patience or not state.now.cost:
                break
            if state.now.cost == cost_before:
                self.rng.shuffle(state.order)
                state.now.cost = UNKNOWN
        if not state.now.cost:
            self._offer()

    def _offer(self) -> None:
        channels = (self.state.taken - PADDING).tolist()
        held: list[list[int]] = [[] for _ in self.net.ids]
        for cell, channel in zip(self.state.order.tolist(), channels):
            held[cell].append(channel)
        self.run.findings.offer(self.net.plan(held), max(channels))
