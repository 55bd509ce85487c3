"""What a problem states, by name. Code that lists what it knows can so refuse what is added later."""

import dataclasses
from collections.abc import Collection, Iterator

from .cells import Cell
from .fields import ProblemFields, objective_of, per_problem
from .parameters import Parameters
from .relations import RELATIONS, Relation

# Doubles add whole numbers exactly up to 2^53. This leaves room for the sums that a method forms on the way.
LARGEST_EXACT_VALUE = 10**15


def relations_in_force(problem: ProblemFields) -> list[Relation]:
    """The relations that have rows, and an effect under the problem's objective."""
    pays_costs = objective_of(problem).weighted
    stated = (relation for relation in RELATIONS.values() if getattr(problem, relation.key))
    return [relation for relation in stated if pays_costs or not relation.only_under_costs]


def unknown_rules(problem: ProblemFields, known: Collection[str]) -> list[str]:
    """The relations, fields of cells and parameters that the problem states, and whose names are not `known`."""
    names = [relation.key for relation in relations_in_force(problem) if relation.key not in known]
    for field in dataclasses.fields(Cell):
        if field.name in known:
            continue
        values = (getattr(cell, field.name) for cell in problem.cells)
        if any(value != field.default for value in values):
            names.append(field.name)
    for field in dataclasses.fields(Parameters):
        if field.name not in known and getattr(problem.parameters, field.name) != field.default:
            names.append(field.name)
    return names


@per_problem
def has_whole_costs(problem: ProblemFields) -> bool:
    """Whether the objective pays costs, and every number that goes into a plan's value is whole."""
    if not objective_of(problem).weighted:
        return False
    return all(number % 1 == 0 for number in _costs_and_weights(problem))


def _costs_and_weights(problem: ProblemFields) -> Iterator[float]:
    for relation in RELATIONS.values():
        yield from relation.costs_in(getattr(problem, relation.key))
    for cell in problem.cells:
        yield cell.move_cost or 0
    yield from problem.parameters.period_weights or ()
    if problem.objective == "robust":
        yield from problem.parameters.criteria_weights
