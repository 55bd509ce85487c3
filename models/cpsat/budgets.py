"""The CP-SAT model under a limit on the changes to a live network. This runs in the child process.

sum over cells of the transceivers with a new channel <= most changes
sum over cells of 1 - first[c, today's BCCH] <= most BCCH changes
"""

from typing import Any

from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.checking.retunes import Tally, tally
from freqbench.instances.problem import Plan
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.method import Run

from .engine import LINEAR, complete_hint, optimise
from .entry_points import solve_model
from .model import CpsatModel


def _limited(run: Run, budget: Tally, start: Plan | None) -> tuple[CpsatModel, Any, Any]:
    """The model, and its counts of the two kinds of change."""
    model = CpsatModel(run.problem)
    x, net = model._assignment, model._assignment.net
    changes = LinearExpr.sum([literal for cell in range(len(net)) for literal in x.new_channels(cell)])
    live = [(c, f) for c, f in net.bcch.items() if f is not None and net.demand[c] and has_bcch(run.problem)]
    kept = [x.firsts.get(cell, x.uses[cell])[x.channels.index(f)] for cell, f in live if f in x.channels]
    bcch_changes = len(live) - LinearExpr.sum(kept)
    model.native.add(changes <= budget.changes)
    model.native.add(bcch_changes <= budget.bcch_changes)
    if start:
        model._hint(start)
        complete_hint(run, model.native)
    return model, changes, bcch_changes


def least_interference(run: Run, budget: Tally) -> None:
    solve_model(run, _limited(run, budget, run.findings.plan)[0], LINEAR)


def fewest_of_both(run: Run, start: Plan | None, budget: Tally, bcch_first: bool) -> tuple[Plan | None, bool]:
    """The plan with the fewest changes of one kind and then of the other, and whether that is proved."""
    model, changes, bcch_changes = _limited(run, budget, start)
    first, second = (bcch_changes, changes) if bcch_first else (changes, bcch_changes)
    weight, plans = sum(model._assignment.net.demand) + 1, [start] if start else []

    def rank(plan: Plan) -> int:
        one, two = tally(run.problem, plan).in_order(bcch_first)
        return weight * one + two

    model.native.minimize(weight * first + second)
    bound = optimise(run, model.native, lambda values: plans.append(model._plan(values)), tuning=LINEAR)
    best = min(plans, key=rank, default=None)
    return best, best is not None and rank(best) <= bound + 0.5
