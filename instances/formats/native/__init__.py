"""The native instance file, `freqbench/1`. It imports the problem and what all readers share."""

import dataclasses
import json
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats.syntax import parse_json, require_format
from freqbench.instances.problem import Problem
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.relations import RELATIONS
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_DEMAND, MAX_RELATIONS

from .sizes import require_short_lists

FORMAT = "freqbench/1"
KEYS = ["format", "origin", *(field.name for field in dataclasses.fields(Problem))]
LIMITS = {
    "cells": MAX_CELLS,
    "channels": MAX_CHANNEL + 1,
    **dict.fromkeys(RELATIONS, MAX_RELATIONS),
}

_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def parse(text: str) -> dict[str, Any]:
    """The arguments of a `Problem`."""
    require_short_lists(text, LIMITS)
    document = parse_json(text)
    document.pop("$schema", None)
    if "plan" in document and "cells" not in document:
        raise InputError("this is a plan, not an instance")
    if "format" in document:
        require_format(document["format"], FORMAT)
    for key in document:
        if key not in KEYS:
            raise InputError(f"unknown key {key!r}{suggest(key, KEYS)}")
    require_format(document.pop("format", None), FORMAT)
    # The origin is for people. Left out of the problem, it can reach no method and no run's key.
    origin = document.pop("origin", {})
    if not isinstance(origin, dict):
        raise InputError("origin: should be an object with named fields")
    if "cells" not in document:
        raise InputError("cells is missing")
    require_few_transceivers(_stated_demands(document["cells"]))
    return document


def _stated_demands(cells: Any) -> int:
    """The sum of the demands that are stated and valid. `Problem` names what is wrong with any other."""
    if not isinstance(cells, list):
        return 0
    total = 0
    for cell in cells:
        demand = cell.get("demand", 1) if isinstance(cell, dict) else 0
        if isinstance(demand, int) and 0 <= demand <= MAX_DEMAND:
            total += demand
    return total


def dumps(problem: Problem, origin: dict[str, Any] | None = None) -> str:
    """The file's text, with one cell or relation a line and no field that holds its default."""
    document: dict[str, Any] = {"format": FORMAT, "name": problem.name, "objective": problem.objective}
    if origin is not None:
        document["origin"] = origin
    if problem.channels is not None:
        count = len(problem.channels)
        is_plain = problem.channels == tuple(range(1, count + 1))
        document["channels"] = count if is_plain else problem.channels
    if parameters := _without_defaults(problem.parameters):
        document["parameters"] = parameters
    entries = []
    for key, value in document.items():
        entries.append(f' "{key}": {_json(value)}')
    lists: dict[str, Any] = {"cells": [_without_defaults(cell) for cell in problem.cells]}
    for key in RELATIONS:
        lists[key] = getattr(problem, key)
    for key, rows in lists.items():
        if rows:
            entries.append(_list_entry(key, rows))
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _list_entry(key: str, rows: Any) -> str:
    """A key of the document, and its list with one row a line."""
    lines = ",\n".join(f"  {_json(row)}" for row in rows)
    return f' "{key}": [\n{lines}\n ]'


def _without_defaults(record: Any) -> dict[str, Any]:
    """The fields of a dataclass that do not hold their default."""
    stated = {}
    for field in dataclasses.fields(record):
        value = getattr(record, field.name)
        if value != field.default:
            stated[field.name] = value
    if "columns" in stated:
        stated["columns"] = dict(stated["columns"])
    return stated
