"""The sheets of an export, and what each holds: cells, more about cells or sites, or pairs of cells."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.files import naming, note_input
from freqbench.instances.formats.spreadsheets import workbooks
from freqbench.instances.formats.spreadsheets.fields import is_total
from freqbench.instances.formats.spreadsheets.network_tables import CSV_ENDINGS, WORKBOOK_ENDINGS
from freqbench.instances.formats.spreadsheets.sheets import PastLimit, Sheet, SheetTable, first_rows, headings_in
from freqbench.instances.formats.spreadsheets.unknown_tables import is_named_as_rules
from freqbench.instances.formats.text import decode, ending_of, read_bytes, require_decoded
from freqbench.instances.problem.validation import MAX_CELLS, MAX_RELATIONS, MAX_TRANSCEIVERS

from .choices import ImportChoices, ignore_flag
from .headings import CELL_FIELDS, PAIR_FIELDS, FieldColumns, columns_of, plain
from .mapped_tables import MappedTable

_FIELDS_OF_CELLS_ONLY = {"demand", "bcch", "tch", "current", "azimuth", "sector"}  # a table of sites has none
_READ_ENDINGS = (*CSV_ENDINGS, ".txt", ".xlsx", ".xlsm")
_GSM_BANDS_MHZ = {"850", "900", "1800", "1900"}

_log = logging.getLogger("freqbench")


class ExportTables(NamedTuple):
    """The sheets by what they hold.

    The first of `cells` lists the cells. `others` are not mapped to our fields, and each comes with the reason.
    """

    cells: list[MappedTable]
    pairs: list[MappedTable]
    others: list[tuple[Sheet, str]]


def tables_of(path: Path, choices: ImportChoices, faults: list[str]) -> ExportTables:
    """The sheets by what they hold. One that cannot be read is a fault, as it may hold rules."""
    tables = ExportTables(cells=[], pairs=[], others=[])
    for sheet in _sheets_of(path, choices, faults):
        try:
            mapped = _mapped_table(sheet, choices)
        except PastLimit:
            raise
        except InputError as error:
            prefix = f"{sheet.name}: "
            faults.append(prefix + str(error).removeprefix(prefix))
            continue
        if mapped is None:
            reason = f"it has none of the usual headings, but {headings_in(sheet)}"
            tables.others.append((sheet, reason))
        elif mapped.lists_pairs:
            tables.pairs.append(mapped)
        elif mapped.has_any(["id", "site"]):
            tables.cells.append(mapped)
        else:
            reason = f"no column names the cells, among {headings_in(sheet)}"
            tables.others.append((sheet, reason))
    tables.cells.sort(key=_rank_as_cell_list)
    return tables


def _rank_as_cell_list(mapped: MappedTable) -> tuple[bool, int, int]:
    """A key that sorts first the table that most likely lists the cells."""
    lacks_ids = "id" not in mapped.columns
    fields_of_cells = _FIELDS_OF_CELLS_ONLY.intersection(mapped.columns)
    return lacks_ids, -len(fields_of_cells), -len(mapped.columns)


def _sheets_of(path: Path, choices: ImportChoices, faults: list[str]) -> Iterator[Sheet]:
    """The sheets of a workbook, a CSV file, or a folder of either."""
    note_input(path)
    if not path.is_dir():
        yield from _sheets_in_file(path, choices)
        return
    for file in _files_in(path, choices, faults):
        with naming(file.name):
            yield from _sheets_in_file(file, choices)


def _files_in(folder: Path, choices: ImportChoices, faults: list[str]) -> Iterator[Path]:
    """The files to read. One of another type that may hold rules is a fault."""
    for file in sorted(folder.iterdir()):
        is_hidden = file.name.startswith((".", "~"))
        if is_hidden or not file.is_file() or choices.ignores_file(file.name):
            continue
        if ending_of(file) in _READ_ENDINGS:
            yield file
        elif ending_of(file) in WORKBOOK_ENDINGS or is_named_as_rules(file.name):
            faults.append(
                f"{file.name} may hold rules, and would not be read; save it as .csv or .xlsx, "
                f"or set it aside with {ignore_flag(file.name)}"
            )


def _sheets_in_file(file: Path, choices: ImportChoices) -> Iterator[Sheet]:
    data = read_bytes(file)
    if not workbooks.is_workbook(data):
        yield Sheet(file.name, require_decoded(decode(data)))
        return
    for sheet in workbooks.parse(data, as_shown=True):
        if not choices.ignores(sheet.name):
            yield sheet


def _field_columns(header: list[str], choices: ImportChoices) -> FieldColumns:
    """The columns of the fields of pairs, if the header has both ends of a pair, or else of the fields of cells."""
    if choices.ignored:
        header = ["" if choices.ignores(heading) else heading for heading in header]
    of_pairs = columns_of(header, PAIR_FIELDS, choices.columns)
    if "from" in of_pairs and "to" in of_pairs:
        return of_pairs
    return columns_of(header, CELL_FIELDS, choices.columns)


def _mapped_table(sheet: Sheet, choices: ImportChoices) -> MappedTable | None:
    """The sheet as a table whose header is the row with the most of our fields. None if no row has one."""
    if sheet.text is None:
        sheet.rows = list(sheet.rows)

    def field_count(texts: list[str]) -> int:
        return len(_field_columns(texts, choices))

    most_fields = max(map(field_count, first_rows(sheet)), default=0)
    if not most_fields:
        return None

    def header_width(texts: list[str]) -> int:
        return len(texts) if field_count(texts) == most_fields else 0

    table = SheetTable(sheet, header_width, "", any_title=True)
    columns = _field_columns(table.header.fields, choices)
    mapped = MappedTable(table, columns)
    _require_few_rows(mapped)
    _drop_decoration(mapped)
    _drop_unfit_role(mapped, choices)
    _drop_unfit_site(mapped, choices)
    if "bcch" in columns and "current" in columns and _are_bands(mapped.field_values("current")):
        columns.setdefault("band", columns.pop("current"))
    return mapped


def _require_few_rows(mapped: MappedTable) -> None:
    if mapped.lists_pairs:
        mapped.table.require_at_most(MAX_RELATIONS, "pairs")
    elif "current" in mapped.columns:
        mapped.table.require_at_most(MAX_TRANSCEIVERS, "transceivers")
    else:
        mapped.table.require_at_most(MAX_CELLS, "cells")


def _drop_decoration(mapped: MappedTable) -> None:
    """Take ruled lines out of the table, and a footer below cells."""
    rows = mapped.table.rows
    rows[:] = [row for row in rows if not _is_ruled_line(row.fields)]
    if mapped.lists_pairs or not rows:
        return
    if _is_footer(rows[-1].fields):
        footer = rows.pop()
        _log.warning("%s is taken for a footer", mapped.table.place(footer.line))


def _is_ruled_line(texts: list[str]) -> bool:
    """Whether a row is a line of dashes, such as switches print below the header."""
    if texts[0][:1] not in "-=+":
        return False
    return re.fullmatch(r"[-=+: ]{3,}", "".join(texts)) is not None


def _is_footer(texts: list[str]) -> bool:
    """Whether a last row is a total, or a remark that stands alone."""
    stands_alone = len(texts) > 2 and not any(texts[1:])
    if stands_alone and re.search(r"\s|^\W", texts[0]):
        return True
    return is_total(texts[0])


def _drop_unfit_role(mapped: MappedTable, choices: ImportChoices) -> None:
    """Unmap a column such as Type, unless it says which transceiver is the BCCH in a table with a row for each."""
    if "role" not in mapped.columns:
        return
    is_by_transceiver = "current" in mapped.columns and "bcch" not in mapped.columns
    if is_by_transceiver and any(map(mapped.marks_bcch, mapped.field_values("role"))):
        return
    if choices.columns.get("role"):
        raise InputError(
            f"the column {mapped.heading('role')!r} cannot serve as role. That needs a row for each transceiver, with "
            "its channel in the column current, and the word BCCH in the role, or yes under a heading with that word"
        )
    del mapped.columns["role"]


def _drop_unfit_site(mapped: MappedTable, choices: ImportChoices) -> None:
    """Unmap a column BTS if no two cells share one. Some makers call a site BTS, and others a cell."""
    has_both = "id" in mapped.columns and "site" in mapped.columns
    if not has_both or "site" in choices.columns:
        return
    if not plain(mapped.heading("site")).startswith("bts"):
        return
    site_count = len(mapped.field_values("site"))
    cell_count = len(mapped.field_values("id"))
    if site_count == cell_count:
        del mapped.columns["site"]


def _are_bands(values: list[str]) -> bool:
    """Whether the values of a column Frequency are GSM's bands, in MHz. 850 alone may be a channel."""
    stated = set(values) - {""}
    return stated <= _GSM_BANDS_MHZ and not stated <= {"850"}
