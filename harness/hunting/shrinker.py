"""Making an instance smaller, a step at a time, for as long as it keeps a property."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from typing import Any

from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.parameters import Parameters
from freqbench.instances.problem.relations import RELATIONS, Holds, Relation

Step = Callable[[], Problem]
Keeps = Callable[[Problem], bool]
_OPTIONAL = [field.name for field in fields(Cell) if field.default is None]


def size_of(problem: Problem) -> tuple[float, ...]:
    """Every step lowers it."""
    cells, given = problem.cells, problem.parameters
    figures: list[float] = [given.co_cell_separation, given.co_site_separation, given.channels_per_carrier]
    for key, relation in RELATIONS.items():
        for row in getattr(problem, key):
            figures += [
                sum(value) + len(value) if column.is_list else value for column, value in zip(relation.columns, row[2:])
            ]
    figures += [(c.load or 0) + (c.users or 0) + len(c.blocked) + len(c.current or ()) for c in cells]
    stated = sum(getattr(cell, name) is not None for cell in cells for name in _OPTIONAL)
    stated += sum(value != getattr(Parameters(), name) for name, value in vars(given).items())
    relations = sum(len(getattr(problem, key)) for key in RELATIONS)
    demands = sum(cell.demand for cell in cells)
    return len(cells), demands, relations, len(problem.channels or ()), stated, sum(figures)


def shrunk(problem: Problem, keeps: Keeps, over: Callable[[], bool]) -> Problem:
    """Cells and relations go in ever smaller groups, and then single values get simpler, until no step keeps it."""

    def after(step: Step) -> Problem | None:
        with suppress(InputError):
            if not over() and size_of(smaller := step()) < size_of(problem) and keeps(smaller):
                return smaller
        return None

    before = None
    while problem is not before and not over():
        before = problem
        for key in ("cells", *RELATIONS, "channels"):
            count = len(getattr(problem, key) or ())
            while count and not over():
                start = 0
                while start < len(getattr(problem, key) or ()) and not over():
                    smaller = after(partial(_without, problem, key, start, count))
                    problem, start = smaller or problem, start if smaller else start + count
                count = min(count, len(getattr(problem, key) or ())) // 2 or int(count > 1)
        steps, place = list(_simpler(problem)), 0
        while place < len(steps) and not over():
            if smaller := after(steps[place]):
                problem, steps = smaller, list(_simpler(smaller))
            else:
                place += 1
    return problem


def _without(problem: Problem, key: str, start: int, count: int) -> Problem:
    """Channels go from the top, so that those that are left stay 1, 2, 3, ... where they can."""
    rows = getattr(problem, key)[:: -1 if key == "channels" else 1]
    if key == "cells":
        return restricted(problem, [*range(start), *range(start + count, len(rows))])
    if key == "channels" and start and rows[0] - rows[-1] == len(rows) - 1:
        return problem  # a hole would be a rule that it did not have
    rest = rows[:start] + rows[start + count :]
    return problem.replace(**{key: rest or None if key == "channels" else rest})


def _simpler(problem: Problem) -> Iterator[Step]:
    cells = problem.cells
    for name in ("demand", "blocked", *_OPTIONAL):
        default = getattr(Cell("default"), name)
        if any(getattr(cell, name) != default for cell in cells):
            yield partial(_with_cells, problem, range(len(cells)), {name: default})
    for name, value in vars(problem.parameters).items():
        lower = [value - 1] if name in ("co_cell_separation", "co_site_separation", "channels_per_carrier") else []
        for simpler in (each for each in (getattr(Parameters(), name), *lower) if each not in (value, -1)):
            yield partial(problem.replace, parameters=vars(problem.parameters) | {name: simpler})
    for place, cell in enumerate(cells):
        yield from (partial(_with_cells, problem, [place], change) for change in _simpler_cell(cell))
    for key in RELATIONS:
        for place, row in enumerate(getattr(problem, key)):
            yield from (
                partial(_with_row, problem, key, place, simpler) for simpler in _simpler_rows(RELATIONS[key], row)
            )


def _with_cells(problem: Problem, places: Any, change: dict[str, Any]) -> Problem:
    return problem.replace(cells=[replace(c, **change) if at in places else c for at, c in enumerate(problem.cells)])


def _with_row(problem: Problem, key: str, place: int, row: tuple[Any, ...]) -> Problem:
    rows = getattr(problem, key)
    return problem.replace(**{key: [*rows[:place], row, *rows[place + 1 :]]})


def _simpler_cell(cell: Any) -> Iterator[dict[str, Any]]:
    for name in ("demand", "load", "users"):
        value = getattr(cell, name) or 0
        yield from ({name: lower} for lower in dict.fromkeys([1, value // 2, value - 1]) if 1 <= lower < value)
    yield from (
        {name: None} for name in ("site", "move_cost", "fixed", "allowed", "current") if getattr(cell, name) is not None
    )
    for name in ("blocked", "current"):
        own = getattr(cell, name) or ()
        halves = [own[: len(own) // 2], own[len(own) // 2 :]] * (len(own) > 3)
        yield from ({name: rest} for rest in [*halves, *(own[:at] + own[at + 1 :] for at in range(len(own)))])


def _simpler_rows(relation: Relation, row: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    """The row with one of its values made simpler, in each way."""
    for place, column in enumerate(relation.columns, 2):
        for value in _simpler_values(column.holds, row[place]):
            yield (*row[:place], value, *row[place + 1 :])


def _simpler_values(holds: Holds, value: Any) -> list[Any]:
    if holds is Holds.DISTANCE:
        return [distance for distance in dict.fromkeys([1, value // 2, value - 1]) if 1 <= distance < value]
    if holds is Holds.COST:
        return [1]
    simpler = [[0] * len(value), [min(cost, 1) for cost in value]]
    if holds is Holds.COST_BY_DISTANCE and len(value) > 1:
        simpler.insert(0, value[:-1])
    return simpler
