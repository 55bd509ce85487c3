"""The signs that a file is in one of the layouts."""

from collections.abc import Iterator, Sequence

from freqbench.instances.formats.graphs.number_words import are_numbers
from freqbench.instances.formats.graphs.rows import below_title
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow

from . import (
    COURSERA,
    DEMANDS,
    EDGES,
    NEIGHBOURS,
    SQUARE,
    GraphLayout,
    SourceText,
    adjacency,
    adjacency_lists,
    coursera,
    edge_lists,
    marks,
    matrix,
)
from .edge_headers import header_of


def marked_layout(source: SourceText) -> GraphLayout | None:
    """The layout that the file names by its ending, a header or a label."""
    rows = source.rows
    if source.ending == marks.ADJACENCY_LIST_ENDING:
        return NEIGHBOURS
    header = header_of(rows)
    if header is not None:
        corner = rows[header.row_index].fields[0]
        is_matrix = not corner and adjacency.labelled_from(rows) is not None
        return None if is_matrix else EDGES
    if marks.says_demands(source.text) and any(are_numbers(row.fields) for row in rows):
        return DEMANDS
    if source.ending in marks.EDGE_ENDINGS or marks.says_edges(source.text):
        has_other_start = coursera.starts_with_no_edge(rows) or edge_lists.has_title(rows)
        return None if has_other_start else EDGES
    return None


def candidates(rows: Sequence[SheetRow]) -> Iterator[GraphLayout]:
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
    if len(rows) not in (2, 3) or not _are_numbers_in_columns(rows, 2):
        return False
    upper = list(map(float, rows[-2].fields))
    lower = list(map(float, rows[-1].fields))
    is_symmetric = upper[1] == lower[0]
    return not is_symmetric and any(upper) and any(lower)


def _is_small_with_zero_weight(rows: Sequence[SheetRow]) -> bool:
    """Whether the rows are few enough for a matrix of three cells, and as edges would have one of weight 0."""
    if len(rows) not in (3, 4) or not _are_numbers_in_columns(rows, 3):
        return False
    weights = [float(row.fields[2]) for row in rows]
    return 0 in weights


def _are_numbers_in_columns(rows: Sequence[SheetRow], column_count: int) -> bool:
    return all(len(fields) == column_count and are_numbers(fields) for _, fields in rows)


def is_plain(rows: Sequence[SheetRow], layout: GraphLayout) -> bool:
    """Whether a layout that fits may be taken unasked. Almost any text can be parsed as a list of some kind."""
    if layout is EDGES:
        starts_with_edge = coursera.counts_of(rows) is None and not edge_lists.has_title(rows)
        if starts_with_edge and edge_lists.is_edge_list(rows):
            return True
        return header_of(rows) is not None
    if layout is NEIGHBOURS:
        return adjacency_lists.is_plainly_one(rows)
    if layout is COURSERA:
        return coursera.counts_of(rows) is not None
    if layout is SQUARE and adjacency.has_title(rows):  # which may hold demands, under a label that we do not know
        return False
    return len(rows) > 1


def resembled_layout(rows: Sequence[SheetRow]) -> GraphLayout | None:
    """The layout whose reader can best say what is wrong with a file that plainly fits none."""
    if header_of(rows) is not None:
        return EDGES
    if adjacency.is_square(rows):
        return SQUARE
    if coursera.counts_of(rows) is not None:
        return COURSERA
    if edge_lists.is_edge_list(rows) and not edge_lists.has_title(rows):
        return EDGES
    return DEMANDS if matrix.is_mostly_one(rows) else None
