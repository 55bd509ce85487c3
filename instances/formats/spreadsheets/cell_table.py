"""The table `cells` of a network, read and written. A column whose heading starts with # is the user's own."""

import dataclasses
import re
from collections.abc import Iterable, Iterator
from typing import Any

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cautions import name_key
from freqbench.instances.problem.cells import CHANNEL_LISTS, Cell
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.validation import MAX_CELLS, MAX_DEMAND

from .delimited_text import column_of
from .fields import as_stored, flag_in, is_total, key_of
from .sheets import Sheet, SheetTable, with_columns
from .values import NO_CHANNELS, TEXTS, as_field, value_of

ID_HEADINGS = {"id": "id", "cell": "id", "cell_id": "id"}
IMPORT_ADVICE = "; for a planning tool's export, use freqbench import"

_CELL_FIELDS = [field.name for field in dataclasses.fields(Cell) if field.name != "columns"]
_HEADINGS = ID_HEADINGS | {name: name for name in _CELL_FIELDS}


def cells_in(sheet: Sheet) -> Iterator[tuple[str, dict[str, Any]]]:
    """The place of each row, for messages, and the fields of its `Cell`."""
    table = SheetTable(sheet, with_columns(*ID_HEADINGS, "demand"), "id, demand and so on")
    table.require_at_most(MAX_CELLS, "cells")
    _require_few_transceivers(table)
    place_of = table.columns(_HEADINGS, ["id"], IMPORT_ADVICE)
    user_columns = _user_columns(table)
    flags = fixed_flags(table, place_of["fixed"]) if "fixed" in place_of else {}
    not_numbers = TEXTS + CHANNEL_LISTS
    table.learn_decimal_mark(place for name, place in place_of.items() if name not in not_numbers)
    in_workbook = table.unit == "row"
    for line, fields in table.rows:
        cell: dict[str, Any] = {}
        for name, place in place_of.items():
            field = fields[place]
            if name == "fixed" and line in flags:
                cell[name] = flags[line]
            elif field or name == "id":
                cell[name] = value_of(table, line, name, field)
        if user_columns:
            cell["columns"] = {heading: as_stored(fields[place], in_workbook) for place, heading in user_columns}
        if line == table.rows[-1].line and is_total(cell["id"]):
            table.fail(line, f"{cell['id']!r} looks like a sum, not a cell; remove the row, or move it up if it is one")
        if fields == table.header.fields:
            table.fail(line, "the header stands twice")
        yield table.place(line), cell


def _user_columns(table: SheetTable) -> list[tuple[int, str]]:
    """The place of each column of the user's own, and its heading without the #."""
    columns = []
    for place, heading in enumerate(table.header.fields):
        if re.match(r"#\s*\S", heading):
            columns.append((place, heading[1:].strip()))
    return columns


def _require_few_transceivers(table: SheetTable) -> None:
    """Add up the demands of a CSV table before its rows are built."""
    headings = list(map(key_of, table.header.fields))
    if table.text is None or "demand" not in headings:
        return
    most_digits = len(str(MAX_DEMAND))
    total = 0
    for demand in column_of(table.text, table.delimiter, headings.index("demand")):
        if demand.isdecimal() and len(demand) <= most_digits:
            total += int(demand)
    require_few_transceivers(total, table.name)


def fixed_flags(table: SheetTable, place: int) -> dict[int, bool]:
    """The yes or no of the column `fixed`, by line. In a column that has other numbers, 0 and 1 are channels."""
    filled = {line: fields[place] for line, fields in table.rows if fields[place]}
    has_channels = any(flag_in(field) is None for field in filled.values())
    flags = {}
    for line, field in filled.items():
        flag = flag_in(field)
        is_channel = has_channels and field.isdigit()
        if flag is not None and not is_channel:
            flags[line] = flag
    return flags


def spell_sites_alike(cells: Iterable[dict[str, Any]]) -> None:
    """Give each site its first spelling, since people who type South and SOUTH mean one site."""
    spellings: dict[str, str] = {}
    for cell in cells:
        if "site" in cell:
            site = cell["site"]
            cell["site"] = spellings.setdefault(name_key(site), site)


def cell_rows(problem: Problem) -> list[list[Any]]:
    """The header and a row for each cell. There is no column that holds only its default."""
    names = [name for name in _CELL_FIELDS if name == "id" or _is_used(name, problem)]
    headings = user_headings(problem)
    marked_headings = [f"#{heading}" for heading in headings]
    rows = [names + marked_headings]
    for cell in problem.cells:
        fields = [_cell_field(name, getattr(cell, name)) for name in names]
        rows.append(fields + user_values(cell, headings))
    return rows


def _is_used(name: str, problem: Problem) -> bool:
    default = getattr(Cell, name)
    return any(getattr(cell, name) != default for cell in problem.cells)


def user_headings(problem: Problem) -> list[str]:
    """The headings of the user's own columns, in the order in which the cells have them."""
    columns: dict[str, Any] = {}
    for cell in problem.cells:
        columns.update(cell.columns or ())
    return list(columns)


def user_values(cell: Cell, headings: list[str]) -> list[Any]:
    """The cell's values in these columns of the user's own, with None for an empty one."""
    columns = dict(cell.columns or ())
    values = map(columns.get, headings)
    return [None if value == "" else value for value in values]


def _cell_field(name: str, value: Any) -> Any:
    if name == "fixed" and value in ((0,), (1,)):
        return f"[{value[0]}]"  # bare, it would read as no or yes
    if value == () and name != "blocked":
        return NO_CHANNELS
    return as_field(value)
