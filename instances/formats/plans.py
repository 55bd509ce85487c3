"""Plan files: `{"plan": {cell id: [channels]}}`, with any other keys beside `plan`."""

from pathlib import Path

from ..checker import as_plan
from ..errors import InputError
from ..problem import Plan
from .files import PathLike, decode, naming, parse_json, require_format

FORMAT = "freqbench-plan/1"


def read_plan(path: PathLike) -> Plan:
    """The plan in a plan file, such as the output of `freqbench solve --json`."""
    with naming(path):
        document = parse_json(decode(Path(path).read_bytes()))
        if "plan" not in document:
            raise InputError('plan is missing; a plan file looks like {"plan": {"A": [1, 4], "B": [6]}}')
        require_format(document.get("format", FORMAT), FORMAT)
        if document["plan"] is None:
            raise InputError("plan is null: the solve that wrote this file found no plan")
        return as_plan(document["plan"])
