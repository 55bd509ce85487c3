"""The native instance file, `freqbench/1`."""

import dataclasses
import json
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.parts import RELATIONS
from freqbench.instances.problem import Problem

from .parsing import parse_json, require_format

FORMAT = "freqbench/1"
KEYS = ["format", "origin", *(field.name for field in dataclasses.fields(Problem))]


def parse(text: str) -> dict[str, Any]:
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
    return document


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


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
