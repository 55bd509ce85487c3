"""The sheets of an export, and what each holds: cells, more about cells or sites, or pairs of cells."""

import logging
import re
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.files import naming, note_input
from freqbench.instances.formats.spreadsheets import workbooks
from freqbench.instances.formats.spreadsheets.fields import flag_in, is_total
from freqbench.instances.formats.spreadsheets.network_tables import CSV_ENDINGS, WORKBOOK_ENDINGS
from freqbench.instances.formats.spreadsheets.sheets import PastLimit, Sheet, SheetTable, first_rows, headings_in
from freqbench.instances.formats.spreadsheets.unknown_tables import is_named_as_rules
from freqbench.instances.formats.text import decode, ending_of, read_bytes, require_decoded
from freqbench.instances.problem.validation import MAX_CELLS, MAX_RELATIONS, MAX_TRANSCEIVERS

from .choices import Choices, ignore_flag
from .headings import CELL_FIELDS, PAIR_FIELDS, Columns, columns_of, plain

_OF_CELLS = {"demand", "bcch", "tch", "current", "azimuth", "sector"}  # which a table of sites does not have
_READ_ENDINGS = (*CSV_ENDINGS, ".txt", ".xlsx", ".xlsm")


class Placed(NamedTuple):
    """A table, and the fields that it has."""

    table: SheetTable
    columns: Columns

    def field(self, fields: list[str], name: str) -> str:
        return fields[self.columns[name][0]] if name in self.columns else ""

    def heading(self, name: str) -> str:
        return ", ".join(self.table.header.fields[place] for place in self.columns[name])

    def marks_bcch(self, role: str) -> bool:
        return "bcch" in role.lower() or ("bcch" in self.heading("role").lower() and flag_in(role) is True)

    def unread_columns(self) -> list[int]:
        read = {place for places in self.columns.values() for place in places}
        return [place for place in range(len(self.table.header.fields)) if place not in read]

    def values(self, column: int) -> list[str]:
        """The different fields of a column, in their order."""
        return list(dict.fromkeys(row.fields[column] for row in self.table.rows))


class Tables(NamedTuple):
    """The first of `cells` lists them. `others` are not placed yet, and each has the reason."""

    cells: list[Placed]
    pairs: list[Placed]
    others: list[tuple[Sheet, str]]


def _files_in(folder: Path, choices: Choices, faults: list[str]) -> Iterator[Path]:
    for file in sorted(folder.iterdir()):
        if file.name[0] in ".~" or not file.is_file() or choices.ignores_file(file.name):
            continue
        if ending_of(file) in _READ_ENDINGS:
            yield file
        elif ending_of(file) in WORKBOOK_ENDINGS or is_named_as_rules(file.name):
            faults.append(
                f"{file.name} may hold rules, and would not be read; save it as .csv or .xlsx, "
                f"or set it aside with {ignore_flag(file.name)}"
            )


def _sheets_of(path: Path, choices: Choices, faults: list[str]) -> Iterator[Sheet]:
    """The sheets of a workbook, a CSV file, or a folder of either."""
    note_input(path)
    for file in _files_in(path, choices, faults) if path.is_dir() else [path]:
        with naming(file.name) if path.is_dir() else nullcontext():
            if workbooks.is_workbook(data := read_bytes(file)):
                yield from (sheet for sheet in workbooks.parse(data, as_shown=True) if not choices.ignores(sheet.name))
            else:
                yield Sheet(file.name, require_decoded(decode(data)))


def _columns(header: list[str], choices: Choices) -> Columns:
    header = ["" if choices.ignores(heading) else heading for heading in header] if choices.ignored else header
    of_pairs = columns_of(header, PAIR_FIELDS, choices.columns)
    return of_pairs if {"from", "to"} <= of_pairs.keys() else columns_of(header, CELL_FIELDS, choices.columns)


def _placed(sheet: Sheet, choices: Choices) -> Placed | None:
    """The sheet from the row that has the most of our fields. None if no row has one."""
    if sheet.text is None:
        sheet.rows = list(sheet.rows)
    most = max((len(_columns(fields, choices)) for fields in first_rows(sheet)), default=0)
    if not most:
        return None
    table = SheetTable(
        sheet, lambda fields: len(fields) if len(_columns(fields, choices)) == most else 0, "", any_title=True
    )
    placed = Placed(table, _columns(table.header.fields, choices))
    if "to" in placed.columns:
        table.require_at_most(MAX_RELATIONS, "pairs")
    elif "current" in placed.columns:
        table.require_at_most(MAX_TRANSCEIVERS, "transceivers")
    else:
        table.require_at_most(MAX_CELLS, "cells")
    table.rows[:] = [row for row in table.rows if not _is_ruled_line(row.fields)]
    if "to" not in placed.columns and table.rows and _is_footer(table.rows[-1].fields):
        logging.getLogger("freqbench").warning("%s is taken for a footer", table.place(table.rows.pop().line))
    _drop_unfit_role(placed, choices)
    _drop_unfit_site(placed, choices)
    if {"bcch", "current"} <= placed.columns.keys() and _holds_bands(placed.values(placed.columns["current"][0])):
        placed.columns.setdefault("band", placed.columns.pop("current"))
    return placed


def _drop_unfit_role(placed: Placed, choices: Choices) -> None:
    """A column Type says which transceiver is the BCCH only in a table with a row for each."""
    if "role" not in placed.columns:
        return
    is_by_transceiver = "current" in placed.columns and "bcch" not in placed.columns
    if is_by_transceiver and any(map(placed.marks_bcch, placed.values(placed.columns["role"][0]))):
        return
    if choices.columns.get("role"):
        raise InputError(
            f"the column {placed.heading('role')!r} cannot serve as role. That needs a row for each transceiver, with "
            "its channel in the column current, and the word BCCH in the role, or yes under a heading with that word"
        )
    del placed.columns["role"]


def _drop_unfit_site(placed: Placed, choices: Choices) -> None:
    """Some makers call a site BTS, and others a cell. It is the cell if no two cells share one."""
    if {"id", "site"} <= placed.columns.keys() and "site" not in choices.columns:
        is_bts = plain(placed.heading("site")).startswith("bts")
        if is_bts and len(placed.values(placed.columns["site"][0])) == len(placed.values(placed.columns["id"][0])):
            del placed.columns["site"]


def _holds_bands(values: list[str]) -> bool:
    """Whether a column Frequency has those of GSM's bands, in MHz. 850 alone may be a channel."""
    return {"", "850", "900", "1800", "1900"}.issuperset(values) and not {"", "850"}.issuperset(values)


def _is_ruled_line(fields: list[str]) -> bool:
    """Whether it is a line of dashes, such as switches print below the header."""
    return fields[0][:1] in "-=+" and re.fullmatch(r"[-=+: ]{3,}", "".join(fields)) is not None


def _is_footer(fields: list[str]) -> bool:
    is_lone_text = len(fields) > 2 and not any(fields[1:]) and re.search(r"\s|^\W", fields[0]) is not None
    return is_lone_text or is_total(fields[0])


def tables_of(path: Path, choices: Choices, faults: list[str]) -> Tables:
    """The sheets by what they hold. One that cannot be read is a fault, as it may hold rules."""
    found = Tables([], [], [])
    for sheet in _sheets_of(path, choices, faults):
        try:
            placed = _placed(sheet, choices)
        except PastLimit:
            raise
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
