"""Where the cells of an export are: degrees as tools write them, km on a plane, and sites that share a place."""

import math
import re
from collections import defaultdict
from statistics import median
from typing import Any

EARTH_KM = 6371.0

Record = dict[str, Any]  # a cell's fields as the export has them, with its `place` and its own `columns`

_REAL = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW-]?) \s* (?P<degrees>{_REAL}) \s* °?
    (?: (?<=°)\s* | \s*[-:\s]\s* | $ | (?=[NSEW]) )
    (?: (?P<minutes>{_REAL}) \s* ['′’]? (?: (?:(?<=['′’])|\s*[-:\s]) \s* (?P<seconds>{_REAL}) \s* (?:"|″|”|'')? )? )?
    \s* (?P<after>[NSEW]?)""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
ANGLE_FORMS = "52.1, 52°06'00\"N or N52-06-00.0"


def degrees_in(text: str, hemispheres: str) -> float | None:
    """The angle in a text such as those of `ANGLE_FORMS`, or None. `hemispheres` is NS or EW, the negative one last."""
    if not (angle := _ANGLE.fullmatch(text.replace("\u2212", "-"))):
        return None
    parts = [float(angle[name].replace(",", ".")) for name in ("degrees", "minutes", "seconds") if angle[name]]
    sign = (angle["before"] + angle["after"]).upper()
    if sign not in ("", "-", *hemispheres) or any(part % 1 for part in parts[:-1]) or max(parts[1:], default=0) > 60:
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if sign in ("-", hemispheres[1]) else size


def locate(records: list[Record]) -> None:
    """Turn latitude and longitude into km east and north of the network's middle, on a plane."""
    if not (located := [record for record in records if "latitude" in record and "longitude" in record]):
        return
    north = median(record["latitude"] for record in located)
    first = located[0]["longitude"]
    turns = [(record["longitude"] - first + 180) % 360 - 180 for record in located]  # also across the date line
    east = median(turns)
    for record in records:
        record.pop("x", None)
        record.pop("y", None)
    for record, turn in zip(located, turns):
        record["x"] = round(EARTH_KM * math.radians(turn - east) * math.cos(math.radians(north)), 4)
        record["y"] = round(EARTH_KM * math.radians(record["latitude"] - north), 4)


def sites_by_place(records: list[Record]) -> int:
    """Put each cell that has no site on one with the cells at its very place. Returns how many there were."""
    places = defaultdict(list)
    for record in (record for record in records if "x" in record and "y" in record):
        places[record["x"], record["y"]].append(record)
    joined = 0
    for members in (members for members in places.values() if len(members) > 1):
        site = next((record["site"] for record in members if "site" in record), f"site of {members[0]['id']}")
        for record in (record for record in members if "site" not in record):
            record["site"] = site
            joined += 1
    return joined
