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
NEW_SETS = 80  # in a round, at most
LEAST_GAIN = 1e-5  # in the program's units: a gap or a cut that is worth less is left
PROGRAM_SCALE = 100  # what a unit of revenue is to the solver
UNCOVERED_COST = 1e4  # on that scale, for a cell that is in no set


class RevenueBound(NamedTuple):
    """A plan earns at most `bound`, less `loss[S]` for each block that it puts on the set S."""

    bound: float
    loss: np.ndarray
    cuts: list[Cut]  # those that bind
    masks: list[int]  # the sets in use


class SetRelaxation:
    """The relaxation of some cells, for one number of blocks after another."""

    def __init__(self, sharing: Sharing) -> None:
        self.sharing = sharing
        self._levels = sharing.levels()
        self._barred = np.where(sharing.permitted(), 0, -np.inf)
        self._singles = [1 << cell for cell in range(sharing.size)]
        self._last_masks: list[int] = []  # the sets that served the last number of blocks

    def relax(self, blocks: int, stop: Callable[[], bool], enough: float = -np.inf) -> RevenueBound | None:
        """The best bound on the revenue of so many blocks. It ends early once that is `enough` or less."""
        program = _RevenueProgram(self.sharing, blocks)
        program.add_sets(list(dict.fromkeys(self._singles + self._last_masks)))
        best = None
        while not stop() and program.solve():
            fixed_part, worth = self._price(program)
            best_worth = max(float(worth.max()), 0)
            of_blocks = blocks * best_worth
            rounding = 1e-12 * (abs(fixed_part) + of_blocks)
            bound = fixed_part + of_blocks + rounding
            if best is None or bound < best.bound:
                best = RevenueBound(bound, best_worth - worth, program.binding_cuts(), program.used_masks())
            if best.bound <= enough:
                break
            helpful = np.flatnonzero(worth > program.block_price + 1e-7 * program.unit)
            best_first = np.argsort(-worth[helpful])
            cuts = program.violated_cuts()
            added_sets = program.add_sets(helpful[best_first[:NEW_SETS]].tolist())
            program.add_cuts(cuts)
            is_tight = best.bound - program.value < LEAST_GAIN * program.unit
            if not cuts and (not added_sets or is_tight):
                break
        self._last_masks = best.masks if best else []
        return best

    def _price(self, program: "_RevenueProgram") -> tuple[float, np.ndarray]:
        """The part of the bound that no set affects, and what a block on each set adds to it."""
        sharing = self.sharing
        fixed_part = -program.cover_prices.sum()
        unpriced_worth = sharing.worth.copy()
        worth_by_level = np.zeros((sharing.size, LEVELS + 1))
        worth_by_level[:, 1:] = program.cover_prices[:, None]
        for cut, price in zip(program.cuts, program.cut_prices):
            if price:
                capacities = np.linspace(0, sharing.alone[cut.cell], LEVELS + 1)
                worth_by_level[cut.cell] += price * cut.share(capacities)
                fixed_part += price * cut.constant
                unpriced_worth[cut.cell] -= price
        worth = self._barred.copy()
        for table, levels in zip(worth_by_level, self._levels):
            worth += table.take(levels)
        return float(fixed_part + np.maximum(unpriced_worth, 0).sum()), worth


class _RevenueProgram:
    """The linear program on the sets and cuts so far.

    Its rows are the blocks, each cell's cover, and the cuts. Its columns are the satisfactions, the uncovered cells,
    and the sets.
    """

    def __init__(self, sharing: Sharing, blocks: int) -> None:
        size = sharing.size
        self.sharing = sharing
        self.blocks = blocks
        self.cuts: list[Cut] = []
        self.masks: list[int] = []
        self.capacities = np.zeros((0, size))
        self.unit = sharing.undisturbed_revenue(1) or 1.0
        self.lp = LinearProgram()
        self.lp.add_rows(np.r_[-blocks, np.ones(size)])
        costs = -sharing.worth * PROGRAM_SCALE / self.unit
        self.lp.add_columns(costs, np.zeros((size, 0)), low=-np.inf, high=1)
        covers = np.c_[np.zeros(size), np.eye(size)]
        self.lp.add_columns(np.full(size, UNCOVERED_COST), covers)
        for cell in range(size):
            at_one_block = tangent(cell, sharing.alone[cell])
            self.add_cuts([subadditive(cell), at_one_block])

    def add_sets(self, masks: list[int]) -> int:
        """Add those that are new, and return how many."""
        known = set(self.masks)
        new_masks = [mask for mask in masks if mask not in known]
        count = len(new_masks)
        if count:
            capacities = self.sharing.capacities(new_masks)
            shares = [cut.share(capacities[:, cut.cell]) for cut in self.cuts]
            members = self.sharing.members(new_masks)
            entries = np.c_[-np.ones(count), members, np.transpose(shares)]
            self.lp.add_columns(np.zeros(count), entries)
            self.masks += new_masks
            self.capacities = np.r_[self.capacities, capacities]
        return count

    def add_cuts(self, cuts: list[Cut]) -> None:
        for cut in cuts:
            before_sets = np.zeros(2 * self.sharing.size)
            before_sets[cut.cell] = -1
            shares = cut.share(self.capacities[:, cut.cell])
            row = np.r_[before_sets, shares]
            self.lp.add_rows([-cut.constant], row[None])
        self.cuts += cuts

    def solve(self) -> bool:
        """Keep the solution and its prices as attributes. Returns False if the solver gives up."""
        solved = self.lp.solve()
        if solved is None:
            return False
        values, duals = solved
        size = self.sharing.size
        self.satisfaction = values[:size]
        self.amounts = values[2 * size :]
        self.value = self.sharing.worth @ self.satisfaction
        prices = duals * self.unit / PROGRAM_SCALE
        self.block_price = prices[0]
        self.cover_prices = prices[1 : size + 1]
        self.cut_prices = prices[size + 1 :]
        return True

    def binding_cuts(self) -> list[Cut]:
        return [cut for cut, price in zip(self.cuts, self.cut_prices) if price]

    def used_masks(self) -> list[int]:
        return [mask for mask, amount in zip(self.masks, self.amounts) if amount > 1e-9]

    def violated_cuts(self) -> list[Cut]:
        violated = []
        for cell, worth in enumerate(self.sharing.worth):
            is_held = (self.amounts > 1e-9) & (self.capacities[:, cell] > 0)
            capacities = self.capacities[is_held, cell]
            amounts = self.amounts[is_held]
            if worth and amounts.sum() > 1 + 1e-6:  # with one block in all, the subadditive cut is the deepest
                cut = deepest(cell, capacities, amounts, self.sharing.alone[cell], self.blocks)
                from_blocks = cut.share(capacities) @ amounts
                excess = self.satisfaction[cell] - cut.constant - from_blocks
                if worth * excess > LEAST_GAIN * self.unit and excess > LEAST_EXCESS:
                    violated.append(cut)
        return violated
