"""Coursera's edge lists, whose first line has the numbers of vertices and edges."""

from collections.abc import Sequence

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments, graph_arguments, require_size, widest
from freqbench.instances.formats.graphs.number_words import WHOLE, are_whole
from freqbench.instances.formats.graphs.rows import below_title
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.syntax import whole_number


def counts_of(rows: Sequence[SheetRow]) -> tuple[int, int] | None:
    """The numbers of vertices and edges, if the first row may be those. The edges need not be that many."""
    first = rows[0].fields
    if len(first) != 2 or not are_whole(first):
        return None
    vertex_count, edge_count = map(int, first)
    if not vertex_count or edge_count > vertex_count * vertex_count:
        return None
    ends = _ends_up_to(vertex_count, rows[1:])
    if ends is None:
        return None
    if 0 in ends and vertex_count in ends:  # the vertices count from 0 or from 1, and not from both
        return None
    listed_count = len(rows) - 1
    is_complete = _is_announced(listed_count, edge_count)
    is_cut_short = listed_count < edge_count
    is_unlike_an_edge = vertex_count not in ends or edge_count >= vertex_count
    if is_complete or is_cut_short or is_unlike_an_edge:
        return vertex_count, edge_count
    return None


def _ends_up_to(highest: int, rows: Sequence[SheetRow]) -> set[int] | None:
    """The numbers in the rows. None if any field is no whole number up to `highest`."""
    ends = set()
    for _, fields in rows:
        for word in fields:
            if not WHOLE.fullmatch(word):
                return None
            end = int(word)
            if end > highest:
                return None
            ends.add(end)
    return ends


def _is_announced(listed_count: int, edge_count: int) -> bool:
    """Whether so many rows list that many edges, each once or each in both directions."""
    return listed_count in (edge_count, 2 * edge_count)


def starts_with_no_edge(rows: Sequence[SheetRow]) -> bool:
    """Whether the first row counts the edges rightly, with a number that as a vertex would not follow on the others."""
    counts = counts_of(rows)
    if counts is None:
        return False
    vertex_count, edge_count = counts
    is_counted_rightly = _is_announced(len(rows) - 1, edge_count)
    return is_counted_rightly and edge_count > vertex_count + 1


def parse(rows: Sequence[SheetRow]) -> Arguments:
    """The graph. Its vertices count from 0, or from 1 if the last one is used."""
    first, *body = below_title(rows)
    vertex_count, edge_count = _pair(first, "the numbers of vertices and edges")
    require_size(vertex_count)
    edges = [(row.line, *_pair(row, "the two ends of an edge")) for row in body]
    if not _is_announced(len(edges), edge_count):
        cause = "the file is cut short" if len(edges) < edge_count else "the count is wrong"
        raise InputError(
            f"line {first.line}: it announces {edge_count} edges, and {len(edges)} follow. "
            f"Either {cause}, or this line is an edge too; then give --format edges"
        )
    ends = {end for _, a, b in edges for end in (a, b)}
    lowest = 1 if vertex_count in ends and 0 not in ends else 0
    vertices = range(lowest, lowest + vertex_count)
    for line, a, b in edges:
        higher_end = max(a, b)
        if higher_end not in vertices:
            highest = vertices[-1]
            raise InputError(f"line {line}: vertex {higher_end} is outside {lowest}..{highest}")
    named_edges = ((str(a), str(b), 1) for _, a, b in edges)
    return graph_arguments(map(str, vertices), widest(named_edges))


def _pair(row: SheetRow, expected: str) -> tuple[int, int]:
    """The two whole numbers of a row. `expected` says what they are, for the error."""
    line, fields = row
    if len(fields) != 2:
        shown = " ".join(fields)[:40]
        raise InputError(f"line {line}: expected {expected}, got {shown!r}")
    first = whole_number(fields[0], line, "an entry")
    second = whole_number(fields[1], line, "an entry")
    return first, second
