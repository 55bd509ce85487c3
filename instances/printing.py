"""How results show in a notebook, and where the output is not Unicode, as in a file or a pipe on Windows."""

import sys
from typing import Any

IN_ASCII = {"─": "-", "≤": "<=", "≥": ">=", "→": "->", "−": "-", "–": "-", "…": "...", "†": "+", "±": "+/-", "×": "x"}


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
