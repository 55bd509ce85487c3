"""Load vectors: from a mapping, a loads file or table, or another instance on the same cells."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, naming
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import MAX_CELLS, Amount, Name, validated

from . import native
from .native.sizes import require_short_lists
from .sources import as_problem
from .spreadsheets import network_tables
from .spreadsheets.cell_table import ID_HEADINGS
from .spreadsheets.fields import key_of
from .spreadsheets.sheets import Sheet, SheetTable, with_columns
from .spreadsheets.values import text_of
from .syntax import parse_json, require_format
from .text import ending_of, read_bytes, read_text

FORMAT = "freqbench-loads/1"

Loads = Mapping[str, float] | Problem | PathLike


class _LoadVector(NamedTuple):
    """The load of each cell, as it is stated and not yet validated."""

    name: str
    loads: Any


def under_loads(problem: Problem, sources: Loads | Iterable[Loads] | None) -> list[Problem]:
    """The network as a `blocking` problem under each load vector; under its own loads if none is given."""
    if isinstance(sources, Mapping | Problem | str | os.PathLike):
        sources = [sources]
    vectors = []
    for number, source in enumerate(sources or (), 1):
        vectors += _vectors_in(source, number)
    if not vectors:
        return [as_problem(problem, "blocking")]
    return [_with_loads(problem, vector) for vector in vectors]


def _vectors_in(source: Loads, number: int) -> list[_LoadVector]:
    """The load vectors of one source. A mapping is named by the source's number."""
    if isinstance(source, Mapping):
        return [_LoadVector(f"loads {number}", source)]
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        with naming(source):
            vectors = _vectors_in_file(source)
        if vectors is not None:
            return vectors
    instance = as_problem(source)
    loads = {cell.id: cell.load for cell in instance.cells if cell.load is not None}
    return [_LoadVector(instance.name, loads)]


def _vectors_in_file(path: PathLike) -> list[_LoadVector] | None:
    """The load vectors of a table or a loads file. None for any other file, which may be an instance."""
    name = Path(path).name
    ending = ending_of(path)
    if ending in (*network_tables.CSV_ENDINGS, ".xlsx"):
        sheet = network_tables.one_sheet(read_bytes(path), "loads")
        return _vectors_in_table(name, sheet)
    if ending == ".json":
        document = _document(path)
        if "cells" not in document:
            return _vectors_in_document(name, document)
    return None


def _document(path: PathLike) -> dict[str, Any]:
    """The JSON of a loads file or an instance."""
    text = read_text(path)
    require_short_lists(text, native.LIMITS | {"loads": MAX_CELLS})
    return parse_json(text)


def _vectors_in_table(name: str, sheet: Sheet) -> list[_LoadVector]:
    """The load vectors of a table with a row for each cell, and a column for each period."""
    table = SheetTable(sheet, with_columns(*ID_HEADINGS), "id, and then a name for each period")
    periods = dict(table.named_columns())  # the headings by place
    id_place = next(place for place in periods if key_of(periods[place]) in ID_HEADINGS)
    del periods[id_place]
    period_keys = set(map(key_of, periods.values()))
    if not periods or period_keys & {"demand", "site", "x", "y"}:
        table.fail(table.header.line, "beside id, every column should hold the loads of one period")
    table.learn_decimal_mark(periods)
    vectors = {}
    for place, period in periods.items():
        vectors[place] = _LoadVector(f"{name}: {period}", loads={})
    for line, fields in table.rows:
        cell = text_of(table, line, "id", fields[id_place])
        for place, vector in vectors.items():
            if cell in vector.loads:
                table.fail(line, f"a second row for cell {cell!r}")
            load = table.number(line, fields[place], periods[place])
            vector.loads[cell] = load
    return list(vectors.values())


def _vectors_in_document(name: str, document: dict[str, Any]) -> list[_LoadVector]:
    stated = document.get("loads")
    if not stated:
        raise InputError('loads is missing; a loads file looks like {"loads": [{"A": 4.5, "B": 12}]}')
    require_format(document.get("format", FORMAT), FORMAT)
    if isinstance(stated, list):
        return [_LoadVector(f"{name}[{position}]", loads) for position, loads in enumerate(stated)]
    return [_LoadVector(name, stated)]


def _with_loads(problem: Problem, vector: _LoadVector) -> Problem:
    with naming(vector.name):
        loads = validated(dict[Name, Amount], vector.loads, "loads")
        ids = dict.fromkeys(cell.id for cell in problem.cells)
        for cell_id in loads:
            if cell_id not in ids:
                raise InputError(f"{problem.name} has no cell {cell_id!r}{suggest(cell_id, ids)}")
        for cell_id in ids:
            if cell_id not in loads:
                raise InputError(f"there is no load for cell {cell_id!r}")
        cells = [replace(cell, load=loads[cell.id]) for cell in problem.cells]
        return problem.replace(cells=cells, objective="blocking", name=vector.name)
