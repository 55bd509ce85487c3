"""Reading an instance from a file or a built-in name, and writing one."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import generators
from .errors import InputError, suggest
from .formats import celar, cost259, dimacs, matrix, native
from .formats.files import PathLike, decode, naming, write_text
from .problem import Problem


def read(
    source: PathLike,
    *,
    objective: str | None = None,
    channels: int | Iterable[int] | None = None,
    demand: int | None = None,
) -> Problem:
    """The problem in a file or a CELAR folder, or a built-in one such as `P1` or `hex:rings=3`; an existing file wins.

    The keyword arguments override what the source says. `demand` is one demand for every cell.
    """
    given = {"objective": objective, "channels": channels}
    overrides: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if not os.path.exists(source) and (problem := generators.generate(str(source))):
        with naming(source):
            problem = problem.replace(**overrides) if overrides else problem
    else:
        with naming(source):
            problem = Problem(**{"name": Path(os.path.abspath(source)).name, **_parse(Path(source)), **overrides})
    return problem if demand is None else problem.replace(demand=demand)


def as_problem(source: Problem | PathLike, objective: str | None = None) -> Problem:
    if isinstance(source, Problem):
        return source if objective in (None, source.objective) else source.replace(objective=objective)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a Problem, a path or a built-in name, got a {type(source).__name__}")
    return read(source, objective=objective)


def write(problem: Problem, path: PathLike) -> None:
    """Save a problem as a native JSON file."""
    write_text(path, native.dumps(problem))


def _parse(path: Path) -> dict[str, Any]:
    if not os.path.exists(path):
        if path.suffix[1:2].isalpha() or len(path.parts) > 1:
            raise InputError("no such file")
        hint = suggest(path.name.partition(":")[0], generators.GENERATORS)
        raise InputError(f"no such file or built-in instance{hint}")
    if path.is_dir():
        return celar.parse(path)
    data = path.read_bytes()
    if path.name.lower().endswith(".col.b") or dimacs.is_binary(data):
        return dimacs.parse_binary(data)
    text = decode(data)
    if not text.strip():
        raise InputError("the file is empty")
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        return native.parse(text)
    if path.suffix.lower() in (".scen", ".ass") or cost259.is_cost259(text):
        return cost259.parse_scenario(text)
    if path.suffix.lower() == ".col" or re.search(r"^[ \t]*p[ \t]+\w+[ \t]+\d", text, re.MULTILINE | re.IGNORECASE):
        return dimacs.parse(text, str(path))
    return matrix.parse(text)
