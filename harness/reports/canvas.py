"""Matplotlib figures that touch no global state, and in which a `$` in a name is only a dollar."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, require_writable

KINDS = ("png", "svg", "pdf")
DOTS_PER_INCH = 130
# With no date in it, the same picture is the same file.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "freqbench",
}


@contextmanager
def canvas(width: float, height: float) -> Iterator[Figure]:
    """An empty figure, in inches. Our style holds only within the block, so it must be rendered there too."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((width, height), layout="constrained")


def picture_kind(path: PathLike) -> str:
    """The one of `KINDS` that the name ends in. Fails if there is none, or the file cannot be written."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in KINDS:
        raise InputError(f"{path}: the name should end in one of .{', .'.join(KINDS)}, which picks the format")
    require_writable(path)
    return kind


def rendered(figure: Figure, kind: str) -> bytes:
    """The figure as the content of a file of that kind."""
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=DOTS_PER_INCH, metadata=_METADATA.get(kind))
    return content.getvalue()


def shortened(name: str, length: int = 40) -> str:
    """The name as a label: spaces for what cannot be printed, and "…" for its middle if it is too long."""
    text = "".join(sign if sign.isprintable() else " " for sign in name)
    if len(text) <= length:
        return text
    start = text[: length // 2 - 1]
    end = text[-length // 2 :]
    return f"{start}…{end}"
