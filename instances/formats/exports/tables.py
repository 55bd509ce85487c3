"""The sheets of an export, and what each holds: cells, more about cells or sites, or pairs of cells."""

import logging
import re
from collections.abc import Collection
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.fields import is_total
from freqbench.instances.formats.spreadsheets.sheets import Sheet, SheetTable, first_rows, headings_in
from freqbench.instances.problem.validation import MAX_CELLS, MAX_RELATIONS, MAX_TRANSCEIVERS

from .choices import ImportChoices
from .faults import noting
from .headings import FieldColumns, columns_of, plain
from .mapped_tables import MappedTable
from .radio_columns import RadioColumns
from .row_filters import drop_rows, picks_of
from .technologies import Technology
from .vocabularies import ANY_TECHNOLOGY, PCI, RSI, WIFI, Vocabulary, vocabulary_of

_FIELDS_OF_CELLS_ONLY = {"demand", "bcch", "tch", "current", PCI, RSI, "azimuth", "sector"}  # no site has these
_GSM_BANDS_MHZ = {"850", "900", "1800", "1900"}

_log = logging.getLogger("freqbench")


class ExportTables(NamedTuple):
    """The sheets by what they hold.

    The first of `cells` lists the cells. `others` are not mapped to our fields, and each comes with the reason.
    `spared` has the headings of the columns that belong to another network: another radio's, or another identity's.
    """

    cells: list[MappedTable]
    pairs: list[MappedTable]
    others: list[tuple[Sheet, str]]
    spared: list[str]


def draft_tables(sheets: list[Sheet], choices: ImportChoices) -> list[MappedTable]:
    """The tables under the fields of all technologies, with only the cells that `--where` picks.

    They serve to tell the technology. Their faults are found again once that is known.
    """
    drafts = []
    for sheet in sheets:
        with noting([]):
            draft = _mapped_table(sheet, ANY_TECHNOLOGY, choices, None)
            if draft and draft.lists_pairs:
                drafts.append(draft)
            elif draft and draft.has_any(["id", "site"]):
                _drop_ruled_lines(draft)
                drafts.append(draft)
    of_cells = [draft for draft in drafts if not draft.lists_pairs]
    for draft, picks in zip(of_cells, picks_of(of_cells, choices, [])):
        drop_rows(draft, picks, [])
    return drafts


def tables_of(
    sheets: list[Sheet], technology: Technology, choices: ImportChoices, offered: Collection[int], faults: list[str]
) -> ExportTables:
    """The sheets by what they hold. One that cannot be read is a fault, as it may hold rules."""
    vocabulary = vocabulary_of(technology.name, technology.identity)
    tables = ExportTables(cells=[], pairs=[], others=[], spared=[])
    for sheet in sheets:
        with noting(faults, sheet.name):
            mapped = _mapped_table(sheet, vocabulary, choices, technology.name)
            if mapped:
                _tidy(mapped, choices)
                _add_table(tables, sheet, mapped)
            else:
                tables.others.append((sheet, _why_unmapped(sheet, vocabulary, choices)))
    tables.cells.sort(key=_rank_as_cell_list)
    if technology.name == WIFI:
        radio = RadioColumns(vocabulary, choices, offered)
        for mapped in tables.cells + tables.pairs:
            with noting(faults, mapped.name):
                radio.pick(mapped)
        tables.spared.extend(radio.spared)
    elif technology.identity:
        other_identity = RSI if technology.identity == PCI else PCI
        for mapped in tables.cells:
            if other_identity in mapped.columns:
                tables.spared.append(mapped.heading(other_identity))
                del mapped.columns[other_identity]
    return tables


def _why_unmapped(sheet: Sheet, vocabulary: Vocabulary, choices: ImportChoices) -> str:
    for texts in first_rows(sheet):
        columns = columns_of(texts, vocabulary.pairs, choices.columns)
        for end, other_end in (("from", "to"), ("to", "from")):
            if end in columns:
                heading = texts[columns[end][0]]
                return f"{heading!r} names one cell of a pair, and the other lacks --column {other_end}=HEADING"
    return f"it has none of the usual headings, but {headings_in(sheet)}"


def _add_table(tables: ExportTables, sheet: Sheet, mapped: MappedTable) -> None:
    if mapped.lists_pairs:
        tables.pairs.append(mapped)
    elif mapped.has_any(["id", "site"]):
        tables.cells.append(mapped)
    else:
        reason = f"no column names the cells, among {headings_in(sheet)}"
        tables.others.append((sheet, reason))


def _rank_as_cell_list(mapped: MappedTable) -> tuple[bool, int, int]:
    """A key that sorts first the table that most likely lists the cells."""
    lacks_ids = "id" not in mapped.columns
    fields_of_cells = _FIELDS_OF_CELLS_ONLY.intersection(mapped.columns)
    return lacks_ids, -len(fields_of_cells), -len(mapped.columns)


def _field_columns(header: list[str], vocabulary: Vocabulary, choices: ImportChoices) -> FieldColumns:
    """The columns of the fields of pairs, if the header has both ends of a pair, or else of the fields of cells."""
    if choices.ignored:
        header = ["" if choices.ignores(heading) else heading for heading in header]
    of_pairs = columns_of(header, vocabulary.pairs, choices.columns)
    if "from" in of_pairs and "to" in of_pairs:
        return of_pairs
    return columns_of(header, vocabulary.cells, choices.columns)


def _mapped_table(
    sheet: Sheet, vocabulary: Vocabulary, choices: ImportChoices, technology: str | None
) -> MappedTable | None:
    """The sheet as a table whose header is the row with the most of our fields. None if no row has one."""

    def field_count(texts: list[str]) -> int:
        return len(_field_columns(texts, vocabulary, choices))

    most_fields = max(map(field_count, first_rows(sheet)), default=0)
    if not most_fields:
        return None

    def header_width(texts: list[str]) -> int:
        return len(texts) if field_count(texts) == most_fields else 0

    table = SheetTable(sheet, header_width, "", any_title=True)
    columns = _field_columns(table.header.fields, vocabulary, choices)
    mapped = MappedTable(table, columns, technology)
    _require_few_rows(mapped)
    return mapped


def _tidy(mapped: MappedTable, choices: ImportChoices) -> None:
    """Take out the rows that are no data, and unmap the columns whose values do not suit their field."""
    _drop_decoration(mapped)
    _drop_unfit_role(mapped, choices)
    _drop_unfit_site(mapped, choices)
    columns = mapped.columns
    if "bcch" in columns and "current" in columns and _are_bands(mapped.field_values("current")):
        columns.setdefault("band", columns.pop("current"))


def _require_few_rows(mapped: MappedTable) -> None:
    if mapped.lists_pairs:
        mapped.table.require_at_most(MAX_RELATIONS, "pairs")
    elif "current" in mapped.columns:
        mapped.table.require_at_most(MAX_TRANSCEIVERS, "transceivers")
    else:
        mapped.table.require_at_most(MAX_CELLS, "cells")


def _drop_decoration(mapped: MappedTable) -> None:
    """Take ruled lines out of the table, and a footer below cells."""
    _drop_ruled_lines(mapped)
    rows = mapped.table.rows
    if mapped.lists_pairs or not rows:
        return
    if _is_footer(rows[-1].fields):
        footer = rows.pop()
        _log.warning("%s is taken for a footer", mapped.table.place(footer.line))


def _drop_ruled_lines(mapped: MappedTable) -> None:
    rows = mapped.table.rows
    rows[:] = [row for row in rows if not _is_ruled_line(row.fields)]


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
