"""The cells of an export. Every fault is noted, so that the user hears of all in one go."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.assignments import distinct
from freqbench.instances.formats.spreadsheets.delimited import Row
from freqbench.instances.formats.spreadsheets.network_tables import fixed_flags, is_total, text_of
from freqbench.instances.formats.spreadsheets.sheets import Number, as_stored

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
CHANNELS = ("bcch", "tch", "current")  # a result has columns of its own for these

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
    if name in ("role", "neighbours"):
        return str(row.fields[given[0]])
    if name == "fixed" and not re.search(r"\d", row.fields[given[0]]):
        table.fail(
            row.line,
            f"{headings[given[0]]} should be yes, no or channels, got {row.fields[given[0]]!r}",
        )
    if name in _NUMBERS:
        return _number(placed, row.line, name, row.fields[given[0]])
    channels = [f for at in given for f in table.channels(row.line, row.fields[at].replace("/", " "), headings[at])]
    if name == "bcch" and len(channels) > 1:
        table.fail(row.line, f"{headings[given[0]]} should be one channel, got {row.fields[given[0]]!r}")
    return channels


def _is_footer(fields: list[str]) -> bool:
    return is_total(fields[0]) or (
        len(fields) > 2 and not any(fields[1:]) and re.search(r"\s|^\W", fields[0]) is not None
    )


def records_of(placed: Placed, faults: list[str]) -> list[Record]:
    table, columns = placed
    table.learn_decimal_mark(columns[name][0] for name in _NUMBERS if name in columns)
    flags = fixed_flags(table, columns["fixed"][0]) if "fixed" in columns else {}
    replaced = {place for name in CHANNELS for place in columns.get(name, ())}
    own = {place: heading for place, heading in enumerate(table.header.fields) if heading and place not in replaced}
    own = {at: name if list(own.values()).count(name) == 1 else f"{name} ({at + 1})" for at, name in own.items()}
    found = []
    for row in table.rows:
        if row is table.rows[-1] and _is_footer(row.fields):
            logging.getLogger("freqbench").warning("%s is taken for a footer", table.place(row.line))
            continue
        record: Record = {"place": table.place(row.line)}
        for name in columns:
            with noting(faults):
                record[name] = flags[row.line] if name == "fixed" and row.line in flags else _value(placed, row, name)
        record["columns"] = {name: as_stored(row.fields[at], table.unit == "row") for at, name in own.items()}
        found.append({name: value for name, value in record.items() if value is not None})
    return found


def by_key(placed: Placed, key: str, faults: list[str]) -> dict[str, Record]:
    """A record for each cell or site. A table with a column of channels may have a row for each transceiver."""
    rows = defaultdict(list)
    for record in (record for record in records_of(placed, faults) if key in record):
        rows[record[key]].append(record)
    repeated = [own for own in rows.values() if len(own) > 1]
    if key == "id" and "current" in placed.columns and ("role" in placed.columns or any(map(_differ, repeated))):
        varying = {
            name
            for own in repeated
            for row in own
            for name, value in row["columns"].items()
            if value != own[0]["columns"][name]
        }
        if "demand" in placed.columns and placed.heading("demand") in varying:  # it numbers the transceivers
            del placed.columns["demand"]
        return {name: _joined(placed, own, varying) for name, own in rows.items()}
    for first, second, *_ in repeated[:1]:
        more = f", and so have {len(repeated) - 1} more" * (len(repeated) > 1)
        hint = "; --column id=HEADING names another column" * (key == "id")
        faults.append(f"{second['place']}: {first[key]!r} has a row already, at {first['place']}{more}{hint}")
    return {name: own[0] for name, own in rows.items()}


def _differ(rows: list[Record]) -> bool:
    return any(row.get("current") != rows[0].get("current") for row in rows)


def _joined(placed: Placed, rows: list[Record], varying: set[str]) -> Record:
    """A cell from the rows of its transceivers."""
    first = next((row for row in rows if "bcch" in row.get("role", "").lower()), {})
    cell = rows[0] | {"columns": {name: value for name, value in rows[0]["columns"].items() if name not in varying}}
    cell["current"] = [f for row in rows if row is not first for f in row.get("current", ())]
    cell |= {"bcch": first.get("current", [])} if first else {}
    if any(row.get("fixed") is True for row in rows):
        cell["fixed"] = [f for row in rows if row.get("fixed") for f in row.get("current", ())]
    return cell if "demand" in placed.columns else cell | {"demand": len(rows)}


def locate(records: list[Record]) -> None:
    """Latitude and longitude become km east and north of the network's middle, on a plane."""
    if not (located := [record for record in records if "latitude" in record and "longitude" in record]):
        return
    north, first = median(record["latitude"] for record in located), located[0]["longitude"]
    turns = [(record["longitude"] - first + 180) % 360 - 180 for record in located]  # also across the date line
    east = median(turns)
    for record in records:
        record.pop("x", None), record.pop("y", None)
    for record, turn in zip(located, turns):
        record["x"] = round(EARTH_KM * math.radians(turn - east) * math.cos(math.radians(north)), 4)
        record["y"] = round(EARTH_KM * math.radians(record["latitude"] - north), 4)


def sites_by_place(records: list[Record]) -> int:
    """A cell with no site joins those at its very place. Returns how many did."""
    places, joined = defaultdict(list), 0
    for record in (record for record in records if "x" in record and "y" in record):
        places[record["x"], record["y"]].append(record)
    for members in (members for members in places.values() if len(members) > 1):
        site = next((record["site"] for record in members if "site" in record), f"site of {members[0]['id']}")
        for record in (record for record in members if "site" not in record):
            record["site"], joined = site, joined + 1
    return joined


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
