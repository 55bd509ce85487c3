"""Displacing, for plain colouring: the conflict optimiser of Crombez, da Fonseca, Gerard and others ("Conflict
Optimization for Binary CSP Applied to Minimum Partition into Plane Subgraphs and Graph Coloring").

Cells with no colour wait in a queue. Each takes the colour on which its neighbours weigh least, give or take some
noise, and displaces them. A cell weighs more the more often it has been displaced. So the cells of the tightest
cliques soon stay put, and the others move around them. A tabu search counts all clashes alike, and on a geometric
network spends its moves where there is room anyway.
"""

import numpy as np

from freqbench.heuristics.moves.separation_arrays import graph_of
from freqbench.instances.derived.first_plans.first_fit import first_fit, useful_channels
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.pair_model.network import network
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import displacement_kernel


class Displacing:
    """It keeps to its own colouring, so `behind` shows whether it suits the network."""

    def __init__(self, run: Run) -> None:
        self.run, self.net, self.channels = run, network(run.problem), useful_channels(run.problem)
        if run.findings.plan is None and (plan := first_fit(run.problem)):
            run.findings.offer(plan)
        graph, rng, size = graph_of(run.problem), np.random.default_rng(run.seed), len(self.net)
        colours = min(self._in_use(), int(np.diff(graph.start).max()), len(self.channels))
        self.state = displacement_kernel.DisplacingState(
            start=graph.start,
            other=graph.other.astype(np.uint32),
            colour=np.full(size, colours, np.uint32),
            times=np.zeros(size),
            weight=np.ones(size),
            price=np.zeros(colours + 1),
            queue=rng.permutation(size),
            rng=new_rng_state(rng),
            now=record(colours=colours, first=0, waiting=size),
        )

    def _in_use(self) -> int:
        """The colours of the best plan, or one more than there are."""
        value = self.run.findings.value
        if value is None:
            return len(self.channels) + 1
        return int(value) if self.run.problem.objective == "order" else sum(f <= value for f in self.channels)

    def behind(self) -> int:
        """By how many colours its last colouring is worse than the best plan."""
        return int(self.state.now.colours) + 1 - self._in_use()

    def descend(self, patience: int) -> None:
        """Until it has taken that many steps without a gain."""
        s = self.state
        while s.now.colours and not self.run.over():
            in_slices(self.run, lambda steps: displacement_kernel.advance(s, steps), lambda: None, patience)
            if s.now.waiting:
                return
            used, s.colour[:] = np.unique(s.colour, return_inverse=True)
            if len(used) < self._in_use():
                value = len(used) if self.run.problem.objective == "order" else self.channels[len(used) - 1]
                self.run.findings.offer(self.net.plan([[self.channels[c]] for c in s.colour.tolist()]), value)
            smallest = np.bincount(s.colour).argmin()
            homeless = np.flatnonzero(s.colour == smallest)
            s.colour[s.colour == len(used) - 1] = smallest
            s.colour[homeless], s.queue[: len(homeless)] = len(s.price) - 1, homeless
            s.now.colours, s.now.first, s.now.waiting = len(used) - 1, 0, len(homeless)
