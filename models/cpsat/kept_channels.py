"""The most of today's channels that can stay together, which bounds the changes. This runs in the child process.

    max sum of keep[c, f],   keep[a, f] + keep[b, g] <= 1 where the two clash in today's roles

Whether the other transceivers then find channels is left open, which makes the model tiny.
"""

from itertools import combinations

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.derived.live.budgets import clashing_channels, keepable
from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.method import Run

from .engine import LINEAR, Values, optimise


def most_kept(run: Run, bcch_first: bool) -> list[tuple[int, ...]] | None:
    """Each cell's channels that stay. None unless they are proved to be the most."""
    problem, net, model = run.problem, network(run.problem), cp_model.CpModel()
    bcch = {cell: f for cell, f in net.bcch.items() if has_bcch(problem) and f is not None and net.demand[cell]}
    keep = [{f: model.new_bool_var("") for f in own} for own in keepable(problem)]
    for cell, own in enumerate(keep):
        room = max(0, net.demand[cell] - has_bcch(problem))
        model.add(LinearExpr.sum([literal for f, literal in own.items() if f != bcch.get(cell)]) <= room)
        model.add_bool_and([own[f] for f in must_keep(problem, problem.cells[cell])])
        for f, g in combinations(own, 2):
            if abs(f - g) < net.co_cell[cell]:
                model.add_at_most_one(own[f], own[g])
    for a, f, b, g in clashing_channels(problem):
        model.add_at_most_one(keep[a][f], keep[b][g])
    changes = sum(net.demand) - LinearExpr.sum([literal for own in keep for literal in own.values()])
    bcch_changes = len(bcch) - LinearExpr.sum([keep[cell][f] for cell, f in bcch.items() if f in keep[cell]])
    weight, solutions = sum(net.demand) + 1, list[Values]()
    model.minimize(weight * bcch_changes + changes if bcch_first else weight * changes + bcch_changes)
    bound = optimise(run, model, solutions.append, tuning=LINEAR)
    if not solutions:
        return None
    kept = [tuple(f for f, literal in own.items() if solutions[-1][literal.index]) for own in keep]
    used = Tally(sum(net.demand) - sum(map(len, kept)), sum(f not in kept[cell] for cell, f in bcch.items()))
    one, two = used.in_order(bcch_first)
    return kept if weight * one + two <= bound + 0.5 else None
