"""The record that each row of a table of cells or sites states. A faulty value is noted, and left out."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from freqbench.instances.formats.exports.faults import noting
from freqbench.instances.formats.exports.headings import plain, words_of
from freqbench.instances.formats.exports.mapped_tables import MappedTable
from freqbench.instances.formats.spreadsheets.cell_table import fixed_flags
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.spreadsheets.fields import StoredNumber, as_stored
from freqbench.instances.formats.spreadsheets.values import text_of

from .positions import ANGLE_FORMS, degrees_in
from .records import CHANNEL_FIELDS, CellRecord

NOTHING = re.compile(r"(?i)|-+|n/?a|none|null|omni")  # the ways to write that there is no value, "" too
LARGEST_NUMBER = 1e12
POSITION_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "azimuth": (-360, 360),
    "x": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "y": (-LARGEST_NUMBER, LARGEST_NUMBER),
}

_EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_DECIMAL_DEGREES = re.compile(r"[+-]?[\d.,]+([eE][+-]?\d+)?")
_UNIT_METRES = re.compile(r"[(\[]m[)\]]")
_METRES_PER_KM = 1000
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_NUMBER_FIELDS = (*POSITION_RANGES, "demand", "load", "move_cost")
_LABEL_FIELDS = ("role", "band", "status", "bsic", "ncc", "bcc")


def row_records(mapped: MappedTable, faults: list[str]) -> Iterator[CellRecord]:
    """A record for each row, with the fields that have a value."""
    table, columns = mapped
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
        if tch_lists_all:
            record["current"] = record.pop("tch", None)
        carried_values = {}
        for column, heading in carried.items():
            carried_values[heading] = as_stored(row.fields[column], is_workbook)
        record["columns"] = carried_values
        yield {field: value for field, value in record.items() if value is not None}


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
    filled = [column for column in columns if not NOTHING.fullmatch(texts[column])]
    if not filled:
        return None
    text = texts[filled[0]]
    if field == "allowed" and text.lower() in ("all", "any"):
        return None
    if field in _LABEL_FIELDS:
        return str(text)
    if field in _NUMBER_FIELDS:
        return _number(mapped, row.line, field, text)
    if field == "neighbours":
        return [str(texts[column]) for column in filled]
    if field == "fixed" and not re.search(r"\d", text):
        mapped.table.fail(row.line, f"{mapped.heading(field)} should be yes, no or channels, got {text!r}")
    channels = _channels(mapped, row, filled)
    if field == "bcch" and len(channels) > 1:
        mapped.table.fail(row.line, f"{mapped.heading(field)} should be one channel, got {text!r}")
    return channels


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


def _number(mapped: MappedTable, line: int, field: str, text: str) -> float:
    """The number in a text, within its field's range. Lengths are turned into km."""
    table = mapped.table
    heading = mapped.heading(field)
    if field in _HEMISPHERES:
        value = _degrees(mapped, line, field, text)
    elif text.endswith("°"):
        value = table.number(line, text.removesuffix("°"), heading)
    else:
        value = table.number(line, text, heading)
    low, high = POSITION_RANGES.get(field, (0, LARGEST_NUMBER))
    must_be_whole = field == "demand"
    if not low <= value <= high or (must_be_whole and value % 1):
        kind = "whole number" if must_be_whole else "number"
        expected = f"a {kind} from {low:g} to {high:g}"
        table.fail(line, f"{heading} should be {expected}, got {text}")
    if field in ("x", "y") and _is_in_metres(field, heading):
        return value / _METRES_PER_KM
    return value


def _is_in_metres(axis: str, heading: str) -> bool:
    """Whether a coordinate is in metres: under that unit, or under another heading than x or y, such as Easting."""
    return plain(heading) != axis or _UNIT_METRES.search(heading) is not None


def _degrees(mapped: MappedTable, line: int, field: str, text: str) -> float:
    """A latitude or a longitude."""
    table = mapped.table
    heading = mapped.heading(field)
    if _DECIMAL_DEGREES.fullmatch(text):
        return table.number(line, StoredNumber(text), heading)  # degrees have no thousands
    degrees = degrees_in(text, _HEMISPHERES[field])
    if degrees is None:
        expected = f"a {field} in degrees, written as {ANGLE_FORMS}"
        table.fail(line, f"{heading} should be {expected}, got {text[:40]!r}")
    return degrees
