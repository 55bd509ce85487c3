"""A network under another objective, with the same valid plans."""

from copy import copy
from dataclasses import replace
from typing import Any

from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.relations import RELATIONS


def restated(problem: Problem, **fields: Any) -> Problem:
    """A copy with other fields, which must be valid and in the form that a `Problem` stores.

    `Problem.replace` would validate every relation again, which takes a second for half a million rows.
    """
    changed = copy(problem)  # of its fields, without the views that were derived from them
    vars(changed).update(fields)
    return changed


def as_interference(problem: Problem) -> Problem:
    """A problem with demands, under `interference`. Soft separations and move costs that were hard stay so."""
    if problem.objective == "interference":
        return problem
    if objective_of(problem).weighted:
        return problem.replace(objective="interference")
    net = network(problem)

    def confined(index: int, cell: Cell) -> Cell:
        if cell.move_cost is None:
            return cell
        allowed = tuple(net.allowed(index, net.channels or ()))
        return replace(cell, move_cost=None, allowed=allowed, fixed=must_keep(problem, cell))

    return problem.replace(
        objective="interference",
        cells=[confined(index, cell) for index, cell in enumerate(problem.cells)],
        separations=[*problem.separations, *(row[:3] for row in problem.soft_separations)],
        soft_separations=(),
    )


def with_move_costs(problem: Problem) -> Problem:
    """The problem with a move cost on each cell, if only of 0. Every method then tells a BCCH from a TCH.

    It does not ask for the fewest changes, as `replan` counts them itself.
    """
    cells = []
    for cell in problem.cells:
        cells.append(replace(cell, current=cell.current or (), move_cost=cell.move_cost or 0.0))
    return restated(problem, cells=tuple(cells), parameters=replace(problem.parameters, fewest_changes=False))


def with_hard_rules_alone(problem: Problem, move_cost: float | None = None) -> Problem:
    """The problem under `interference`, with no cost but that of each new channel."""
    costs = as_interference(problem)
    cells = tuple(replace(cell, current=cell.current or (), move_cost=move_cost) for cell in costs.cells)
    return restated(costs, cells=cells, **no_costs_between_cells(costs))


def no_costs_between_cells(problem: Problem) -> dict[str, Any]:
    """The arguments of `replace` that drop every relation with costs."""
    emptied = {key: () for key, relation in RELATIONS.items() if relation.has_costs}
    return {**emptied, "parameters": replace(problem.parameters, period_weights=None)}
