"""The CP-SAT model under a limit on the changes to a live network. This runs in the child process.

sum over cells of the transceivers with a new channel <= most changes
sum over cells of 1 - first[c, today's BCCH] <= most BCCH changes
"""

import math
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.checking.retunes import Tally, tally
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.models.cpsat.assignment import AssignmentVariables
from freqbench.models.cpsat.engine import LINEAR, Values, complete_hint, optimise
from freqbench.models.cpsat.entry_points import new_model, solve_model
from freqbench.models.cpsat.identities import IdentityModel
from freqbench.models.cpsat.model import CpsatModel
from freqbench.models.goal import held_to_the_best_value, whole_bound

from .kept_channels import live_bcchs


class _BudgetModel(NamedTuple):
    """The model under a budget, and its counts of the two kinds of change as linear expressions."""

    model: CpsatModel | IdentityModel
    changes: Any
    bcch_changes: Any


def _bcch_changes(variables: AssignmentVariables) -> Any:
    """The number of cells that give up today's BCCH."""
    bcchs = live_bcchs(variables.problem)
    kept = []
    for cell, bcch in bcchs.items():
        if bcch in variables.channels:
            row = variables.firsts.get(cell, variables.uses[cell])
            kept.append(row[variables.channels.index(bcch)])
    return len(bcchs) - LinearExpr.sum(kept)


def _within_budget(run: Run, budget: Tally, start: Plan | None) -> _BudgetModel:
    model = new_model(run.problem)
    changes = model._variables.change_count()
    bcch_changes = _bcch_changes(model._variables) if isinstance(model, CpsatModel) else 0
    model.native.add(changes <= budget.changes)
    model.native.add(bcch_changes <= budget.bcch_changes)
    if start:
        model._hint(start)
        complete_hint(run, model.native)
    return _BudgetModel(model, changes, bcch_changes)


def least_interference(run: Run, budget: Tally) -> None:
    """Solve the run's problem among the plans within the budget."""
    model = _within_budget(run, budget, run.findings.plan).model
    solve_model(run, model, LINEAR)


def fewest_of_both(run: Run, start: Plan | None, budget: Tally, bcch_first: bool) -> tuple[Plan | None, bool]:
    """The plan with the fewest changes of one kind and then of the other, and whether that is proved."""
    model, changes, bcch_changes = _within_budget(run, budget, start)
    weight = sum(model._variables.net.demand) + 1  # one change of the first kind outweighs all of the second
    if bcch_first:
        model.native.minimize(weight * bcch_changes + changes)
    else:
        model.native.minimize(weight * changes + bcch_changes)
    plans = [start] if start else []

    def keep(values: Values) -> None:
        plans.append(model._plan(values))

    def rank(plan: Plan) -> int:
        first_kind, second_kind = tally(run.problem, plan).in_order(bcch_first)
        return weight * first_kind + second_kind

    bound = optimise(run, model.native, keep, tuning=LINEAR)
    if not plans:
        return None, False
    best = min(plans, key=rank)
    return best, rank(best) <= bound + 0.5


def fewest_at_the_best_value(run: Run) -> float | None:
    """Offer plans with fewer changes and no higher value than the run's. Returns a bound on the changes of all such."""
    model = new_model(run.problem)
    expression, limit = held_to_the_best_value(model._goal, run.findings)
    model.native.add(expression <= math.floor(limit))
    model.native.minimize(model._variables.change_count())
    model._hint(run.findings.plan or {})
    complete_hint(run, model.native)
    bound = optimise(run, model.native, lambda values: run.findings.offer(model._plan(values)), tuning=LINEAR)
    return whole_bound(bound) if math.isfinite(bound) else None
