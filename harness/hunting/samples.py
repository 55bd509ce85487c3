"""Random small instances of each objective. Every feature is drawn on its own, so that some have none."""

import math
import random
from dataclasses import replace
from itertools import combinations, permutations
from typing import Any

from freqbench.instances.derived.spectrum import first_fit, highest
from freqbench.instances.parts import Cell
from freqbench.instances.problem import Problem

MOST_CELLS = {"span": 10, "order": 9, "violations": 7, "interference": 6, "robust": 6, "blocking": 9, "changes": 8}


def sample(objective: str, rng: random.Random, number: int) -> Problem:
    """The first ones are the smallest."""
    size = rng.randint(2, min(MOST_CELLS.get(objective, 5), 4 + number // 8))
    ids, widest = [chr(ord("A") + place) for place in range(size)], rng.choice([1, 1, 2, 3])
    if objective == "reward":
        return _leasing(rng, ids)
    density, most = rng.uniform(0.2, 0.8), rng.choice([1, 1, 2, 3])
    if objective in ("interference", "robust"):
        density, most = density / 2, min(most, 2)
    rows = [(a, b, rng.randint(1, widest)) for a, b in combinations(ids, 2) if rng.random() < density]
    cells = [Cell(name, demand=rng.randint(1, most)) for name in ids]
    parameters = {"co_cell_separation": rng.randint(1, widest)}
    problem = Problem(cells, rows, parameters=parameters, name="counterexample")
    room = highest(first_fit(problem) or {})
    channels = {"span": room + 4, "order": room + 2, "blocking": rng.randint(2, 6), "changes": room + rng.randint(0, 1)}
    channels["violations"] = max(most, room - rng.randint(0, 3))
    count = channels.get(objective, room + rng.randint(0, 2))
    blocks = rng.random() < 0.25
    if blocks:
        cells = [replace(cell, blocked=(rng.randint(1, count),) * (rng.random() < 0.4)) for cell in cells]
    changes: dict[str, Any] = {"cells": cells, "objective": objective, "channels": count}
    if objective == "span" and rng.random() < 0.8:
        changes["channels"] = None
    elif objective == "blocking":
        changes["cells"] = [replace(cell, demand=1, load=rng.randint(1, 20)) for cell in cells]
        changes["parameters"] = parameters | {"channels_per_carrier": rng.choice([1, 4, 8])}
    elif objective == "changes":
        changes["cells"] = _with_current_plan(rng, problem, cells, count)
    elif objective in ("interference", "robust"):
        changes["interference"] = _interference(rng, ids, rng.randint(1, 3) if objective == "robust" else 1)
    return problem.replace(**changes)


def _interference(rng: random.Random, ids: list[str], periods: int) -> list[Any]:
    return [
        (a, b, *([rng.randint(0, highest) for _ in range(periods)] for highest in (9, 3)))
        for a, b in permutations(ids, 2)
        if rng.random() < 0.6
    ]


def _with_current_plan(rng: random.Random, problem: Problem, cells: list[Cell], count: int) -> list[Cell]:
    """A plan that keeps the separations, made for other demands."""
    apart, held = problem.separation_matrix(), [[] for _ in cells]  # type: ignore[var-annotated]
    for _ in range(sum(cell.demand for cell in cells) * 2):
        cell, f = rng.randrange(len(cells)), rng.randint(1, count)
        if all(abs(f - g) >= apart[cell, other] for other, own in enumerate(held) for g in own):
            held[cell].append(f)
    return [replace(cell, current=tuple(own)) for cell, own in zip(cells, held)]


def _leasing(rng: random.Random, ids: list[str]) -> Problem:
    places = rng.sample([(2 * column + row % 2, row) for row in range(3) for column in range(3)], len(ids))
    cells = [
        Cell(name, x=round(x * math.sqrt(3) / 2, 3), y=1.5 * y, users=rng.choice([1, 2, 5, 10, 20, 30]))
        for name, (x, y) in zip(ids, places)
    ]
    parameters = {"cost_per_mhz": rng.choice([5, 20, 50])}
    return Problem(cells, objective="reward", channels=rng.randint(2, 5), parameters=parameters, name="counterexample")
