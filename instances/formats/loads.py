"""Load vectors: from a mapping, a loads file or table, or another instance on the same cells."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, naming
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import MAX_CELLS, Amount, Name, validated

from . import native
from .native.sizes import require_short_lists
from .sources import as_problem
from .spreadsheets import network_tables
from .spreadsheets.sheets import Sheet, Table, key_of, with_columns
from .syntax import parse_json, require_format
from .text import ending_of, read_bytes, read_text

FORMAT = "freqbench-loads/1"

Loads = Mapping[str, float] | Problem | PathLike


def under_loads(problem: Problem, sources: Loads | Iterable[Loads] | None) -> list[Problem]:
    """The network as a `blocking` problem under each load vector; under its own loads if none is given."""
    given = [sources] if isinstance(sources, Mapping | Problem | str | os.PathLike) else list(sources or ())
    vectors = [named for number, source in enumerate(given, 1) for named in _vectors(source, number)]
    return [_loaded(problem, name, loads) for name, loads in vectors] or [as_problem(problem, "blocking")]


def _vectors(source: Loads, number: int) -> list[tuple[str, Any]]:
    if isinstance(source, Mapping):
        return [(f"loads {number}", source)]
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        with naming(source):
            if ending_of(source) in (*network_tables.CSV_ENDINGS, ".xlsx"):
                return _in_table(Path(source).name, network_tables.one_sheet(read_bytes(source), "loads"))
            if ending_of(source) == ".json" and "cells" not in (document := _document(source)):
                return _in_file(Path(source).name, document)
    other = as_problem(source)
    return [(other.name, {cell.id: cell.load for cell in other.cells if cell.load is not None})]


def _document(path: PathLike) -> dict[str, Any]:
    """The JSON of a loads file or an instance."""
    text = read_text(path)
    require_short_lists(text, native.LIMITS | {"loads": MAX_CELLS})
    return parse_json(text)


def _in_table(name: str, sheet: Sheet) -> list[tuple[str, Any]]:
    """A row for each cell, and a column for each period."""
    table = Table(sheet, with_columns(*network_tables.ID), "id, and then a name for each period")
    columns = dict(table.named_columns())
    key = next(place for place, heading in columns.items() if key_of(heading) in network_tables.ID)
    periods = {place: heading for place, heading in columns.items() if place != key}
    if not periods or any(key_of(heading) in ("demand", "site", "x", "y") for heading in periods.values()):
        table.fail(table.header.line, "beside id, every column should hold the loads of one period")
    table.learn_decimal_mark(periods)
    vectors: dict[int, dict[str, Any]] = {place: {} for place in periods}
    for line, fields in table.rows:
        for place, loads in vectors.items():
            if (cell := network_tables.text_of(table, line, "id", fields[key])) in loads:
                table.fail(line, f"a second row for cell {cell!r}")
            loads[cell] = table.number(line, fields[place], periods[place])
    return [(f"{name}: {periods[place]}", loads) for place, loads in vectors.items()]


def _in_file(name: str, document: dict[str, Any]) -> list[tuple[str, Any]]:
    if not document.get("loads"):
        raise InputError('loads is missing; a loads file looks like {"loads": [{"A": 4.5, "B": 12}]}')
    require_format(document.get("format", FORMAT), FORMAT)
    if isinstance(document["loads"], list):
        return [(f"{name}[{position}]", loads) for position, loads in enumerate(document["loads"])]
    return [(name, document["loads"])]


def _loaded(problem: Problem, name: str, given: Any) -> Problem:
    with naming(name):
        loads = validated(dict[Name, Amount], given, "loads")
        ids = {cell.id: None for cell in problem.cells}
        for unknown in (cell for cell in loads if cell not in ids):
            raise InputError(f"{problem.name} has no cell {unknown!r}{suggest(unknown, ids)}")
        for missing in (cell for cell in ids if cell not in loads):
            raise InputError(f"there is no load for cell {missing!r}")
        cells = [replace(cell, load=loads[cell.id]) for cell in problem.cells]
        return problem.replace(cells=cells, objective="blocking", name=name)
