"""Holding a table's text to the one that is derived again."""

import math
import re
from itertools import zip_longest

# A picture's bytes depend on the version of Matplotlib. They are held only to the page's checksum.
_PICTURE = re.compile(r"data:image/svg\+xml;base64,[A-Za-z0-9+/=]*")
_NUMBER = re.compile(r"(\d+(?:\.\d+)?(?:e[+-]?\d+)?)", re.ASCII)
# Versions of Python add up real numbers differently, which shows in the last digits of `runs.csv`.
SUMMING_ERROR = 1e-9
SHOWN_AROUND = 40  # characters, on each side of a difference


def first_difference(stated: str, derived: str) -> str | None:
    """Where the stated text first departs from the derived one, in words. None if it nowhere does."""
    lines = zip_longest(_PICTURE.sub("", stated).splitlines(), _PICTURE.sub("", derived).splitlines(), fillvalue="")
    for number, (stated_line, derived_line) in enumerate(lines, 1):
        if stated_line != derived_line and not _differ_by_rounding(stated_line, derived_line):
            pairs = zip_longest(stated_line, derived_line)
            place = next(place for place, (one, other) in enumerate(pairs) if one != other)
            return f"line {number} has {_around(stated_line, place)}, and the runs give {_around(derived_line, place)}"
    return None


def _around(line: str, place: int) -> str:
    """The part of a line around that place, in quotes."""
    start = max(0, place - SHOWN_AROUND)
    end = place + SHOWN_AROUND
    opening = "..." if start else ""
    ending = "..." if end < len(line) else ""
    return repr(opening + line[start:end] + ending)


def _differ_by_rounding(one: str, other: str) -> bool:
    parts = _NUMBER.split(one)
    other_parts = _NUMBER.split(other)
    if len(parts) != len(other_parts) or parts[::2] != other_parts[::2]:
        return False
    return all(map(_are_one_number, parts[1::2], other_parts[1::2]))


def _are_one_number(one: str, other: str) -> bool:
    """Whether two numbers are equal or, if either has all the digits of a double, differ only in the last of those."""
    has_all_digits = any(len(text) > 15 and not text.removesuffix(".0").isdigit() for text in (one, other))
    return math.isclose(float(one), float(other), rel_tol=SUMMING_ERROR if has_all_digits else 0)
