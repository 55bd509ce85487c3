"""The revenue of `reward` from above, tightened at each solution until it is exact there.

Money is in whole units of a ten-billionth of the problem's scale. Revenue is rounded up and the price down,
so the bound stays valid.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, LinearExpr

from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SolverGoal, solve_and_refine
from freqbench.models.leasing.block_counts import RestrictedMaster
from freqbench.models.leasing.capacities import Sharing
from freqbench.models.leasing.cuts import Cut, Tangents

from .engine import Values, rounds

SCALE = 10**10


def revenue_goal(
    model: CpModel, sharing: Sharing, masks: Sequence[int], amounts: list[Any], blocks: Any, cuts: list[Cut]
) -> SolverGoal:
    """The goal of minimising the price of the blocks less the revenue, under these cuts and the first tangents.

    `amounts[i]` counts the blocks on the set `masks[i]`, and `blocks` those paid for.
    """
    capacities = sharing.capacities(masks)
    tangents = Tangents(sharing)
    scale = SCALE / sharing.unit
    most_earned = [math.ceil(most * scale) for most in sharing.most]
    earned = [model.new_int_var(0, most, "") for most in most_earned]
    model.add_decision_strategy([*amounts, *earned], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)

    def add_cuts(new_cuts: list[Cut]) -> None:
        for cut in new_cuts:
            worth = sharing.worth[cut.cell] * scale
            shares = cut.share(capacities[:, cut.cell]) * worth
            coefficients = np.ceil(shares).astype(np.int64).tolist()
            constant = math.ceil(worth * cut.constant)
            from_sets = LinearExpr.weighted_sum(amounts, coefficients)
            model.add(earned[cut.cell] <= constant + from_sets)

    def refine(plan: Plan, _: float) -> SolverGoal | None:
        new_cuts = tangents.at(plan)
        add_cuts(new_cuts)
        return goal if new_cuts else None

    add_cuts(cuts + tangents.first())
    price = int(sharing.price * scale)
    cost = price * blocks - LinearExpr.sum(earned)
    goal = SolverGoal(cost, lower_bound=lambda bound: bound / scale, refine=refine, unit=1 / scale)
    return goal


def solve_sets(run: Run, master: RestrictedMaster) -> float:
    """Choose how many blocks go to each of the master's sets. Returns a bound on the cost of such plans."""
    if not master.covers():
        return math.inf
    model = CpModel()
    columns = master.columns
    amounts = [model.new_int_var(0, master.blocks, "") for _ in columns]
    model.add(LinearExpr.sum(amounts) <= master.blocks)
    for group, channels in enumerate(master.classes.channels):
        in_group = [amount for amount, column in zip(amounts, columns) if column.group == group]
        model.add(LinearExpr.sum(in_group) <= len(channels))
    for cell in range(master.sharing.size):
        with_cell = [amount for amount, column in zip(amounts, columns) if cell in column.cells]
        model.add(LinearExpr.sum(with_cell) >= 1)
    goal = revenue_goal(model, master.sharing, master.masks, amounts, master.blocks, master.cuts)

    def read_plan(values: Values) -> Plan:
        return master.plan(run, list(values[: len(amounts)]))  # the amounts are the model's first variables

    return solve_and_refine(run, goal, rounds(run, model, read_plan))
