"""Which counting rows raise the linear bound of a small network under `interference`, `robust` or `violations`.

A row gives some cells a sign, +1 or -1, and has a width w. The load of a window of w consecutive channels is the
signed number of transceivers in it. Each transceiver lies in w windows, so the loads have a fixed sum, and

    sum over windows of load^2 >= the same with that sum spread evenly in whole numbers

The left side is linear in the numbers of pairs at each distance below w. With all signs +1 this is Turán's count,
and with one -1 among three cells a triangle row.

Every choice of signs gives a valid row. Only that choice is made here, by cutting planes on the numbers of pairs
alone. Each back end derives the rows itself, so a fault in this module cannot cause a wrong proof.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Run

from .lp import LinearProgram

MOST_CELLS = 30
MOST_CHANNELS = 60
MOST_ROUNDS = 60
MOST_ROUNDS_AT_ZERO = 6  # in a sparse network the pairs that cost nothing satisfy row after row
ROWS_PER_ROUND = 40  # for each width
STARTS = 200
LEAST_SHORTFALL = 0.02
MOST_SLACK = 0.3
TIME_SHARE = 0.25


class CountingRow(NamedTuple):
    """`signs` go by cell number, and leave out the cells that take no part."""

    width: int
    signs: dict[int, int]


def suits_counting(problem: Problem) -> bool:
    """The rows are dense in the pairs of cells, so in a larger model they cost more than they give."""
    return (
        problem.objective in ("interference", "robust", "violations")
        and 2 <= sum(map(bool, network(problem).demand)) <= MOST_CELLS
        and len(usable_channels(problem) or ()) <= MOST_CHANNELS
    )


def counting_rows(run: Run) -> list[CountingRow]:
    """The rows that are tight or nearly so at the linear optimum; none if that is 0 or the problem does not suit."""
    if not suits_counting(run.problem):
        return []
    run = run.part(seconds=run.seconds_left() * TIME_SHARE)
    relaxation = _Relaxation(run)
    for done in range(MOST_ROUNDS):
        if run.interrupted() or (done >= MOST_ROUNDS_AT_ZERO and not relaxation.useful) or not relaxation.tighten():
            break
    return relaxation.rows if relaxation.useful else []


class _Relaxation:
    """min cost * pairs over the rows so far. Arrays go by [distance, two cells], a cell with itself included."""

    def __init__(self, run: Run) -> None:
        net, costs = network(run.problem), cell_costs(run.problem)
        self.cells = cells = [cell for cell, demand in enumerate(net.demand) if demand]
        self.channels = {f for cell in cells for f in net.allowed(cell, usable_channels(run.problem) or ())}
        self.demand = np.array(net.demand)[cells]
        self.one, self.two = one, two = np.triu_indices(len(cells))
        cost = np.array([[costs.cost(cells[a], cells[b], apart) for a, b in zip(one, two)] for apart in (0, 1)], float)
        m, n = self.demand[one], self.demand[two]
        most = np.array([np.minimum(m, n), np.where(one == two, m - 1, np.minimum(m * n, 2 * np.minimum(m, n)))])
        adjacency_matters = cost[1, most[1] > 0].any() and any(f + 1 in self.channels for f in self.channels)
        self.widths = (1, 2) if adjacency_matters else (1,)
        cost, most = cost[: len(self.widths)], most[: len(self.widths)]
        self.possible = (most > 0) & np.isfinite(cost)
        # One cost far above the best plan's value would push the others below the LP's tolerance.
        capped = np.minimum(cost[self.possible], run.findings.value or np.inf)
        self.cost = capped / (capped.max(initial=0) or 1)
        self.lp, self.rng = LinearProgram(), np.random.default_rng(run.seed)
        self.lp.add_columns(self.cost, np.zeros((len(self.cost), 0)), high=most[self.possible])
        self.pairs = np.where(cost == 0, most, 0).astype(float)
        self.rows: list[CountingRow] = []
        self.useful = False

    def tighten(self) -> bool:
        """One round of cutting planes. Returns whether another may help."""
        lows, entries = [], []
        for width in self.widths:
            for signs in self._violated(width):
                self.rows.append(CountingRow(width, {c: int(sign) for c, sign in zip(self.cells, signs) if sign}))
                lows.append((self._least_squares(width, signs @ self.demand) - width * abs(signs) @ self.demand) / 2)
                entries.append(np.outer(self._shared_windows(width), signs[self.one] * signs[self.two])[self.possible])
        if not lows:
            return False
        self.lp.add_rows(lows, np.array(entries))
        if (solved := self.lp.solve()) is None:  # then the rows may show a back end that there is no plan
            self.useful = True
            return False
        self.pairs[self.possible], self.useful = solved[0], bool(self.cost @ solved[0] > 1e-9)
        self.rows = [row for row, idle in zip(self.rows, self.lp.drop_slack_rows(MOST_SLACK)) if not idle]
        return True

    def _shared_windows(self, width: int) -> np.ndarray:
        """For each distance, the number of windows that hold both channels of a pair."""
        return np.maximum(width - np.arange(len(self.widths)), 0)

    def _least_squares(self, width: int, transceivers: np.ndarray) -> np.ndarray:
        windows = max(1, len({f - step for f in self.channels for step in range(width)}))
        each, extra = np.divmod(width * transceivers, windows)
        return windows * each**2 + extra * (2 * each + 1)

    def _violated(self, width: int) -> Iterator[np.ndarray]:
        """The signs of the rows that the solution falls shortest of, for their number of cells."""
        size = len(self.cells)
        products = np.zeros((size, size))  # of two cells' loads, summed over the windows
        products[self.one, self.two] = self._shared_windows(width) @ self.pairs
        products = products + products.T + np.diag(width * self.demand)
        signs = (self.rng.random((STARTS, size)) < self.rng.random((STARTS, 1)) ** 2).astype(int)
        signs[0] = 1
        signs[np.arange(STARTS // 2, STARTS), self.rng.integers(size, size=STARTS - STARTS // 2)] = -1
        self._descend(width, products, signs)
        # Turning all signs gives the same row.
        signs = np.unique(signs * np.where(signs @ self.demand < 0, -1, 1)[:, None], axis=0)
        shortfall = self._least_squares(width, signs @ self.demand) - (signs @ products * signs).sum(axis=1)
        best = np.argsort(-shortfall / np.maximum(1, abs(signs).sum(axis=1)), kind="stable")[:ROWS_PER_ROUND]
        return (signs[index] for index in best if shortfall[index] > LEAST_SHORTFALL)

    def _descend(self, width: int, products: np.ndarray, signs: np.ndarray) -> None:
        """In every start at once, raise or lower the sign that most cuts the row's slack, until none does."""
        size = len(self.cells)
        for _ in range(2 * size):
            slopes, total, by_step = 2 * signs @ products, (signs @ self.demand)[:, None], []
            for step in (1, -1):
                needed = self._least_squares(width, total + step * self.demand) - self._least_squares(width, total)
                by_step.append(np.where(signs == step, np.inf, step * slopes + products.diagonal() - needed))
            changes = np.hstack(by_step)
            if not (moving := changes.min(axis=1) < -1e-9).any():
                return
            best = changes[moving].argmin(axis=1)
            signs[moving, best % size] += np.where(best < size, 1, -1)
