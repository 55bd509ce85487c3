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

COUNTED_OBJECTIVES = ("interference", "robust", "violations")
MOST_CELLS = 30
MOST_CHANNELS = 60
MOST_ROUNDS = 60
MOST_ROUNDS_AT_ZERO = 6  # in a sparse network the pairs that cost nothing satisfy row after row
ROWS_PER_ROUND = 40  # for each width
STARTS = 200
LEAST_SHORTFALL = 0.02
MOST_SLACK = 0.3
TIME_SHARE = 0.25
NOISE = 1e-9


class CountingRow(NamedTuple):
    """A row's width, and its signs by cell number. The cells that take no part are left out."""

    width: int
    signs: dict[int, int]


def suits_counting(problem: Problem) -> bool:
    """Whether the problem's model should get counting rows.

    The rows are dense in the pairs of cells, so in a larger model they cost more than they give.
    """
    if problem.objective not in COUNTED_OBJECTIVES:
        return False
    cell_count = sum(demand > 0 for demand in network(problem).demand)
    channels = usable_channels(problem) or ()
    return 2 <= cell_count <= MOST_CELLS and len(channels) <= MOST_CHANNELS


def counting_rows(run: Run) -> list[CountingRow]:
    """The rows that are tight or nearly so at the linear optimum; none if that is 0 or the problem does not suit."""
    if not suits_counting(run.problem):
        return []
    run = run.part(seconds=run.seconds_left() * TIME_SHARE)
    relaxation = _PairRelaxation(run)
    for rounds_done in range(MOST_ROUNDS):
        if run.interrupted():
            break
        if rounds_done >= MOST_ROUNDS_AT_ZERO and not relaxation.useful:
            break
        if not relaxation.tighten():
            break
    return relaxation.rows if relaxation.useful else []


class _PairRelaxation:
    """The linear program min cost * pairs, over the rows so far.

    Arrays go by [distance, pair]. A pair is the cells at the places `one[pair]` and `two[pair]` of `cells`, and a cell
    with itself is a pair too.
    """

    def __init__(self, run: Run) -> None:
        net = network(run.problem)
        spectrum = usable_channels(run.problem) or ()
        self.cells = [cell for cell, demand in enumerate(net.demand) if demand]
        self.channels = {f for cell in self.cells for f in net.allowed(cell, spectrum)}
        self.demand = np.array(net.demand)[self.cells]
        self.one, self.two = np.triu_indices(len(self.cells))

        cost = self._pair_costs(run.problem)
        most = self._most_pairs()
        adjacency_costs = cost[1, most[1] > 0].any()
        has_adjacent_channels = any(f + 1 in self.channels for f in self.channels)
        self.widths = (1, 2) if adjacency_costs and has_adjacent_channels else (1,)
        cost = cost[: len(self.widths)]
        most = most[: len(self.widths)]
        self.possible = (most > 0) & np.isfinite(cost)

        # One cost far above the best plan's value would push the others below the LP's tolerance.
        cap = run.findings.value or np.inf
        capped = np.minimum(cost[self.possible], cap)
        self.cost = capped / (capped.max(initial=0) or 1)
        self.lp = LinearProgram()
        no_entries = np.zeros((len(self.cost), 0))
        self.lp.add_columns(self.cost, no_entries, high=most[self.possible])
        self.rng = np.random.default_rng(run.seed)
        self.pairs = np.where(cost == 0, most, 0).astype(float)
        self.rows: list[CountingRow] = []
        self.useful = False

    def _pair_costs(self, problem: Problem) -> np.ndarray:
        """What two transceivers cost on one channel, and on adjacent ones."""
        costs = cell_costs(problem)
        cells = np.array(self.cells)
        ones = cells[self.one].tolist()
        twos = cells[self.two].tolist()
        cell_pairs = list(zip(ones, twos))
        co_channel = [costs.cost(a, b, 0) for a, b in cell_pairs]
        adjacent = [costs.cost(a, b, 1) for a, b in cell_pairs]
        return np.array([co_channel, adjacent], float)

    def _most_pairs(self) -> np.ndarray:
        """The most pairs of transceivers that can share a channel, and that can be adjacent."""
        demand_one = self.demand[self.one]
        demand_two = self.demand[self.two]
        fewer = np.minimum(demand_one, demand_two)
        between_cells = np.minimum(demand_one * demand_two, 2 * fewer)
        adjacent = np.where(self.one == self.two, demand_one - 1, between_cells)
        return np.array([fewer, adjacent])

    def tighten(self) -> bool:
        """Add one round of cutting planes. Returns whether another may help."""
        lows = []
        entries = []
        for width in self.widths:
            for signs in self._violated(width):
                sign_of = {cell: int(sign) for cell, sign in zip(self.cells, signs) if sign}
                self.rows.append(CountingRow(width, sign_of))
                lows.append(self._row_low(width, signs))
                entries.append(self._row_entries(width, signs))
        if not lows:
            return False
        self.lp.add_rows(lows, np.array(entries))
        solution = self.lp.solve()
        if solution is None:  # then the rows may show a back end that there is no plan
            self.useful = True
            return False
        pairs, _ = solution
        self.pairs[self.possible] = pairs
        self.useful = bool(self.cost @ pairs > NOISE)
        dropped = self.lp.drop_slack_rows(MOST_SLACK)
        self.rows = [row for row, is_dropped in zip(self.rows, dropped) if not is_dropped]
        return True

    def _row_low(self, width: int, signs: np.ndarray) -> float:
        """A row's right side. The squares hold each pair twice, and each transceiver with itself in each window."""
        squares = self._least_squares(width, signs @ self.demand)
        self_products = width * abs(signs) @ self.demand
        return (squares - self_products) / 2

    def _row_entries(self, width: int, signs: np.ndarray) -> np.ndarray:
        pair_signs = signs[self.one] * signs[self.two]
        return np.outer(self._shared_windows(width), pair_signs)[self.possible]

    def _shared_windows(self, width: int) -> np.ndarray:
        """The number of windows that hold both channels of a pair, by their distance."""
        distances = np.arange(len(self.widths))
        return np.maximum(width - distances, 0)

    def _least_squares(self, width: int, transceivers: np.ndarray) -> np.ndarray:
        """The sum of the squared loads, if this signed number of transceivers is spread evenly."""
        starts = {f - step for f in self.channels for step in range(width)}
        windows = max(1, len(starts))
        load, fuller_windows = np.divmod(width * transceivers, windows)
        growth = 2 * load + 1  # of the square, in a window with one more
        return windows * load**2 + fuller_windows * growth

    def _violated(self, width: int) -> Iterator[np.ndarray]:
        """The signs of the rows that the solution falls shortest of, for their number of cells."""
        products = self._load_products(width)
        signs = self._random_signs()
        self._descend(width, products, signs)
        # Turning all signs gives the same row.
        turn = np.where(signs @ self.demand < 0, -1, 1)
        signs = np.unique(signs * turn[:, None], axis=0)
        squares = (signs @ products * signs).sum(axis=1)
        shortfall = self._least_squares(width, signs @ self.demand) - squares
        cell_count = np.maximum(1, abs(signs).sum(axis=1))
        best = np.argsort(-shortfall / cell_count, kind="stable")[:ROWS_PER_ROUND]
        return (signs[index] for index in best if shortfall[index] > LEAST_SHORTFALL)

    def _load_products(self, width: int) -> np.ndarray:
        """The product of each two cells' loads in the solution, summed over the windows."""
        size = len(self.cells)
        upper = np.zeros((size, size))
        upper[self.one, self.two] = self._shared_windows(width) @ self.pairs
        return upper + upper.T + np.diag(width * self.demand)

    def _random_signs(self) -> np.ndarray:
        """Signs by [start, cell]. The first start has all cells, and each in the second half has one -1."""
        size = len(self.cells)
        draws = self.rng.random((STARTS, size))
        density = self.rng.random((STARTS, 1)) ** 2
        signs = (draws < density).astype(int)
        signs[0] = 1
        second_half = np.arange(STARTS // 2, STARTS)
        negative_cell = self.rng.integers(size, size=len(second_half))
        signs[second_half, negative_cell] = -1
        return signs

    def _descend(self, width: int, products: np.ndarray, signs: np.ndarray) -> None:
        """Raise or lower the sign that most cuts a row's slack, until none does. All starts move at once."""
        size = len(self.cells)
        for _ in range(2 * size):
            slopes = 2 * signs @ products
            total = (signs @ self.demand)[:, None]
            least_squares = self._least_squares(width, total)
            by_step = []
            for step in (1, -1):
                needed = self._least_squares(width, total + step * self.demand) - least_squares
                change = step * slopes + products.diagonal() - needed
                by_step.append(np.where(signs == step, np.inf, change))
            changes = np.hstack(by_step)
            moving = changes.min(axis=1) < -NOISE
            if not moving.any():
                return
            best = changes[moving].argmin(axis=1)
            cell = best % size
            is_raise = best < size
            signs[moving, cell] += np.where(is_raise, 1, -1)
