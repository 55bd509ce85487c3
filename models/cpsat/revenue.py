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
from freqbench.models.goal import Goal, solve_and_refine
from freqbench.models.leasing.block_counts import RestrictedMaster
from freqbench.models.leasing.capacities import Sharing
from freqbench.models.leasing.cuts import Cut, Tangents

from .engine import rounds

SCALE = 10**10


def revenue_goal(
    model: CpModel, sharing: Sharing, masks: Sequence[int], amounts: list[Any], blocks: Any, cuts: list[Cut]
) -> Goal:
    """`amounts[i]` counts the blocks on the set `masks[i]`, and `blocks` those paid for."""
    capacities, tangents = sharing.capacities(masks), Tangents(sharing)
    money = SCALE / sharing.unit
    earned = [model.new_int_var(0, math.ceil(most * money), "") for most in sharing.most]
    model.add_decision_strategy([*amounts, *earned], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)

    def add(more: list[Cut]) -> bool:
        for cut in more:
            worth = sharing.worth[cut.cell] * money
            shares = np.ceil(cut.share(capacities[:, cut.cell]) * worth).astype(np.int64).tolist()
            model.add(earned[cut.cell] <= math.ceil(worth * cut.constant) + LinearExpr.weighted_sum(amounts, shares))
        return bool(more)

    def refine(plan: Plan, _: float) -> Goal | None:
        return goal if add(tangents.at(plan)) else None

    add(cuts + tangents.first())
    goal = Goal(
        int(sharing.price * money) * blocks - LinearExpr.sum(earned), lambda bound: bound / money, refine, 1 / money
    )
    return goal


def solve_sets(run: Run, master: RestrictedMaster) -> float:
    if not master.covers():
        return math.inf
    model, columns = CpModel(), master.columns
    amounts = [model.new_int_var(0, master.blocks, "") for _ in columns]
    model.add(LinearExpr.sum(amounts) <= master.blocks)
    for group, channels in enumerate(master.classes.channels):
        model.add(LinearExpr.sum([n for n, column in zip(amounts, columns) if column.group == group]) <= len(channels))
    for cell in range(master.sharing.size):
        model.add(LinearExpr.sum([n for n, column in zip(amounts, columns) if cell in column.cells]) >= 1)
    goal = revenue_goal(model, master.sharing, master.masks, amounts, master.blocks, master.cuts)
    return solve_and_refine(
        run, goal, rounds(run, model, lambda values: master.plan(run, list(values[: len(amounts)])))
    )
