"""The sheets of an export, and what each holds: cells, more about cells or sites, or pairs of cells."""

from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.files import naming, note_input
from freqbench.instances.formats.spreadsheets import workbooks
from freqbench.instances.formats.spreadsheets.network_tables import CSV_ENDINGS
from freqbench.instances.formats.spreadsheets.sheets import Sheet, Table, first_rows, headings_in
from freqbench.instances.formats.text import decode, ending_of, read_bytes, require_decoded

from .headings import CELL_FIELDS, PAIR_FIELDS, Chosen, Columns, columns_of

_OF_CELLS = {"demand", "bcch", "tch", "current", "azimuth", "sector"}  # which a table of sites does not have


class Placed(NamedTuple):
    """A table, and the fields that it has."""

    table: Table
    columns: Columns

    def field(self, fields: list[str], name: str) -> str:
        return fields[self.columns[name][0]] if name in self.columns else ""

    def heading(self, name: str) -> str:
        return ", ".join(self.table.header.fields[place] for place in self.columns[name])


class Tables(NamedTuple):
    """The first of `cells` lists them. `others` are not placed yet, and each has the reason."""

    cells: list[Placed]
    pairs: list[Placed]
    others: list[tuple[Sheet, str]]


def sheets_of(path: Path) -> Iterator[Sheet]:
    """Of a workbook, a CSV file, or a folder of either."""
    note_input(path)
    listed = sorted(path.iterdir()) if path.is_dir() else ()
    files = [file for file in listed if ending_of(file) in (*CSV_ENDINGS, ".txt", ".xlsx") and file.name[0] not in ".~"]
    for file in files if path.is_dir() else [path]:
        with naming(file.name) if path.is_dir() else nullcontext():
            if workbooks.is_workbook(data := read_bytes(file)):
                yield from workbooks.parse(data, as_shown=True)
            else:
                yield Sheet(file.name, require_decoded(decode(data)))


def _pair_columns(header: list[str], chosen: Chosen) -> Columns:
    found = columns_of(header, PAIR_FIELDS, chosen)
    return found if {"from", "to"} <= found.keys() else {}


def _placed(sheet: Sheet, chosen: Chosen) -> Placed | None:
    def columns(header: list[str]) -> Columns:
        return _pair_columns(header, chosen) or columns_of(header, CELL_FIELDS, chosen)

    if sheet.text is None:
        sheet.rows = list(sheet.rows)
    if not (most := max((len(columns(fields)) for fields in first_rows(sheet)), default=0)):
        return None
    table = Table(sheet, lambda fields: len(fields) * (len(columns(fields)) == most), "", any_title=True)
    placed = Placed(table, columns(table.header.fields))
    has_roles = any("bcch" in placed.field(row.fields, "role").lower() for row in table.rows)
    if not has_roles or "current" not in placed.columns or "bcch" in placed.columns:
        placed.columns.pop("role", None)  # some other kind of type
    return placed


def tables_of(path: Path, chosen: Chosen, faults: list[str]) -> Tables:
    """A sheet that cannot be read is a fault, as it may hold rules."""
    found = Tables([], [], [])
    for sheet in sheets_of(path):
        try:
            placed = _placed(sheet, chosen)
        except InputError as error:
            faults.append(f"{sheet.name}: {str(error).removeprefix(f'{sheet.name}: ')}")
            continue
        if placed is None:
            found.others.append((sheet, f"it has none of the usual headings, but {headings_in(sheet)}"))
        elif "to" in placed.columns:
            found.pairs.append(placed)
        elif placed.columns.keys() & {"id", "site"}:
            found.cells.append(placed)
        else:
            found.others.append((sheet, f"no column names the cells, among {headings_in(sheet)}"))
    found.cells.sort(
        key=lambda each: ("id" not in each.columns, -len(_OF_CELLS & each.columns.keys()), -len(each.columns))
    )
    return found
