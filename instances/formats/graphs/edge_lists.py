"""An edge on each line: SNAP and NetworkX lists, `source,target` tables, and Coursera's, with its two counts."""

import ast
import logging
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.parsing import whole_number
from freqbench.instances.formats.spreadsheets.delimited import MOST_TITLE_ROWS, Row
from freqbench.instances.formats.spreadsheets.sheets import key_of

from .rows import NUMBER, WHOLE, arguments, in_order, is_whole_real, require_size, separation_in

ENDINGS = (".edges", ".edgelist", ".el")
_ENDS = {("source", "target"), ("from", "to"), ("src", "dst"), ("fromnodeid", "tonodeid"), ("from_id", "to_id")}
_ENDS |= {("cell", "other"), ("cell", "cell"), ("head", "tail"), ("u", "v")}
_ENDS |= {
    (f"{word}{gap}{one}", f"{word}{gap}{two}")
    for word in ("node", "vertex", "cell", "id")
    for gap in ("", "_")
    for one, two in ("12", "ab")
}
_SEPARATION = ("separation", "distance")
_RULES = ("co", "adjacent", "cost", "interference", "co_channel")

Edge = tuple[str, str, int]


def header_of(rows: Sequence[Row]) -> tuple[int, int, int] | None:
    """Which row it is, and its columns of the two ends. One whose words name cells further down is an edge."""
    for place, row in enumerate(rows[:MOST_TITLE_ROWS]):
        keys = [key_of(field) for field in row.fields]
        if keys == ["", "0", "1"] and len(rows) != 3:  # as pandas saves a list of pairs
            return place, 1, 2
        for one, two in sorted(_ENDS) if len(keys) < 100 else ():
            if one in keys and two in keys and keys.count(one) > (one == two):
                ends = keys.index(one), len(keys) - 1 - keys[::-1].index(two)
                names = {row.fields[end] for end in ends}
                if len(one) > 1 or not any(names.intersection(other.fields) for other in rows[place + 1 :]):
                    return place, *ends
        if row.fields and all(map(NUMBER.fullmatch, row.fields)):
            break
    return None


def parse(rows: Sequence[Row], source: str, weights: str | None = None) -> dict[str, Any]:
    """`weights` says what a weight is: `separation`, or `nothing`. With None, any but 1 is refused."""
    unread: list[int] = []

    def weighed(word: str, line: int) -> int:
        if weights == "separation":
            return separation_in(word, line)
        if not NUMBER.fullmatch(word):
            raise InputError(f"line {line}: after the two ends of an edge, expected a number, got {word[:40]!r}")
        if float(word) != 1 and weights is None:
            raise InputError(
                f"line {line}: this edge has the weight {word}; give --format separations if that is the distance "
                "that its channels must keep, or --format edges to leave the weights out"
            )
        unread.extend([line] * (float(word) != 1 and not unread))
        return 1

    header = header_of(rows)
    edges = list(_plain(rows, weighed) if header is None else _under_header(rows, *header, weighed, source))
    if not edges:
        raise InputError("there is no edge")
    ends = {end for edge in edges for end in edge[:2]}
    if all(map(is_whole_real, ends)):
        edges = [(str(int(float(a))), str(int(float(b))), distance) for a, b, distance in edges]
    if unread:
        logging.getLogger("freqbench").warning("%s: line %d: the weights of edges are not read", source, unread[0])
    return arguments(in_order(name for edge in edges for name in edge[:2]), _widest(edges))


def _plain(rows: Sequence[Row], weighed: Callable[[str, int], int]) -> Iterator[Edge]:
    for line, fields in rows:
        if len(fields) != len(rows[0].fields) or len(fields) not in (2, 3) or not all(fields) or fields[1][0] == "{":
            like = f", as in line {rows[0].line}" * (line > rows[0].line)
            raise InputError(f"line {line}: expected the two ends of an edge{like}, got {' '.join(fields)[:40]!r}")
        if fields[2:] and fields[2][0] == "{":
            given = _attributes(fields[2], line)
            known = "separation" in given
            word = str(given["separation"] if known else given.get("weight", 1))
            yield fields[0], fields[1], separation_in(word, line) if known else weighed(word, line)
        else:
            yield fields[0], fields[1], weighed(fields[2], line) if fields[2:] else 1


def _attributes(text: str, line: int) -> dict[Any, Any]:
    try:
        if isinstance(given := {} if text == "{}" else ast.literal_eval(text[:1000]), dict):
            return given
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(f"line {line}: expected attributes such as {{'separation': 2}}, got {text[:40]!r}")


def _under_header(
    rows: Sequence[Row], start: int, one: int, two: int, weighed: Callable[[str, int], int], source: str
) -> Iterator[Edge]:
    header, keys = rows[start], [key_of(field) for field in rows[start].fields]
    if rules := [key for key in keys if key.rstrip("_0123456789") in _RULES]:
        raise InputError(
            f"line {header.line}: the column {rules[0]!r} is a cost; a network with costs is a folder with cells.csv "
            "and interference.csv or soft_separations.csv"
        )
    value = next((keys.index(key) for key in (*_SEPARATION, "weight") if key in keys), None)
    for name in (name for place, name in enumerate(header.fields) if place not in (one, two, value)):
        if name and name[0] != "#":
            logging.getLogger("freqbench").warning("%s: line %d: the column %r is not read", source, header.line, name)
    used = [one, two, *([] if value is None else [value])]
    for line, fields in rows[start + 1 :]:
        if not max(used) < len(fields) <= len(keys) or not all(fields[place] for place in used):
            raise InputError(f"line {line}: expected {', '.join(header.fields)}, got {', '.join(fields)[:40]!r}")
        if fields == header.fields:
            raise InputError(f"line {line}: the header stands twice")
        reader = separation_in if value is not None and keys[value] in _SEPARATION else weighed
        yield fields[one], fields[two], 1 if value is None else reader(fields[value], line)


def _widest(edges: Sequence[Edge]) -> dict[tuple[str, str], int]:
    """An edge may be listed twice, and in both directions."""
    widest: dict[tuple[str, str], int] = {}
    for a, b, distance in edges:
        pair = (b, a) if (b, a) in widest else (a, b)
        widest[pair] = max(distance, widest.get(pair, 0))
    return widest


def starts_with_counts(rows: Sequence[Row]) -> bool | None:
    """Whether the first row counts the vertices and edges; None if it may, but the edges are not that many."""
    if len(rows[0].fields) != 2 or not all(WHOLE.fullmatch(word) for row in rows for word in row.fields):
        return False
    (size, count), ends = map(int, rows[0].fields), {int(word) for row in rows[1:] for word in row.fields}
    if not size or count > size * size or max(ends, default=0) > size - (0 in ends):
        return False
    if len(rows) - 1 in (count, 2 * count):
        return True
    return None if size not in ends or count > size else False


def parse_counted(rows: Sequence[Row]) -> dict[str, Any]:
    """The vertices count from 0, or from 1 if the last one is used."""
    for line, fields in rows:
        if len(fields) != 2:
            expected = "the numbers of vertices and edges" if line == rows[0].line else "the two ends of an edge"
            raise InputError(f"line {line}: expected {expected}, got {' '.join(fields)[:40]!r}")
    (first, (size, count)), *edges = [(line, [whole_number(w, line, "an entry") for w in own]) for line, own in rows]
    require_size(size)
    if len(edges) not in (count, 2 * count):
        cause = "the file is cut short" if len(edges) < count else "the count is wrong"
        raise InputError(
            f"line {first}: it announces {count} edges, and {len(edges)} follow. Either {cause}, or this line is an "
            "edge too; then give --format edges"
        )
    ends = {end for _, pair in edges for end in pair}
    vertices = range(1, size + 1) if size in ends and 0 not in ends else range(size)
    for line, pair in (edge for edge in edges if max(edge[1]) not in vertices):
        raise InputError(f"line {line}: vertex {max(pair)} is outside 0..{size - 1}")
    return arguments(map(str, vertices), _widest([(str(a), str(b), 1) for _, (a, b) in edges]))
