"""Each objective's part of the CP-SAT model. A function adds its constraints and returns what to minimise."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.derived.heavy_cliques import heavy_clique
from freqbench.instances.derived.traffic import blocking_costs
from freqbench.models.goal import Goal
from freqbench.models.leasing.capacities import Sharing

from .assignment import Assignment
from .convex import falling_goal
from .interference import interference
from .revenue import revenue_goal


def _in_use(x: Assignment) -> list[Any]:
    """A literal for each channel, true if any cell uses it. A heavy clique takes it once at most."""
    x.meet_demands()
    x.keep_separations()
    clique = heavy_clique(x.net.neighbours, x.net.demand)
    in_use = [x.model.new_bool_var("") for _ in x.channels]
    for index, literal in enumerate(in_use):
        x.model.add_bool_and([~row[index] for row in x.uses]).only_enforce_if(~literal)
        x.model.add_at_most_one([~literal, *(x.uses[cell][index] for cell in clique)])
    # Implied by the rows above, but clause learning would take exponentially long to count it.
    x.model.add(LinearExpr.sum(in_use) >= sum(x.net.demand[cell] for cell in clique))
    return in_use


def span(x: Assignment) -> Goal:
    """min sum of (f - previous f) * reached[f], where uses[c, f] => reached[f] => reached[previous f]."""
    reached = _in_use(x)
    for lower, higher in itertools.pairwise(reached):
        x.model.add_implication(higher, lower)
    return Goal(LinearExpr.weighted_sum(reached, [f - before for before, f in zip([0, *x.channels], x.channels)]))


def order(x: Assignment) -> Goal:
    """min sum of in_use[f], where uses[c, f] => in_use[f]."""
    return Goal(LinearExpr.sum(_in_use(x)))


def violations(x: Assignment) -> Goal:
    """min sum of close literals, where uses[a, f] and uses[b, g] => close, for f and g too near."""
    x.meet_demands()
    own = [(cell, cell, distance) for cell, distance in enumerate(x.net.co_cell) if x.net.demand[cell] > 1]
    return Goal(LinearExpr.sum([pair for a, b, s in [*own, *x.net.pairs()] for pair in x.close(a, b, 0, s)]))


def blocking(x: Assignment) -> Goal:
    """min sum over cells of the Erlang B cost of their number of channels."""
    x.meet_demands()
    x.keep_separations()
    return falling_goal(x.model, [LinearExpr.sum(row) for row in x.uses], blocking_costs(x.problem), upper_bound=1.0)


def changes(x: Assignment) -> Goal:
    """min channels given up + channels taken: Problem B, whose squares of 0-1 differences are linear."""
    x.meet_demands()
    x.keep_separations()
    taken = LinearExpr.sum([literal for cell in range(len(x.net)) for literal in x.new_channels(cell)])
    given_up = sum(map(len, x.net.current)) - (sum(x.net.demand) - taken)
    return Goal(taken + given_up)


def reward(x: Assignment) -> Goal:
    """Each channel goes to one set of cells at most, and uses[c, f] says whether that set holds c."""
    x.meet_demands()
    x.keep_separations()
    sharing = Sharing(x.problem)
    masks = np.flatnonzero(sharing.permitted()).tolist()
    goes_to = [[x.model.new_bool_var("") for _ in masks] for _ in x.channels]
    for index, literals in enumerate(goes_to):
        x.model.add_at_most_one(literals)
        for cell, row in enumerate(x.uses):
            x.model.add(row[index] == LinearExpr.sum([z for z, mask in zip(literals, masks) if mask >> cell & 1]))
    amounts = [z for literals in goes_to for z in literals]
    return revenue_goal(x.model, sharing, masks * len(goes_to), amounts, LinearExpr.sum(amounts), [])


BUILDERS: dict[str, Callable[[Assignment], Goal]] = {
    builder.__name__: builder for builder in (span, order, violations, interference, blocking, changes, reward)
} | {"robust": interference}
