"""Parts of a problem: some of its cells, with the rules among them."""

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.problem.relations import RELATIONS


def split(problem: Problem, groups: Sequence[Iterable[int]], **changes: Any) -> Iterator[Problem]:
    """The problem on each group of cells. Groups share no cell. `changes` are arguments of `Problem`."""
    members = [[problem.cells[cell] for cell in sorted(group)] for group in groups]
    group_of = {cell.id: place for place, own in enumerate(members) for cell in own}
    rows: list[dict[str, list[Any]]] = [{key: [] for key in RELATIONS} for _ in members]
    for key in RELATIONS:
        for row in getattr(problem, key):
            if row[0] in group_of and group_of[row[0]] == group_of.get(row[1]):
                rows[group_of[row[0]]][key].append(row)
    for cells, own in zip(members, rows):
        if problem.objective == "changes":  # a part may hold no cell that has a current plan
            cells = [replace(cell, current=cell.current or ()) for cell in cells]
        yield problem.replace(**{"cells": cells, **own, **changes})


def restricted(problem: Problem, cells: Iterable[int], **changes: Any) -> Problem:
    return next(split(problem, [cells], **changes))


def part_of_plan(part: Problem, plan: Plan) -> Plan:
    return {cell.id: plan[cell.id] for cell in part.cells}


def components(related: Sequence[Collection[int]], cells: Iterable[int]) -> list[list[int]]:
    """These cells, in groups with no relation between two groups."""
    order = list(cells)
    left, found = set(order), []
    for first in order:
        if first in left:
            left.remove(first)
            found.append(group := [first])
            for cell in group:
                reached = sorted(left.intersection(related[cell]))
                left.difference_update(reached)
                group += reached
    return found


def coupled_group(
    problem: Problem,
    first: int,
    size: int,
    sizes: Sequence[int],
    strengths: Callable[[int], Mapping[int, float]],
    free: Container[int],
) -> list[int]:
    """`first`, and then always the free cell most strongly coupled to those so far, until their `sizes` reach `size`.

    The two ends of an equality stay together. The group is smaller if no free cell is coupled to it.
    """
    partner, coupled = _partners(problem), {first: 0.0}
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
    return {one: two for a, b, _ in network(problem).equalities for one, two in ((a, b), (b, a))}
