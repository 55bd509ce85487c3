"""Displacing, for plain colouring: the conflict optimiser of Crombez, da Fonseca, Gerard and others ("Conflict
Optimization for Binary CSP Applied to Minimum Partition into Plane Subgraphs and Graph Coloring").

Cells with no colour wait in a queue. Each takes the colour on which its neighbours weigh least, give or take some
noise, and displaces them. A cell weighs more the more often it has been displaced. So the cells of the tightest
cliques soon stay put, and the others move around them. A tabu search counts all clashes alike, and on a geometric
network spends its moves where there is room anyway.
"""

from functools import partial

import numpy as np

from freqbench.heuristics.moves.separation_arrays import graph_of
from freqbench.instances.derived.first_plans.first_fit import first_fit, useful_channels
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.pair_model.network import network
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import displacement_kernel


class DisplacementSearch:
    """A descent over the number of colours.

    It keeps to its own colouring, so `colours_behind` shows whether it suits the network.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self.net = network(run.problem)
        self.channels = useful_channels(run.problem)
        if run.findings.plan is None:
            plan = first_fit(run.problem)
            if plan:
                run.findings.offer(plan)
        graph = graph_of(run.problem)
        rng = np.random.default_rng(run.seed)
        cells = len(self.net)
        most_links = int(np.diff(graph.start).max())
        colours = min(self._best_colours(), most_links, len(self.channels))
        self.state = displacement_kernel.DisplacementState(
            start=graph.start,
            other=graph.other.astype(np.uint32),
            colour=np.full(cells, colours, np.uint32),
            displacements=np.zeros(cells),
            weight=np.ones(cells),
            price=np.zeros(colours + 1),
            queue=rng.permutation(cells),
            rng=new_rng_state(rng),
            now=record(colours=colours, first=0, waiting=cells),
        )

    def colours_behind(self) -> int:
        """The number of colours by which its last colouring is worse than the best plan."""
        return int(self.state.now.colours) + 1 - self._best_colours()

    def descend(self, patience: int) -> None:
        """Seek colourings with ever fewer colours, until `patience` steps bring no gain."""
        state = self.state
        advance = partial(displacement_kernel.advance, state)
        while state.now.colours and not self.run.over():
            in_slices(self.run, advance, lambda: None, patience)
            if state.now.waiting:
                return
            used_colours, renumbered = np.unique(state.colour, return_inverse=True)
            state.colour[:] = renumbered
            colours = len(used_colours)
            if colours < self._best_colours():
                self._offer(colours)
            self._drop_smallest_class(colours)

    def _best_colours(self) -> int:
        """The number of colours of the best plan. With no plan, it is one more than there are."""
        value = self.run.findings.value
        if value is None:
            return len(self.channels) + 1
        if self.run.problem.objective == "order":
            return int(value)
        return sum(channel <= value for channel in self.channels)

    def _offer(self, colours: int) -> None:
        is_order = self.run.problem.objective == "order"
        value = colours if is_order else self.channels[colours - 1]
        held = [[self.channels[colour]] for colour in self.state.colour.tolist()]
        self.run.findings.offer(self.net.plan(held), value)

    def _drop_smallest_class(self, colours: int) -> None:
        """Put the cells of the rarest colour into the queue. Those of the last colour take over its number."""
        state = self.state
        last_colour = colours - 1
        no_colour = len(state.price) - 1
        rarest_colour = np.bincount(state.colour).argmin()
        displaced = np.flatnonzero(state.colour == rarest_colour)
        state.colour[state.colour == last_colour] = rarest_colour
        state.colour[displaced] = no_colour
        state.queue[: len(displaced)] = displaced
        state.now.colours = colours - 1
        state.now.first = 0
        state.now.waiting = len(displaced)
