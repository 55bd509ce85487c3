"""Fractional colouring by column generation (Mehrotra and Trick), on ever larger dense parts of the network.

    min sum of x[S] over the independent sets S,   the sets that hold a cell add up to its demand

Any weights of the cells give a bound: their sum over that of the heaviest set. The program's duals swing widely, so
sets are sought at a point between them and the best weights so far (Wentges). A tabu search finds most sets. The
exact search runs only for weights that seem to raise the bound, and the checker then repeats it.
"""

import math
from bisect import bisect_right

import numpy as np

from freqbench.instances.checking.certificates import Refused
from freqbench.instances.checking.certificates.independent_sets import MOST_CELLS
from freqbench.instances.derived.dense_parts import grown, tight_cliques
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Run
from freqbench.models.cliques.searches import clashes, heavier_sets, improved
from freqbench.models.lp import LinearProgram

from .certification import certify

FIRST_CELLS, GROWTH = 60, 2.0
SEARCHES, MOVES = 40, 300
SCALE = 10**6
SMOOTHING = 0.7  # the share of the best weights in that point
EXACT_SHARE = 0.02  # of the time left, for one exact search. The checker takes some 30 times as long


def prove(run: Run) -> None:
    net = network(run.problem)
    cliques = tight_cliques(net)
    order = grown(net, cliques[0], MOST_CELLS) if cliques else []
    sizes = [len(order)]
    while sizes[-1] > FIRST_CELLS:
        sizes.append(int(sizes[-1] / GROWTH))
    for size in reversed(sizes):
        if size and not run.interrupted() and not _Generation(run, order[:size]).converge():
            return  # too many sets, and a larger part has more


class _Generation:
    """`centre` holds the best weights, scaled so that no set that is known weighs more than 1."""

    def __init__(self, run: Run, cells: list[int]) -> None:
        net, self.run, self.rng = network(run.problem), run, np.random.default_rng(run.seed)
        self.ids, self.demand = [net.ids[cell] for cell in cells], np.array([net.demand[cell] for cell in cells])
        self.clash, self.lp = clashes(run.problem, cells), LinearProgram(columns_grow=True)
        self.lp.add_rows(self.demand)
        self.columns, self.centre = np.zeros((0, len(cells)), bool), np.ones(len(cells))
        singles = np.eye(len(cells), dtype=bool)
        self._add(np.r_[singles, improved(singles, self.clash, self.centre, MOVES // 4, self.rng)])
        self.centre /= self.columns.sum(axis=1).max()

    def _add(self, sets: np.ndarray) -> None:
        self.columns = np.r_[self.columns, sets]
        self.lp.add_columns(np.ones(len(sets)), sets)

    def _proved(self) -> int:
        """As a number of channels. One needs no argument."""
        problem, bound = self.run.problem, int(self.run.findings.bound or 0)
        channels = usable_channels(problem)
        return max(1, bisect_right(channels, bound) if problem.objective == "span" and channels else bound)

    def _needs(self, weights: np.ndarray) -> int:
        return math.ceil(weights @ self.demand - 1e-3)

    def converge(self) -> bool:
        """False if an exact search takes too long."""
        smoothing = SMOOTHING
        while not self.run.interrupted() and (solved := self.lp.solve()):
            amounts, duals = solved
            if self._needs(duals) <= self._proved():
                return True
            point = smoothing * self.centre + (1 - smoothing) * duals
            starts = self.columns[self.rng.choice(np.flatnonzero(amounts > 1e-9), SEARCHES)]
            found = improved(starts, self.clash, 1 + point * SCALE, MOVES, self.rng)
            point /= max(1, (found @ point).max(), (self.columns @ point).max())
            self.centre /= max(1, (found @ self.centre).max())
            self.centre = max(self.centre, point, key=self.demand.dot)
            # Most bounds on the way are not worth an exact search: only the last, or one that halves the distance.
            if 2 * self._needs(self.centre) > self._needs(duals) + self._proved():
                if (spoiling := self._certify()) is None:
                    return False
                found = np.r_[found, spoiling]
            new = np.unique(found[found @ duals > 1 + 1e-6], axis=0)
            if not len(new) and not smoothing:
                return True
            smoothing = SMOOTHING if len(new) else smoothing / 2 * (smoothing > 0.1)
            self._add(new)
        return True

    def _certify(self) -> np.ndarray | None:
        """The centre's bound, or else the sets that spoil it. None if the search or the checker gives up."""
        run, whole = self.run, (self.centre * SCALE).astype(int)
        spoiling = -(-(whole @ self.demand) // (self._needs(self.centre) - 1))
        sets = heavier_sets(run.part(seconds=run.seconds_left() * EXACT_SHARE), self.clash, whole, spoiling)
        if sets is not None and len(sets):
            self.centre /= max(1, (sets @ self.centre).max())
        elif sets is not None:
            weights = {cell: int(weight) for cell, weight in zip(self.ids, whole // np.gcd.reduce(whole)) if weight}
            try:
                certify(run, {"kind": "fractional-colouring", "weights": weights})
            except Refused:
                return None
        return sets
