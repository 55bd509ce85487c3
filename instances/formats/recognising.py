"""The formats of single text files: how each is recognised, and its reader."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError

from . import cost259, minizinc, native, numeric
from .graphs import adjacency, dimacs, edge_lists, libraries, matrix, shapes
from .graphs.rows import COMMENTS, rows_in
from .spreadsheets.delimited import Row
from .text import require_decoded


@dataclass
class Source:
    """`overrides` are the user's `channels`, `objective` and `demand`, as far as they are given."""

    text: str
    name: str
    overrides: dict[str, Any]

    @cached_property
    def rows(self) -> list[Row]:
        return rows_in(self.text)


class Reader(NamedTuple):
    parse: Callable[[Source], dict[str, Any]]
    comments: str = "(?!)"  # where a legacy code page does no harm


def _of_rows(parse: Callable[..., dict[str, Any]], *more: Any) -> Reader:
    def read(source: Source) -> dict[str, Any]:
        if not source.rows:
            raise InputError("it holds only comments")
        return parse(source.rows, source.name, *more)

    return Reader(read, COMMENTS)


READERS = {
    "native": Reader(lambda source: native.parse(source.text)),
    "dimacs": Reader(lambda source: dimacs.parse(source.text, source.name, source.overrides), dimacs.COMMENTS),
    "matrix": Reader(lambda source: matrix.parse(source.text, source.name, certain=True), matrix.COMMENTS),
    "adjacency": _of_rows(adjacency.parse, "nothing"),
    "edges": _of_rows(edge_lists.parse, "nothing"),
    "separations": _of_rows(shapes.with_separations),
    "coursera": _of_rows(lambda found, _: edge_lists.parse_counted(found)),
    "matrix-market": Reader(lambda source: libraries.parse_matrix_market(source.text, source.name), "(?m)^%.*"),
    "graphml": Reader(lambda source: libraries.parse_graphml(source.text, source.name)),
    "graph6": Reader(lambda source: libraries.parse_graph6(source.text)),
    "cost259": Reader(lambda source: cost259.parse_scenario(source.text), cost259.COMMENTS),
    "minizinc": Reader(lambda source: minizinc.parse(source.text), minizinc.COMMENTS),
    "text": Reader(lambda source: numeric.parse(source.text)),
}
FORMAT_NAMES = (*READERS, "dimacs-binary", "xlsx", "csv", "celar")
# Where the format is only inferred, these name what else the file may be.
_CAUTIOUS = {
    "edge list": _of_rows(edge_lists.parse),
    "square": _of_rows(adjacency.parse),
    "matrix": Reader(lambda source: matrix.parse(source.text, source.name, certain=False), matrix.COMMENTS),
}
_ENDINGS = {".scen": "cost259", ".ass": "cost259", ".mtx": "matrix-market", ".graphml": "graphml", ".g6": "graph6"}


def unknown_format() -> InputError:
    return InputError(
        f"not a known format of an instance. Those are {', '.join(FORMAT_NAMES)}; if it is one of these, give --format"
    )


def parse(source: Source, ending: str, format: str | None) -> dict[str, Any]:
    if format is not None:
        reader = READERS[format]
    elif (found := _recognised(source, ending)) is None:
        raise unknown_format()
    else:
        reader = (READERS | _CAUTIOUS)[found]
    require_decoded(source.text, reader.comments)
    return reader.parse(source)


def _recognised(source: Source, ending: str) -> str | None:
    text, start = source.text, source.text.lstrip()[:2000]
    if ending != ".g6" and not libraries.is_graph6(text) and (ending == ".json" or start.startswith("{")):
        foreign = re.search(r'"\w+"\s*:', text) and not re.search(r'"(format|cells|plan|separations)"', text)
        return None if foreign else "native"
    if ending in _ENDINGS:
        return _ENDINGS[ending]
    if start.lower().startswith("%%matrixmarket"):
        return "matrix-market"
    if start.startswith("<"):
        return "graphml" if "<graphml" in start else None
    if cost259.is_cost259(text):
        return "cost259"
    if dimacs.is_dimacs(text, ending):
        return "dimacs"
    if minizinc.is_celar(text):
        return "minizinc"
    if libraries.is_graph6(text):
        return "graph6"
    if ending == ".dzn" or "\0" in text:
        return None
    return "text" if numeric.is_numbers(text) else shapes.format_of(text, source.rows, ending, source.name)
