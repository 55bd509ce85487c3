"""Reading an instance from a file or a built-in name."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from freqbench.instances import generators
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, naming, note_input
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cautions import warn_of_rules
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.validation import Demand, validated

from . import plans, readers
from .celar import folders
from .cost259.assignments import with_current
from .graphs import dimacs
from .graphs.layouts import Source
from .spreadsheets import network_tables, workbooks
from .spreadsheets.sheets import csv_bytes, key_of
from .text import decode, ending_of, read_bytes


def read(
    source: PathLike,
    *,
    objective: str | None = None,
    channels: int | Iterable[int] | None = None,
    demand: int | None = None,
    format: str | None = None,
    current: PathLike | None = None,
) -> Problem:
    """Read a problem in any format, or generate a built-in one.

    Args:
        source: A file or folder, or a name such as `P1` or `hex:rings=3`. An existing file wins over a name.
        objective: In place of the source's own.
        channels: N for 1..N, or a list, in place of the source's own.
        demand: One demand for every cell.
        format: The file's format, where its ending and content leave doubt: one of those of `write`, `minizinc`,
            `dimacs-as-is`, `separation-list` or `separation-matrix`.
        current: A plan file, in place of the cells' `current`. Its unchangeable channels become `fixed`.

    Returns:
        The problem, named after its source unless that states a name.

    Raises:
        InputError: The source is missing or invalid. The message gives the file, the place and the cause.
    """
    given = {"objective": objective, "channels": channels}
    overrides: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if format is not None and format not in readers.FORMAT_NAMES:
        raise InputError(f"unknown format {format!r}{suggest(format, readers.FORMAT_NAMES)}")
    demand = None if demand is None else validated(Demand, demand, "demand")
    if current is not None and objective == "changes":  # which the source alone may have no current plan for
        overrides["objective"] = "span"
    if isinstance(channels, Iterator):
        overrides["channels"] = list(channels)
    if format is None and not os.path.exists(source) and (problem := generators.generate(str(source))):
        with naming(source):
            problem = problem.replace(**overrides) if overrides else problem
    else:
        with naming(source):
            problem = load(Path(source), overrides, format, demand)
        warn_of_rules(problem, source)
    problem = problem if demand is None else problem.replace(demand=demand)
    if current is None:
        return problem
    today = plans.read_assignment(current, problem)
    with naming(current):
        return as_problem(with_current(problem, today, current), objective)


def as_problem(source: Problem | PathLike, objective: str | None = None) -> Problem:
    if isinstance(source, Problem):
        return source if objective in (None, source.objective) else source.replace(objective=objective)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a Problem, a path or a built-in name, got a {type(source).__name__}")
    return read(source, objective=objective)


def load(path: Path, overrides: dict[str, Any], format: str | None = None, demand: int | None = None) -> Problem:
    if not os.path.exists(path) and not folders.locate(path):
        if path.suffix[1:2].isalpha() or len(path.parts) > 1:
            raise InputError("no such file")
        hint = suggest(path.name.partition(":")[0], generators.GENERATORS)
        raise InputError(f"no such file or built-in instance{hint}")
    if format in ("csv", "celar") or (format is None and _is_one_of_several(path)) or path.is_dir():
        return _load_folder(path, overrides, format)
    name = _name_of(path)
    if workbooks.is_workbook(data := read_bytes(path)) or format == "xlsx":
        if format is None and not workbooks.has_sheets(data):
            raise readers.unknown_format()
        sheets = workbooks.parse(data)
        if len(sheets) != 1 or key_of(sheets[0].name) in (*network_tables.SHEETS, "plan") or format == "xlsx":
            if format not in (None, "xlsx"):
                raise InputError(f"this workbook holds the tables of a network, and is not in the format {format}")
            return network_tables.build(sheets, str(path), name, overrides)
        data = csv_bytes(row.fields for row in sheets[0].rows)  # a graph on a sheet
    given, ending = overrides | ({} if demand is None else {"demand": demand}), ending_of(path)
    if format == "dimacs-binary" or (format in (None, "dimacs") and (ending == ".col.b" or dimacs.is_binary(data))):
        return _problem(name, dimacs.parse_binary(data, given), overrides)
    text = decode(data)
    del data  # a file near the limit should not be held twice
    if not text or text.isspace():
        raise InputError("the file is empty")
    if format is None and ending in network_tables.CSV_ENDINGS and _beside_cells(path, text):
        raise InputError("a network in CSV is a folder with cells.csv and separations.csv; give that folder")
    found = readers.parse(Source(text, str(path), ending, given), format)
    if demand is not None and isinstance(found["cells"], list):
        require_few_transceivers(demand * len(found["cells"]), place=None)
    return _problem(name, found, overrides)


def _problem(name: str, found: dict[str, Any], overrides: dict[str, Any]) -> Problem:
    named: dict[str, Any] = {"name": name}
    return Problem(**named | found | overrides)


def _is_cells(path: Path) -> bool:
    return network_tables.stem_of(path) == "cells"


def _is_one_of_several(path: Path) -> bool:
    return (_is_cells(path) and ending_of(path) in network_tables.CSV_ENDINGS) or folders.locate(path) is not None


def _beside_cells(path: Path, text: str) -> bool:
    """Whether it is one table of a network. As a graph of its own it would lose the demands and other rules."""
    if network_tables.stem_of(path) in network_tables.SHEETS:
        return network_tables.stem_of(path) != "separations" or any(map(_is_cells, path.parent.iterdir()))
    return re.match(r"(?i)\W*(id|cell)\W*[,;\t]\W*(demand|site|blocked)\b", text) is not None


def _load_folder(path: Path, overrides: dict[str, Any], format: str | None) -> Problem:
    if format not in (None, "csv", "celar"):
        raise InputError(f"this is a folder, and the format {format} is that of a file")
    if path.is_file() and _is_cells(path):
        path = path.parent
    note_input(path)
    name = _name_of(path)
    has_tables = format == "csv" or (format is None and path.is_dir() and any(map(_is_cells, path.iterdir())))
    if not has_tables and (links := folders.locate(path)):
        name = name if path.is_dir() else _name_of(Path(links[0]) if links[0] else path.parent)
        return _problem(name, folders.parse(*links, overrides), overrides)
    if format == "celar" or not path.is_dir() or not (sheets := network_tables.sheets_in(path)):
        hint = (
            "; for one table, leave --format out" if path.is_file() else f"; name other files, as in {path / '*.col'}"
        )
        raise InputError(f"a folder holds cells.csv and other tables, or CELAR's dom.txt, var.txt and ctr.txt{hint}")
    return network_tables.build(sheets, str(path), name, overrides)


def _name_of(path: Path) -> str:
    return os.fsencode(Path(os.path.abspath(path)).name).decode(errors="replace") or "problem"
