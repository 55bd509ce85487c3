"""Undoing the changes to a live network that gain nothing, as a search or a solver may leave them."""

import math
from itertools import product

from freqbench.instances.derived.live.budgets import keepable
from freqbench.instances.derived.network import network
from freqbench.instances.problem import Plan, Problem

from .pair_costs import pair_costs


def without_idle_changes(problem: Problem, plan: Plan) -> Plan:
    """One transceiver at a time goes back to a channel of today, where no rule breaks and no cost rises."""
    net, costs = network(problem), pair_costs(problem)
    held, paired = [list(plan[name]) for name in net.ids], {cell for a, b, _ in net.equalities for cell in (a, b)}

    def cost(cell: int, place: int, f: int) -> float:
        total = 0.0
        for other in (cell, *costs.reach[cell]):
            table = net.roles.get((min(cell, other), max(cell, other)), [[0, 0], [0, 0]])
            for rank, g in enumerate(held[other]):
                i, j = (place > 0, rank > 0)[:: 1 if cell < other else -1]
                if (other, rank) != (cell, place):
                    total += math.inf if abs(f - g) < table[i][j] else costs.cost(cell, other, abs(f - g))
        return total

    def undo(cell: int) -> bool:
        for (place, f), old in product(enumerate(held[cell]), keepable(problem)[cell]):
            unchanged = net.kept(cell, first=place == 0)
            if f not in unchanged and old in unchanged and cost(cell, place, old) <= cost(cell, place, f):
                held[cell][place] = old
                return True
        return False

    while sum(undo(cell) for cell in range(len(net)) if cell not in paired):
        pass
    return net.plan(held)
