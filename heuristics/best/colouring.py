"""Our search for plain colouring: displacing, in turns with Moalic and Gondran's duet (HEAD) on our tabu search.

Displacing is far the better on geometric networks, and the duet on random ones. Displacing gets most of the time for
as long as it keeps up with the best plan.

In the duet, two colourings are crossed both ways, and tabu search improves each child. Every few generations the best
of an earlier cycle comes back. When the two have become one, the search starts again and gives its children longer.
A sixth of its time goes to two long tabu searches, which is what graphs with a planted colouring need.
"""

from collections.abc import Callable

import numpy as np

from freqbench.heuristics.basic import tabu, tabucol_kernel
from freqbench.heuristics.basic.tabucol import TabuCol, is_plain_colouring
from freqbench.heuristics.moves import configuration
from freqbench.heuristics.moves.tenure import new_tenure
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import growing_rounds

from .displacement import Displacing

obstacle = configuration.obstacle

CYCLE = 10
FIRST_LENGTH = 4.0  # iterations for a child, per cell
GROWTH = 1.6
PATIENT_DUETS = 4
LONG_SEARCH_TENURES = [(30, 2.0), (10, 0.6)]
FIRST_PATIENCE = 50  # steps of displacing, per cell
SHARES = [2.0, 0.15, 0.02]  # its steps for each of the tabu search, by how many colours it is behind
# For problems that are no plain colouring. No one tenure suits every network, so the workers differ.
WORKER_TENURES = [(10, 0.6), (30, 1.0), (4, 0.6), (100, 0.6)]


def search(run: Run, worker: int) -> None:
    """Any other problem gets the plain tabu search."""
    from_scratch, cells = run.findings.plan is None, len(run.problem.cells)
    options = tabu.TabuOptions(*WORKER_TENURES[worker % len(WORKER_TENURES)])
    displacing = Displacing(run) if run.problem.objective != "violations" and is_plain_colouring(run.problem) else None

    def displace(iterations: int) -> None:
        if displacing:
            displacing.descend(int(iterations * SHARES[min(max(displacing.behind(), 0), len(SHARES) - 1)]))

    if displacing:
        displacing.descend(FIRST_PATIENCE * cells)
    if not run.over() and (tabucol := tabu.new_tabucol(run, tabu.TabuOptions())):
        _evolve(run, tabucol, displace)
        if not tabucol.overflowed:
            return
    for length in growing_rounds(run, FIRST_PATIENCE * cells) if displacing else ():
        displace(length)
        tabu.search_table(run.part(iteration_limit=min(length, run.iterations_left())), options, not run.findings.plan)
    if not displacing and not run.over():
        tabu.search_table(run, options, from_scratch)


def _evolve(run: Run, tabucol: TabuCol, between: Callable[[int], None]) -> None:
    length, stalled = FIRST_LENGTH * tabucol.state.cells, 0
    while not run.over() and not tabucol.overflowed and (colours := tabucol.goal()) > 0:
        before = run.findings.value
        _Duet(tabucol, colours, int(length), between).evolve()
        if tabucol.goal() == colours:
            length *= GROWTH
        stalled = stalled + 1 if run.findings.value == before else 0
        if run.open_ended and stalled >= PATIENT_DUETS:
            return


class _Duet:
    """`between` is called after each tabu search, with its length."""

    def __init__(self, tabucol: TabuCol, colours: int, length: int, between: Callable[[int], None]) -> None:
        self.tabucol, self.colours, self.length, self.between = tabucol, colours, length, between

    def _wanted(self) -> bool:
        tabucol = self.tabucol
        return tabucol.goal() == self.colours and not tabucol.overflowed and not tabucol.run.over()

    def _improved(self, start: np.ndarray, length: int) -> tuple[int, np.ndarray]:
        self.tabucol.load(start, self.colours)
        self.between(self.tabucol.improve(length, self._wanted))
        return int(self.tabucol.state.now.best), self.tabucol.best()

    def _child(self, one: np.ndarray, two: np.ndarray) -> tuple[int, np.ndarray]:
        child, sizes = np.zeros(len(one), np.int64), np.zeros((2, self.colours), np.int64)
        tabucol_kernel.cross(np.array([one, two]), child, sizes, self.tabucol.state.rng)
        return self._improved(child, self.length)

    def _long_search(self, start: np.ndarray, tenure: tuple[int, float]) -> np.ndarray:
        """It goes on from where it last stood, not from its best."""
        usual = self.tabucol.state
        self.tabucol.state = usual._replace(tenure=new_tenure(*tenure))
        self._improved(start, 2 * self.length)
        self.tabucol.state = usual
        return usual.colour[: usual.cells].copy()

    def _alike(self, one: np.ndarray, two: np.ndarray) -> bool:
        overlap = np.bincount(one.astype(int) * self.colours + two, minlength=self.colours**2)
        return overlap.reshape(self.colours, -1).max(axis=1).sum() >= 0.99 * len(one)

    def evolve(self) -> None:
        tabucol, none = self.tabucol, self.tabucol.colours_of(None, 0)
        self._improved(tabucol.colours_of(tabucol.run.findings.plan, self.colours), self.length)
        if not self._wanted():
            return
        one, two, earlier = (self._improved(none, self.length // 4) for _ in range(3))
        long_searches = [earlier[1]] * len(LONG_SEARCH_TENURES)
        while self._wanted():
            elite, long_searches = None, list(map(self._long_search, long_searches, LONG_SEARCH_TENURES))
            for _ in range(CYCLE):
                if not self._wanted() or self._alike(one[1], two[1]):
                    return
                one, two = self._child(one[1], two[1]), self._child(two[1], one[1])
                elite = min(one, two, elite or one, key=lambda member: member[0])
            if not self._alike(earlier[1], two[1]):
                one = earlier
            earlier = elite or earlier
