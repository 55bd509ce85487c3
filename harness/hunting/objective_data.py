"""What each objective needs of a random instance: loads, users and positions, or interference."""

import math
import random
from dataclasses import replace
from itertools import permutations, product
from typing import Any

from freqbench.instances.problem import Problem
from freqbench.instances.problem.objectives import OBJECTIVES

INTERFERING_SHARE = 0.6  # of the ordered pairs of cells
# A grid of 3 by 3 hexagons. A column is half a cell wide, and every other row is shifted by one.
GRID_PLACES = [(2 * column + row % 2, row) for row, column in product(range(3), repeat=2)]


def draw_objective_data(rng: random.Random, problem: Problem, objective: str) -> dict[str, Any]:
    """The arguments of `Problem` to replace, so that it can take this objective."""
    if objective == "blocking":
        return _draw_loads(rng, problem)
    if objective == "reward":
        return _draw_users(rng, problem)
    if objective == "changes":
        return {"cells": [replace(cell, current=()) for cell in problem.cells]}
    periods = rng.randint(1, 3) if objective == "robust" else 1
    # Drawn even where it is not used. To skip it would change the instances of a seed.
    interference = _draw_interference(rng, problem, periods)
    return {"interference": interference} if OBJECTIVES[objective].weighted else {}


def _draw_loads(rng: random.Random, problem: Problem) -> dict[str, Any]:
    cells = [replace(cell, demand=1, load=rng.randint(1, 20)) for cell in problem.cells]
    per_carrier = rng.choice([1, 4, 8])
    parameters = vars(problem.parameters) | {"channels_per_carrier": per_carrier}
    return {"cells": cells, "parameters": parameters}


def _draw_users(rng: random.Random, problem: Problem) -> dict[str, Any]:
    places = rng.sample(GRID_PLACES, len(problem.cells))
    cells = []
    for cell, (column, row) in zip(problem.cells, places):
        x = round(column * math.sqrt(3) / 2, 3)
        y = 1.5 * row
        users = rng.choice([1, 2, 5, 10, 20, 30])
        cells.append(replace(cell, demand=1, x=x, y=y, users=users))
    price = rng.choice([5, 20, 50])
    parameters = vars(problem.parameters) | {"cost_per_mhz": price}
    return {"cells": cells, "parameters": parameters}


def _draw_interference(rng: random.Random, problem: Problem, periods: int) -> list[tuple[Any, ...]]:
    rows = []
    for a, b in permutations(problem.cells, 2):
        if rng.random() < INTERFERING_SHARE:
            co_channel = [rng.randint(0, 9) for _ in range(periods)]
            adjacent = [rng.randint(0, 3) for _ in range(periods)]
            rows.append((a.id, b.id, co_channel, adjacent))
    return rows
