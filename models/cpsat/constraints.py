"""The hard rules of the CP-SAT model.

    sum over f of uses[c, f] = demand[c]
    at most one uses[a or b, f] in each window of s channels, for a separation s

The last form needs both cells to keep s apart within themselves. Elsewhere, uses[a, f] implies that b uses
no channel near f.
"""

from itertools import product
from typing import Any

from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.pair_model.network import Network
from freqbench.instances.pair_model.profiles import forbidden_steps, periodic_rules

from .assignment import AssignmentVariables


def meet_demands(variables: AssignmentVariables) -> None:
    """Add the rules that hold under every objective: all but the separations."""
    model = variables.model
    net = variables.net
    for row, demand, most in zip(variables.uses, net.demand, net.most):
        model.add_linear_constraint(LinearExpr.sum(row), demand, most)
    index_of = {channel: index for index, channel in enumerate(variables.channels)}
    for cell, fixed in net.fixed.items():
        row = variables.uses[cell]
        held = [row[index_of[f]] if f in index_of else False for f in fixed]
        model.add_bool_and(held)
    for cell in sorted(net.ordered):
        _choose_first(variables, cell)
    for a, b, distance in net.equalities:
        _require_partner(variables, index_of, a, b, distance)
        _require_partner(variables, index_of, b, a, distance)
    _forbid_distances(variables)
    _forbid_equal_residues(variables)


def _choose_first(variables: AssignmentVariables, cell: int) -> None:
    """Make each channel that the cell uses either its first or one of its others."""
    model = variables.model
    demand = variables.net.demand[cell]
    firsts = [model.new_bool_var("") for _ in variables.channels]
    others = [model.new_bool_var("") for _ in variables.channels]
    fixed_first, fixed_others = variables.net.fixed_roles(cell)
    for f, is_used, is_first, is_other in zip(variables.channels, variables.uses[cell], firsts, others):
        model.add_exactly_one(~is_used, is_first, is_other)
        if f in fixed_first:
            model.add_bool_and(is_first)
        elif f in fixed_others:
            model.add_bool_and(is_other)
        if f in variables.net.closed_to(cell, first=True):
            model.add_bool_and(~is_first)
        if f in variables.net.closed_to(cell, first=False):
            model.add_bool_and(~is_other)
        if not demand:  # it may have no channel, but if it has any, one is its first
            model.add_bool_or([~is_other, *firsts])
    model.add_linear_constraint(LinearExpr.sum(firsts), min(1, demand), 1)
    variables.firsts[cell] = firsts
    variables.others[cell] = others


def _require_partner(variables: AssignmentVariables, index_of: dict[int, int], a: int, b: int, distance: int) -> None:
    """Add uses[a, f] => uses[b, f - distance] or uses[b, f + distance]."""
    uses_b = variables.uses[b]
    for f, literal in zip(variables.channels, variables.uses[a]):
        wanted = (f - distance, f + distance)
        partners = [uses_b[index_of[g]] for g in wanted if g in index_of]
        variables.model.add_bool_or([~literal, *partners])


def _forbid_distances(variables: AssignmentVariables) -> None:
    for a, b, low, high, _ in forbidden_steps(variables.problem):
        uses_b = variables.uses[b]
        for f, literal in zip(variables.channels, variables.uses[a]):
            ruled_out = [~uses_b[index] for index in variables.at_distance(f, low, high)]
            variables.model.add_bool_and(ruled_out).only_enforce_if(literal)


def _forbid_equal_residues(variables: AssignmentVariables) -> None:
    for a, b, modulus, _ in periodic_rules(variables.problem):
        of_b = variables.by_residue(b, modulus)
        for residue, of_a in variables.by_residue(a, modulus).items():
            ruled_out = [~literal for literal in of_b.get(residue, ())]
            for literal in of_a:
                variables.model.add_bool_and(ruled_out).only_enforce_if(literal)


def keep_separations(variables: AssignmentVariables) -> None:
    """Add the separations as hard rules. `meet_demands` comes first, as it makes the literals of the roles."""
    net = variables.net
    for (a, b), table in net.roles.items():
        roles_a = (variables.firsts[a], variables.others[a])
        roles_b = (variables.firsts[b], variables.others[b])
        for i, j in product((0, 1), repeat=2):
            distance = table[i][j]
            _exclude_near(variables, roles_a[i], roles_b[j], distance)
    for cell, distance in enumerate(net.co_cell):
        if distance > 1 and net.most[cell] > 1:
            for window in variables.windows(distance):
                variables.model.add_at_most_one(variables.uses[cell][window])
    for a, b, distance in net.pairs():
        _separate(variables, a, b, distance)


def _separate(variables: AssignmentVariables, a: int, b: int, distance: int) -> None:
    """Keep two different cells apart, in the strongest form that holds for them."""
    model = variables.model
    net = variables.net
    uses_a = variables.uses[a]
    uses_b = variables.uses[b]
    if a in variables.settled or b in variables.settled:
        too_near = variables.close_to_settled(a, b, 0, distance)
        model.add_bool_and([~literal for literal in too_near])
    elif _has_one_per_window(net, a, distance) and _has_one_per_window(net, b, distance):
        for window in variables.windows(distance):
            model.add_at_most_one(uses_a[window] + uses_b[window])
    else:
        _exclude_near(variables, uses_a, uses_b, distance)


def _has_one_per_window(net: Network, cell: int, distance: int) -> bool:
    """Whether no two of the cell's own channels can be closer than `distance`."""
    return net.co_cell[cell] >= distance or net.most[cell] <= 1


def _exclude_near(variables: AssignmentVariables, row: list[Any], other_row: list[Any], distance: int) -> None:
    """Let each literal of one row rule out those of the other whose channels are closer than `distance`."""
    for index, literal in enumerate(row):
        ruled_out = [~other_row[near] for near in variables.near(index, distance)]
        variables.model.add_bool_and(ruled_out).only_enforce_if(literal)
