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
from .cuts import HypermetricCuts, row_lengths
from .quasi_newton import minimise
from .relaxation import SemidefiniteRelaxation
from .team import Team

FIRST_RANK = 24
STEPS_IN_A_ROUND = 20
LEAST_COLUMN = 0.003  # a column counts as used if its squared length is this many prices
LOWEST_PRICE = 1e-9
HIGHEST_COST = 1e12  # in units, so that products stay within single precision


class Multipliers(NamedTuple):
    factors: list[np.ndarray]  # by [column, cell]
    weights: np.ndarray  # of the cuts
    bound: float


class Dual:
    """The multipliers and their ascent. Costs, weights and squares of factors are in multiples of `unit`.

    Attributes:
        price: What a transceiver is charged for itself, on average: the scale of the multipliers.
        bound: The last round's, in floats.
        value: That of the round's objective.
    """

    def __init__(
        self,
        relaxation: SemidefiniteRelaxation,
        costs: np.ndarray,
        cuts: HypermetricCuts,
        rng: np.random.Generator,
        team: Team,
    ) -> None:
        self.relaxation = relaxation
        self.cuts = cuts
        self.rng = rng
        self.team = team
        self.tables = tables = _new_tables(relaxation)
        self._filter_widths = tables.overlaps[:, 0]
        # A few huge costs would otherwise set the scale, though good plans avoid them.
        highest_usual = np.quantile(costs[costs > 0], 0.95)
        usual_costs = np.minimum(costs, highest_usual)
        usual_total = (usual_costs * tables.pairs).sum()
        self.unit = max(float(usual_total / tables.demand.sum()), 1e-300)
        self.set_costs(costs)
        self.price = 1.0
        cells = len(tables.demand)
        rank = min(cells, max(FIRST_RANK, cells // 8))
        self.factors = [self._new_columns(rank) for _ in relaxation.filters]
        self.bound = 0.0
        self.value = 0.0
        self.rounds = 0

    def set_costs(self, costs: np.ndarray) -> None:
        tables = self.tables
        tables.costs[:] = np.minimum(costs, HIGHEST_COST * self.unit) / self.unit
        self._dearest_plan = float(np.vdot(tables.costs, tables.most)) * self.unit

    def multipliers(self) -> Multipliers:
        return Multipliers(self.factors, self.cuts.weights, self.bound)

    def has_nothing_to_gain(self) -> bool:
        """Whether the multipliers have faded away, or the bound passes any plan's cost, so that there is no plan."""
        if self.price <= LOWEST_PRICE or self.price >= HIGHEST_COST:
            return True
        return not self.bound <= 2 * self._dearest_plan  # also if the bound is not a number

    def relaxed_cost(self) -> float:
        """What the current pairs cost. Once they have settled, no bound from the current cuts passes it."""
        return float(np.vdot(self.tables.costs, self.tables.pairs)) * self.unit

    def rescale(self) -> None:
        """Follow the multipliers' scale, which the costs alone do not tell. The cuts give it where factors fade."""
        demand = self.tables.demand
        by_factors = 0
        for factor, width in zip(self.factors, self._filter_widths):
            by_factors += width * (factor**2).sum(axis=0) @ demand
        sizes = row_lengths(self.cuts.terms)
        by_cuts = self.cuts.weights @ sizes / len(demand)
        price = float(max(by_factors / demand.sum(), 0.1 * by_cuts))
        price = max(price, self.price / 2)
        self.price = min(price, self.price * 2)

    def advance(self, step: float, interrupted: Callable[[], bool], resize: bool) -> None:
        """Do one round. With `resize`, each factor keeps the columns that it uses and gets a few to spare."""
        tables = self.tables
        cuts = self.cuts
        tables.centre[:] = tables.pairs
        tables.steps[:] = tables.demand * (step / self.price) ** 0.5
        jobs = []
        for factor, width in zip(self.factors, self._filter_widths):
            jobs.append(partial(self._turned, factor, width))
        self.factors = []
        inverse_curvatures = []
        for factor, inverse in self.team.run(jobs):
            if resize:
                factor, inverse = self._resized(factor, inverse)
            self.factors.append(factor)
            inverse_curvatures.append(inverse.ravel())
        inverse_curvatures.append(self._inverse_curvatures_of_cuts())
        inverse = np.concatenate(inverse_curvatures)
        point = np.concatenate([*map(np.ravel, self.factors), cuts.weights])
        factor_entries = len(point) - len(cuts.weights)
        point = minimise(self._loss, point, inverse, factor_entries, STEPS_IN_A_ROUND, interrupted)
        self.factors, cuts.weights = self._split(point)
        self.rounds += 1

    def evaluate(self, factors: Sequence[np.ndarray], weights: np.ndarray) -> None:
        """Set `bound`, the round's `value` and the pairs, for these multipliers."""
        tables = self.tables
        cuts = self.cuts
        jobs = [partial(kernel.spread, cuts.rows, weights, tables.charges.ravel())]
        for factor, matrix in zip(factors, tables.matrices):
            jobs.append(partial(np.matmul, factor.T, factor, out=matrix))
        self.team.run(jobs)
        diagonals = tables.matrices.diagonal(0, 1, 2)
        self_charges = self._filter_widths @ diagonals @ self.relaxation.demand
        total = float(weights @ cuts.lows - self_charges)
        for factor, evenness in zip(factors, self.relaxation.evenness):
            if evenness:
                sums = (factor @ tables.demand).astype(float)
                total += evenness * float(sums @ sums)
        tables.sums[:] = 0
        kernel.settle_pairs(tables)
        objective, excess = tables.sums.sum(axis=1).tolist()
        self.value = total + objective
        self.bound = float(total - excess) * self.unit

    def _new_columns(self, count: int) -> np.ndarray:
        """Small random columns, since a column of zeros has no gradient."""
        cells = len(self.relaxation.demand)
        deviation = (0.01 * self.price / cells) ** 0.5
        return self.rng.standard_normal((count, cells), np.float32) * deviation

    def _turned(self, factor: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
        """The same product from orthogonal columns, longest first, and their inverse curvatures.

        The curvature is then close to diagonal.
        """
        steps = self.tables.steps
        products = (factor * steps) @ factor.T
        eigenvalues, axes = np.linalg.eigh(products.astype(float))
        longest_first = eigenvalues[::-1, None]
        lengths = np.maximum(longest_first, 0).astype(np.float32)
        curvatures = width * (self.tables.demand + 2 * width * lengths * steps)
        rotation = np.ascontiguousarray(axes.T[::-1], np.float32)
        return rotation @ factor, 1 / curvatures

    def _resized(self, factor: np.ndarray, inverse: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The factor and its inverse curvatures, with the columns that it uses and a few more."""
        squared_lengths = (factor**2).sum(axis=1)
        used = int((squared_lengths > LEAST_COLUMN * self.price).sum())
        wanted = 4 + int(1.15 * used)
        rank = min(factor.shape[1], wanted)
        added = max(0, rank - len(factor))
        factor = np.r_[factor[:rank], self._new_columns(added)]
        like_the_last = inverse[-1:].repeat(added, axis=0)
        inverse = np.r_[inverse[:rank], like_the_last]
        return factor, inverse

    def _inverse_curvatures_of_cuts(self) -> np.ndarray:
        steps = self.tables.steps
        distances = len(self.tables.pairs)
        pair_steps = np.tile(np.outer(steps, steps).ravel(), distances)
        curvatures = np.zeros(len(self.cuts.weights), np.float32)
        cuts_kernel.curvatures(self.cuts.rows, pair_steps, curvatures)
        return 1 / np.maximum(curvatures, steps.min() ** 2)

    def _split(self, point: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
        """The factors and the cuts' weights in a point or a gradient, as views."""
        factors = []
        start = 0
        for factor in self.factors:
            end = start + factor.size
            factors.append(point[start:end].reshape(factor.shape))
            start = end
        return factors, point[start:]

    def _loss(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the round's value at the point, and the gradient of that."""
        tables = self.tables
        gradient = np.empty_like(point)
        factors, weights = self._split(point)
        slopes, slacks = self._split(gradient)
        self.evaluate(factors, weights)
        jobs = [partial(kernel.collect, self.cuts.rows, tables.pairs.ravel(), slacks)]
        for factor, matrix, slope in zip(factors, tables.matrices, slopes):
            jobs.append(partial(_write_factor_slope, factor, matrix, slope))
        self.team.run(jobs)
        slacks -= self.cuts.lows
        return -self.value, gradient


def _new_tables(relaxation: SemidefiniteRelaxation) -> kernel.DualTables:
    pairs = relaxation.random_pairs()
    demand = relaxation.demand.astype(np.float32)
    cells = len(demand)
    return kernel.DualTables(
        costs=np.zeros_like(pairs),
        most=relaxation.most,
        centre=pairs.copy(),
        pairs=pairs,
        charges=np.zeros_like(pairs),
        matrices=np.zeros((len(relaxation.filters), cells, cells), np.float32),
        overlaps=relaxation.overlaps,
        evenness=relaxation.evenness.astype(np.float32),
        demand=demand,
        steps=demand.copy(),
        sums=np.zeros((2, cells)),
    )


def _write_factor_slope(factor: np.ndarray, matrix: np.ndarray, slope: np.ndarray) -> None:
    kernel.mirror(matrix)
    np.matmul(factor, matrix, out=slope)
    slope *= 2
