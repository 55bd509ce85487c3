"""Reading a list or a matrix whose format is not given. Each layout is tried, and the results must agree."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited import Row
from freqbench.instances.formats.text import require_decoded

from . import adjacency, adjacency_lists, coursera, edge_lists, marks, matrix, sizes
from .rows import COMMENTS, Arguments, are_numbers, below_title, rows_in
from .weights import UnreadWeights, Weights, can_be_separations, refusing_weights


@dataclass
class Source:
    """A text file. `overrides` are the user's `channels`, `objective` and `demand`, as far as they are given."""

    text: str
    name: str
    ending: str
    overrides: dict[str, Any]

    @cached_property
    def rows(self) -> list[Row]:
        sizes.require_within_limits(self.text)
        if not (rows := rows_in(self.text)):
            raise InputError("it holds only comments")
        return rows


class Layout(NamedTuple):
    """One way to read the rows. `separations_format` is the name under which its weights are separations."""

    description: str
    format: str
    parse: Callable[[Source, Weights], Arguments]
    separations_format: str | None = None
    comments: str = COMMENTS  # where a legacy code page does no harm


def _demands_and_matrix(source: Source, _: Weights) -> Arguments:
    sizes.require_within_limits(source.text)
    return matrix.parse(source.text)


EDGES = Layout(
    "a list of edges", "edges", lambda source, weights: edge_lists.parse(source.rows, weights), "separation-list"
)
SQUARE = Layout(
    "a matrix with no demands",
    "adjacency",
    lambda source, weights: adjacency.parse(source.rows, weights),
    "separation-matrix",
)
COURSERA = Layout("two counts and then the edges", "coursera", lambda source, _: coursera.parse(source.rows))
NEIGHBOURS = Layout(
    "a vertex and its neighbours on each line", "adjacency-list", lambda source, _: adjacency_lists.parse(source.rows)
)
DEMANDS = Layout("a row of demands and then a matrix", "matrix", _demands_and_matrix, comments=matrix.COMMENTS)


class Reading(NamedTuple):
    """A layout that fits the file. It has no `graph` if its weights are in doubt."""

    layout: Layout
    graph: Arguments | None


class NoLayout(InputError):
    """The file is plainly in none of the layouts. The text names those that it may be in, and may be empty."""


def parse(source: Source) -> Arguments:
    """The graph, if the file marks its layout or all readings of it give the same problem."""
    if (marked := _marked_layout(source)) is not None:
        return _read(source, marked)
    readings = list(_readings(source, _candidates(source.rows)))
    if not any(_is_plain(source.rows, reading.layout) for reading in readings):
        resembled = _resembled_layout(source.rows)
        if resembled is None or any(reading.layout is resembled for reading in readings):
            raise NoLayout(_choices(source, readings))
        return _read(source, resembled)
    layout, graph = readings[0]
    if len(readings) > 1 and not _agree(readings):
        raise InputError(f"line {source.rows[0].line}: this may be {_choices(source, readings)}; give one of these")
    if graph is None:
        return _read(source, layout)
    require_decoded(source.text, layout.comments)
    return graph


def with_separations(source: Source) -> Arguments:
    """The graph in a list or a matrix whose numbers the user has declared to be separations."""
    if _marked_layout(source) is EDGES:
        return EDGES.parse(source, Weights.SEPARATIONS)
    layouts = [layout for layout in _candidates(source.rows) if layout.separations_format]
    fitting = [layout for layout in layouts if can_be_separations(partial(layout.parse, source))]
    if len(fitting) > 1:
        choices = ", or ".join(f"{layout.description} (--format {layout.separations_format})" for layout in fitting)
        raise InputError(f"line {source.rows[0].line}: this may be {choices}; give one of these")
    is_wide = len(source.rows[-1].fields) > 3 or adjacency.is_square(source.rows)
    likeliest = SQUARE if is_wide else EDGES
    return (fitting[0] if fitting else likeliest).parse(source, Weights.SEPARATIONS)


def _read(source: Source, layout: Layout) -> Arguments:
    require_decoded(source.text, layout.comments)
    if marks.says_separations(source.text):
        return layout.parse(source, Weights.SEPARATIONS)
    return refusing_weights(partial(layout.parse, source), layout.format)


def _marked_layout(source: Source) -> Layout | None:
    rows = source.rows
    if source.ending == marks.ADJACENCY_LIST_ENDING:
        return NEIGHBOURS
    if (header := edge_lists.header_of(rows)) is not None:
        is_matrix = not rows[header[0]].fields[0] and adjacency.labelled_from(rows) is not None
        return None if is_matrix else EDGES
    if marks.says_demands(source.text) and any(are_numbers(row.fields) for row in rows):
        return DEMANDS
    if source.ending in marks.EDGE_ENDINGS or marks.says_edges(source.text):
        return None if coursera.starts_with_no_edge(rows) or edge_lists.has_title(rows) else EDGES
    return None


def _candidates(rows: Sequence[Row]) -> Iterator[Layout]:
    """The layouts that are worth a try."""
    body = below_title(rows)
    if not coursera.starts_with_no_edge(body) and not _is_small_with_zero_weight(body):
        yield EDGES
    if coursera.counts_of(body) is not None:
        yield COURSERA
    if not _are_pairs_unlike_a_matrix(body):
        yield SQUARE
    yield DEMANDS
    if adjacency_lists.may_be_one(rows):
        yield NEIGHBOURS


def _are_pairs_unlike_a_matrix(rows: Sequence[Row]) -> bool:
    """Whether the rows are pairs of numbers, and the last two are neither symmetric nor have an empty row."""
    if len(rows) not in (2, 3) or not all(len(row.fields) == 2 and are_numbers(row.fields) for row in rows):
        return False
    upper, lower = ([float(field) for field in row.fields] for row in rows[-2:])
    return upper[1] != lower[0] and any(upper) and any(lower)


def _is_small_with_zero_weight(rows: Sequence[Row]) -> bool:
    """Whether the rows are few enough for a matrix of three cells, and as edges would have one of weight 0."""
    weights = [row.fields[2] for row in rows[:4] if len(row.fields) == 3]
    is_small = len(rows) == len(weights) >= 3 and all(are_numbers(row.fields) for row in rows)
    return is_small and any(float(weight) == 0 for weight in weights)


def _readings(source: Source, layouts: Iterator[Layout]) -> Iterator[Reading]:
    for layout in layouts:
        with suppress(InputError):
            yield _reading(source, layout)


def _reading(source: Source, layout: Layout) -> Reading:
    try:
        return Reading(layout, layout.parse(source, Weights.UNSETTLED))
    except UnreadWeights:
        layout.parse(source, Weights.LEFT_OUT)  # which fails if the rest of the file does not fit
        return Reading(layout, None)


def _is_plain(rows: Sequence[Row], layout: Layout) -> bool:
    """Whether a layout that fits may be taken unasked. Almost any text can be parsed as a list of some kind."""
    if layout is EDGES:
        starts_with_edge = coursera.counts_of(rows) is None and not edge_lists.has_title(rows)
        return (starts_with_edge and edge_lists.is_edge_list(rows)) or edge_lists.header_of(rows) is not None
    if layout is NEIGHBOURS:
        return adjacency_lists.is_plainly_one(rows)
    if layout is COURSERA:
        return coursera.counts_of(rows) is not None
    if layout is SQUARE and adjacency.has_title(rows):  # which may hold demands, under a label that we do not know
        return False
    return len(rows) > 1


def _resembled_layout(rows: Sequence[Row]) -> Layout | None:
    """The layout whose reader can best say what is wrong with a file that plainly fits none."""
    if edge_lists.header_of(rows) is not None:
        return EDGES
    if adjacency.is_square(rows):
        return SQUARE
    if coursera.counts_of(rows) is not None:
        return COURSERA
    if edge_lists.is_edge_list(rows) and not edge_lists.has_title(rows):
        return EDGES
    return DEMANDS if matrix.is_mostly_one(rows) else None


def _agree(readings: Sequence[Reading]) -> bool:
    problems = []
    for _, graph in readings:
        if graph is None:
            return False
        cells = [(cell["id"], cell.get("demand", 1)) for cell in graph["cells"]]
        pairs = {(frozenset((a, b)), distance) for a, b, distance in graph["separations"] if a != b or distance > 1}
        problems.append((cells, pairs))
    return all(problem == problems[0] for problem in problems)


def _choices(source: Source, readings: Sequence[Reading]) -> str:
    """Each reading in words, with the flag that gives it."""
    weighted = [layout for layout, graph in readings if graph is None]
    separable = [
        layout
        for layout, _ in readings
        if layout.separations_format and can_be_separations(partial(layout.parse, source))
    ]
    choices = []
    for layout, _ in readings:
        flags = f"--format {layout.format}"
        if layout in weighted:
            flags += " to leave its weights out"
        if layout in weighted and layout in separable:
            name = layout.separations_format if len(separable) > 1 else "separations"
            flags += f", --format {name} if they are separations"
        choices.append(f"{layout.description} ({flags})")
    return ", or ".join(choices)
