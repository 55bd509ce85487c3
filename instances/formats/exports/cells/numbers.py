"""The numbers in a row about a cell or a site, each within its range and in our unit."""

import re

from freqbench.instances.formats.exports.headings import plain
from freqbench.instances.formats.exports.mapped_tables import MappedTable
from freqbench.instances.formats.exports.vocabularies import WIFI
from freqbench.instances.formats.spreadsheets.fields import StoredNumber

from .positions import ANGLE_FORMS, degrees_in

LARGEST_NUMBER = 1e12
MOST_ROOTS = 64  # a cell has 64 preambles, and each root gives at least one
POSITION_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "azimuth": (-360, 360),
    "x": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "y": (-LARGEST_NUMBER, LARGEST_NUMBER),
}
WHOLE_FIELDS = ("pci", "rsi", "roots")

_RANGES = POSITION_RANGES | {"roots": (1, MOST_ROOTS), "pci": (0, 1007), "rsi": (0, 837)}
_DECIMAL_DEGREES = re.compile(r"[+-]?[\d.,]+([eE][+-]?\d+)?")
_UNIT_METRES = re.compile(r"[(\[\uff08]m[)\]\uff09]")
_UNIT_KM = re.compile(r"(?i)\bkm\b")
_UNIT_FEET = re.compile(r"(?i)\b(ft|feet)\b")
_METRES_PER_KM = 1000
_FEET_PER_KM = 1000 / 0.3048
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}


def number_in(mapped: MappedTable, line: int, field: str, text: str) -> float:
    """The number in a text, within its field's range. Lengths are turned into km."""
    table = mapped.table
    heading = mapped.heading(field)
    if field in _HEMISPHERES:
        value = _degrees(mapped, line, field, text)
    elif text.endswith("°"):
        value = table.number(line, text.removesuffix("°"), heading)
    else:
        value = table.number(line, text, heading)
    low, high = _RANGES.get(field, (0, LARGEST_NUMBER))
    must_be_whole = field in ("demand", *WHOLE_FIELDS)
    if not low <= value <= high or (must_be_whole and value % 1):
        kind = "whole number" if must_be_whole else "number"
        expected = f"a {kind} from {low:g} to {high:g}"
        table.fail(line, f"{heading} should be {expected}, got {text}")
    if field in ("x", "y"):
        return value / _units_per_km(field, heading, mapped.technology)
    return value


def _units_per_km(axis: str, heading: str, technology: str | None) -> float:
    """The unit of a coordinate. A bare x or y is in km, but in metres in Wi-Fi. So is another heading, as Easting."""
    if _UNIT_KM.search(heading):
        return 1
    if _UNIT_FEET.search(heading):
        return _FEET_PER_KM
    is_in_metres = technology == WIFI or plain(heading) != axis or _UNIT_METRES.search(heading)
    return _METRES_PER_KM if is_in_metres else 1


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
