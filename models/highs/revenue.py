"""The revenue of `reward` from above, tightened at each solution until it is exact there.

earned[c] <= worth[c] * (constant + sum over sets S of g(capacity[S, c]) * n[S])    for each cut
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SolverGoal, solve_and_refine
from freqbench.models.leasing.block_counts import RestrictedMaster
from freqbench.models.leasing.capacities import Sharing
from freqbench.models.leasing.cuts import Cut, Tangents

from .engine import Values, rounds

SCALE = 1e4
BOUND_MARGIN = 2e-6  # comes off a scaled bound, for HiGHS's tolerances


def revenue_goal(
    model: Any, sharing: Sharing, masks: Sequence[int], amounts: list[Any], blocks: Any, cuts: list[Cut]
) -> SolverGoal:
    """The goal of minimising the price of the blocks less the revenue, under these cuts and the first tangents.

    `amounts[i]` counts the blocks on the set `masks[i]`, and `blocks` those paid for.
    """
    capacities = sharing.capacities(masks)
    tangents = Tangents(sharing)
    scale = SCALE / sharing.unit
    worth = (sharing.worth * scale).tolist()
    most_earned = [float(most * scale) for most in sharing.most]
    model.earned = pyo.Var(range(sharing.size), bounds=lambda _, cell: (0, most_earned[cell]))
    model.cuts = pyo.ConstraintList()

    def add_cuts(new_cuts: list[Cut]) -> None:
        for cut in new_cuts:
            cell = cut.cell
            shares = cut.share(capacities[:, cell]) * worth[cell]
            terms = [float(shares[i]) * amounts[i] for i in np.flatnonzero(shares)]
            constant = worth[cell] * cut.constant
            model.cuts.add(model.earned[cell] <= constant + pyo.quicksum(terms))

    def refine(plan: Plan, _: float) -> SolverGoal | None:
        new_cuts = tangents.at(plan)
        add_cuts(new_cuts)
        return goal if new_cuts else None

    add_cuts(cuts + tangents.first())
    revenue = pyo.quicksum(model.earned.values())
    cost = sharing.price * scale * blocks - revenue
    margin = BOUND_MARGIN if sharing.price or any(worth) else 0
    goal = SolverGoal(cost, lower_bound=lambda bound: (bound - margin) / scale, refine=refine, unit=1 / scale)
    return goal


def solve_sets(run: Run, master: RestrictedMaster) -> float:
    """Choose how many blocks go to each of the master's sets. Returns a bound on the cost of such plans."""
    if not master.covers():
        return np.inf
    model = pyo.ConcreteModel()
    columns = master.columns
    numbers = range(len(columns))
    model.n = pyo.Var(numbers, domain=pyo.Integers, bounds=(0, master.blocks))
    amounts = list(model.n.values())
    model.rows = pyo.ConstraintList()
    model.rows.add(pyo.quicksum(amounts) <= master.blocks)
    for group, channels in enumerate(master.classes.channels):
        in_group = [amount for amount, column in zip(amounts, columns) if column.group == group]
        if in_group:
            model.rows.add(pyo.quicksum(in_group) <= len(channels))
    for cell in range(master.sharing.size):
        with_cell = [amount for amount, column in zip(amounts, columns) if cell in column.cells]
        model.rows.add(pyo.quicksum(with_cell) >= 1)
    goal = revenue_goal(model, master.sharing, master.masks, amounts, master.blocks, master.cuts)

    def read_plan(value_of: Values) -> Plan:
        return master.plan(run, [round(value_of(amount)) for amount in amounts])

    return solve_and_refine(run, goal, rounds(run, model, read_plan))
