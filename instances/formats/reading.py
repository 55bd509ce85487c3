"""Reading an instance from a file or a built-in name."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from freqbench.instances import generators
from freqbench.instances.consistency import warn_of_similar_sites
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, naming
from freqbench.instances.problem import Problem

from . import celar, cost259, dimacs, matrix, native
from .spreadsheets import network_tables, workbooks
from .text import decode, ending_of, read_bytes, require_decoded


def read(
    source: PathLike,
    *,
    objective: str | None = None,
    channels: int | Iterable[int] | None = None,
    demand: int | None = None,
) -> Problem:
    """Read a problem in any format, or generate a built-in one.

    Args:
        source: A file or folder, or a name such as `P1` or `hex:rings=3`. An existing file wins over a name.
        objective: In place of the source's own.
        channels: N for 1..N, or a list, in place of the source's own.
        demand: One demand for every cell.

    Returns:
        The problem, named after its source unless that states a name.

    Raises:
        InputError: The source is missing or invalid. The message gives the file, the place and the cause.
    """
    given = {"objective": objective, "channels": channels}
    overrides: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if not os.path.exists(source) and (problem := generators.generate(str(source))):
        with naming(source):
            problem = problem.replace(**overrides) if overrides else problem
    else:
        with naming(source):
            problem = load(Path(source), overrides)
        warn_of_similar_sites(problem, source)
    return problem if demand is None else problem.replace(demand=demand)


def as_problem(source: Problem | PathLike, objective: str | None = None) -> Problem:
    if isinstance(source, Problem):
        return source if objective in (None, source.objective) else source.replace(objective=objective)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a Problem, a path or a built-in name, got a {type(source).__name__}")
    return read(source, objective=objective)


def load(path: Path, overrides: dict[str, Any]) -> Problem:
    if not os.path.exists(path) and not celar.locate(path):
        if path.suffix[1:2].isalpha() or len(path.parts) > 1:
            raise InputError("no such file")
        hint = suggest(path.name.partition(":")[0], generators.GENERATORS)
        raise InputError(f"no such file or built-in instance{hint}")
    if network_tables.stem_of(path) == "cells" and ending_of(path) in network_tables.CSV_ENDINGS and path.is_file():
        path = path.parent
    name = _name_of(path)
    named: dict[str, Any] = {"name": name}
    has_tables = path.is_dir() and any(network_tables.stem_of(file) == "cells" for file in path.iterdir())
    if not has_tables and (links := celar.locate(path)):
        named["name"] = name if path.is_dir() else _name_of(Path(links[0]) if links[0] else path.parent)
        return Problem(**named | celar.parse(*links, str(path)) | overrides)
    if path.is_dir():
        if not (sheets := network_tables.sheets_in(path)):
            raise InputError("a folder holds cells.csv and other tables, or CELAR's dom.txt, var.txt and ctr.txt")
        return network_tables.build(sheets, str(path), name, overrides)
    if workbooks.is_workbook(data := read_bytes(path)):
        return network_tables.build(workbooks.parse(data), str(path), name, overrides)
    return Problem(**named | _parse(path, data) | overrides)


def _name_of(path: Path) -> str:
    return os.fsencode(Path(os.path.abspath(path)).name).decode(errors="replace") or "problem"


def _parse(path: Path, data: bytes) -> dict[str, Any]:
    if (ending := ending_of(path)) == ".col.b" or dimacs.is_binary(data):
        return dimacs.parse_binary(data)
    text = decode(data)
    if not text.strip():
        raise InputError("the file is empty")
    if ending == ".json" or text.lstrip().startswith("{"):
        return native.parse(require_decoded(text))
    if ending in (".scen", ".ass") or cost259.is_cost259(text):
        return cost259.parse_scenario(require_decoded(text, cost259.COMMENTS))
    if ending == ".col" or re.search(r"^[ \t]*p[ \t]+\w+[ \t]+\d", text, re.MULTILINE | re.IGNORECASE):
        return dimacs.parse(require_decoded(text, dimacs.COMMENTS), str(path))
    if ending in network_tables.CSV_ENDINGS and re.search(r"(?im)^\W*(id|cell|from)\W*[,;\t]", text):
        raise InputError("a network in CSV is a folder with cells.csv and separations.csv; give that folder")
    return matrix.parse(require_decoded(text, matrix.COMMENTS), str(path))
