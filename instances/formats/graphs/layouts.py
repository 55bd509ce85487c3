"""The layouts of lists and matrices, and the signs that a file is in one of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.spreadsheets.fields import key_of

from . import adjacency, adjacency_lists, coursera, edge_lists, marks, matrix, sizes
from .rows import COMMENTS, Arguments, are_numbers, below_title, rows_in
from .weights import Weights


@dataclass
class Source:
    """A text file. `overrides` are the user's `channels`, `objective` and `demand`, as far as they are given."""

    text: str
    name: str
    ending: str
    overrides: dict[str, Any]

    def says_separations(self) -> bool:
        """Whether it has the name of a network's table of separations, or that word above its numbers."""
        return key_of(Path(self.name).name.partition(".")[0]) == "separations" or marks.says_separations(self.text)

    @cached_property
    def rows(self) -> list[SheetRow]:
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


def marked_layout(source: Source) -> Layout | None:
    """The layout that the file names by its ending, a header or a label."""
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


def candidates(rows: Sequence[SheetRow]) -> Iterator[Layout]:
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


def _are_pairs_unlike_a_matrix(rows: Sequence[SheetRow]) -> bool:
    """Whether the rows are pairs of numbers, and the last two are neither symmetric nor have an empty row."""
    if len(rows) not in (2, 3) or not all(len(row.fields) == 2 and are_numbers(row.fields) for row in rows):
        return False
    upper, lower = ([float(field) for field in row.fields] for row in rows[-2:])
    return upper[1] != lower[0] and any(upper) and any(lower)


def _is_small_with_zero_weight(rows: Sequence[SheetRow]) -> bool:
    """Whether the rows are few enough for a matrix of three cells, and as edges would have one of weight 0."""
    weights = [row.fields[2] for row in rows[:4] if len(row.fields) == 3]
    is_small = len(rows) == len(weights) >= 3 and all(are_numbers(row.fields) for row in rows)
    return is_small and any(float(weight) == 0 for weight in weights)


def is_plain(rows: Sequence[SheetRow], layout: Layout) -> bool:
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


def resembled_layout(rows: Sequence[SheetRow]) -> Layout | None:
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
