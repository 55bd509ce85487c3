"""The positions of an export's cells: degrees as tools write them, km on a plane, and sites that share a place."""

import math
import re
from collections import defaultdict
from statistics import median

from freqbench.instances.problem.cautions import name_key

from .records import CellRecord

EARTH_KM = 6371.0  # the radius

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
    angle = _ANGLE.fullmatch(text.replace("\u2212", "-"))
    if not angle:
        return None
    sign = (angle["before"] + angle["after"]).upper()
    if sign not in ("", "-", *hemispheres):
        return None
    words = angle.group("degrees", "minutes", "seconds")
    parts = [float(word.replace(",", ".")) for word in words if word]
    has_early_fraction = any(part % 1 for part in parts[:-1])
    has_part_over_60 = any(part > 60 for part in parts[1:])
    if has_early_fraction or has_part_over_60:
        return None
    degrees = sum(part / 60**power for power, part in enumerate(parts))
    is_negative = sign in ("-", hemispheres[1])
    return -degrees if is_negative else degrees


def project_onto_plane(records: list[CellRecord]) -> None:
    """Turn latitude and longitude into `x` and `y`: km east and north of the network's middle."""
    located = [record for record in records if "latitude" in record and "longitude" in record]
    if not located:
        return
    # Longitudes count from the first cell's, so that a network across the date line stays in one piece.
    origin = located[0]["longitude"]
    offsets = [record["longitude"] - origin for record in located]
    longitudes = [(offset + 180) % 360 - 180 for offset in offsets]
    middle_longitude = median(longitudes)
    middle_latitude = median(record["latitude"] for record in located)
    shrinkage = math.cos(math.radians(middle_latitude))
    for record in records:
        record.pop("x", None)
        record.pop("y", None)
    for record, longitude in zip(located, longitudes):
        east = math.radians(longitude - middle_longitude)
        north = math.radians(record["latitude"] - middle_latitude)
        record["x"] = round(EARTH_KM * east * shrinkage, 4)
        record["y"] = round(EARTH_KM * north, 4)


def name_floors(records: list[CellRecord]) -> None:
    """Join the parts of each cell's floor, such as its building and its storey, into one name.

    A site whose cells stand at several places is a campus or a building, and so is a part of the name too.
    """
    with_floor = [record for record in records if "floor" in record]
    places_by_site = defaultdict(set)
    for record in with_floor:
        if "site" in record:
            places_by_site[record["site"]].add((record.get("x"), record.get("y")))
    are_buildings = len(places_by_site) > 1 and any(len(places) > 1 for places in places_by_site.values())
    spellings: dict[str, str] = {}
    for record in with_floor:
        parts = record["floor"]
        if are_buildings and "site" in record:
            parts = dict.fromkeys([record["site"], *parts])
        name = ", ".join(parts)
        record["floor"] = spellings.setdefault(name_key(name), name)


def assign_sites_by_position(records: list[CellRecord]) -> int:
    """Put each cell that has no site on one with the cells at its very position. Returns how many there were."""
    by_position = defaultdict(list)
    for record in records:
        if "x" in record and "y" in record:
            by_position[record["x"], record["y"], record.get("floor")].append(record)
    assigned = 0
    for members in by_position.values():
        if len(members) == 1:
            continue
        sites = [record["site"] for record in members if "site" in record]
        first_id = members[0]["id"]
        site = sites[0] if sites else f"site of {first_id}"
        for record in members:
            if "site" not in record:
                record["site"] = site
                assigned += 1
    return assigned
