"""The cells of an export. Every fault is noted, so that the user hears of all in one go."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.assignments import distinct
from freqbench.instances.formats.spreadsheets.network_tables import fixed_flags, is_total, text_of
from freqbench.instances.formats.spreadsheets.sheets import Number, Row, as_stored

from .headings import plain
from .tables import Placed

EARTH_KM = 6371.0
_NOTHING = re.compile(r"(?i)|-+|n/?a|none|null|omni")
_DEGREES = re.compile(r"(?i)(-?\d+)\s*°\s*(\d+)\s*['′]\s*(?:(\d+(?:[.,]\d+)?)\s*(?:\"|″|''))?\s*([NSEW]?)")
_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "azimuth": (-360, 360),
    "x": (-1e12, 1e12),
    "y": (-1e12, 1e12),
}
_NUMBERS = (*_RANGES, "demand", "load", "move_cost")
_REPLACED = ("bcch", "tch", "current")  # by the columns of a result
_OF_A_RESULT = ("bcchbefore", "tchbefore", "channelsbefore", "changes")

Record = dict[str, Any]  # a cell's fields as the export has them, with its `place` and its own `columns`


@contextmanager
def noting(faults: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults.append(str(error))


def _number(placed: Placed, line: int, name: str, field: str) -> float:
    heading = placed.heading(name)
    if angle := name in ("latitude", "longitude") and _DEGREES.fullmatch(field):
        size = abs(int(angle[1])) + int(angle[2]) / 60 + float((angle[3] or "0").replace(",", ".")) / 3600
        value = -size if angle[1][0] == "-" or angle[4].upper() in ("S", "W") else size
    elif name in ("latitude", "longitude"):  # which have no thousands
        value = placed.table.number(line, Number(field.removesuffix("°")), heading)
    else:
        value = placed.table.number(line, field.removesuffix("°") if field.endswith("°") else field, heading)
    low, high = _RANGES.get(name, (0, 1e12))
    if not low <= value <= high or (name == "demand" and value % 1):
        placed.table.fail(
            line, f"{heading} should be a {'whole ' * (name == 'demand')}number from {low:g} to {high:g}, got {field}"
        )
    in_metres = name in ("x", "y") and (plain(heading) != name or re.search(r"[(\[]m[)\]]", heading))
    return value / 1000 if in_metres else value


def _value(placed: Placed, row: Row, name: str) -> Any:
    table, headings = placed.table, placed.table.header.fields
    given = [place for place in placed.columns[name] if not _NOTHING.fullmatch(row.fields[place])]
    if name in ("id", "site", "sector"):
        field = placed.field(row.fields, name)
        return text_of(table, row.line, placed.heading(name), field) if field or name == "id" else None
    if not given:
        return None
    if name in _NUMBERS:
        return _number(placed, row.line, name, row.fields[given[0]])
    channels = [f for at in given for f in table.channels(row.line, row.fields[at].replace("/", " "), headings[at])]
    if name == "bcch" and len(channels) > 1:
        table.fail(row.line, f"{headings[given[0]]} should be one channel, got {row.fields[given[0]]!r}")
    return channels


def records_of(placed: Placed, faults: list[str]) -> list[Record]:
    table, columns = placed
    table.learn_decimal_mark(columns[name][0] for name in _NUMBERS if name in columns)
    flags = fixed_flags(table, columns["fixed"][0]) if "fixed" in columns else {}
    replaced = {place for name in _REPLACED for place in columns.get(name, ())}
    own = {
        place: heading
        for place, heading in enumerate(table.header.fields)
        if heading and place not in replaced and plain(heading) not in _OF_A_RESULT
    }
    own = {at: name if list(own.values()).count(name) == 1 else f"{name} ({at + 1})" for at, name in own.items()}
    found = []
    for row in table.rows:
        if row is table.rows[-1] and is_total(row.fields[0]):
            continue
        record: Record = {"place": table.place(row.line)}
        for name in columns:
            with noting(faults):
                record[name] = flags[row.line] if name == "fixed" and row.line in flags else _value(placed, row, name)
        record["columns"] = {name: as_stored(row.fields[at], table.unit == "row") for at, name in own.items()}
        found.append({name: value for name, value in record.items() if value is not None})
    return found


def by_key(records: list[Record], key: str, faults: list[str]) -> dict[str, Record]:
    found: dict[str, Record] = {}
    for record in (record for record in records if key in record):
        if (first := found.setdefault(record[key], record)) is not record:
            hint = "; --column id=HEADING names another column" * (key == "id")
            faults.append(f"{record['place']}: {record[key]!r} has a row already, at {first['place']}{hint}")
    return found


def locate(records: list[Record]) -> None:
    """Latitude and longitude become km east and north of the network's middle, on a plane."""
    if not (located := [record for record in records if "latitude" in record and "longitude" in record]):
        return
    north, first = sum(record["latitude"] for record in located) / len(located), located[0]["longitude"]
    turns = [(record["longitude"] - first + 180) % 360 - 180 for record in located]  # also across the date line
    east = sum(turns) / len(turns)
    for record in records:
        record.pop("x", None), record.pop("y", None)
    for record, turn in zip(located, turns):
        record["x"] = round(EARTH_KM * math.radians(turn - east) * math.cos(math.radians(north)), 4)
        record["y"] = round(EARTH_KM * math.radians(record["latitude"] - north), 4)


def cell_of(record: Record, has_bcch: bool) -> dict[str, Any]:
    """The arguments of a `Cell`. A list of channels beside the BCCH may repeat it."""
    bcch, others = record.get("bcch", []), record.get("tch") or record.get("current", [])
    if bcch and bcch[0] in others:
        others = [*others[: others.index(bcch[0])], *others[others.index(bcch[0]) + 1 :]]
    names = ("id", "site", "sector", "load", "x", "y", "azimuth", "fixed", "allowed", "blocked", "move_cost", "columns")
    return {name: record[name] for name in names if name in record} | {
        "demand": int(record.get("demand", len(bcch + others) or 1)),
        "current": distinct(bcch + others, record["place"]),
        "no_bcch": has_bcch and bool(others) and not bcch,
    }
