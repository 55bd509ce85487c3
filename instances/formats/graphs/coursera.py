"""Coursera's edge lists, whose first line has the numbers of vertices and edges."""

from collections.abc import Sequence

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.syntax import whole_number

from .rows import WHOLE, Arguments, arguments, below_title, require_size, widest


def counts_of(rows: Sequence[SheetRow]) -> tuple[int, int] | None:
    """The numbers of vertices and edges, if the first row may be those. The edges need not be that many."""
    if len(rows[0].fields) != 2 or not all(map(WHOLE.fullmatch, rows[0].fields)):
        return None
    size, count = map(int, rows[0].fields)
    if not all(WHOLE.fullmatch(word) and int(word) <= size for row in rows[1:] for word in row.fields):
        return None
    ends = {int(word) for row in rows[1:] for word in row.fields}
    highest = size - 1 if 0 in ends else size
    if not size or count > size * size or max(ends, default=0) > highest:
        return None
    is_complete = len(rows) - 1 in (count, 2 * count)
    is_unlike_an_edge = size not in ends or count >= size
    return (size, count) if is_complete or is_unlike_an_edge or len(rows) - 1 < count else None


def starts_with_no_edge(rows: Sequence[SheetRow]) -> bool:
    """Whether the first row counts the edges rightly, with a number that as a vertex would not follow on the others."""
    if (counts := counts_of(rows)) is None:
        return False
    size, count = counts
    return len(rows) - 1 in (count, 2 * count) and count > size + 1


def parse(rows: Sequence[SheetRow]) -> Arguments:
    """The graph. Its vertices count from 0, or from 1 if the last one is used."""
    first, *body = below_title(rows)
    size, count = _pair(first, "the numbers of vertices and edges")
    require_size(size)
    edges = [(row.line, *_pair(row, "the two ends of an edge")) for row in body]
    if len(edges) not in (count, 2 * count):
        cause = "the file is cut short" if len(edges) < count else "the count is wrong"
        raise InputError(
            f"line {first.line}: it announces {count} edges, and {len(edges)} follow. Either {cause}, or this line is "
            "an edge too; then give --format edges"
        )
    ends = {end for _, a, b in edges for end in (a, b)}
    vertices = range(1, size + 1) if size in ends and 0 not in ends else range(size)
    for line, a, b in edges:
        if max(a, b) not in vertices:
            raise InputError(f"line {line}: vertex {max(a, b)} is outside {vertices[0]}..{vertices[-1]}")
    return arguments(map(str, vertices), widest((str(a), str(b), 1) for _, a, b in edges))


def _pair(row: SheetRow, expected: str) -> tuple[int, int]:
    if len(row.fields) != 2:
        raise InputError(f"line {row.line}: expected {expected}, got {' '.join(row.fields)[:40]!r}")
    return whole_number(row.fields[0], row.line, "an entry"), whole_number(row.fields[1], row.line, "an entry")
