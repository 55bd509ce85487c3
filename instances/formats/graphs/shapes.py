"""Telling edge lists and matrices apart. No mark names these formats, so it goes by the shape of their rows."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from freqbench.instances.formats.spreadsheets.delimited import Row

from . import adjacency, edge_lists, matrix
from .rows import NUMBER, is_whole_real

_NAME = re.compile(r"\w[\w .:/-]*")


def format_of(text: str, rows: Sequence[Row], ending: str, source: str) -> str | None:
    """The name of a format, `edge list` or `square` for one whose weights are in doubt, or None."""
    header, listed = edge_lists.header_of(rows), ending in edge_lists.ENDINGS or matrix.says_edges(text)
    headed = header is not None
    tabular = header is not None and {len(row.fields) for row in rows[header[0] :]} in ({2}, {3})
    if not tabular and matrix.fits(text, headed or listed):
        return "matrix"
    if not rows:
        return None
    if matrix.says_demands(text) and not headed and any(_are_numbers(row.fields) for row in rows):
        return "matrix" if _is_mostly_a_matrix(rows) or len(rows) < 8 else None
    if not headed and adjacency.labelled_from(rows) is not None:
        return "square"
    if headed:
        return "edge list"
    if not (listed and len(rows) <= 4 and len(rows[-1].fields) <= 3) and _is_matrix(rows, source):
        return "square"
    counted = edge_lists.starts_with_counts(rows)
    if (counted is not False and not listed) or (counted and len(rows) - 1 > int(rows[0].fields[0])):
        return "coursera"
    if ending in edge_lists.ENDINGS or _is_edge_list(rows) or (listed and len(rows[0].fields) == 2):
        return "edge list"
    return "matrix" if _is_mostly_a_matrix(rows) else None


def with_separations(rows: Sequence[Row], source: str) -> dict[str, Any]:
    """A list or a matrix whose numbers the user has declared to be separations."""
    listed = edge_lists.header_of(rows) is not None
    square = not listed and (
        adjacency.labelled_from(rows) is not None or len(rows[-1].fields) > 3 or _is_matrix(rows, source)
    )
    return (adjacency.parse if square else edge_lists.parse)(rows, source, "separation")


def _are_numbers(fields: Sequence[str]) -> bool:
    return all(map(NUMBER.fullmatch, fields))


def _is_matrix(rows: Sequence[Row], source: str) -> bool:
    """With two or three columns it may be a list of edges, so it must then look like an adjacency matrix."""
    header, size = rows[0].fields, len(rows[-1].fields)
    body = [row.fields for row in rows[-size:]]
    if len(rows) - size not in (0, 1) or not all(map(_are_numbers, body)):
        return False
    if len(rows) > size and header != [str(size)]:
        numbered = any(header == [str(start + place) for place in range(size)] for start in (0, 1))
        if len(set(header)) != size or (_are_numbers(header) and not numbered):
            return False
    widths = [len(fields) for fields in body]
    if widths != [size] * size and (widths != list(range(1, size + 1)) or size < 4):
        return False
    if size < 4:
        entries = [list(map(float, fields)) for fields in body]
        symmetric = entries == [list(column) for column in zip(*entries)]
        if size < 2 or not symmetric or (size == 2 and (entries[0][0] or entries[1][1])):
            return False
    if len(rows) > size == len(header) and _are_numbers(header):
        logging.getLogger("freqbench").warning(
            "%s: line %d is read as the numbers of the columns; if it holds demands, give --format matrix",
            source,
            rows[0].line,
        )
    return True


def _is_edge_list(rows: Sequence[Row]) -> bool:
    """Most rows are pairs. If they are of names, some name stands on both sides, and the first row is no header."""
    pairs = [row.fields for row in rows if len(row.fields) == len(rows[0].fields) in (2, 3)]
    edges = [own[:2] for own in pairs if len(own) == 2 or own[2][:1] == "{" or NUMBER.fullmatch(own[2])]
    if 2 * len(edges) <= len(rows) or rows[0].fields[:2] != edges[0]:
        return False
    if all(end.isdecimal() or is_whole_real(end) for end in edges[0]):
        return True
    (ones, twos), times = map(set, zip(*edges)), Counter(end for edge in edges for end in edge)
    named = len(edges) == len(rows) and all(map(_NAME.fullmatch, times)) and not _are_numbers(edges[0][1:])
    return named and bool(ones & twos) and any(times[end] > 1 for end in edges[0])


def _is_mostly_a_matrix(rows: Sequence[Row]) -> bool:
    """Then its reader can say what is wrong with it."""
    widths = Counter(len(row.fields) for row in rows if all(field.isdecimal() for field in row.fields))
    return any(width > 3 and width / 2 <= count <= width + 2 for width, count in widths.most_common(1))
