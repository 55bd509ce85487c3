"""Making an instance smaller, a step at a time, for as long as it keeps a property."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.errors import InputError
from freqbench.instances.parts import RELATIONS, Parameters
from freqbench.instances.problem import Problem

Step = Callable[[], Problem]


def size_of(problem: Problem) -> tuple[float, ...]:
    """Every step lowers it."""
    cells, given = problem.cells, problem.parameters
    figures: list[float] = [given.co_cell_separation, given.channels_per_carrier]
    figures += [row[2] for row in problem.separations] + [sum(co + near) for _, _, co, near in problem.interference]
    figures += [(c.load or 0) + (c.users or 0) + len(c.blocked) + len(c.current or ()) for c in cells]
    relations = sum(len(getattr(problem, key)) for key in RELATIONS)
    return len(cells), sum(cell.demand for cell in cells), relations, len(problem.channels or ()), sum(figures)


def shrunk(problem: Problem, keeps: Callable[[Problem], bool], over: Callable[[], bool]) -> Problem:
    """Passes over all steps, the largest first, until none of them keeps the property."""
    place, failures = 0, 0
    while failures < len(steps := list(_steps(problem))) and not over():
        failures += 1
        with suppress(InputError):
            if size_of(smaller := steps[place % len(steps)]()) < size_of(problem) and keeps(smaller):
                problem, place, failures = smaller, place % len(steps), 0
                continue
        place += 1
    return problem


def _steps(problem: Problem) -> Iterator[Step]:
    cells = list(problem.cells)
    for gone in range(len(cells)):
        yield partial(restricted, problem, [cell for cell in range(len(cells)) if cell != gone])
    for place, cell in enumerate(cells):
        for change in _simpler_cell(cell):
            yield partial(problem.replace, cells=[*cells[:place], replace(cell, **change), *cells[place + 1 :]])
    for key in RELATIONS:
        rows = getattr(problem, key)
        for place, row in enumerate(rows):
            for simpler in ([], *([other] for other in _simpler_row(key, row))):
                yield partial(problem.replace, **{key: [*rows[:place], *simpler, *rows[place + 1 :]]})
    if problem.channels:
        yield partial(problem.replace, channels=None)
        yield partial(problem.replace, channels=problem.channels[:-1])
    for name in ("co_cell_separation", "channels_per_carrier"):
        for value in (getattr(Parameters(), name), max(1, getattr(problem.parameters, name) - 1)):
            yield partial(problem.replace, parameters=vars(problem.parameters) | {name: value})


def _simpler_cell(cell: Any) -> Iterator[dict[str, Any]]:
    for name in ("demand", "load", "users"):
        value = getattr(cell, name) or 0
        yield from ({name: lower} for lower in dict.fromkeys([1, value // 2, value - 1]) if 1 <= lower < value)
    for name in ("blocked", "current"):
        own = getattr(cell, name) or ()
        yield from ({name: tuple(f for f in own if f != gone)} for gone in own)


def _simpler_row(key: str, row: Any) -> Iterator[tuple[Any, ...]]:
    if key == "separations" and row[2] > 1:
        yield (*row[:2], row[2] - 1)
    elif key == "interference":
        yield (*row[:3], [0] * len(row[3]))
        yield (*row[:2], *([min(weight, 1) for weight in own] for own in row[2:]))
