"""Each objective's part of the CP-SAT model. A function adds its constraints and returns what to minimise."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.derived.heavy_cliques import heavy_clique
from freqbench.instances.derived.traffic import blocking_costs
from freqbench.models.goal import SolverGoal
from freqbench.models.leasing.capacities import Sharing

from .assignment import AssignmentVariables
from .constraints import keep_separations, meet_demands
from .convex import falling_goal
from .interference import interference
from .revenue import revenue_goal


def _in_use(variables: AssignmentVariables) -> list[Any]:
    """A literal for each channel, true if any cell uses it. A heavy clique takes it once at most."""
    model = variables.model
    net = variables.net
    clique = heavy_clique(net.neighbours, net.demand)
    in_use = [model.new_bool_var("") for _ in variables.channels]
    for index, literal in enumerate(in_use):
        users = [row[index] for row in variables.uses]
        model.add_bool_and([~user for user in users]).only_enforce_if(~literal)
        model.add_at_most_one([~literal, *(users[cell] for cell in clique)])
    # Implied by the rows above, but clause learning would take exponentially long to count it.
    clique_demand = sum(net.demand[cell] for cell in clique)
    model.add(LinearExpr.sum(in_use) >= clique_demand)
    return in_use


def span(variables: AssignmentVariables) -> SolverGoal:
    """min sum of (f - previous f) * reached[f], where uses[c, f] => reached[f] => reached[previous f]."""
    meet_demands(variables)
    keep_separations(variables)
    reached = _in_use(variables)
    for lower, higher in pairwise(reached):
        variables.model.add_implication(higher, lower)
    levels = [0, *variables.channels]
    rises = [f - previous for previous, f in pairwise(levels)]
    return SolverGoal(LinearExpr.weighted_sum(reached, rises))


def order(variables: AssignmentVariables) -> SolverGoal:
    """min sum of in_use[f], where uses[c, f] => in_use[f]."""
    meet_demands(variables)
    keep_separations(variables)
    return SolverGoal(LinearExpr.sum(_in_use(variables)))


def violations(variables: AssignmentVariables) -> SolverGoal:
    """min sum of close literals, where uses[a, f] and uses[b, g] => close, for f and g too near."""
    meet_demands(variables)
    net = variables.net
    too_near = []
    for cell, distance in enumerate(net.co_cell):
        if net.demand[cell] > 1:
            too_near += variables.close(cell, cell, 0, distance)
    for a, b, distance in net.pairs():
        too_near += variables.close(a, b, 0, distance)
    return SolverGoal(LinearExpr.sum(too_near))


def blocking(variables: AssignmentVariables) -> SolverGoal:
    """min sum over cells of the Erlang B cost of their number of channels."""
    meet_demands(variables)
    keep_separations(variables)
    counts = [LinearExpr.sum(row) for row in variables.uses]
    return falling_goal(variables.model, counts, blocking_costs(variables.problem), upper_bound=1.0)


def changes(variables: AssignmentVariables) -> SolverGoal:
    """min channels given up + channels taken: Problem B, whose squares of 0-1 differences are linear."""
    meet_demands(variables)
    keep_separations(variables)
    net = variables.net
    taken = variables.change_count()
    kept = sum(net.demand) - taken
    given_up = sum(map(len, net.current)) - kept
    return SolverGoal(taken + given_up)


def reward(variables: AssignmentVariables) -> SolverGoal:
    """Each channel goes to one set of cells at most, and uses[c, f] says whether that set holds c."""
    meet_demands(variables)
    keep_separations(variables)
    model = variables.model
    sharing = Sharing(variables.problem)
    masks = np.flatnonzero(sharing.permitted()).tolist()
    amounts = []  # by channel and then by set
    for index in range(len(variables.channels)):
        goes_to = [model.new_bool_var("") for _ in masks]
        amounts += goes_to
        model.add_at_most_one(goes_to)
        for cell, row in enumerate(variables.uses):
            holding = [literal for literal, mask in zip(goes_to, masks) if mask >> cell & 1]
            model.add(row[index] == LinearExpr.sum(holding))
    masks_of_amounts = masks * len(variables.channels)
    return revenue_goal(model, sharing, masks_of_amounts, amounts, LinearExpr.sum(amounts), [])


BUILDERS: dict[str, Callable[[AssignmentVariables], SolverGoal]] = {
    "span": span,
    "order": order,
    "violations": violations,
    "interference": interference,
    "robust": interference,
    "blocking": blocking,
    "changes": changes,
    "reward": reward,
}
