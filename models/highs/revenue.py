"""The revenue of `reward` from above, tightened at each solution until it is exact there.

earned[c] <= worth[c] * (constant + sum over sets S of g(capacity[S, c]) * n[S])    for each cut
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import Goal, solve_and_refine
from freqbench.models.leasing.block_counts import RestrictedMaster
from freqbench.models.leasing.capacities import Sharing
from freqbench.models.leasing.cuts import Cut, Tangents

from .engine import rounds

SCALE = 1e4


def revenue_goal(
    model: Any, sharing: Sharing, masks: Sequence[int], amounts: list[Any], blocks: Any, cuts: list[Cut]
) -> Goal:
    """`amounts[i]` counts the blocks on the set `masks[i]`, and `blocks` those paid for."""
    capacities, tangents = sharing.capacities(masks), Tangents(sharing)
    money = SCALE / sharing.unit
    worth = (sharing.worth * money).tolist()
    model.earned = pyo.Var(range(sharing.size), bounds=lambda _, cell: (0, float(sharing.most[cell] * money)))
    model.cuts = pyo.ConstraintList()

    def add(more: list[Cut]) -> bool:
        for cut in more:
            shares = cut.share(capacities[:, cut.cell]) * worth[cut.cell]
            allowed = pyo.quicksum(float(shares[i]) * amounts[i] for i in np.flatnonzero(shares))
            model.cuts.add(model.earned[cut.cell] <= worth[cut.cell] * cut.constant + allowed)
        return bool(more)

    def refine(plan: Plan, _: float) -> Goal | None:
        return goal if add(tangents.at(plan)) else None

    add(cuts + tangents.first())
    cost = sharing.price * money * blocks - pyo.quicksum(model.earned.values())
    tolerance = 2e-6 if sharing.price or any(worth) else 0
    goal = Goal(cost, lambda bound: (bound - tolerance) / money, refine, 1 / money)
    return goal


def solve_sets(run: Run, master: RestrictedMaster) -> float:
    if not master.covers():
        return np.inf
    model, columns = pyo.ConcreteModel(), master.columns
    model.n = pyo.Var(range(len(columns)), domain=pyo.Integers, bounds=(0, master.blocks))
    amounts = list(model.n.values())
    model.rows = pyo.ConstraintList()
    model.rows.add(pyo.quicksum(amounts) <= master.blocks)
    for group, channels in enumerate(master.classes.channels):
        if own := [n for n, column in zip(amounts, columns) if column.group == group]:
            model.rows.add(pyo.quicksum(own) <= len(channels))
    for cell in range(master.sharing.size):
        model.rows.add(pyo.quicksum(n for n, column in zip(amounts, columns) if cell in column.cells) >= 1)
    goal = revenue_goal(model, master.sharing, master.masks, amounts, master.blocks, master.cuts)
    return solve_and_refine(
        run, goal, rounds(run, model, lambda values: master.plan(run, [round(values(n)) for n in amounts]))
    )
