"""A vertex and its neighbours on each line, as `networkx.read_adjlist` reads them. A colon may follow the vertex."""

import re
from collections.abc import Sequence
from itertools import chain

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments, graph_arguments, in_order, widest
from freqbench.instances.formats.graphs.number_words import NUMBER, WHOLE
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow

_COLON = re.compile(r":(?:\s+|$)")
_NO_NAME = re.compile(r"^\{|[,;]|^[-=>:]+$")


def _names(row: SheetRow) -> list[str]:
    """The vertex, and then its neighbours."""
    fields = row.fields
    names = _COLON.split(fields[0], maxsplit=1)
    names += fields[1:]
    if len(names) > 1 and names[1] == ":":
        del names[1]
    return list(filter(None, names))


def may_be_one(rows: Sequence[SheetRow]) -> bool:
    """Whether no vertex has two lines or stands twice in one. Pairs alone are left to the reader of edge lists."""
    are_pairs = all(len(row.fields) == 2 for row in rows)
    first_fields = (row.fields[0] for row in rows)
    if are_pairs and not any(map(_COLON.search, first_fields)):
        return False
    vertices: set[str] = set()
    for names in map(_names, rows):
        if not names:
            return False
        vertex = names[0]
        if vertex in vertices or len(set(names)) < len(names):
            return False
        vertices.add(vertex)
    later_fields = (field for row in rows for field in row.fields[1:])
    has_numbers = any(map(NUMBER.fullmatch, later_fields))
    has_weights = has_numbers and not any(map(NUMBER.fullmatch, vertices))  # numbers beside named vertices
    return len(rows) > 1 and not has_weights


def is_plainly_one(rows: Sequence[SheetRow]) -> bool:
    """Whether the neighbours have lines of their own, which tells it from prose and from edges with some weights."""
    lines = list(map(_names, rows))
    vertices = {names[0] for names in lines}
    neighbours = {name for names in lines for name in names[1:]}
    all_names = vertices | neighbours
    number_count = sum(1 for name in all_names if WHOLE.fullmatch(name))
    mixes_numbers_and_words = 0 < number_count < len(all_names)
    if not neighbours or mixes_numbers_and_words or _may_start_with_counts(lines):
        return False
    may_be_weighted_edges = number_count > 0 and max(map(len, lines)) <= 3
    if may_be_weighted_edges:
        return neighbours <= vertices
    return 2 * len(neighbours & vertices) >= len(neighbours)


def _may_start_with_counts(lines: list[list[str]]) -> bool:
    """Whether the first line may count the other lines, or the vertices in them."""
    first, *others = lines
    if len(first) > 2:
        return False
    vertices = set().union(*others)
    counts = (str(len(others)), str(len(vertices)))
    return first[0] in counts


def parse(rows: Sequence[SheetRow]) -> Arguments:
    lines = []
    for row in rows:
        names = _names(row)
        has_vertex = names and row.fields[0]
        if not has_vertex or any(map(_NO_NAME.search, names)):
            shown = " ".join(row.fields)[:40]
            raise InputError(f"line {row.line}: expected a vertex and its neighbours, got {shown!r}")
        lines.append(names)
    vertices = (names[0] for names in lines)
    neighbours = (name for names in lines for name in names[1:])
    ids = in_order(chain(vertices, neighbours))
    edges = ((names[0], neighbour, 1) for names in lines for neighbour in names[1:])
    return graph_arguments(ids, widest(edges))
