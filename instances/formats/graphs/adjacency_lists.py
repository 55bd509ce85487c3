"""A vertex and its neighbours on each line, as `networkx.read_adjlist` reads them. A colon may follow the vertex."""

import re
from collections.abc import Sequence

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow

from .rows import NUMBER, WHOLE, Arguments, arguments, in_order, widest

_COLON = re.compile(r":(?:\s+|$)")
_NO_NAME = re.compile(r"^\{|[,;]|^[-=>:]+$")


def _names(row: SheetRow) -> list[str]:
    """The vertex, and then its neighbours."""
    names = [*_COLON.split(row.fields[0], maxsplit=1), *row.fields[1:]]
    return [name for place, name in enumerate(names) if name and (place, name) != (1, ":")]


def may_be_one(rows: Sequence[SheetRow]) -> bool:
    """Whether no vertex has two lines or stands twice in one. Pairs alone are left to the reader of edge lists."""
    if all(len(row.fields) == 2 and not _COLON.search(row.fields[0]) for row in rows):
        return False
    vertices: set[str] = set()
    for names in map(_names, rows):
        if not names or names[0] in vertices or len(set(names)) < len(names):
            return False
        vertices.add(names[0])
    has_numbers = any(NUMBER.fullmatch(field) for row in rows for field in row.fields[1:])
    has_weights = has_numbers and not any(map(NUMBER.fullmatch, vertices))  # numbers beside named vertices
    return len(rows) > 1 and not has_weights


def is_plainly_one(rows: Sequence[SheetRow]) -> bool:
    """Whether the neighbours have lines of their own, which tells it from prose and from edges with some weights."""
    lines = list(map(_names, rows))
    vertices = {names[0] for names in lines}
    neighbours = {name for names in lines for name in names[1:]}
    numbered = {bool(WHOLE.fullmatch(name)) for name in vertices | neighbours}
    if not neighbours or len(numbered) > 1 or _may_start_with_counts(lines):
        return False
    if numbered == {True} and max(map(len, lines)) <= 3:
        return neighbours <= vertices
    return 2 * len(neighbours & vertices) >= len(neighbours)


def _may_start_with_counts(lines: list[list[str]]) -> bool:
    first, *others = lines
    vertices = {name for names in others for name in names}
    return len(first) <= 2 and first[0] in (str(len(others)), str(len(vertices)))


def parse(rows: Sequence[SheetRow]) -> Arguments:
    lines = []
    for row in rows:
        names = _names(row)
        if not names or not row.fields[0] or any(map(_NO_NAME.search, names)):
            raise InputError(
                f"line {row.line}: expected a vertex and its neighbours, got {' '.join(row.fields)[:40]!r}"
            )
        lines.append(names)
    ids = in_order([*(names[0] for names in lines), *(name for names in lines for name in names[1:])])
    return arguments(ids, widest((names[0], name, 1) for names in lines for name in names[1:]))
