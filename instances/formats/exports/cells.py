"""The cells of an export, from the rows of one table. Every fault is noted, so that the user hears of all in one go."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.cost259.assignments import distinct
from freqbench.instances.formats.spreadsheets.cell_table import fixed_flags
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.spreadsheets.fields import StoredNumber, as_stored
from freqbench.instances.formats.spreadsheets.sheets import PastLimit
from freqbench.instances.formats.spreadsheets.values import text_of
from freqbench.instances.problem.cautions import name_key

from .choices import column_flag
from .headings import plain, words_of
from .positions import ANGLE_FORMS, Record, degrees_in
from .tables import Placed

NOTHING = re.compile(r"(?i)|-+|n/?a|none|null|omni")
CHANNELS = ("bcch", "tch", "current")  # a result has columns of its own for these
LISTS = ("blocked", "allowed", "neighbours")  # a table may give these an entry on each row

_EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "azimuth": (-360, 360),
    "x": (-1e12, 1e12),
    "y": (-1e12, 1e12),
}
_NUMBERS = (*_RANGES, "demand", "load", "move_cost")
_LABELS = ("role", "band", "status", "bsic", "ncc", "bcc")
_OF_ONE_CELL = ("site", "sector", *_RANGES, "allowed")  # in which the rows of a cell's transceivers agree


@contextmanager
def noting(faults: list[str]) -> Iterator[None]:
    try:
        yield
    except PastLimit:
        raise
    except InputError as error:
        faults.append(str(error))


def _number(placed: Placed, line: int, name: str, field: str) -> float:
    table = placed.table
    heading = placed.heading(name)
    if name not in _HEMISPHERES:
        value = table.number(line, field.removesuffix("°") if field.endswith("°") else field, heading)
    elif re.fullmatch(r"[+-]?[\d.,]+([eE][+-]?\d+)?", field):
        value = table.number(line, StoredNumber(field), heading)  # degrees have no thousands
    elif (degrees := degrees_in(field, _HEMISPHERES[name])) is None:
        table.fail(line, f"{heading} should be a {name} in degrees, written as {ANGLE_FORMS}, got {field[:40]!r}")
    else:
        value = degrees
    low, high = _RANGES.get(name, (0, 1e12))
    if not low <= value <= high or (name == "demand" and value % 1):
        kind = "whole number" if name == "demand" else "number"
        table.fail(line, f"{heading} should be a {kind} from {low:g} to {high:g}, got {field}")
    in_metres = name in ("x", "y") and (plain(heading) != name or re.search(r"[(\[]m[)\]]", heading))
    return value / 1000 if in_metres else value


def _name(placed: Placed, row: SheetRow, name: str) -> str | None:
    field = placed.field(row.fields, name)
    if name != "id" and (not field or (name == "site" and NOTHING.fullmatch(field))):
        return None
    if name != "sector" and _EXCEL_ERROR.fullmatch(field):
        placed.table.fail(row.line, f"{placed.heading(name)} holds the error {field}")
    return text_of(placed.table, row.line, placed.heading(name), field)


def _value(placed: Placed, row: SheetRow, name: str) -> Any:
    if name in ("id", "site", "sector"):
        return _name(placed, row, name)
    table = placed.table
    columns = [column for column in placed.columns[name] if not NOTHING.fullmatch(row.fields[column])]
    if not columns:
        return None
    field = row.fields[columns[0]]
    if name == "allowed" and field.lower() in ("all", "any"):
        return None
    if name in _LABELS:
        return str(field)
    if name in _NUMBERS:
        return _number(placed, row.line, name, field)
    if name == "neighbours":
        return [str(row.fields[column]) for column in columns]
    if name == "fixed" and not re.search(r"\d", field):
        table.fail(row.line, f"{placed.heading(name)} should be yes, no or channels, got {field!r}")
    channels = []
    for column in columns:
        heading = table.header.fields[column]
        table.require_ungrouped(row.line, row.fields[column], heading)
        channels += table.channels(row.line, row.fields[column].replace("/", " "), heading)
    if name == "bcch" and len(channels) > 1:
        table.fail(row.line, f"{placed.heading(name)} should be one channel, got {field!r}")
    return channels


def _own_headings(placed: Placed) -> dict[int, str]:
    """The columns that are carried along, by their place. A heading that stands twice gets its column's number."""
    replaced = {place for name in CHANNELS for place in placed.columns.get(name, ())}
    own = {place: heading for place, heading in enumerate(placed.table.header.fields) if heading}
    own = {place: heading for place, heading in own.items() if place not in replaced}
    headings = list(own.values())
    return {place: name if headings.count(name) == 1 else f"{name} ({place + 1})" for place, name in own.items()}


def _controller_column(placed: Placed) -> int | None:
    """The column of the BSC, if the sites are BCFs or BTSs, whose numbers start anew in each."""
    if "site" not in placed.columns or not plain(placed.heading("site")).startswith(("bcf", "bts")):
        return None
    headings = map(plain, placed.table.header.fields)
    return next((place for place, heading in enumerate(headings) if heading in ("bsc", "bscname", "bscid")), None)


def _records(placed: Placed, faults: list[str]) -> Iterator[Record]:
    table, columns = placed
    table.learn_decimal_mark(columns[name][0] for name in _NUMBERS if name in columns)
    flags = fixed_flags(table, columns["fixed"][0]) if "fixed" in columns else {}
    own = _own_headings(placed)
    tch_lists_all = "tch" in columns and words_of(placed.heading("tch")).startswith("dchno")  # as Ericsson's does
    controller = _controller_column(placed)
    for row in table.rows:
        record: Record = {"place": table.place(row.line)}
        for name in columns:
            with noting(faults):
                record[name] = flags[row.line] if name == "fixed" and row.line in flags else _value(placed, row, name)
        if controller is not None and (record.get("site") or "").isdecimal():
            record["site"] = f"{row.fields[controller]} {record['site']}".strip()
        if record.get("latitude") == record.get("longitude") == 0:  # as tools write an unknown position
            record["latitude"] = record["longitude"] = None
        if tch_lists_all:
            record["current"] = record.pop("tch", None)
        record["columns"] = {name: as_stored(row.fields[place], table.unit == "row") for place, name in own.items()}
        yield {name: value for name, value in record.items() if value is not None}


def by_key(placed: Placed, key: str, faults: list[str]) -> dict[str, Record]:
    """A record for each cell, by its id, or for each site, by its `name_key`.

    A table may have a row for each transceiver, or for each entry of a list such as the forbidden channels.
    """
    rows = defaultdict(list)
    for record in (record for record in _records(placed, faults) if key in record):
        rows[record[key] if key == "id" else name_key(record[key])].append(record)
    repeated = [group for group in rows.values() if len(group) > 1]
    has_channels = key == "id" and "current" in placed.columns
    if has_channels and ("role" in placed.columns or any(_differ(group, "current") for group in repeated)):
        _require_one_cell_a_name(placed, repeated, faults)
        varying = _varying_columns(repeated)
        if "demand" in placed.columns and placed.heading("demand") in varying:  # it numbers the transceivers
            del placed.columns["demand"]
        return {name: _from_transceivers(placed, group, varying) for name, group in rows.items()}
    if placed.columns.keys() & LISTS and placed.columns.keys() <= {"id", "site", "status", *LISTS}:
        varying = _varying_columns(repeated)
        return {name: _joined(group, varying) for name, group in rows.items()}
    for first, second, *_ in repeated[:1]:
        more = f", and so have {len(repeated) - 1} more" if len(repeated) > 1 else ""
        hint = f"; {_advice_on_ids(placed)}" if key == "id" else ""
        faults.append(f"{second['place']}: {first[key]!r} has a row already, at {first['place']}{more}{hint}")
    return {name: group[0] for name, group in rows.items()}


def _differ(rows: list[Record], name: str) -> bool:
    return any(row.get(name) != rows[0].get(name) for row in rows)


def _varying_columns(groups: list[list[Record]]) -> set[str]:
    varying: set[str] = set()
    for first, *others in groups:
        for row in others:
            varying.update(name for name, value in row["columns"].items() if value != first["columns"][name])
    return varying


def _advice_on_ids(placed: Placed) -> str:
    """How to name the cells otherwise, with a column that has another value in each row if there is one."""
    headings = placed.table.header.fields
    for column in sorted(placed.unread_columns(), key=lambda place: not plain(headings[place]).endswith("id")):
        if headings[column] and len(set(placed.values(column)) - {""}) == len(placed.table.rows):
            return f"if each row is a cell, give {column_flag('id', headings[column])}"
    return "--column id=HEADING names another column"


def _require_one_cell_a_name(placed: Placed, groups: list[list[Record]], faults: list[str]) -> None:
    def stated(row: Record, name: str) -> Any:
        return name_key(row[name]) if name == "site" else row[name] % 360 if name == "azimuth" else row[name]

    for group in groups:
        for name in _OF_ONE_CELL:
            stating = [row for row in group if name in row]
            if other := next((row for row in stating if stated(row, name) != stated(stating[0], name)), None):
                faults.append(
                    f"{other['place']}: {other['id']!r} has another {placed.heading(name)} than at "
                    f"{stating[0]['place']}, so these rows are not the transceivers of one cell; "
                    f"{_advice_on_ids(placed)}"
                )
                return


def _joined(rows: list[Record], varying: set[str]) -> Record:
    """One record from several rows: each field from the first row that has it, and each list from all."""
    record: Record = {}
    for row in reversed(rows):
        record |= row
    for name in (name for name in LISTS if name in record):
        record[name] = list(dict.fromkeys(entry for row in rows for entry in row.get(name, ())))
    record["columns"] = {name: value for name, value in rows[0]["columns"].items() if name not in varying}
    return record


def _from_transceivers(placed: Placed, rows: list[Record], varying: set[str]) -> Record:
    cell = _joined(rows, varying)
    bcch_row = next((row for row in rows if "role" in row and placed.marks_bcch(row["role"])), None)
    cell["current"] = [channel for row in rows if row is not bcch_row for channel in row.get("current", ())]
    if bcch_row is not None:
        cell["bcch"] = bcch_row.get("current", [])
    if any(row.get("fixed") for row in rows):
        held = (row.get("current", ()) if row.get("fixed") is True else row.get("fixed") or () for row in rows)
        cell["fixed"] = list(dict.fromkeys(channel for channels in held for channel in channels))
    if "demand" not in placed.columns:
        cell["demand"] = len(rows)
    return cell


def channels_of(record: Record) -> list[int]:
    """The channel of each of today's transceivers, the BCCH first.

    A list of all channels may repeat the BCCH. Under the heading TCH it is a second transceiver on that channel.
    """
    bcch = record.get("bcch", [])
    others = list(record.get("tch") or record.get("current", ()))
    if bcch and bcch[0] in others and not record.get("tch"):
        others.remove(bcch[0])
    return bcch + others


def cell_of(record: Record, has_bcch: bool) -> dict[str, Any]:
    """The arguments of a `Cell`."""
    names = ("id", "site", "sector", "load", "x", "y", "azimuth", "fixed", "move_cost", "columns")
    channels = channels_of(record)
    cell = {name: record[name] for name in names if name in record}
    cell |= {name: sorted(set(record[name])) for name in ("allowed", "blocked") if name in record}
    cell["demand"] = int(record.get("demand", len(channels) or 1))
    cell["current"] = distinct(channels, record["place"])
    cell["no_bcch"] = has_bcch and bool(channels) and not record.get("bcch")
    return cell
