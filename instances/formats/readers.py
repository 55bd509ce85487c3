"""The formats of single text files: how each is recognised, and its reader."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from freqbench.instances.errors import InputError

from . import identities, native, numbers_only
from .celar import minizinc
from .cost259 import scenarios, sections
from .graphs import dimacs, layouts, readings
from .graphs.arguments import Arguments
from .graphs.layouts import GraphLayout, SourceText
from .graphs.libraries import graph6_reader, graphml_reader, matrix_market_reader
from .graphs.rows import COMMENTS
from .graphs.weights import GraphParser, WeightPolicy, refusing_weights, without_weights
from .text import NO_COMMENTS, require_decoded

TELLING_LENGTH = 1_000_000  # of the start of a file, by which its format is told


class FormatReader(NamedTuple):
    parse: Callable[[SourceText], Arguments]
    comments: str = NO_COMMENTS  # where a legacy code page does no harm


def _library_parser(source: SourceText) -> GraphParser | None:
    """The parser of a Matrix Market or GraphML file, whose weights `edges` and `separations` settle too."""
    format = _recognised(source)
    if format == "matrix-market":
        return partial(matrix_market_reader.parse_matrix_market, source.text, source.name)
    if format == "graphml":
        return partial(graphml_reader.parse_graphml, source.text)
    return None


def _edges(source: SourceText) -> Arguments:
    parse = _library_parser(source) or partial(layouts.EDGES.parse, source)
    return without_weights(parse, source.name)


def _separations(source: SourceText) -> Arguments:
    parse = _library_parser(source)
    return parse(WeightPolicy.SEPARATIONS) if parse else readings.with_separations(source)


def _matrix_market(source: SourceText) -> Arguments:
    parse = partial(matrix_market_reader.parse_matrix_market, source.text, source.name)
    return refusing_weights(parse, "edges")


def _graphml(source: SourceText) -> Arguments:
    parse = partial(graphml_reader.parse_graphml, source.text)
    return refusing_weights(parse, "edges")


def _dimacs(source: SourceText, must_be_whole: bool = True) -> Arguments:
    return dimacs.parse(source.text, source.overrides, must_be_whole=must_be_whole)


def _without_weights(layout: GraphLayout) -> FormatReader:
    def parse_layout(source: SourceText) -> Arguments:
        return without_weights(partial(layout.parse, source), source.name)

    return FormatReader(parse_layout, layout.comments)


def _with_separations(layout: GraphLayout) -> FormatReader:
    return FormatReader(lambda source: layout.parse(source, WeightPolicy.SEPARATIONS), layout.comments)


READERS = {
    "native": FormatReader(lambda source: native.parse(source.text)),
    "dimacs": FormatReader(_dimacs, dimacs.COMMENTS),
    "dimacs-as-is": FormatReader(partial(_dimacs, must_be_whole=False), dimacs.COMMENTS),
    "matrix": _without_weights(layouts.DEMANDS),
    "adjacency": _without_weights(layouts.SQUARE),
    "adjacency-list": _without_weights(layouts.NEIGHBOURS),
    "edges": FormatReader(_edges, COMMENTS),
    "separations": FormatReader(_separations, COMMENTS),
    "separation-list": _with_separations(layouts.EDGES),
    "separation-matrix": _with_separations(layouts.SQUARE),
    "coursera": _without_weights(layouts.COURSERA),
    "matrix-market": FormatReader(_matrix_market, "(?m)^%.*"),
    "graphml": FormatReader(_graphml),
    "graph6": FormatReader(lambda source: graph6_reader.parse_graph6(source.text)),
    "cost259": FormatReader(lambda source: scenarios.parse(source.text), sections.COMMENTS),
    "minizinc": FormatReader(lambda source: minizinc.parse(source.text, source.overrides), minizinc.COMMENTS),
    "pci": FormatReader(lambda source: identities.parse_pci(source.text)),
    "rsi": FormatReader(lambda source: identities.parse_rsi(source.text)),
    "text": FormatReader(lambda source: numbers_only.parse(source.text)),
}
FORMAT_NAMES = (*READERS, "dimacs-binary", "xlsx", "csv", "celar")
_ENDINGS = {".scen": "cost259", ".ass": "cost259", ".mtx": "matrix-market", ".graphml": "graphml", ".g6": "graph6"}
_FOREIGN = "foreign"  # stands for the formats that we do not read


def unknown_format(unless: str = "") -> InputError:
    """The error for a file in no known format. `unless` names what it might still be."""
    exception = f", unless it is {unless}" if unless else ""
    return InputError(
        f"not a known format of an instance{exception}. "
        f"The formats are {', '.join(FORMAT_NAMES)}; if it is one of these, give --format"
    )


def parse(source: SourceText, format: str | None) -> Arguments:
    """The arguments of a `Problem`, from a text in this format, or by default in the one that is recognised."""
    format = format or _recognised(source)
    if format == _FOREIGN:
        raise unknown_format()
    if format is None:
        try:
            return readings.parse(source)
        except readings.NoLayout as choices:
            raise unknown_format(str(choices)) from None
    reader = READERS[format]
    require_decoded(source.text, reader.comments)
    return reader.parse(source)


def _recognised(source: SourceText) -> str | None:
    """The format that the file's ending or content marks. None leaves the lists and matrices, which have no mark."""
    text = source.text
    ending = source.ending
    start = text.lstrip()[:TELLING_LENGTH]
    is_graph6 = graph6_reader.is_graph6(text)
    opens_object = start.startswith("{") and not re.match(r"[{\s]+\d", start)  # a digit opens a row in C source
    may_be_json = ending == ".json" or opens_object
    if may_be_json and ending != ".g6" and not is_graph6:
        return (identities.format_of(start) or _FOREIGN) if _is_foreign_json(text) else "native"
    if ending in _ENDINGS:
        return _ENDINGS[ending]
    if start[:20].lower().startswith("%%matrixmarket"):
        return "matrix-market"
    if start.startswith("<"):
        return "graphml" if "<graphml" in start[:2000] else _FOREIGN
    if of_identities := identities.format_of(start[:1000]):
        return of_identities
    if sections.is_cost259(text):
        return "cost259"
    if dimacs.is_dimacs(start, ending):
        return "dimacs"
    if minizinc.is_celar(text):
        return "minizinc"
    if is_graph6:
        return "graph6"
    if ending == ".dzn" or "\0" in text:
        return _FOREIGN
    return "text" if numbers_only.is_numbers(text) else None


def _is_foreign_json(text: str) -> bool:
    """Whether the text has keys, and none of ours."""
    if not re.search(r'"\w+"\s*:', text):
        return False
    return not re.search(r'"(format|cells|plan|separations)"', text)
