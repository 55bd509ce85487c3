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

FIRST_CELLS = 60
GROWTH = 2.0
SEARCHES = 40
MOVES = 300
SCALE = 10**6  # of whole weights
SMOOTHING = 0.7  # the share of the best weights in that point
LEAST_HALVED_SMOOTHING = 0.1
EXACT_SHARE = 0.02  # of the time left, for one exact search. The checker takes some 30 times as long


def prove(run: Run) -> None:
    net = network(run.problem)
    cliques = tight_cliques(net)
    if not cliques:
        return
    order = grown(net, cliques[0], MOST_CELLS)
    sizes = [len(order)]
    while sizes[-1] > FIRST_CELLS:
        sizes.append(int(sizes[-1] / GROWTH))
    for size in reversed(sizes):
        if not size or run.interrupted():
            continue
        converged = _SetGeneration(run, order[:size]).converge()
        if not converged:
            return  # too many sets, and a larger part has more


class _SetGeneration:
    """Column generation on some cells. `centre` has the best weights, scaled so that no known set weighs over 1."""

    def __init__(self, run: Run, cells: list[int]) -> None:
        net = network(run.problem)
        self.run = run
        self.rng = np.random.default_rng(run.seed)
        self.ids = [net.ids[cell] for cell in cells]
        self.demand = np.array([net.demand[cell] for cell in cells])
        self.clash = clashes(run.problem, cells)
        self.lp = LinearProgram(columns_grow=True)
        self.lp.add_rows(self.demand)
        self.columns = np.zeros((0, len(cells)), bool)
        self.centre = np.ones(len(cells))
        singles = np.eye(len(cells), dtype=bool)
        large_sets = improved(singles, self.clash, self.centre, MOVES // 4, self.rng)
        self._add(np.r_[singles, large_sets])
        self.centre /= self.columns.sum(axis=1).max()

    def converge(self) -> bool:
        """Generate sets until the bound can rise no further. Returns False if an exact search takes too long."""
        smoothing = SMOOTHING
        while not self.run.interrupted():
            solved = self.lp.solve()
            if not solved:
                break
            amounts, duals = solved
            highest_possible = self._channels_needed(duals)
            if highest_possible <= self._channels_proved():
                break
            point = smoothing * self.centre + (1 - smoothing) * duals
            sets = self._search(point, amounts)
            # Most bounds on the way are not worth an exact search: only the last, or one that halves the distance.
            if 2 * self._channels_needed(self.centre) > highest_possible + self._channels_proved():
                spoiling_sets = self._certify()
                if spoiling_sets is None:
                    return False
                sets = np.r_[sets, spoiling_sets]
            is_helpful = sets @ duals > 1 + 1e-6
            helpful = np.unique(sets[is_helpful], axis=0)
            if len(helpful):
                smoothing = SMOOTHING
            elif smoothing > LEAST_HALVED_SMOOTHING:
                smoothing /= 2
            elif smoothing:
                smoothing = 0.0
            else:
                break
            self._add(helpful)
        return True

    def _search(self, point: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        """Sets that are heavy at this point, from some in use. The point becomes the centre if it is better."""
        in_use = np.flatnonzero(amounts > 1e-9)
        starts = self.columns[self.rng.choice(in_use, SEARCHES)]
        sets = improved(starts, self.clash, 1 + point * SCALE, MOVES, self.rng)
        heaviest_new = (sets @ point).max()
        heaviest_known = (self.columns @ point).max()
        point /= max(1, heaviest_new, heaviest_known)
        self._shrink_centre(sets)
        self.centre = max(self.centre, point, key=self.demand.dot)
        return sets

    def _certify(self) -> np.ndarray | None:
        """Certify the centre's bound, or else return sets that spoil it. None if the search or the checker gives up."""
        run = self.run
        whole = (self.centre * SCALE).astype(int)
        fewer_channels = self._channels_needed(self.centre) - 1
        # With a set of this weight, the quotient rounded up, one channel less could hold all the weight.
        spoiling_weight = -(-(whole @ self.demand) // fewer_channels)
        search = run.part(seconds=run.seconds_left() * EXACT_SHARE)
        sets = heavier_sets(search, self.clash, whole, spoiling_weight)
        if sets is None:
            return None
        if len(sets):
            self._shrink_centre(sets)
            return sets
        lowest_terms = whole // np.gcd.reduce(whole)
        weights = {name: int(weight) for name, weight in zip(self.ids, lowest_terms) if weight}
        try:
            certify(run, {"kind": "fractional-colouring", "weights": weights})
        except Refused:
            return None
        return sets

    def _shrink_centre(self, sets: np.ndarray) -> None:
        """Scale the centre so that none of these sets weighs more than 1."""
        self.centre /= max(1, (sets @ self.centre).max())

    def _add(self, sets: np.ndarray) -> None:
        self.columns = np.r_[self.columns, sets]
        self.lp.add_columns(np.ones(len(sets)), sets)

    def _channels_proved(self) -> int:
        """The run's bound as a number of channels. One channel needs no argument."""
        problem = self.run.problem
        bound = int(self.run.findings.bound or 0)
        channels = usable_channels(problem)
        if problem.objective == "span" and channels:
            bound = bisect_right(channels, bound)
        return max(1, bound)

    def _channels_needed(self, weights: np.ndarray) -> int:
        """The bound from these weights, if no set weighs more than 1."""
        return math.ceil(weights @ self.demand - 1e-3)
