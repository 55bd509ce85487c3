"""The Python side of `tabucol_kernel`: which problems are plain colouring, and plans to and from its bytes."""

import math
from collections.abc import Callable

import numpy as np

from freqbench.heuristics.moves.separation_arrays import graph_of
from freqbench.heuristics.moves.tenure import END_OF_LIST, new_tenure
from freqbench.instances.kernels.byte_vectors import WIDTH
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem, usable_channels
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import tabucol_kernel
from .tabucol_table import FLAG, NO_COLOUR, ColouringState

MOST_CELLS = 4000
CACHE_LINE = 64  # bytes


def is_plain_colouring(problem: Problem) -> bool:
    """Whether each cell takes one channel, and any channel is as good as another."""
    net = network(problem)
    if set(net.demand) != {1} or not net.co_channel_only():
        return False
    return not (any(net.blocked) or net.ordered or net.equalities)


def suits(problem: Problem, colours: int) -> bool:
    """Whether the problem is plain colouring, with sizes that fit the kernel's bytes and its matrix."""
    fits = len(problem.cells) <= MOST_CELLS and colours < NO_COLOUR
    return is_plain_colouring(problem) and fits


@per_problem
def _adjacency(problem: Problem) -> np.ndarray:
    """The adjacency matrix in bytes, with padded rows."""
    graph = graph_of(problem)
    cells = len(problem.cells)
    # An odd number of cache lines to a row, or the entries of a column would all compete for one cache set.
    lines = math.ceil(cells / CACHE_LINE) | 1
    matrix = np.zeros((cells, lines * CACHE_LINE), np.uint8)
    owners = np.repeat(np.arange(cells), np.diff(graph.start))
    matrix[owners, graph.other] = 1
    np.fill_diagonal(matrix, 0)
    return matrix


class TabuCol:
    """The search with up to `colours` colours, for one thread of a run. Colour i is the i-th channel on offer."""

    def __init__(self, run: Run, colours: int, base: int, slope: float) -> None:
        self.run = run
        self.network = network(run.problem)
        self.rng = np.random.default_rng(run.seed)
        self.channels = np.array(usable_channels(run.problem) or range(1, colours + 2))
        adjacent = _adjacency(run.problem)
        cells, stride = adjacent.shape
        highest_degree = adjacent.sum(axis=1, dtype=int).max()
        vectors_in_row = stride // WIDTH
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
            largest_class=cells if highest_degree < FLAG else FLAG - 1,
            clashes_at=np.zeros(stride + WIDTH, np.uint8),
            cell_at=np.zeros(stride, np.uint32),
            place=np.zeros(cells, np.uint32),
            ties=np.zeros((colours + 1) * (vectors_in_row + 1), np.int64),
            tenure=new_tenure(base, slope),
            rng=new_rng_state(self.rng),
            now=record(colours=0, cost=0, best=0, conflicts=0, iteration=0, improved_at=0, overflowed=0),
        )

    @property
    def overflowed(self) -> bool:
        """Whether a class has outgrown the bytes. The general move table must then take over."""
        return bool(self.state.now.overflowed)

    def colours_of(self, plan: Plan | None, colours: int) -> np.ndarray:
        """Each cell's colour, for the plan's largest classes. The cells of the others have no colour."""
        if plan is None:
            return np.full(len(self.network), NO_COLOUR)
        held = [plan[name][0] for name in self.network.ids]
        _, class_of, sizes = np.unique(held, return_inverse=True, return_counts=True)
        largest_first = np.argsort(-sizes, kind="stable")
        rank = np.argsort(largest_first)[class_of]
        return np.where(rank < colours, rank, NO_COLOUR)

    def load(self, wanted: np.ndarray, colours: int) -> None:
        """Start a search from the wanted colours. A cell with none takes a best one."""
        state = self.state
        state.neighbours_in[:] = 0
        state.size[:] = 0
        state.clashes_at[:] = 0
        state.tenure.due[:] = END_OF_LIST
        state.place[:] = state.cells
        state.now.colours = colours
        state.now.cost = 0
        state.now.conflicts = 0
        order = self.rng.permutation(state.cells)
        tabucol_kernel.load_channels(state, wanted.astype(np.int64), order)

    def improve(self, limit: int, go_on: Callable[[], bool] = lambda: True) -> int:
        """Run the tabu search from what is loaded. Returns the iterations made."""

        def advance(iterations: int) -> int:
            if not go_on():
                return 0
            return tabucol_kernel.advance(self.state, iterations)

        return in_slices(self.run, advance, self._offer, limit)

    def best(self) -> np.ndarray:
        """The latest of the best colourings since `load`."""
        return self.state.best_colour[: self.state.cells].copy()

    def _offer(self) -> None:
        """Report the best colouring since `load`, if the objective accepts it."""
        objective = self.run.problem.objective
        findings = self.run.findings
        clashes = int(self.state.now.best)
        if self.overflowed:
            return
        if clashes and (objective != "violations" or findings.reaches(clashes)):
            return
        colouring = self.state.first_best_colour[: self.state.cells]
        classes, colours = np.unique(colouring, return_inverse=True)
        values = {
            "span": int(self.channels[len(classes) - 1]),
            "order": len(classes),
            "violations": clashes,
        }
        plan = self.network.plan(self.channels[colours, None].tolist())
        findings.offer(plan, values[objective])

    def goal(self) -> int:
        """The number of colours to search with: all under `violations`, else one fewer than the best plan has."""
        objective = self.run.problem.objective
        value = self.run.findings.value
        most = len(self.state.size)
        if value is None or objective == "violations":
            return most
        used = value if objective == "order" else (self.channels <= value).sum()
        return min(most, int(used) - 1)
