"""The Python side of `tabucol_kernel`: which problems are plain colouring, and plans to and from its bytes."""

from collections.abc import Callable

import numpy as np

from freqbench.heuristics.moves.separation_arrays import graph_of
from freqbench.heuristics.moves.tenure import new_tenure
from freqbench.instances.kernels.byte_vectors import WIDTH
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem, usable_channels
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import tabucol_kernel
from .tabucol_kernel import FLAG, NO_COLOUR, ColouringState

MOST_CELLS = 4000


def is_plain_colouring(problem: Problem) -> bool:
    """One channel a cell, and any channel as good as another."""
    net = network(problem)
    return set(net.demand) == {1} and net.co_channel_only() and not (any(net.blocked) or net.ordered or net.equalities)


def suits(problem: Problem, colours: int) -> bool:
    """Its sizes must fit the kernel's bytes and its matrix."""
    return is_plain_colouring(problem) and len(problem.cells) <= MOST_CELLS and colours < NO_COLOUR


@per_problem
def _adjacency(problem: Problem) -> np.ndarray:
    graph, cells = graph_of(problem), len(problem.cells)
    # An odd number of cache lines to a row, or the entries of a column would all compete for one cache set.
    matrix = np.zeros((cells, (-(-cells // 64) | 1) * 64), np.uint8)
    matrix[np.repeat(np.arange(cells), np.diff(graph.start)), graph.other] = 1
    np.fill_diagonal(matrix, 0)
    return matrix


class TabuCol:
    """The search with up to `colours` colours, for one thread of a run. Colour i is the i-th channel on offer."""

    def __init__(self, run: Run, colours: int, base: int, slope: float) -> None:
        self.run, self.network, self.rng = run, network(run.problem), np.random.default_rng(run.seed)
        self.channels = np.array(usable_channels(run.problem) or range(1, colours + 2))
        adjacent = _adjacency(run.problem)
        cells, stride = adjacent.shape
        self.state = ColouringState(
            cells=cells,
            stride=stride,
            adjacent=adjacent.ravel(),
            neighbours_in=np.zeros(colours * stride, np.uint8),
            compact=np.zeros(colours * (stride + WIDTH), np.uint8),
            colour=np.full(stride, NO_COLOUR, np.uint8),
            best_colour=np.full(stride, NO_COLOUR, np.uint8),
            first_best_colour=np.full(stride, NO_COLOUR, np.uint8),
            size=np.zeros(colours, np.int64),
            largest_class=cells if adjacent.sum(axis=1, dtype=int).max() < FLAG else FLAG - 1,
            own=np.zeros(stride + WIDTH, np.uint8),
            cell_at=np.zeros(stride, np.uint32),
            place=np.zeros(cells, np.uint32),
            ties=np.zeros((colours + 1) * (stride // WIDTH + 1), np.int64),
            tenure=new_tenure(base, slope),
            rng=new_rng_state(self.rng),
            now=record(colours=0, cost=0, best=0, conflicts=0, iteration=0, improved_at=0, overflowed=0),
        )

    @property
    def overflowed(self) -> bool:
        """A class has outgrown the bytes. The general move table must take over."""
        return bool(self.state.now.overflowed)

    def colours_of(self, plan: Plan | None, colours: int) -> np.ndarray:
        """The plan's largest classes. The cells of the others have no colour."""
        if plan is None:
            return np.full(len(self.network), NO_COLOUR)
        _, found, sizes = np.unique([plan[name][0] for name in self.network.ids], False, True, True)
        rank = np.argsort(np.argsort(-sizes, kind="stable"))[found]
        return np.where(rank < colours, rank, NO_COLOUR)

    def load(self, wanted: np.ndarray, colours: int) -> None:
        s = self.state
        s.neighbours_in[:] = s.size[:] = s.own[:] = 0
        s.tenure.due[:], s.place[:] = -1, s.cells
        s.now.colours, s.now.cost, s.now.conflicts = colours, 0, 0
        tabucol_kernel.load_channels(s, wanted.astype(np.int64), self.rng.permutation(s.cells))

    def improve(self, limit: int, go_on: Callable[[], bool] = lambda: True) -> int:
        """Tabu search from what is loaded. Returns the iterations made."""
        return in_slices(
            self.run, lambda n: tabucol_kernel.advance(self.state, n) if go_on() else 0, self._offer, limit
        )

    def best(self) -> np.ndarray:
        return self.state.best_colour[: self.state.cells].copy()

    def _offer(self) -> None:
        objective, clashes, findings = self.run.problem.objective, int(self.state.now.best), self.run.findings
        if self.overflowed or (clashes and (objective != "violations" or findings.reaches(clashes))):
            return
        classes, colours = np.unique(self.state.first_best_colour[: self.state.cells], return_inverse=True)
        value = {"span": int(self.channels[len(classes) - 1]), "order": len(classes), "violations": clashes}[objective]
        findings.offer(self.network.plan(self.channels[colours, None].tolist()), value)

    def goal(self) -> int:
        """The number of colours to search with: all under `violations`, else one fewer than the best plan has."""
        findings, most = self.run.findings, len(self.state.size)
        if findings.value is None or self.run.problem.objective == "violations":
            return most
        used = findings.value if self.run.problem.objective == "order" else (self.channels <= findings.value).sum()
        return min(most, int(used) - 1)
