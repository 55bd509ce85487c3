"""The dual of the relaxation, raised by the proximal method of multipliers (Rockafellar, 1976).

Each filter's multiplier is kept as a product `factor.T @ factor` of low rank, as Burer and Monteiro do with the primal.
So no step needs the eigenvalues of a large matrix, and the factors are the certificate. One round maximises

    the inequalities' total + min over pairs of (cost - charges) * pairs + (pairs - centre) ** 2 / (2 * step)

and moves the centre to those pairs. A short step brings them near the optimum soonest. A long one removes the charges
above cost, which the bound must give back.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from . import cuts_kernel, kernel
from .cuts import Cuts
from .quasi_newton import minimise
from .relaxation import Relaxation
from .team import Team

FIRST_RANK, STEPS_IN_A_ROUND = 24, 20
LEAST_COLUMN = 0.003  # a column counts as used if its squared length is this many prices
LOWEST_PRICE = 1e-9
HIGHEST_COST = 1e12  # in units, so that products stay within single precision


class Multipliers(NamedTuple):
    factors: list[np.ndarray]  # by [column, cell]
    weights: np.ndarray
    bound: float


class Dual:
    """Costs, weights and squares of factors are in multiples of `unit`. `bound` is the last round's, in floats."""

    def __init__(
        self, relaxation: Relaxation, costs: np.ndarray, cuts: Cuts, rng: np.random.Generator, team: Team
    ) -> None:
        self.relaxation, self.cuts, self.rng, self.team = relaxation, cuts, rng, team
        pairs, demand = relaxation.random_pairs(), relaxation.demand.astype(np.float32)
        # A few huge costs would otherwise set the scale, though good plans avoid them.
        usual = np.minimum(costs, np.quantile(costs[costs > 0], 0.95))
        self.unit = max(float((usual * pairs).sum() / demand.sum()), 1e-300)
        self.tables = kernel.Tables(
            costs=np.zeros_like(pairs),
            most=relaxation.most,
            centre=pairs.copy(),
            pairs=pairs,
            charges=np.zeros_like(pairs),
            matrices=np.zeros((len(relaxation.filters), len(demand), len(demand)), np.float32),
            overlaps=relaxation.overlaps,
            evenness=relaxation.evenness.astype(np.float32),
            demand=demand,
            steps=demand.copy(),
            sums=np.zeros((2, len(demand))),
        )
        self.set_costs(costs)
        self.price = 1.0  # what a transceiver is charged for itself, on average: the scale of the multipliers
        self.factors = [self._fresh(min(len(demand), max(FIRST_RANK, len(demand) // 8))) for _ in relaxation.filters]
        self.bound = self.value = 0.0
        self.rounds = 0

    def set_costs(self, costs: np.ndarray) -> None:
        self.tables.costs[:] = np.minimum(costs, HIGHEST_COST * self.unit) / self.unit
        self._dearest = float(np.vdot(self.tables.costs, self.tables.most)) * self.unit

    def has_nothing_to_gain(self) -> bool:
        """Whether the multipliers have faded away, or the bound passes any plan's cost, so that there is no plan."""
        return self.price <= LOWEST_PRICE or self.price >= HIGHEST_COST or not self.bound <= 2 * self._dearest

    def relaxed_cost(self) -> float:
        """What the current pairs cost. Once they have settled, no bound from the current cuts passes it."""
        return float(np.vdot(self.tables.costs, self.tables.pairs)) * self.unit

    def _fresh(self, columns: int) -> np.ndarray:
        """Small and random, since a column of zeros has no gradient."""
        size = len(self.relaxation.demand)
        return self.rng.standard_normal((columns, size), np.float32) * (0.01 * self.price / size) ** 0.5

    def rescale(self) -> None:
        """Follow the multipliers' scale, which the costs alone do not tell. The cuts give it where factors fade."""
        demand, widths = self.tables.demand, self.tables.overlaps[:, 0]
        by_factors = sum(width * (factor**2).sum(axis=0) @ demand for factor, width in zip(self.factors, widths))
        by_cuts = self.cuts.weights @ np.diff(self.cuts.terms.starts) / len(demand)
        price = float(max(by_factors / demand.sum(), 0.1 * by_cuts))
        self.price = min(max(price, self.price / 2), self.price * 2)

    def advance(self, step: float, interrupted: Callable[[], bool], resize: bool) -> None:
        """One round. With `resize`, each factor keeps the columns that it uses and gets a few to spare."""
        tables, cuts = self.tables, self.cuts
        tables.centre[:] = tables.pairs
        tables.steps[:] = tables.demand * (step / self.price) ** 0.5
        turned = self.team.run([partial(self._turned, *each) for each in zip(self.factors, tables.overlaps[:, 0])])
        self.factors, inverses = map(list, zip(*(self._resized(*each) if resize else each for each in turned)))
        curvatures = np.zeros(len(cuts.weights), np.float32)
        cuts_kernel.curvatures(
            cuts.rows, np.tile(np.outer(tables.steps, tables.steps).ravel(), len(tables.pairs)), curvatures
        )
        inverse = np.concatenate([*map(np.ravel, inverses), 1 / np.maximum(curvatures, tables.steps.min() ** 2)])
        point = np.concatenate([*map(np.ravel, self.factors), cuts.weights])
        point = minimise(self._loss, point, inverse, len(point) - len(cuts.weights), STEPS_IN_A_ROUND, interrupted)
        self.factors, cuts.weights = self._split(point)
        self.rounds += 1

    def _turned(self, factor: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
        """The same product from orthogonal columns, longest first, and their inverse curvatures.

        The curvature is then close to diagonal.
        """
        steps, demand = self.tables.steps, self.tables.demand
        lengths, axes = np.linalg.eigh(((factor * steps) @ factor.T).astype(float))
        curvatures = width * (demand + 2 * width * np.maximum(lengths[::-1, None], 0).astype(np.float32) * steps)
        return np.ascontiguousarray(axes.T[::-1], np.float32) @ factor, 1 / curvatures

    def _resized(self, factor: np.ndarray, inverse: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        used = int(((factor**2).sum(axis=1) > LEAST_COLUMN * self.price).sum())
        rank = min(factor.shape[1], 4 + int(1.15 * used))
        spare = max(0, rank - len(factor))
        return np.r_[factor[:rank], self._fresh(spare)], np.r_[inverse[:rank], inverse[[-1] * spare]]

    def _split(self, point: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
        views, start = [], 0
        for factor in self.factors:
            views.append(point[start : start + factor.size].reshape(factor.shape))
            start += factor.size
        return views, point[start:]

    def _loss(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        tables, cuts, gradient = self.tables, self.cuts, np.empty_like(point)
        (factors, weights), (slopes, slacks) = self._split(point), self._split(gradient)
        self.evaluate(factors, weights)
        jobs = [partial(_factor_slope, *each) for each in zip(factors, tables.matrices, slopes)]
        self.team.run([partial(kernel.collect, cuts.rows, tables.pairs.ravel(), slacks), *jobs])
        slacks -= cuts.lows
        return -self.value, gradient

    def evaluate(self, factors: Sequence[np.ndarray], weights: np.ndarray) -> None:
        """Set `bound`, the round's `value` and the pairs, for these multipliers."""
        tables, cuts, demand = self.tables, self.cuts, self.relaxation.demand
        jobs = [partial(np.matmul, factor.T, factor, out=matrix) for factor, matrix in zip(factors, tables.matrices)]
        self.team.run([partial(kernel.spread, cuts.rows, weights, tables.charges.ravel()), *jobs])
        total = float(weights @ cuts.lows - tables.overlaps[:, 0] @ tables.matrices.diagonal(0, 1, 2) @ demand)
        for factor, evenness in zip(factors, self.relaxation.evenness):
            if evenness:
                sums = (factor @ tables.demand).astype(float)
                total += evenness * float(sums @ sums)
        tables.sums[:] = 0
        kernel.settle_pairs(tables)
        objective, excess = tables.sums.sum(axis=1).tolist()
        self.value, self.bound = total + objective, float(total - excess) * self.unit


def _factor_slope(factor: np.ndarray, matrix: np.ndarray, slope: np.ndarray) -> None:
    kernel.mirror(matrix)
    np.matmul(factor, matrix, out=slope)
    slope *= 2
