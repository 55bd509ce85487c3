"""The most of today's channels that can stay together, which bounds the changes. This runs in the child process.

    max sum of keep[c, f],   keep[a, f] + keep[b, g] <= 1 where the two clash in today's roles

Whether the other transceivers then find channels is left open, which makes the model tiny.
"""

import math
from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.derived.live.budgets import clashing_channels, keepable, value_under_changes
from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.method import Run
from freqbench.models.cpsat.engine import LINEAR, Values, optimise


def live_bcchs(problem: Problem) -> dict[int, int]:
    """Today's BCCH of each cell that has one, and still has a demand."""
    if not has_bcch(problem):
        return {}
    net = network(problem)
    bcchs = {}
    for cell, bcch in net.bcch.items():
        if bcch is not None and net.demand[cell]:
            bcchs[cell] = bcch
    return bcchs


def _add_rules(model: cp_model.CpModel, problem: Problem, keep: list[dict[int, Any]]) -> None:
    """Add what limits the channels that stay. `keep[cell][channel]` is the literal for one that may."""
    net = network(problem)
    bcchs = live_bcchs(problem)
    bcch_count = 1 if has_bcch(problem) else 0
    for cell, literals in enumerate(keep):
        bcch = bcchs.get(cell)
        tchs = [literal for f, literal in literals.items() if f != bcch]
        tch_count = max(0, net.demand[cell] - bcch_count)
        model.add(LinearExpr.sum(tchs) <= tch_count)
        fixed = must_keep(problem, problem.cells[cell])
        model.add_bool_and([literals[f] for f in fixed])
        for f, g in combinations(literals, 2):
            if abs(f - g) < net.co_cell[cell]:
                model.add_at_most_one(literals[f], literals[g])
    for a, f, b, g in clashing_channels(problem):
        model.add_at_most_one(keep[a][f], keep[b][g])


def most_kept(run: Run, bcch_first: bool) -> list[tuple[int, ...]] | None:
    """Each cell's channels that stay. None unless they are proved to be the most.

    The run's problem is under `changes`. Unless `bcch_first`, it gets each bound on the way.
    """
    problem = run.problem
    total_demand = sum(network(problem).demand)
    bcchs = live_bcchs(problem)
    model = cp_model.CpModel()
    keep = []
    for channels in keepable(problem):
        keep.append({f: model.new_bool_var("") for f in channels})
    _add_rules(model, problem, keep)

    all_literals = [literal for literals in keep for literal in literals.values()]
    bcch_literals = []
    for cell, bcch in bcchs.items():
        if bcch in keep[cell]:
            bcch_literals.append(keep[cell][bcch])
    changes = total_demand - LinearExpr.sum(all_literals)
    bcch_changes = len(bcchs) - LinearExpr.sum(bcch_literals)
    weight = total_demand + 1  # one change of the first kind outweighs all of the second
    if bcch_first:
        model.minimize(weight * bcch_changes + changes)
    else:
        model.minimize(weight * changes + bcch_changes)

    def report(weighted_bound: float) -> None:
        if not bcch_first and math.isfinite(weighted_bound):
            least_changes = max(0, math.floor(weighted_bound + 0.5)) // weight
            run.findings.prove(value_under_changes(problem.cells, least_changes), "cpsat")

    solutions: list[Values] = []
    bound = optimise(run, model, solutions.append, report, LINEAR)
    report(bound)
    if not solutions:
        return None
    values = solutions[-1]
    kept = []
    for literals in keep:
        staying = [f for f in literals if values[literals[f].index]]
        kept.append(tuple(staying))
    change_count = total_demand - sum(map(len, kept))
    bcch_change_count = sum(f not in kept[cell] for cell, f in bcchs.items())
    first_kind, second_kind = Tally(change_count, bcch_change_count).in_order(bcch_first)
    is_proved = weight * first_kind + second_kind <= bound + 0.5
    return kept if is_proved else None
