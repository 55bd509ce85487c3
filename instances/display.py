"""How figures read, and how results show in a notebook or where the output is not Unicode, as in a pipe on Windows."""

import math
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

IN_ASCII = {
    "─": "-",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "−": "-",
    "–": "-",
    "…": "...",
    "†": "+",
    "±": "+/-",
    "×": "x",
}


def _prints_in_full(value: float) -> bool:
    """Whether it is a whole number of 15 digits at most, all of which a float holds."""
    return value == round(value) and abs(value) < 1e15


def number(value: float | None, digits: int = 6) -> str:
    """A whole number in full, any other to so many significant digits, and None as a dash."""
    if value is None:
        return "-"
    if _prints_in_full(value):
        return str(round(value))
    return f"{value:.{digits}g}"


def decimals_for(value: float, digits: int = 6) -> int:
    """The decimals that leave the value so many significant digits."""
    return digits - 1 - Decimal(value).adjusted()


def rounded_bound(bound: float, sense: str, decimals: int) -> float:
    """The bound, rounded away from the optimum: the nearest figure might lie past it.

    Digits past the 15th are taken for noise.
    """
    unit = Fraction(10) ** -decimals
    units = Fraction(f"{bound:.15g}") / unit
    whole_units = math.floor(units) if sense == "min" else math.ceil(units)
    return float(whole_units * unit)


def bound_text(bound: float | None, sense: str, digits: int = 6) -> str:
    """The bound as `number` gives it, but rounded so that what is printed is a bound too."""
    if bound is None or _prints_in_full(bound):
        return number(bound)
    decimals = decimals_for(bound, digits)
    return number(rounded_bound(bound, sense, decimals), digits)


def printable(text: str) -> str:
    """The text, with ASCII for those of our signs that stdout cannot take."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    replacements = {}
    for sign, plain in IN_ASCII.items():
        if not sign.encode(encoding, "ignore"):
            replacements[ord(sign)] = plain
    return text.translate(replacements)


def in_ascii(error: Any) -> tuple[str, int]:
    """An error handler for codecs. Our signs become their ASCII forms, and other signs become escapes."""
    unencodable = error.object[error.start : error.end]
    plain = unencodable.translate(str.maketrans(IN_ASCII))
    return plain.encode("ascii", "backslashreplace").decode(), error.end


class Printed:
    """A result that a notebook shows as `print` would, and not as a list of all its fields."""

    # Not `_repr_pretty_`, which IPython passes over once a dataclass has a `__repr__` of its own.
    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"text/plain": str(self)}
