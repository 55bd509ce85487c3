"""Small random changes to an instance, in search of one on which a heuristic does worse. They add no kind of rule."""

import random
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.relations import RELATIONS, Holds, RelationColumn

from .samples import MOST_CELLS, ample, blocked_runs

Rules = Collection[str]


def mutated(problem: Problem, rng: random.Random, rules: Rules) -> Problem:
    changes: list[Callable[[Problem, random.Random, Rules], Problem]]
    changes = [_pair, _pair, _pair, _order, _twin, _one_less, _cell, _cost]
    for _ in range(rng.choice([1, 1, 2, 3])):
        with suppress(InputError):
            problem = rng.choice(changes)(problem, rng, rules)
    channels = problem.channels
    if channels and "spectrum" not in rules and problem.objective not in ("violations", "blocking", "reward"):
        return problem.replace(channels=max(len(channels), ample(problem)))
    return problem


def _pair(problem: Problem, rng: random.Random, rules: Rules) -> Problem:
    """Its separation comes, goes or changes."""
    a, b = (rng.choice(problem.cells).id for _ in range(2))
    others = [row for row in problem.separations if {a, b} != set(row[:2])]
    distance = rng.randint(1, 3) if "separations" in rules else 1
    goes = len(others) < len(problem.separations) and (distance == 1 or rng.random() < 0.5)
    return problem.replace(separations=others + [(a, b, distance)] * (not goes and a != b))


def _order(problem: Problem, rng: random.Random, _: Rules) -> Problem:
    cells = list(problem.cells)
    cells.insert(rng.randrange(len(cells)), cells.pop(rng.randrange(len(cells))))
    return problem.replace(cells=cells)


def _twin(problem: Problem, rng: random.Random, _: Rules) -> Problem:
    """A new cell with most of another's relations."""
    if len(problem.cells) >= MOST_CELLS[problem.objective]:
        return problem
    model, ids = rng.choice(problem.cells), {cell.id for cell in problem.cells}
    name = next(letter for letter in map(chr, range(ord("A"), ord("Z"))) if letter not in ids)
    changes: dict[str, Any] = {}
    for key in (key for key in RELATIONS if key != "equalities"):
        own = [row for row in getattr(problem, key) if model.id in row[:2] and rng.random() < 0.7]
        copies = [(*(name if end == model.id else end for end in row[:2]), *row[2:]) for row in own]
        changes[key] = [*getattr(problem, key), *copies]
    return problem.replace(cells=[*problem.cells, replace(model, id=name)], **changes)


def _one_less(problem: Problem, rng: random.Random, _: Rules) -> Problem:
    return restricted(problem, rng.sample(range(len(problem.cells)), max(1, len(problem.cells) - 1)))


def _cell(problem: Problem, rng: random.Random, rules: Rules) -> Problem:
    cells, place = list(problem.cells), rng.randrange(len(problem.cells))
    choices: list[dict[str, Any]] = [
        {name: rng.randint(1, 30)} for name in ("load", "users") if getattr(cells[place], name)
    ]
    if "demands" in rules and not choices:
        choices.append({"demand": rng.randint(1, 3)})
    if "blocked" in rules and any(cell.blocked for cell in cells):
        choices.append({"blocked": blocked_runs(rng, len(cells))})
    cells[place] = replace(cells[place], **rng.choice(choices or [{}]))
    return problem.replace(cells=cells)


def _cost(problem: Problem, rng: random.Random, rules: Rules) -> Problem:
    """The problem with new costs in one row."""
    keys = [key for key, relation in RELATIONS.items() if relation.has_costs and getattr(problem, key)]
    if not keys:
        return _pair(problem, rng, rules)
    key = rng.choice(keys)
    rows = list(getattr(problem, key))
    place = rng.randrange(len(rows))
    values = [_drawn_anew(rng, column, value) for column, value in zip(RELATIONS[key].columns, rows[place][2:])]
    rows[place] = (*rows[place][:2], *values)
    return problem.replace(**{key: rows})


def _drawn_anew(rng: random.Random, column: RelationColumn, value: Any) -> Any:
    if column.is_list:
        highest_cost = 3 if column.heading == "adjacent" else 9
        return [rng.randint(0, highest_cost) for _ in value]
    return rng.randint(1, 9) if column.holds is Holds.COST else value
