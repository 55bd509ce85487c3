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
from .graphs.layouts import SourceText
from .spreadsheets import network_tables, workbooks
from .spreadsheets.csv_files import csv_bytes
from .spreadsheets.fields import key_of
from .spreadsheets.sheets import Sheet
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
            `pci`, `rsi`, `dimacs-as-is`, `separation-list` or `separation-matrix`.
        current: A plan file, in place of the cells' `current`. Its unchangeable channels become `fixed`.

    Returns:
        The problem, named after its source unless that states a name.

    Raises:
        InputError: The source is missing or invalid. The message gives the file, the place and the cause.
    """
    if format is not None and format not in readers.FORMAT_NAMES:
        raise InputError(f"unknown format {format!r}{suggest(format, readers.FORMAT_NAMES)}")
    if demand is not None:
        demand = validated(Demand, demand, "demand")
    overrides: dict[str, Any] = {}
    if objective is not None:
        overrides["objective"] = objective
    if current is not None and objective == "changes":  # which the source alone may have no current plan for
        overrides["objective"] = "span"
    if channels is not None:
        overrides["channels"] = list(channels) if isinstance(channels, Iterator) else channels

    problem = _generated_or_loaded(source, overrides, format, demand)
    if demand is not None:
        problem = problem.replace(demand=demand)
    if current is None:
        return problem
    current_plan = plans.read_assignment(current, problem)
    with naming(current):
        problem = with_current(problem, current_plan, current)
        return as_problem(problem, objective)


def _generated_or_loaded(
    source: PathLike, overrides: dict[str, Any], format: str | None, demand: int | None
) -> Problem:
    may_be_built_in = format is None and not os.path.exists(source)
    built_in = generators.generate(str(source)) if may_be_built_in else None
    with naming(source):
        if built_in:
            return built_in.replace(**overrides) if overrides else built_in
        problem = load(Path(source), overrides, format, demand)
    warn_of_rules(problem, source)
    return problem


def as_problem(source: Problem | PathLike, objective: str | None = None) -> Problem:
    """The problem itself, or the one that a path or a built-in name stands for, under this objective if any."""
    if isinstance(source, Problem):
        if objective in (None, source.objective):
            return source
        return source.replace(objective=objective)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a Problem, a path or a built-in name, got a {type(source).__name__}")
    return read(source, objective=objective)


def load(path: Path, overrides: dict[str, Any], format: str | None = None, demand: int | None = None) -> Problem:
    """The problem in a file or folder, with `overrides` in place of those arguments of `Problem`.

    `demand` is what the caller will give every cell. Here it only tells the readers what to expect.
    """
    _require_existing(path)
    if _means_a_folder(path, format):
        return _load_folder(path, overrides, format)
    name = _name_of(path)
    data = read_bytes(path)
    if workbooks.is_workbook(data) or format == "xlsx":
        if format is None and not workbooks.has_sheets(data):
            raise readers.unknown_format()
        sheets = workbooks.parse(data)
        if format == "xlsx" or not _is_graph_on_a_sheet(sheets):
            if format not in (None, "xlsx"):
                raise InputError(f"this workbook holds the tables of a network, and is not in the format {format}")
            return network_tables.build(sheets, str(path), name, overrides)
        data = csv_bytes(row.fields for row in sheets[0].rows)

    reader_overrides = dict(overrides)
    if demand is not None:
        reader_overrides["demand"] = demand
    ending = ending_of(path)
    if _is_binary_dimacs(data, ending, format):
        return _problem(name, dimacs.parse_binary(data, reader_overrides), overrides)
    text = decode(data)
    del data  # a file near the limit should not be held twice
    if not text or text.isspace():
        raise InputError("the file is empty")
    if format is None and ending in network_tables.CSV_ENDINGS and _is_table_of_a_network(path, text):
        raise InputError("a network in CSV is a folder with cells.csv and separations.csv; give that folder")
    arguments = readers.parse(SourceText(text, str(path), ending, reader_overrides), format)
    cells = arguments["cells"]
    if demand is not None and isinstance(cells, list):
        require_few_transceivers(demand * len(cells), place=None)
    return _problem(name, arguments, overrides)


def _require_existing(path: Path) -> None:
    if os.path.exists(path) or folders.locate(path):
        return
    has_ending = path.suffix[1:2].isalpha()
    if has_ending or len(path.parts) > 1:
        raise InputError("no such file")
    generator_name = path.name.partition(":")[0]
    hint = suggest(generator_name, generators.GENERATORS)
    raise InputError(f"no such file or built-in instance{hint}")


def _problem(name: str, arguments: dict[str, Any], overrides: dict[str, Any]) -> Problem:
    merged: dict[str, Any] = {"name": name, **arguments, **overrides}
    return Problem(**merged)


def _means_a_folder(path: Path, format: str | None) -> bool:
    """Whether the instance is a folder, which the path may name by one of its files."""
    if format in ("csv", "celar"):
        return True
    if format is None:
        is_cells_table = _is_named_cells(path) and ending_of(path) in network_tables.CSV_ENDINGS
        if is_cells_table or folders.locate(path):
            return True
    return path.is_dir()


def _is_graph_on_a_sheet(sheets: list[Sheet]) -> bool:
    """Whether a workbook has just one sheet, which is not named as a table of a network or as a plan."""
    return len(sheets) == 1 and key_of(sheets[0].name) not in (*network_tables.SHEETS, "plan")


def _is_binary_dimacs(data: bytes, ending: str, format: str | None) -> bool:
    if format in (None, "dimacs"):
        return ending == ".col.b" or dimacs.is_binary(data)
    return format == "dimacs-binary"


def _is_named_cells(path: Path) -> bool:
    return network_tables.stem_of(path) == "cells"


def _has_cells_table(folder: Path) -> bool:
    return any(map(_is_named_cells, folder.iterdir()))


def _is_table_of_a_network(path: Path, text: str) -> bool:
    """Whether the file is one table of a network. As a graph of its own it would lose the demands and other rules."""
    stem = network_tables.stem_of(path)
    if stem == "separations":
        return _has_cells_table(path.parent)
    if stem in network_tables.SHEETS:
        return True
    return re.match(r"(?i)\W*(id|cell)\W*[,;\t]\W*(demand|site|blocked)\b", text) is not None


def _load_folder(path: Path, overrides: dict[str, Any], format: str | None) -> Problem:
    """The problem in a folder of CSV tables or of CELAR's files."""
    if format not in (None, "csv", "celar"):
        raise InputError(f"this is a folder, and the format {format} is that of a file")
    if path.is_file() and _is_named_cells(path):
        path = path.parent
    note_input(path)
    has_tables = format == "csv"
    if format is None and path.is_dir():
        has_tables = _has_cells_table(path)
    celar_files = None if has_tables else folders.locate(path)
    if celar_files:
        name = _name_of_celar(path, celar_files.label)
        return _problem(name, folders.parse(celar_files, overrides), overrides)
    if format != "celar" and path.is_dir():
        sheets = network_tables.sheets_in(path)
        if sheets:
            return network_tables.build(sheets, str(path), _name_of(path), overrides)
    hint = "for one table, leave --format out" if path.is_file() else f"name other files, as in {path / '*.col'}"
    raise InputError(f"a folder holds cells.csv and other tables, or CELAR's dom.txt, var.txt and ctr.txt; {hint}")


def _name_of_celar(path: Path, label: str) -> str:
    if path.is_dir():
        return _name_of(path)
    return _name_of(Path(label) if label else path.parent)


def _name_of(path: Path) -> str:
    """The last part of the path, as text that can be printed."""
    name = Path(os.path.abspath(path)).name
    return os.fsencode(name).decode(errors="replace") or "problem"
