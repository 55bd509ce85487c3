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
from .assignment_orders_kernel import UNKNOWN, WIDEST, OrderState

MOST_WORDS = 200_000
MOST_TRANSCEIVERS = 5000
PATIENCE = 2  # moves for each transceiver


def _words(problem: Problem) -> int:
    """Room for orders that are half as bad again as first fit, and a word of padding at each end."""
    return 3 * highest(first_fit(problem) or {}) // 128 + 3


def suits(problem: Problem) -> bool:
    descend_over_channels = (
        graph_of(problem).distances.max() <= WIDEST and sum(network(problem).demand) <= MOST_TRANSCEIVERS
    )
    return (
        descend_over_channels and first_fit(problem) is not None and len(problem.cells) * _words(problem) <= MOST_WORDS
    )


class OrderSearch:
    """Channel f is bit f + 64 of a cell's words."""

    def __init__(self, run: Run) -> None:
        problem, graph = run.problem, graph_of(run.problem)
        self.run, self.net, self.rng = run, network(problem), np.random.default_rng(run.seed)
        words, size = _words(problem), sum(self.net.demand)
        channel = np.arange(64 * words) - 64
        closed = channel < 1 if problem.channels is None else ~np.isin(channel, self.net.channels or ())
        rows = [closed | np.isin(channel, list(own)) for own in self.net.blocked]
        blocked = np.packbits(rows, bitorder="little").view(np.int64)
        self.orders = OrderState(
            start=graph.start,
            other=graph.other,
            distance=graph.distances[graph.level].astype(np.uint32),
            words=words,
            blocked=blocked,
            closed=blocked.copy(),
            lowest=np.zeros(len(self.net), np.int64),
            order=np.repeat(np.arange(len(self.net), dtype=np.uint32), self.net.demand),
            taken=np.zeros(size, np.int64),
            trial=np.zeros(size, np.int64),
            rng=new_rng_state(self.rng),
            now=record(target=0, cost=0),
        )
        self.rng.shuffle(self.orders.order)

    def attempt(self, goal: float, effort: int) -> None:
        """Go on below `goal`. An order that has stalled gives way to a fresh one."""
        o, findings = self.orders, self.run.findings
        if o.now.target != goal - 1 + 64:
            o.now.target, o.now.cost = goal - 1 + 64, UNKNOWN

        def advance(iterations: int) -> int:
            return assignment_orders_kernel.advance(o, iterations) if findings.value == goal else 0

        patience = PATIENCE * len(o.order)
        for _ in range(1 + effort // (len(o.order) // 16 + 1) // patience):
            before = o.now.cost
            if in_slices(self.run, advance, lambda: None, patience) < patience or not o.now.cost:
                break
            if o.now.cost == before:
                self.rng.shuffle(o.order)
                o.now.cost = UNKNOWN
        if not o.now.cost:
            held: list[list[int]] = [[] for _ in self.net.ids]
            for cell, bit in zip(o.order.tolist(), o.taken.tolist()):
                held[cell].append(bit - 64)
            findings.offer(self.net.plan(held), int(o.taken.max()) - 64)
