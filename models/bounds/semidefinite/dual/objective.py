"""The objective of one round of `rounds.py`, and its gradient, as jobs that are set up once and run at every step."""

from functools import partial
from itertools import pairwise

import numpy as np

from freqbench.models.bounds.semidefinite.relaxation import SemidefiniteRelaxation
from freqbench.models.bounds.semidefinite.sparse_rows import SparseRows, collect, spread
from freqbench.models.bounds.semidefinite.team import Job, Team

from . import kernel
from .kernel import DualTables
from .multipliers import Multipliers

PAIRS_IN_A_JOB = 64 * kernel.LANES
CUT_JOBS = 2


class RoundObjective:
    """Minus the round's value, as a function of `point`: the factors by [column, cell], and then the cuts' weights."""

    def __init__(
        self,
        relaxation: SemidefiniteRelaxation,
        tables: DualTables,
        start: Multipliers,
        rows: SparseRows,
        lows: np.ndarray,
        team: Team,
    ) -> None:
        self._team = team
        self._lows = lows
        layout = relaxation.layout
        ranks = [len(factor) for factor in start.factors]
        self._edges = np.cumsum([0, *ranks])
        shape = sum(ranks), layout.cells
        self.factor_entries = shape[0] * shape[1]
        self.point = np.concatenate([*map(np.ravel, start.factors), start.weights], dtype=np.float32)
        self.gradient = np.empty_like(self.point)
        self._columns = self.point[: self.factor_entries].reshape(shape)
        self._slopes = self.gradient[: self.factor_entries].reshape(shape)
        self._weights = self.point[self.factor_entries :]
        self._slacks = self.gradient[self.factor_entries :]
        self._demand = relaxation.demand.astype(np.float32)
        self._widths = relaxation.overlaps[:, 0].repeat(ranks)
        self._evenness = relaxation.evenness.repeat(ranks)
        self._firsts = np.array([strip.start for strip in layout.strips])
        self._shares = np.empty((len(layout.strips), *shape), np.float32)
        self._lanes = np.empty(kernel.FEW_LANES + layout.cells, np.float32)

        self._charging: list[Job] = [partial(spread, rows, self._weights, tables.charges.ravel())]
        self._sloping = self._slack_jobs(rows, tables.pairs.ravel())
        for matrix, (first, end) in zip(tables.matrices, pairwise(self._edges)):
            for number, rectangle in enumerate(layout.rectangles(matrix)):
                self._add_products(slice(first, end), number, layout.strips[number], rectangle)
        firsts = range(0, layout.size, PAIRS_IN_A_JOB)
        self._terms = np.empty((len(firsts), kernel.LANES), np.float32)
        self._settling: list[Job] = []
        for first, lanes in zip(firsts, self._terms):
            end = min(first + PAIRS_IN_A_JOB, layout.size)
            self._settling.append(partial(kernel.settle_pairs, tables, first, end, lanes))

    def multipliers(self) -> Multipliers:
        """The multipliers at `point`, as views."""
        return Multipliers(np.split(self._columns, self._edges[1:-1]), self._weights)

    def _slack_jobs(self, rows: SparseRows, pairs: np.ndarray) -> list[Job]:
        jobs: list[Job] = []
        count = min(self._team.size, CUT_JOBS)
        edges = np.arange(count + 1) * len(self._slacks) // count
        for first, end in pairwise(edges):
            some_rows = rows._replace(starts=rows.starts[first : end + 1])
            jobs.append(partial(collect, some_rows, pairs, self._slacks[first:end]))
        return jobs

    def _add_products(self, columns: slice, number: int, strip: slice, rectangle: np.ndarray) -> None:
        """Add the jobs of one factor and one strip. The strip stands for itself and for its mirror image."""
        by_rows = self._columns[columns, strip]
        by_columns = self._columns[columns, strip.start :]
        share = self._shares[number, columns, strip.start :]
        self._charging.append(partial(np.matmul, by_rows.T, by_columns, rectangle))
        self._sloping.append(partial(np.matmul, by_rows, rectangle, share))
        self._sloping.append(partial(np.matmul, by_columns, rectangle.T, self._slopes[columns, strip]))

    def evaluate(self) -> float:
        """The objective at `point`. It sets `gradient`, and the pairs of the tables."""
        self._team.run(self._charging)
        self._team.run(self._settling)
        self._team.run(self._sloping)
        kernel.add_strips(self._shares, self._firsts, self._slopes)
        by_factors = kernel.finish_slopes(
            self._columns, self._demand, self._widths, self._evenness, self._slopes, self._lanes
        )
        self._slacks -= self._lows
        by_cuts = float(self._weights @ self._lows)
        return -(by_factors + by_cuts + float(self._terms.sum(dtype=float)))
