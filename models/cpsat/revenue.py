"""The revenue of `reward` from above, tightened at each solution until it is exact there.

Money is in whole units of a ten-billionth of the problem's scale. Revenue is rounded up and the price down,
so the bound stays valid.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from ...instances.method import Run
from ...instances.problem import Plan
from ..goal import Goal, pursue
from ..leasing.capacities import Sharing
from ..leasing.cuts import Cut, Tangents
from ..leasing.solving import Shortlist
from .engine import rounds

SCALE = 10**10


def revenue_goal(
    model: CpModel, sharing: Sharing, masks: Sequence[int], amounts: list[Any], blocks: Any, cuts: list[Cut]
) -> Goal:
    """`amounts[i]` counts the blocks on the set `masks[i]`, and `blocks` those paid for."""
    capacities, tangents = sharing.capacities(masks), Tangents(sharing)
    money = SCALE / sharing.unit
    ceilings = [math.ceil(most * money) for most in sharing.most]
    earned: list[Any] = list(ceilings)

    def tightened(more: list[Cut]) -> Goal:
        """Earnings equal their least limit. Left free below it, they would be raised one unit at a time."""
        limits = defaultdict(list)
        for cut in more:
            worth = sharing.worth[cut.cell] * money
            shares = np.ceil(cut.share(capacities[:, cut.cell]) * worth).astype(np.int64).tolist()
            limits[cut.cell].append(math.ceil(worth * cut.constant) + LinearExpr.weighted_sum(amounts, shares))
        for cell, own in limits.items():
            before, earned[cell] = earned[cell], model.new_int_var(0, ceilings[cell], "")
            model.add_min_equality(earned[cell], [before, *own])
            for limit in (before, *own):  # stated again, or the linear relaxation would miss them
                model.add(earned[cell] <= limit)
        cost = int(sharing.price * money) * blocks - LinearExpr.sum(earned)
        return Goal(cost, lambda bound: bound / money, refine)

    def refine(plan: Plan, _: float) -> Goal | None:
        return tightened(more) if (more := tangents.at(plan)) else None

    return tightened(cuts + tangents.first())


def solve_shortlist(run: Run, shortlist: Shortlist) -> float:
    if not shortlist.covers():
        return math.inf
    model, columns = CpModel(), shortlist.columns
    amounts = [model.new_int_var(0, shortlist.blocks, "") for _ in columns]
    model.add(LinearExpr.sum(amounts) <= shortlist.blocks)
    for group, channels in enumerate(shortlist.classes.channels):
        model.add(LinearExpr.sum([n for n, column in zip(amounts, columns) if column.group == group]) <= len(channels))
    for cell in range(shortlist.sharing.size):
        model.add(LinearExpr.sum([n for n, column in zip(amounts, columns) if cell in column.cells]) >= 1)
    goal = revenue_goal(model, shortlist.sharing, shortlist.masks, amounts, shortlist.blocks, shortlist.cuts)
    return pursue(run, goal, rounds(run, model, lambda values: shortlist.plan(run, list(values[: len(amounts)]))))
