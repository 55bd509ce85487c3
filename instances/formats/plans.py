"""Plan files: `{"plan": {cell id: [channels]}}`, with any other keys beside `plan`, or COST 259's `.ass`."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..checker import as_plan
from ..errors import InputError
from ..problem import Plan
from . import cost259
from .files import PathLike, decode, naming, parse_json, require_format, write_text

FORMAT = "freqbench-plan/1"


def read_plan(path: PathLike) -> Plan:
    """The plan in a plan file, such as the output of `freqbench solve --json`."""
    with naming(path):
        plan = parse_plan(Path(path).read_bytes(), is_assignment(path))
        if plan is None:
            raise InputError("plan is null: the solve that wrote this file found no plan")
        return plan


def parse_plan(content: bytes, assignment: bool = False) -> Plan | None:
    text = decode(content)
    if assignment or cost259.is_cost259(text):
        return as_plan(cost259.parse_assignment(text))
    document = parse_json(text)
    if "plan" not in document:
        raise InputError('plan is missing; a plan file looks like {"plan": {"A": [1, 4], "B": [6]}}')
    require_format(document.get("format", FORMAT), FORMAT)
    return None if document["plan"] is None else as_plan(document["plan"])


def is_assignment(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".ass"


def write_plan(plan: Mapping[str, Sequence[int]], path: PathLike, *, scenario: str = "unnamed") -> None:
    """Save a plan file. A name that ends in `.ass` gives a COST 259 assignment for that `scenario`."""
    with naming(path):
        checked = as_plan(plan)
        as_json = json.dumps({"format": FORMAT, "plan": checked}) + "\n"
        text = cost259.assignment_text(checked, scenario) if is_assignment(path) else as_json
    write_text(path, text)
