"""How figures read, and how results show in a notebook or where the output is not Unicode, as in a pipe on Windows."""

import math
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

IN_ASCII = {"─": "-", "≤": "<=", "≥": ">=", "→": "->", "−": "-", "–": "-", "…": "...", "†": "+", "±": "+/-", "×": "x"}


def number(value: float | None, digits: int = 6) -> str:
    if value is None:
        return "-"
    return str(round(value)) if value == round(value) and abs(value) < 1e15 else f"{value:.{digits}g}"


def decimals_for(value: float, digits: int = 6) -> int:
    """The decimals that leave it so many significant digits."""
    return digits - 1 - Decimal(value).adjusted()


def rounded_bound(bound: float, sense: str, decimals: int) -> float:
    """Away from the optimum: the nearest figure might lie past it. Digits past the 15th are taken for noise."""
    unit = Fraction(10) ** -decimals
    return float((math.floor if sense == "min" else math.ceil)(Fraction(f"{bound:.15g}") / unit) * unit)


def bound_text(bound: float | None, sense: str, digits: int = 6) -> str:
    """Like `number`, but what is printed is a bound too."""
    if bound is None or (bound == round(bound) and abs(bound) < 1e15):
        return number(bound)
    return number(rounded_bound(bound, sense, decimals_for(bound, digits)), digits)


def printable(text: str) -> str:
    """With ASCII for those of our signs that stdout cannot take."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.translate({ord(sign): plain for sign, plain in IN_ASCII.items() if not sign.encode(encoding, "ignore")})


def in_ascii(error: Any) -> tuple[str, int]:
    """An error handler for codecs. Signs other than ours become escapes."""
    lacking = error.object[error.start : error.end].translate(str.maketrans(IN_ASCII))
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


class Printed:
    """As the last line of a notebook cell it shows as `print` would show it, and not as a list of all its fields."""

    # Not `_repr_pretty_`, which IPython passes over once a dataclass has a `__repr__` of its own.
    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"text/plain": str(self)}
