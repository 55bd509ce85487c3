"""An upper bound on the revenue of a given number of blocks, by generating sets and cuts.

    max sum of worth[c] * s[c],  with n[S] >= 0 blocks on the set S
    sum of n[S] <= blocks;  each cell is in sets that add up to 1 or more
    s[c] <= constant + sum over S of g(capacity[S, c]) * n[S]   for each cut

The bound is recomputed from the duals against every set, so it holds however roughly the program was solved.
Blocked channels are ignored, and separations above 1 are relaxed to 1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from freqbench.models.lp import LinearProgram

from .capacities import LEVELS, Sharing
from .cuts import Cut, deepest, subadditive, tangent

MOST_CELLS = 20
LEAST_EXCESS = 1e-6  # the linear program would take a cut broken by less as kept, and be given it for ever


class Relaxation(NamedTuple):
    """A plan earns at most `bound`, less `loss[S]` for each block that it puts on the set S."""

    bound: float
    loss: np.ndarray
    cuts: list[Cut]
    masks: list[int]


class SetRelaxation:
    def __init__(self, sharing: Sharing) -> None:
        self.sharing = sharing
        self._levels = sharing.levels()
        self._barred = np.where(sharing.permitted(), 0, -np.inf)
        self._masks = [1 << cell for cell in range(sharing.size)]  # the sets that served the last count

    def relax(self, blocks: int, stop: Callable[[], bool], enough: float = -np.inf) -> Relaxation | None:
        """It ends early once the bound is `enough` or less."""
        program, best = _Program(self.sharing, blocks), None
        program.add_sets(self._masks)
        while not stop() and program.solve():
            paid, worth = self._price(program)
            best_worth = max(float(worth.max()), 0)
            bound = (paid + blocks * best_worth) + 1e-12 * (abs(paid) + blocks * best_worth)
            if best is None or bound < best.bound:
                best = Relaxation(bound, best_worth - worth, program.binding_cuts(), program.used_masks())
            helpful = np.flatnonzero(worth > program.block_price + 1e-7 * program.unit)
            helpful = helpful[np.argsort(-worth[helpful])[:80]].tolist()
            cuts = program.violated_cuts()
            if best.bound <= enough or not (program.add_sets(helpful) + program.add_cuts(cuts)):
                break
            if not cuts and best.bound - program.value < 1e-5 * program.unit:
                break
        self._masks = list(dict.fromkeys(self._masks[: self.sharing.size] + (best.masks if best else [])))
        return best

    def _price(self, program: "_Program") -> tuple[float, np.ndarray]:
        """The part of the bound that no set affects, and what a block on each set adds to it."""
        sharing, worth = self.sharing, self._barred.copy()
        paid, unpriced = -program.cover_prices.sum(), sharing.worth.copy()
        tables = np.zeros((sharing.size, LEVELS + 1))
        tables[:, 1:] = program.cover_prices[:, None]
        for cut, price in zip(program.cuts, program.cut_prices):
            if price:
                tables[cut.cell] += price * cut.share(np.linspace(0, sharing.alone[cut.cell], LEVELS + 1))
                paid += price * cut.constant
                unpriced[cut.cell] -= price
        for table, levels in zip(tables, self._levels):
            worth += table.take(levels)
        return float(paid + np.maximum(unpriced, 0).sum()), worth


class _Program:
    """Rows: the blocks, each cell's cover, the cuts. Columns: satisfactions, uncovered cells, the sets."""

    def __init__(self, sharing: Sharing, blocks: int) -> None:
        self.sharing, self.blocks, self.lp = sharing, blocks, LinearProgram()
        self.cuts: list[Cut] = []
        self.masks: list[int] = []
        size = sharing.size
        self.capacities = np.zeros((0, size))
        self.unit = float(sharing.worth @ -np.expm1(-sharing.alone)) or 1.0
        self.lp.add_rows(np.r_[-blocks, np.ones(size)])
        self.lp.add_columns(-sharing.worth * 100 / self.unit, np.zeros((size, 0)), low=-np.inf, high=1)
        self.lp.add_columns(np.full(size, 1e4), np.c_[np.zeros(size), np.eye(size)])
        self.add_cuts([cut for cell in range(size) for cut in (subadditive(cell), tangent(cell, sharing.alone[cell]))])

    def add_sets(self, masks: list[int]) -> int:
        known = set(self.masks)
        if new := [mask for mask in masks if mask not in known]:
            capacities = self.sharing.capacities(new)
            shares = np.transpose([cut.share(capacities[:, cut.cell]) for cut in self.cuts])
            self.lp.add_columns(np.zeros(len(new)), np.c_[-np.ones(len(new)), self.sharing.members(new), shares])
            self.masks, self.capacities = self.masks + new, np.r_[self.capacities, capacities]
        return len(new)

    def add_cuts(self, cuts: list[Cut]) -> int:
        size = self.sharing.size
        for cut in cuts:
            row = np.r_[-np.eye(1, 2 * size, cut.cell)[0], cut.share(self.capacities[:, cut.cell])]
            self.lp.add_rows([-cut.constant], row[None])
        self.cuts += cuts
        return len(cuts)

    def solve(self) -> bool:
        if (solved := self.lp.solve()) is None:
            return False
        size, prices = self.sharing.size, solved[1] * self.unit / 100
        self.satisfaction, _, self.amounts = np.split(solved[0], [size, 2 * size])
        self.block_price, self.cover_prices, self.cut_prices = prices[0], prices[1 : size + 1], prices[size + 1 :]
        self.value = self.sharing.worth @ self.satisfaction
        return True

    def binding_cuts(self) -> list[Cut]:
        return [cut for cut, price in zip(self.cuts, self.cut_prices) if price]

    def used_masks(self) -> list[int]:
        return [mask for mask, amount in zip(self.masks, self.amounts) if amount > 1e-9]

    def violated_cuts(self) -> list[Cut]:
        found = []
        for cell, worth in enumerate(self.sharing.worth):
            held = (self.amounts > 1e-9) & (self.capacities[:, cell] > 0)
            capacities, amounts = self.capacities[held, cell], self.amounts[held]
            if worth and amounts.sum() > 1 + 1e-6:  # with one block in all, the subadditive cut is the deepest
                cut = deepest(cell, capacities, amounts, self.sharing.alone[cell], self.blocks)
                excess = self.satisfaction[cell] - cut.constant - cut.share(capacities) @ amounts
                if worth * excess > 1e-5 * self.unit and excess > LEAST_EXCESS:
                    found.append(cut)
        return found
