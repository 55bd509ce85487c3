"""Moalic and Gondran's duet (HEAD) for plain colouring, on our tabu search.

Two colourings are crossed both ways, and tabu search improves each child. Every few generations the best of an earlier
cycle comes back. When the two have become one, the search starts again and gives its children longer.
A sixth of its time goes to two long tabu searches, which is what graphs with a planted colouring need.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from freqbench.heuristics.basic import tabucol_kernel
from freqbench.heuristics.basic.tabucol import TabuCol
from freqbench.heuristics.moves.tenure import new_tenure
from freqbench.instances.runtime.method import Run

CYCLE = 10  # generations
FIRST_LENGTH = 4.0  # iterations for a child, per cell
GROWTH = 1.6
PATIENT_DUETS = 4
LONG_SEARCH_TENURES = [(30, 2.0), (10, 0.6)]
ALIKE = 0.99  # two colourings with this share of the cells in matching classes count as one


class _ScoredColouring(NamedTuple):
    clashes: int
    colour: np.ndarray  # by cell


def run_duets(run: Run, tabucol: TabuCol, after_search: Callable[[int], None]) -> None:
    """Run one duet after another. `after_search` is called after each tabu search, with its length."""
    length = FIRST_LENGTH * tabucol.state.cells
    stalled_duets = 0
    while not run.over() and not tabucol.overflowed:
        colours = tabucol.goal()
        if colours <= 0:
            return
        value_before = run.findings.value
        _Duet(tabucol, colours, int(length), after_search).evolve()
        if tabucol.goal() == colours:
            length *= GROWTH
        if run.findings.value == value_before:
            stalled_duets += 1
        else:
            stalled_duets = 0
        if run.open_ended and stalled_duets >= PATIENT_DUETS:
            return


class _Duet:
    """A search for a colouring with so many colours, in which each child gets `length` iterations."""

    def __init__(self, tabucol: TabuCol, colours: int, length: int, after_search: Callable[[int], None]) -> None:
        self.tabucol = tabucol
        self.colours = colours
        self.length = length
        self.after_search = after_search

    def evolve(self) -> None:
        """Search until the goal moves, the two colourings have become one, or the run is over."""
        tabucol = self.tabucol
        uncoloured = tabucol.colours_of(None, 0)
        from_best_plan = tabucol.colours_of(tabucol.run.findings.plan, self.colours)
        self._improved(from_best_plan, self.length)
        if not self._is_wanted():
            return
        first = self._improved(uncoloured, self.length // 4)
        second = self._improved(uncoloured, self.length // 4)
        earlier_elite = self._improved(uncoloured, self.length // 4)
        long_searches = [earlier_elite.colour] * len(LONG_SEARCH_TENURES)
        while self._is_wanted():
            long_searches = list(map(self._long_search, long_searches, LONG_SEARCH_TENURES))
            elite = None
            for _ in range(CYCLE):
                if not self._is_wanted() or self._are_alike(first, second):
                    return
                first_child = self._child(first, second)
                second = self._child(second, first)
                first = first_child
                elite = min(first, second, elite or first, key=lambda member: member.clashes)
            if not self._are_alike(earlier_elite, second):
                first = earlier_elite
            earlier_elite = elite or earlier_elite

    def _is_wanted(self) -> bool:
        """Whether to go on seeking a colouring with this many colours."""
        tabucol = self.tabucol
        return tabucol.goal() == self.colours and not tabucol.overflowed and not tabucol.run.over()

    def _improved(self, start: np.ndarray, length: int) -> _ScoredColouring:
        """The best colouring of a tabu search from `start`."""
        tabucol = self.tabucol
        tabucol.load(start, self.colours)
        iterations = tabucol.improve(length, self._is_wanted)
        self.after_search(iterations)
        return _ScoredColouring(int(tabucol.state.now.best), tabucol.best())

    def _child(self, first: _ScoredColouring, second: _ScoredColouring) -> _ScoredColouring:
        parents = np.array([first.colour, second.colour])
        child = np.zeros(len(first.colour), np.int64)
        class_sizes = np.zeros((2, self.colours), np.int64)
        tabucol_kernel.cross(parents, child, class_sizes, self.tabucol.state.rng)
        return self._improved(child, self.length)

    def _long_search(self, start: np.ndarray, tenure: tuple[int, float]) -> np.ndarray:
        """The last colouring of a tabu search with this tenure. The next goes on from there, not from its best."""
        usual_state = self.tabucol.state
        self.tabucol.state = usual_state._replace(tenure=new_tenure(*tenure))
        self._improved(start, 2 * self.length)
        self.tabucol.state = usual_state
        return usual_state.colour[: usual_state.cells].copy()

    def _are_alike(self, first: _ScoredColouring, second: _ScoredColouring) -> bool:
        colour_pairs = first.colour.astype(int) * self.colours + second.colour
        overlap = np.bincount(colour_pairs, minlength=self.colours**2)
        matched_cells = overlap.reshape(self.colours, -1).max(axis=1).sum()
        return matched_cells >= ALIKE * len(first.colour)
