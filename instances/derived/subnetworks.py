"""Parts of a problem: some of its cells, with the rules among them."""

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.problem.relations import RELATIONS

RowsByRelation = dict[str, list[Any]]


def split(problem: Problem, groups: Sequence[Iterable[int]], **changes: Any) -> Iterator[Problem]:
    """The problem on each group of cells. Groups share no cell. `changes` are arguments of `Problem`."""
    cells_by_group = []
    group_of = {}
    for place, group in enumerate(groups):
        cells = [problem.cells[cell] for cell in sorted(group)]
        cells_by_group.append(cells)
        group_of.update({cell.id: place for cell in cells})
    relations_by_group: list[RowsByRelation] = []
    for _ in groups:
        relations_by_group.append({key: [] for key in RELATIONS})
    for key in RELATIONS:
        for row in getattr(problem, key):
            group_of_row = group_of.get(row[0])
            if group_of_row is not None and group_of_row == group_of.get(row[1]):
                relations_by_group[group_of_row][key].append(row)
    for cells, relations in zip(cells_by_group, relations_by_group):
        if problem.objective == "changes":  # a part may hold no cell that has a current plan
            cells = [replace(cell, current=cell.current or ()) for cell in cells]
        yield problem.replace(**{"cells": cells, **relations, **changes})


def restricted(problem: Problem, cells: Iterable[int], **changes: Any) -> Problem:
    """The problem on these cells."""
    return next(split(problem, [cells], **changes))


def part_of_plan(part: Problem, plan: Plan) -> Plan:
    """The channels that the plan gives to the cells of this part."""
    return {cell.id: plan[cell.id] for cell in part.cells}


def components(related: Sequence[Collection[int]], cells: Iterable[int]) -> list[list[int]]:
    """The connected components of these cells: groups with no relation between two of them."""
    order = list(cells)
    unvisited = set(order)
    groups = []
    for first in order:
        if first not in unvisited:
            continue
        unvisited.remove(first)
        group = [first]
        for cell in group:  # it grows meanwhile
            reached = sorted(unvisited.intersection(related[cell]))
            unvisited.difference_update(reached)
            group += reached
        groups.append(group)
    return groups


def coupled_group(
    problem: Problem,
    first: int,
    size: int,
    sizes: Sequence[int],
    strengths: Callable[[int], Mapping[int, float]],
    free: Container[int],
) -> list[int]:
    """A group that grows from `first` until the `sizes` of its cells reach `size`.

    It always takes the free cell that is most strongly coupled to those so far. The two ends of an equality stay
    together. The group is smaller if no free cell is coupled to it.
    """
    partner = _partners(problem)
    coupled = {first: 0.0}
    group: set[int] = set()
    while coupled and size > 0:
        best = max(coupled, key=coupled.__getitem__)
        for cell in {best, partner.get(best, best)}:
            group.add(cell)
            coupled.pop(cell, None)
            size -= sizes[cell]
            for other, strength in strengths(cell).items():
                if other in free and other not in group:
                    coupled[other] = coupled.get(other, 0) + strength
    return sorted(group)


@per_problem
def _partners(problem: Problem) -> dict[int, int]:
    partner = {}
    for a, b, _ in network(problem).equalities:
        partner[a] = b
        partner[b] = a
    return partner
