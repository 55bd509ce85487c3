"""The dual of the relaxation, raised by the proximal method of multipliers (Rockafellar, 1976).

Each filter's multiplier is kept as a product `factor.T @ factor` of low rank, as Burer and Monteiro do with the primal.
So no step needs the eigenvalues of a large matrix, and the factors are the certificate. One round maximises

    the inequalities' total + min over pairs of (cost - charges) * pairs + (pairs - centre) ** 2 / (2 * step)

and moves the centre to those pairs. A short step brings them near the optimum soonest. A long one removes the charges
above cost, which the bound must give back.

Most entries of the cuts fall on pairs that are 0 and are charged far below their cost. A round holds what those entries
charge fixed, and so reads only the others, which are called live.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from freqbench.models.bounds.semidefinite.cuts.pool import HypermetricCuts
from freqbench.models.bounds.semidefinite.sparse_rows import SparseRows, no_rows, screen, spread, weighted_squares
from freqbench.models.bounds.semidefinite.team import Team

from .factors import new_columns, resized, turned
from .kernel import DualTables
from .multipliers import Multipliers, assess, cell_prices
from .objective import RoundObjective
from .quasi_newton import minimise

FIRST_RANK = 24
STEPS_IN_A_ROUND = 12
LOWEST_PRICE = 1e-9
LOWEST_RELATIVE_PRICE = 0.03
HIGHEST_COST = 1e12  # in units, so that products stay within single precision
LIVE_MARGIN = 0.06  # in prices: a pair whose reduced cost is below it is live
# The steps of the pairs, as multiples of the round's. Where no filter reaches, only cuts hold the pairs in place.
NEAR_STEP = 1.5
UNFILTERED_STEP = 8.0
CUT_DAMPING = 0.7  # of the weights' inverse curvatures, as cuts overlap


class Dual:
    """The multipliers and their ascent. Costs, weights and squares of factors are in multiples of `unit`.

    Attributes:
        price: What a transceiver is charged for itself, on average: the scale of the multipliers.
        relative_prices: That of each cell, over the average.
        bound: The last round's, in floats.
    """

    def __init__(self, cuts: HypermetricCuts, costs: np.ndarray, rng: np.random.Generator, team: Team) -> None:
        self.relaxation = relaxation = cuts.relaxation
        self.cuts = cuts
        self.rng = rng
        self.team = team
        self.pairs = relaxation.random_pairs()
        # A few huge costs would otherwise set the scale, though good plans avoid them.
        highest_usual = np.quantile(costs[costs > 0], 0.95)
        usual_total = (np.minimum(costs, highest_usual) * self.pairs).sum()
        self.unit = max(float(usual_total / relaxation.demand.sum()), 1e-300)
        self.set_costs(costs)
        cells = len(relaxation.demand)
        self.price = 1.0
        self.relative_prices = np.ones(cells)
        rank = min(cells, max(FIRST_RANK, cells // 8))
        self.factors: Sequence[np.ndarray] = [new_columns(rank, cells, self.price, rng) for _ in relaxation.filters]
        self.bound = 0.0
        self._live_rows = no_rows()
        self._step_by_distance = np.where(relaxation.overlaps.any(axis=0), NEAR_STEP, UNFILTERED_STEP)
        self._step_by_distance[0] = 1
        self.reassess()

    def set_costs(self, costs: np.ndarray) -> None:
        in_units = np.minimum(costs, HIGHEST_COST * self.unit) / self.unit
        self.costs = in_units.astype(np.float32)
        self._dearest_plan = float(np.vdot(self.costs, self.relaxation.most)) * self.unit

    def multipliers(self) -> Multipliers:
        return Multipliers(self.factors, self.cuts.weights)

    def reassess(self) -> None:
        """Take note of new multipliers."""
        self._assessment = assess(self.multipliers(), self.cuts, self.costs)
        self.bound = self._assessment.bound * self.unit

    def has_nothing_to_gain(self) -> bool:
        """Whether the multipliers have faded away, or the bound passes any plan's cost, so that there is no plan."""
        if self.price <= LOWEST_PRICE or self.price >= HIGHEST_COST:
            return True
        return not self.bound <= 2 * self._dearest_plan  # also if the bound is not a number

    def relaxed_cost(self) -> float:
        """What the current pairs cost. Once they have settled, no bound from the current cuts passes it."""
        return float(np.vdot(self.costs, self.pairs)) * self.unit

    def work(self) -> float:
        """What a round takes, in about nanoseconds. It is counted and not timed, so that a run can be repeated."""
        columns = sum(map(len, self.factors))
        by_products = 0.1 * columns * self.relaxation.layout.size
        by_pairs = 1.5 * self.pairs.size
        by_cuts = 0.6 * float(self.cuts.rows.starts[-1])
        by_calls = 100_000
        return (STEPS_IN_A_ROUND + 3) * (by_products + by_pairs + by_cuts + by_calls)

    def rescale(self, most_change: float = 2) -> None:
        """Follow the multipliers' scale, which the costs alone do not tell. `most_change` is a ratio."""
        prices = cell_prices(self.multipliers(), self.cuts)
        mean = float(np.average(prices, weights=self.relaxation.demand))
        if mean > 0:
            before = self.relative_prices
            wanted = prices / mean + LOWEST_RELATIVE_PRICE
            self.relative_prices = np.clip(wanted, before / most_change, before * most_change)
        self.price = min(max(mean, self.price / most_change), self.price * most_change)

    def advance(self, step: float, interrupted: Callable[[], bool], resize: bool) -> None:
        """Do one round. With `resize`, each factor keeps the columns that it uses and gets a few to spare."""
        relaxation = self.relaxation
        # By the root, as cells that have no price yet would else take huge steps.
        root_prices = np.sqrt(self.price * self.relative_prices**0.5)
        cell_steps = (relaxation.demand * step**0.5 / root_prices).astype(np.float32)
        rows = self._screened(LIVE_MARGIN * relaxation.layout.outer(root_prices))
        tables = self._tables(rows, cell_steps)
        factors, inverse_curvatures = self._turned_factors(cell_steps, resize)
        curvatures = np.zeros(len(self.cuts.weights), np.float32)
        weighted_squares(rows, tables.steps.ravel(), curvatures)
        inverse_curvatures.append(CUT_DAMPING / np.maximum(curvatures, cell_steps.min() ** 2))
        start = Multipliers(factors, self.cuts.weights)
        objective = RoundObjective(relaxation, tables, start, rows, self.cuts.lows, self.team)
        minimise(objective, np.concatenate(inverse_curvatures), STEPS_IN_A_ROUND, interrupted)
        self.factors, self.cuts.weights = objective.multipliers()
        self.reassess()
        unlimited = tables.centre - tables.steps * self._assessment.reduced_costs
        self.pairs = np.minimum(np.maximum(unlimited, 0), relaxation.most)

    def _screened(self, margins: np.ndarray) -> SparseRows:
        """The live entries of the cuts."""
        rows = self.cuts.rows
        is_live = (self.pairs > 0) | (self._assessment.reduced_costs < margins)
        if len(self._live_rows.places) < len(rows.places):
            self._live_rows = SparseRows(*map(np.empty_like, rows))
        live_rows = self._live_rows._replace(starts=np.zeros_like(rows.starts))
        screen(rows, self.cuts.weights, is_live.ravel().view(np.uint8), live_rows)
        return live_rows

    def _tables(self, live_rows: SparseRows, cell_steps: np.ndarray) -> DualTables:
        """The tables of a round. Their costs are less the fixed charges of the entries that are not live."""
        relaxation = self.relaxation
        costs = self.costs - self._assessment.cut_charges
        spread(live_rows, self.cuts.weights, costs.ravel())
        return DualTables(
            costs=costs,
            most=relaxation.most,
            centre=self.pairs,
            pairs=np.empty_like(costs),
            charges=np.zeros_like(costs),
            steps=np.outer(self._step_by_distance.astype(np.float32), relaxation.layout.outer(cell_steps)),
            matrices=np.empty((len(self.factors), relaxation.layout.size), np.float32),
            overlaps=relaxation.overlaps,
        )

    def _turned_factors(self, cell_steps: np.ndarray, resize: bool) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The factors from which a round starts, and the inverse curvatures of their entries."""
        demand = self.relaxation.demand.astype(np.float32)
        jobs = []
        for factor, overlaps in zip(self.factors, self.relaxation.overlaps):
            jobs.append(partial(turned, factor, overlaps[0], demand, cell_steps))
        factors = []
        inverse_curvatures = []
        for factor, inverse in self.team.run(jobs):
            if resize:
                factor, inverse = resized(factor, inverse, self.price, self.rng)
            factors.append(factor)
            inverse_curvatures.append(inverse.ravel())
        return factors, inverse_curvatures
