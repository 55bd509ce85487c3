"""The record that each row of a table of cells or sites states. A faulty value is noted, and left out."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports.choices import ignore_flag
from freqbench.instances.formats.exports.faults import noting
from freqbench.instances.formats.exports.headings import plain, words_of
from freqbench.instances.formats.exports.mapped_tables import MappedTable
from freqbench.instances.formats.exports.vocabularies import WIFI
from freqbench.instances.formats.spreadsheets.cell_table import fixed_flags
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.spreadsheets.fields import as_stored, flag_in
from freqbench.instances.formats.spreadsheets.values import text_of

from .numbers import POSITION_RANGES, WHOLE_FIELDS, number_in
from .radios import StatedRadio, radio_in, width_in
from .records import CHANNEL_FIELDS, POOL_FIELDS, CellRecord

NOTHING = re.compile(r"(?i)|-+|n/?a|none|null|omni")  # the ways to write that there is no value, "" too

_EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_SIGNAL_LEVEL = re.compile(r"(?i)-([2-9]\d|1\d\d)([.,]\d+)? ?(dbm)?")
_NUMBER_FIELDS = (*POSITION_RANGES, "demand", "load", "move_cost")
_LABEL_FIELDS = ("role", "band", "status", "bsic", "ncc", "bcc", "hsn", "maio", "carrier")
_TEXT_LIST_FIELDS = ("neighbours", "ma_list")
_IS_OUTER = {
    **dict.fromkeys(["outer", "buffer", "external", "outside"], True),
    **dict.fromkeys(["inner", "core", "internal", "inside", "planned"], False),
}


def row_records(mapped: MappedTable, faults: list[str]) -> Iterator[CellRecord]:
    """A record for each row, with the fields that have a value."""
    table = mapped.table
    columns = mapped.columns
    table.learn_decimal_mark(mapped.first_column(field) for field in _NUMBER_FIELDS if field in columns)
    fixed_by_line = fixed_flags(table, mapped.first_column("fixed")) if "fixed" in columns else {}
    carried = _carried_headings(mapped)
    # Ericsson's DCHNO lists all of a cell's channels, the BCCH too.
    tch_words = words_of(mapped.heading("tch")) if "tch" in columns else ""
    tch_lists_all = tch_words.startswith("dchno")
    controller = _controller_column(mapped)
    is_workbook = table.unit == "row"
    for row in table.rows:
        record: CellRecord = {"place": table.place(row.line)}
        for field in columns:
            if field == "fixed" and row.line in fixed_by_line:
                record[field] = fixed_by_line[row.line]
                continue
            with noting(faults):
                record[field] = _value(mapped, row, field)
        site = record.get("site") or ""
        if controller is not None and site.isdecimal():
            controller_name = row.fields[controller]
            record["site"] = f"{controller_name} {site}".strip()
        if record.get("latitude") == record.get("longitude") == 0:  # as tools write an unknown position
            del record["latitude"]
            del record["longitude"]
        if mapped.technology == WIFI:
            _unpack_radio(record, mapped.text(row.fields, "current"))
        if tch_lists_all:
            record["current"] = record.pop("tch", None)
        carried_values = {}
        for column, heading in carried.items():
            carried_values[heading] = as_stored(row.fields[column], is_workbook)
        record["columns"] = carried_values
        yield {field: value for field, value in record.items() if value is not None}


def _unpack_radio(record: CellRecord, channel_text: str) -> None:
    """Put a radio's channels under `current`, and what its two columns say of its width under names of their own."""
    channel = record.pop("current", None)
    width = record.pop("width", None)
    if channel:
        record["current"] = list(channel.channels)
        record["channel_text"] = str(channel_text)
        record["channel_width"] = channel
    record["stated_width"] = width


def _carried_headings(mapped: MappedTable) -> dict[int, str]:
    """The heading of each column that is carried along. A heading that stands twice gets its column's number."""
    replaced: set[int] = set()
    for field in CHANNEL_FIELDS:
        replaced.update(mapped.columns.get(field, ()))
    carried = {}
    for column, heading in enumerate(mapped.headings):
        if heading and column not in replaced:
            carried[column] = heading
    times = Counter(carried.values())
    for column, heading in carried.items():
        if times[heading] > 1:
            carried[column] = f"{heading} ({column + 1})"
    return carried


def _controller_column(mapped: MappedTable) -> int | None:
    """The column of the BSC, if the sites are BCFs or BTSs, whose numbers start anew in each."""
    if "site" not in mapped.columns:
        return None
    if not plain(mapped.heading("site")).startswith(("bcf", "bts")):
        return None
    for column, heading in enumerate(mapped.headings):
        if plain(heading) in ("bsc", "bscname", "bscid"):
            return column
    return None


def _value(mapped: MappedTable, row: SheetRow, field: str) -> Any:
    """The value of a field in a row, or None if it has none."""
    if field in ("id", "site", "sector"):
        return _name(mapped, row, field)
    texts = row.fields
    columns = mapped.columns[field]
    if field == "hopping":  # where "none" says that the cell does not hop
        return [str(texts[columns[0]])] if texts[columns[0]].strip("-") else None
    filled = [column for column in columns if not NOTHING.fullmatch(texts[column])]
    if not filled:
        return None
    text = texts[filled[0]]
    if field in ("allowed", *POOL_FIELDS) and text.lower() in ("all", "any"):
        return None
    if field in _LABEL_FIELDS:
        return str(text)
    if field in _NUMBER_FIELDS:
        return number_in(mapped, row.line, field, text)
    if field in WHOLE_FIELDS:
        number = int(number_in(mapped, row.line, field, text))
        return number if field == "roots" else [number]
    if field in _TEXT_LIST_FIELDS:
        return [str(texts[column]) for column in filled]
    if field == "floor":
        return [_floor_part(mapped, row, column) for column in filled]
    if field == "outer":
        return _is_outer(mapped, row.line, text)
    if mapped.technology == WIFI and field in ("current", "width"):
        return _radio(mapped, row.line, field, text)
    if field == "fixed" and not re.search(r"\d", text):
        mapped.table.fail(row.line, f"{mapped.heading(field)} should be yes, no or channels, got {text!r}")
    channels = _channels(mapped, row, filled)
    if field == "bcch" and len(channels) > 1:
        mapped.table.fail(row.line, f"{mapped.heading(field)} should be one channel, got {text!r}")
    return channels


def _floor_part(mapped: MappedTable, row: SheetRow, column: int) -> str:
    """A part of a floor's name. A number or a letter needs its heading, as in `Floor 2`."""
    heading = mapped.headings[column]
    name = row.fields[column].removesuffix(".0")
    if _SIGNAL_LEVEL.fullmatch(name):
        mapped.table.fail(row.line, f"{heading} is {name}, which is no floor; give {ignore_flag(heading)}")
    return f"{heading} {name}" if re.fullmatch(r"-?\d+|\w", name) else str(name)


def _is_outer(mapped: MappedTable, line: int, text: str) -> bool:
    is_outer = _IS_OUTER.get(text.lower(), flag_in(text))
    if is_outer is None:
        mapped.table.fail(line, f"{mapped.heading('outer')} should be yes or no, got {text[:40]!r}")
    return is_outer


def _radio(mapped: MappedTable, line: int, field: str, text: str) -> StatedRadio:
    """A Wi-Fi radio's channel or width."""
    heading = mapped.heading(field)
    if field == "width":
        width = width_in(text)
        if width is None:
            mapped.table.fail(line, f"{heading} should be 20, 40, 80 or 160 MHz, got {text[:40]!r}")
        return width
    mapped.table.require_ungrouped(line, text, heading)
    try:
        return radio_in(text, heading)
    except InputError as error:
        mapped.table.fail(line, str(error))


def _name(mapped: MappedTable, row: SheetRow, field: str) -> str | None:
    """The name of a cell, site or sector. Only a cell must have one."""
    text = mapped.text(row.fields, field)
    if field == "sector" and not text:
        return None
    if field == "site" and NOTHING.fullmatch(text):
        return None
    heading = mapped.heading(field)
    if field != "sector" and _EXCEL_ERROR.fullmatch(text):
        mapped.table.fail(row.line, f"{heading} holds the error {text}")
    return text_of(mapped.table, row.line, heading, text)


def _channels(mapped: MappedTable, row: SheetRow, columns: list[int]) -> list[int]:
    """The channels that a row lists in these columns."""
    table = mapped.table
    channels: list[int] = []
    for column in columns:
        heading = table.header.fields[column]
        text = row.fields[column]
        table.require_ungrouped(row.line, text, heading)
        channels += table.channels(row.line, text.replace("/", " "), heading)
    return channels
