"""Small random changes to an instance, in search of one on which a heuristic does worse. They add no kind of rule."""

import random
import string
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.relations import RELATIONS, Holds, RelationColumn

from .samples import MOST_CELLS
from .spectra import FEW_CHANNEL_OBJECTIVES, ample_channels, blocked_runs

TWIN_NAMES = string.ascii_uppercase
COPIED_SHARE = 0.7  # of a cell's relations, which its twin gets too

Mutation = Callable[[Problem, random.Random, Collection[str]], Problem]


def mutated(problem: Problem, rng: random.Random, rules: Collection[str]) -> Problem:
    """The problem after up to three changes. One that would make it invalid is skipped."""
    # One that is listed several times is drawn more often.
    mutations: list[Mutation] = [
        _change_separation,
        _change_separation,
        _change_separation,
        _reorder_cell,
        _add_twin,
        _remove_cell,
        _change_cell,
        _change_costs,
    ]
    for _ in range(rng.choice([1, 1, 2, 3])):
        mutation = rng.choice(mutations)
        with suppress(InputError):
            problem = mutation(problem, rng, rules)
    may_be_tight = "spectrum" in rules or problem.objective in FEW_CHANNEL_OBJECTIVES
    if may_be_tight or not problem.channels:
        return problem
    channels = max(len(problem.channels), ample_channels(problem))
    return problem.replace(channels=channels)


def _change_separation(problem: Problem, rng: random.Random, rules: Collection[str]) -> Problem:
    """Add, remove or change the separation of two cells."""
    a = rng.choice(problem.cells).id
    b = rng.choice(problem.cells).id
    rows = [row for row in problem.separations if set(row[:2]) != {a, b}]
    had_separation = len(rows) < len(problem.separations)
    distance = rng.randint(1, 3) if "separations" in rules else 1
    removes = had_separation and (distance == 1 or rng.random() < 0.5)
    if not removes and a != b:
        rows.append((a, b, distance))
    return problem.replace(separations=rows)


def _reorder_cell(problem: Problem, rng: random.Random, _: Collection[str]) -> Problem:
    """Move one cell to another place in the list."""
    cells = list(problem.cells)
    new_place = rng.randrange(len(cells))
    old_place = rng.randrange(len(cells))
    cells.insert(new_place, cells.pop(old_place))
    return problem.replace(cells=cells)


def _add_twin(problem: Problem, rng: random.Random, _: Collection[str]) -> Problem:
    """Add a cell with most of another's relations."""
    if len(problem.cells) >= MOST_CELLS[problem.objective]:
        return problem
    original = rng.choice(problem.cells)
    ids = {cell.id for cell in problem.cells}
    twin_id = next(name for name in TWIN_NAMES if name not in ids)
    relations: dict[str, Any] = {}
    for key in RELATIONS:
        if key == "equalities":
            continue
        rows = getattr(problem, key)
        copies = []
        for a, b, *values in rows:
            if original.id in (a, b) and rng.random() < COPIED_SHARE:
                ends = [twin_id if end == original.id else end for end in (a, b)]
                copies.append((*ends, *values))
        relations[key] = [*rows, *copies]
    twin = replace(original, id=twin_id)
    return problem.replace(cells=[*problem.cells, twin], **relations)


def _remove_cell(problem: Problem, rng: random.Random, _: Collection[str]) -> Problem:
    count = len(problem.cells)
    kept = rng.sample(range(count), max(1, count - 1))
    return restricted(problem, kept)


def _change_cell(problem: Problem, rng: random.Random, rules: Collection[str]) -> Problem:
    """Draw one cell's load, users, demand or blocked channels anew."""
    cells = list(problem.cells)
    place = rng.randrange(len(cells))
    changes: list[dict[str, Any]] = []
    for name in ("load", "users"):
        if getattr(cells[place], name):
            changes.append({name: rng.randint(1, 30)})
    if "demands" in rules and not changes:
        changes.append({"demand": rng.randint(1, 3)})
    if "blocked" in rules and any(cell.blocked for cell in cells):
        changes.append({"blocked": blocked_runs(rng, len(cells))})
    change = rng.choice(changes or [{}])
    cells[place] = replace(cells[place], **change)
    return problem.replace(cells=cells)


def _change_costs(problem: Problem, rng: random.Random, rules: Collection[str]) -> Problem:
    """Draw the costs of one row anew. If no row has costs, a separation changes."""
    keys = []
    for key, relation in RELATIONS.items():
        if relation.has_costs and getattr(problem, key):
            keys.append(key)
    if not keys:
        return _change_separation(problem, rng, rules)
    key = rng.choice(keys)
    rows = list(getattr(problem, key))
    place = rng.randrange(len(rows))
    a, b, *old_values = rows[place]
    columns = RELATIONS[key].columns
    values = [_drawn_anew(rng, column, value) for column, value in zip(columns, old_values)]
    rows[place] = (a, b, *values)
    return problem.replace(**{key: rows})


def _drawn_anew(rng: random.Random, column: RelationColumn, value: Any) -> Any:
    """New costs in place of the value. A distance stays."""
    if column.is_list:
        highest_cost = 3 if column.heading == "adjacent" else 9
        return [rng.randint(0, highest_cost) for _ in value]
    if column.holds is Holds.COST:
        return rng.randint(1, 9)
    return value
