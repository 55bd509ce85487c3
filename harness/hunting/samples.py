"""Random small instances of each objective. Every kind of rule is drawn on its own, so that some have none."""

import math
import random
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations, permutations
from typing import Any

from freqbench.instances.derived.first_plans.first_fit import first_fit, highest
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.objectives import OBJECTIVES

RULES = ("demands", "separations", "blocked", "spectrum", "sites", "handovers", "equalities", "soft", "current")
MOST_CELLS = {
    "span": 10,
    "order": 9,
    "violations": 7,
    "interference": 6,
    "robust": 6,
    "blocking": 9,
    "changes": 8,
    "reward": 5,
}
NAME = "counterexample"


def sample(objective: str, rng: random.Random, number: int, rules: Collection[str] = RULES) -> Problem:
    """The first ones are the smallest. With no `rules`, cells have demand 1 and only conflict, as in colouring."""
    share = rng.choice([0, 0.15, 0.3, 0.6]) if len(rules) > 3 else 0.7
    drawn = {rule for rule in RULES if rule in rules and rng.random() < (0.5 if rule in RULES[:2] else share)}
    if objective in ("blocking", "changes", "reward"):
        drawn -= {"handovers", "equalities"}
    size = rng.randint(1 if drawn else 2, min(MOST_CELLS[objective], 4 + number // 8))
    problem = _with_separations(rng, [chr(ord("A") + place) for place in range(size)], objective, drawn)
    if "blocked" in drawn:
        room = highest(first_fit(problem) or {})
        problem = problem.replace(cells=[replace(cell, blocked=blocked_runs(rng, room)) for cell in problem.cells])
    changes = _of_objective(rng, problem, objective) | {"objective": objective}
    problem = problem.replace(**changes, channels=_spectrum(rng, problem, objective, drawn, rules))
    if "equalities" in drawn:
        problem = _with_equalities(rng, problem)
    return _with_moves(rng, problem) if "current" in drawn or objective == "changes" else problem


def _with_separations(rng: random.Random, ids: list[str], objective: str, drawn: set[str]) -> Problem:
    """Under `span`, with no end to the channels."""
    widest = rng.choice([2, 3]) if "separations" in drawn else 1
    density, most = rng.uniform(0.2, 0.8), rng.choice([2, 3]) if "demands" in drawn else 1
    if OBJECTIVES[objective].weighted or objective == "reward":
        density, most = density / 2, min(most, 2)
    pairs = list(combinations(ids, 2))
    cells = [
        Cell(name, demand=rng.randint(1, most), site=rng.choice("ST") if "sites" in drawn else None) for name in ids
    ]
    parameters: dict[str, Any] = {"co_cell_separation": rng.randint(1, widest)}
    rows = [(a, b, rng.randint(1, widest)) for a, b in pairs if rng.random() < density]
    rows += [(cell.id, cell.id, widest + 1) for cell in cells if min(cell.demand, widest) > 1 and rng.random() < 0.15]
    more: dict[str, Any] = {}
    if "sites" in drawn:
        parameters["co_site_separation"] = rng.randint(1, 2)
    if "handovers" in drawn:
        parameters["handover_separation"] = rng.choice([(2, 1, 2, 1), (2, 2, 2, 2), (3, 1, 1, 0), (1, 2, 0, 3)])
        more["handovers"] = [pair for pair in permutations(ids, 2) if rng.random() < density / 2]
    if "soft" in drawn:
        more["soft_separations"] = [
            (a, b, rng.randint(1, 3), rng.randint(1, 9)) for a, b in pairs if rng.random() < 0.4
        ]
    return Problem(cells, rows, parameters=parameters, name=NAME, **more)


def blocked_runs(rng: random.Random, room: int) -> tuple[int, ...]:
    """Up to two runs of neighbouring channels, among those that a plan would use."""
    starts = [rng.randint(1, max(1, room)) for _ in range(rng.choice([0, 1, 1, 2]))]
    return tuple({start + step for start in starts for step in range(rng.randint(1, 3))})


def ample(problem: Problem) -> int:
    """So many channels that first fit finds a plan in any order."""
    net = network(problem)
    wider = max(problem.parameters.handover_separation)
    return max(
        len(problem.cells[cell].blocked)
        + net.demand[cell] * (2 * net.co_cell[cell] - 1)
        + sum(net.demand[other] * (2 * max(distance, wider) - 1) for other, distance in row.items())
        + sum(
            net.demand[a + b - cell] * (2 * wider - 1)
            for a, b in net.roles
            if cell in (a, b) and a + b - cell not in row
        )
        for cell, row in enumerate(net.neighbours)
    )


def _spectrum(rng: random.Random, problem: Problem, objective: str, drawn: set[str], rules: Collection[str]) -> Any:
    """Where the objective is to make do with few channels, they are few whatever the `rules`."""
    room, most = highest(first_fit(problem) or {}), max(cell.demand for cell in problem.cells)
    few = {
        "blocking": rng.randint(2, 6),
        "reward": rng.randint(2, 5),
        "violations": max(most, room - rng.randint(0, 3)),
    }
    count = few.get(objective, room + rng.randint(0, 2))
    if "spectrum" in drawn:
        if rng.random() < 0.4:
            return count if objective in few else max(1, room - rng.randint(0, 1))
        start = rng.choice([0, 1, 1, 2, 5])
        return rng.sample(range(start, start + count + rng.randint(0, count)), count)
    if objective == "span":
        return ample(problem) + 4 if drawn & {"equalities", "current"} else None
    return count if objective in few or "spectrum" in rules else ample(problem) + 4 * ("equalities" in drawn)


def _of_objective(rng: random.Random, problem: Problem, objective: str) -> dict[str, Any]:
    cells, given = problem.cells, vars(problem.parameters)
    if objective == "blocking":
        cells = tuple(replace(cell, demand=1, load=rng.randint(1, 20)) for cell in cells)
        return {"cells": cells, "parameters": given | {"channels_per_carrier": rng.choice([1, 4, 8])}}
    if objective == "reward":
        places = rng.sample([(2 * column + row % 2, row) for row in range(3) for column in range(3)], len(cells))
        cells = tuple(
            replace(
                cell, demand=1, x=round(x * math.sqrt(3) / 2, 3), y=1.5 * y, users=rng.choice([1, 2, 5, 10, 20, 30])
            )
            for cell, (x, y) in zip(cells, places)
        )
        return {"cells": cells, "parameters": given | {"cost_per_mhz": rng.choice([5, 20, 50])}}
    if objective == "changes":
        return {"cells": [replace(cell, current=()) for cell in cells]}
    periods = range(rng.randint(1, 3) if objective == "robust" else 1)
    rows = [
        (a.id, b.id, *([rng.randint(0, most) for _ in periods] for most in (9, 3)))
        for a, b in permutations(cells, 2)
        if rng.random() < 0.6
    ]
    return {"interference": rows} if OBJECTIVES[objective].weighted else {}


def _with_equalities(rng: random.Random, problem: Problem) -> Problem:
    net = network(problem)
    single = [cell for cell in rng.sample(range(len(net)), len(net)) if net.demand[cell] == 1]
    pairs = list(zip(single[::2], single[1::2]))[: rng.randint(1, 3)]
    rows = [(net.ids[a], net.ids[b], max(1, net.neighbours[a].get(b, 0)) + rng.randint(0, 2)) for a, b in pairs]
    return problem.replace(equalities=rows)


def _with_moves(rng: random.Random, problem: Problem) -> Problem:
    """A current plan that keeps the separations. Under `changes` it was made for other demands.

    Under other objectives some cells pay for a move, or may not move.
    """
    net, channels = network(problem), problem.channels or ()
    held: list[list[int]] = [[] for _ in net.ids]
    free = problem.objective == "changes"
    for _ in range(sum(net.demand) * (2 if free else 8)):
        cell, f = rng.randrange(len(net)), rng.choice(channels[: None if free else 12])
        apart = net.neighbours[cell] | {cell: net.co_cell[cell]}
        wanted = free or (len(held[cell]) < net.demand[cell] and f not in net.blocked[cell])
        if wanted and all(abs(f - g) >= distance for other, distance in apart.items() for g in held[other]):
            held[cell].append(f)
    cells = [replace(cell, current=tuple(own)) for cell, own in zip(problem.cells, held)]
    for place, demand in enumerate(net.demand):
        if not free and len(held[place]) == demand and rng.random() < 0.4:
            cells[place] = replace(cells[place], move_cost=rng.randint(1, 9))
    return problem.replace(cells=cells)
