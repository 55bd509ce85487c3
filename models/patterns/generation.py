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

from .master import Column, Master

# Given the cells' weights: some heavy patterns as rows of flags, and a weight that no pattern exceeds.
Pricer = Callable[[np.ndarray], tuple[np.ndarray, float]]

PROOF = "pattern bound"


class Relaxation(NamedTuple):
    bound: float
    prices: np.ndarray  # by counter
    weights: np.ndarray  # [class, cell], at the prices that gave the bound
    best_worth: np.ndarray  # by class
    columns: list[Column]


def listed_pricer(sets: np.ndarray) -> Pricer:
    members = sets.astype(float)

    def price(weights: np.ndarray) -> tuple[np.ndarray, float]:
        worth = members @ weights
        best = np.argpartition(-worth, min(3, len(worth) - 1))[:4]
        return sets[best], worth[best].max()

    return price


class _Restricted:
    """Each counter's cost is a sum of shortfalls, one for each count it may fall below."""

    def __init__(self, master: Master) -> None:
        self.master, self.lp = master, LinearProgram()
        self.columns: dict[Column, None] = {}
        drops = -np.diff(np.minimum(master.costs, 1e300))
        drops[np.isinf(master.costs[:, :-1])] = np.inf
        rows, _ = np.nonzero(drops > 0)
        self.drops, self.floor = drops[drops > 0], np.minimum(master.costs[:, -1], 1e300).sum()
        self.lp.add_rows(np.r_[np.bincount(rows, minlength=len(drops)), -master.sizes])
        self.lp.add_unit_columns(rows, high=1)
        self.unit = master.worst or 1.0

    def add(self, columns: list[Column]) -> None:
        self.columns |= dict.fromkeys(columns)
        takes = -np.eye(len(self.master.sizes))[[column.group for column in columns]]
        self.lp.add_columns(np.zeros(len(columns)), np.c_[self.master.entries(columns), takes])

    def prices(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The duals of counters and classes. Costs are scaled to the objective, which may be 1e-30."""
        while True:
            costs = np.minimum(self.drops, 100 * self.unit)
            self.lp.set_costs(costs * (1e3 / self.unit))
            if (solved := self.lp.solve()) is None:
                return None
            shortfall = solved[0][: len(costs)]
            value = self.floor + costs @ np.where(shortfall > 1e-9, shortfall, 0)
            if self.master.integral or not 1e-280 < value < self.unit / 4:
                prices, shares = np.split(solved[1] * (self.unit / 1e3), [len(self.master.cell)])
                return prices, shares
            self.unit = max(value, self.unit / 1e4)


def relax(run: Run, master: Master, price: Pricer) -> Relaxation | None:
    """Generate columns until none helps or the run is over, proving each better bound."""
    restricted, best = _Restricted(master), None
    while not run.interrupted() and (duals := restricted.prices()):
        prices, shares = duals
        weights = np.zeros((len(master.net), len(master.sizes)))
        np.add.at(weights, master.cell, prices[:, None] * master.counts)
        heavy, best_worth = zip(*map(price, weights.T))
        paid = (master.costs + prices[:, None] * np.arange(master.costs.shape[1])).min(axis=1).sum()
        bound = float(paid * (1 - 1e-13) - master.sizes @ best_worth)  # a little less, for rounding
        if best is None or bound > best.bound:
            best = Relaxation(bound, prices, weights.T, np.array(best_worth), [])
            if master.rounded(bound) > master.worst * (1 + 1e-9):
                run.findings.refute(PROOF)
            elif bound > 0:
                run.findings.prove(master.rounded(bound), PROOF)
        helpful = {
            master.column(group, members): None
            for group, found in enumerate(heavy)
            for members in found
            if weights[:, group] @ members > shares[group] + 1e-10 * restricted.unit
        }
        if not (new := [column for column in helpful if column not in restricted.columns]):
            break
        restricted.add(new)
    return best and best._replace(columns=list(restricted.columns))
