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
LIMITS = {"cells": MAX_CELLS, "channels": MAX_CHANNEL + 1} | dict.fromkeys(RELATIONS, MAX_RELATIONS)

_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def parse(text: str) -> dict[str, Any]:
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
    # It is for people. Left out of the problem, it can reach no method and no run's key.
    if not isinstance(document.pop("origin", {}), dict):
        raise InputError("origin: should be an object with named fields")
    if "cells" not in document:
        raise InputError("cells is missing")
    require_few_transceivers(_stated_demands(document["cells"]))
    return document


def _stated_demands(cells: Any) -> int:
    """The sum of the demands that are stated and valid. `Problem` names what is wrong with any other."""
    if not isinstance(cells, list):
        return 0
    demands = (cell.get("demand", 1) for cell in cells if isinstance(cell, dict))
    return sum(demand for demand in demands if isinstance(demand, int) and 0 <= demand <= MAX_DEMAND)


def dumps(problem: Problem, origin: dict[str, Any] | None = None) -> str:
    """The file's text, with one cell or relation a line and no field that holds its default."""
    document: dict[str, Any] = {"format": FORMAT, "name": problem.name, "objective": problem.objective}
    if origin is not None:
        document["origin"] = origin
    if problem.channels is not None:
        count = len(problem.channels)
        document["channels"] = count if problem.channels == tuple(range(1, count + 1)) else problem.channels
    if parameters := _stated(problem.parameters):
        document["parameters"] = parameters
    lists: dict[str, Any] = {"cells": [_stated(cell) for cell in problem.cells]}
    lists |= {key: getattr(problem, key) for key in RELATIONS}
    entries = [f' "{key}": {_json(value)}' for key, value in document.items()]
    for key, rows in lists.items():
        if rows:
            entries.append(f' "{key}": [\n' + ",\n".join(f"  {_json(row)}" for row in rows) + "\n ]")
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _stated(record: Any) -> dict[str, Any]:
    values = ((field, getattr(record, field.name)) for field in dataclasses.fields(record))
    stated = {field.name: value for field, value in values if value != field.default}
    return stated | ({"columns": dict(stated["columns"])} if "columns" in stated else {})
