"""Column generation for the pattern model, and the Lagrangian bound that it ends with.

For any prices p >= 0 on the counters, no plan costs less than

    sum over r of min over y of (costs[r, y] + p[r] * y)  -  sum over g of size[g] * (heaviest pattern of g)

so the bound holds however roughly the linear program was solved. A plan that uses a pattern worth d less
than its class's heaviest costs at least d more. Separations above 1 are relaxed to 1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from freqbench.instances.runtime.method import Run
from freqbench.models.lp import LinearProgram

from .master import Master, PatternColumn

# Given the cells' weights: some heavy patterns as rows of flags, and a weight that no pattern exceeds.
Pricer = Callable[[np.ndarray], tuple[np.ndarray, float]]

PROOF = "pattern bound"
PATTERNS_FOR_EACH_CLASS = 4  # that the listed pricer offers
PROGRAM_SCALE = 1e3  # what a unit of cost is to the solver
DEAREST_SHORTFALL = 100  # in units
HUGE = 1e300  # stands for infinity in a difference


class PatternRelaxation(NamedTuple):
    """The best bound, the prices that gave it, and all the columns that were generated."""

    bound: float
    prices: np.ndarray  # by counter
    weights: np.ndarray  # [class, cell], at those prices
    best_worth: np.ndarray  # by class
    columns: list[PatternColumn]


def listed_pricer(sets: np.ndarray) -> Pricer:
    """The pricer that chooses among these sets, which must be all the maximal ones."""
    members = sets.astype(float)

    def price(weights: np.ndarray) -> tuple[np.ndarray, float]:
        worth = members @ weights
        count = min(PATTERNS_FOR_EACH_CLASS, len(worth))
        best = np.argpartition(-worth, count - 1)[:count]
        return sets[best], worth[best].max()

    return price


class _RestrictedProgram:
    """The linear program on the columns so far.

    Each counter's cost is a sum of shortfalls, one for each count it may fall below.
    """

    def __init__(self, master: Master) -> None:
        self.master = master
        self.columns: dict[PatternColumn, None] = {}
        self.unit = master.worst or 1.0
        finite_costs = np.minimum(master.costs, HUGE)
        drops = -np.diff(finite_costs)
        is_too_few = np.isinf(master.costs[:, :-1])
        drops[is_too_few] = np.inf
        counters, _ = np.nonzero(drops > 0)
        self.shortfall_costs = drops[drops > 0]
        self.least_cost = finite_costs[:, -1].sum()
        wanted_counts = np.bincount(counters, minlength=len(drops))
        self.lp = LinearProgram()
        self.lp.add_rows(np.r_[wanted_counts, -master.sizes])
        self.lp.add_unit_columns(counters, high=1)

    def add(self, columns: list[PatternColumn]) -> None:
        self.columns |= dict.fromkeys(columns)
        groups = [column.group for column in columns]
        class_entries = -np.eye(len(self.master.sizes))[groups]
        entries = np.c_[self.master.entries(columns), class_entries]
        self.lp.add_columns(np.zeros(len(columns)), entries)

    def prices(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The duals of counters and classes. Costs are scaled to the objective, which may be 1e-30."""
        while True:
            costs = np.minimum(self.shortfall_costs, DEAREST_SHORTFALL * self.unit)
            self.lp.set_costs(costs * (PROGRAM_SCALE / self.unit))
            solved = self.lp.solve()
            if solved is None:
                return None
            values, duals = solved
            shortfall = values[: len(costs)]
            shortfall = np.where(shortfall > 1e-9, shortfall, 0)
            value = self.least_cost + costs @ shortfall
            needs_finer_unit = not self.master.integral and 1e-280 < value < self.unit / 4
            if not needs_finer_unit:
                prices = duals * (self.unit / PROGRAM_SCALE)
                counter_count = len(self.master.cell)
                return prices[:counter_count], prices[counter_count:]
            self.unit = max(value, self.unit / 1e4)


def relax(run: Run, master: Master, price: Pricer) -> PatternRelaxation | None:
    """Generate columns until none helps or the run is over, proving each better bound."""
    program = _RestrictedProgram(master)
    best = None
    while not run.interrupted():
        duals = program.prices()
        if duals is None:
            break
        prices, class_prices = duals
        weights = _cell_weights(master, prices)
        heavy_patterns, best_worth = zip(*map(price, weights))
        bound = _lagrangian_bound(master, prices, best_worth)
        if best is None or bound > best.bound:
            best = PatternRelaxation(bound, prices, weights, np.array(best_worth), [])
            _report(run, master, bound)
        helpful: dict[PatternColumn, None] = {}
        for group, patterns in enumerate(heavy_patterns):
            worth_to_beat = class_prices[group] + 1e-10 * program.unit
            for members in patterns:
                if weights[group] @ members > worth_to_beat:
                    helpful[master.column(group, members)] = None
        new_columns = [column for column in helpful if column not in program.columns]
        if not new_columns:
            break
        program.add(new_columns)
    if best is None:
        return None
    return best._replace(columns=list(program.columns))


def _cell_weights(master: Master, prices: np.ndarray) -> np.ndarray:
    """What a cell earns for a channel at these prices, by [class, cell]."""
    by_cell = np.zeros((len(master.net), len(master.sizes)))
    np.add.at(by_cell, master.cell, prices[:, None] * master.counts)
    return by_cell.T


def _lagrangian_bound(master: Master, prices: np.ndarray, best_worth: tuple[float, ...]) -> float:
    counts = np.arange(master.costs.shape[1])
    priced_costs = master.costs + prices[:, None] * counts
    paid = priced_costs.min(axis=1).sum()
    return float(paid * (1 - 1e-13) - master.sizes @ best_worth)  # a little less, for rounding


def _report(run: Run, master: Master, bound: float) -> None:
    rounded = master.rounded(bound)
    if rounded > master.worst * (1 + 1e-9):
        run.findings.refute(PROOF)
    elif bound > 0:
        run.findings.prove(rounded, PROOF)
