"""An edge on each line: SNAP and NetworkX lists, and `source,target` tables."""

import ast
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited_text import MOST_TITLE_ROWS, SheetRow
from freqbench.instances.formats.spreadsheets.fields import key_of
from freqbench.instances.problem.graph_attributes import may_be_rule

from .rows import (
    NUMBER,
    SPREADSHEET_ERROR,
    WHOLE,
    Arguments,
    Edge,
    arguments,
    below_title,
    in_order,
    is_whole_real,
    separation_in,
    widest,
)
from .weights import UnreadWeights, Weights

_ENDS = {("source", "target"), ("from", "to"), ("src", "dst"), ("fromnodeid", "tonodeid"), ("from_id", "to_id")}
_ENDS |= {("cell", "other"), ("cell", "cell"), ("head", "tail"), ("u", "v")}
_ENDS |= {
    (f"{word}{gap}{one}", f"{word}{gap}{two}")
    for word in ("node", "vertex", "cell", "id")
    for gap in ("", "_")
    for one, two in ("12", "ab")
}
_COSTS = ("co", "adjacent", "cost", "interference", "co_channel")
_MISSING = ("nan", "na", "n/a", "null", "none", "inf", "-")
_NAME = re.compile(r"\w[\w .:/-]*")

Listed = tuple[int, str, str, dict[str, Any]]  # an edge's line, ends and attributes


def header_of(rows: Sequence[SheetRow]) -> tuple[int, int, int] | None:
    """Which row it is, and its columns of the two ends. One whose words name cells further down is an edge."""
    for place, row in enumerate(rows[:MOST_TITLE_ROWS]):
        keys = [key_of(field) for field in row.fields]
        if keys == ["", "0", "1"]:  # as pandas saves a list of pairs
            return place, 1, 2
        for one, two in sorted(_ENDS) if len(keys) < 100 else ():
            if one in keys and two in keys and keys.count(one) > (one == two):
                ends = keys.index(one), len(keys) - 1 - keys[::-1].index(two)
                names = {row.fields[end] for end in ends}
                is_edge = len(one) == 1 and any(names.intersection(other.fields) for other in rows[place + 1 :])
                if not is_edge and not _is_prose(rows[place : place + 2], ends):
                    return place, *ends
        if row.fields and all(map(NUMBER.fullmatch, row.fields)):
            break
    return None


def _is_prose(rows: Sequence[SheetRow], ends: tuple[int, int]) -> bool:
    """Whether the first row is a title such as "Separation from cell to cell", which is not as wide as the next."""
    widths = {len(row.fields) for row in rows}
    return len(rows[0].fields) > 3 and abs(ends[0] - ends[1]) > 1 and len(widths) > 1


def is_edge_list(rows: Sequence[SheetRow]) -> bool:
    """Whether most rows are pairs. If they are of names, some name stands on both sides, and the first is no header."""
    pairs = [row.fields for row in rows if len(row.fields) == len(rows[0].fields) in (2, 3)]
    edges = [row[:2] for row in pairs if len(row) == 2 or row[2][:1] == "{" or NUMBER.fullmatch(row[2])]
    if 2 * len(edges) <= len(rows) or rows[0].fields[:2] != edges[0]:
        return False
    if all(end.isdecimal() or is_whole_real(end) for end in edges[0]):
        return True
    sources, targets = map(set, zip(*edges))
    times = Counter(end for edge in edges for end in edge)
    is_named = len(edges) == len(rows) and all(map(_NAME.fullmatch, times)) and not NUMBER.fullmatch(edges[0][1])
    return is_named and bool(sources & targets) and any(times[end] > 1 for end in edges[0])


def has_title(rows: Sequence[SheetRow]) -> bool:
    """Whether there are words above a list of numbers that are no header of ours, and are unlike edges."""
    title = rows[: len(rows) - len(below_title(rows))]
    as_wide = [row.fields for row in title if len(row.fields) == len(rows[-1].fields) > 1]
    has_edge = len(as_wide) > 1 or any(NUMBER.fullmatch(field) for fields in as_wide for field in fields)
    return bool(title) and not has_edge and header_of(rows) is None


def parse(rows: Sequence[SheetRow], weights: Weights) -> Arguments:
    if (header := header_of(rows)) is not None:
        listed = _under_header(rows, *header)
    else:
        listed = _plain(below_title(rows) if has_title(rows) else rows)
    edges = list(_with_separations(listed, weights))
    if not edges:
        raise InputError("there is no edge")
    ends = {end for edge in edges for end in edge[:2]}
    if any(map(is_whole_real, ends)) and all(WHOLE.fullmatch(end) or is_whole_real(end) for end in ends):
        edges = [(str(int(float(a))), str(int(float(b))), distance) for a, b, distance in edges]
    return arguments(in_order(name for edge in edges for name in edge[:2]), widest(edges))


def _with_separations(listed: Iterable[Listed], weights: Weights) -> Iterator[Edge]:
    """The edges, each with its `separation`, or with its weight if weights are separations."""
    weight_name = None
    for line, a, b, attributes in listed:
        if not (WHOLE.fullmatch(a) and WHOLE.fullmatch(b)):
            _require_vertex(a, b, line)
            _require_vertex(b, a, line)
        for name, value in attributes.items():
            if name == "separation" or weights is Weights.LEFT_OUT or not may_be_rule(name, value):
                continue
            if weights is Weights.UNSETTLED:
                raise UnreadWeights(f"line {line}: this edge has the {name[:40]} {str(value)[:40]}")
            other_name = "separation" if "separation" in attributes else weight_name
            if other_name not in (None, name):
                raise InputError(
                    f"line {line}: only one of {other_name!r} and {name!r} can be the separation. "
                    "Name that one 'separation', and give --format edges to leave the other out"
                )
            weight_name = name
        stated = attributes.get("separation", attributes.get(weight_name or "separation"))
        yield a, b, 1 if stated is None else separation_in(str(stated), line)


def _require_vertex(end: str, other_end: str, line: int) -> None:
    """Refuse what a spreadsheet leaves in place of a vertex, and digits that only look like those of its number."""
    is_missing = end.lower() in _MISSING and NUMBER.fullmatch(other_end)
    if is_missing or SPREADSHEET_ERROR.fullmatch(end) or (end.isdecimal() and not end.isascii()):
        raise InputError(f"line {line}: expected a vertex, got {end[:40]!r}")


def _plain(rows: Sequence[SheetRow]) -> Iterator[Listed]:
    first = rows[0]
    for line, fields in rows:
        if len(fields) != len(first.fields) or len(fields) not in (2, 3) or not all(fields) or fields[1][0] == "{":
            like = f", as in line {first.line}" if line > first.line else ""
            raise InputError(f"line {line}: expected the two ends of an edge{like}, got {' '.join(fields)[:40]!r}")
        yield line, fields[0], fields[1], _attributes(fields[2], line) if len(fields) == 3 else {}


def _attributes(text: str, line: int) -> dict[str, Any]:
    """What follows the two ends: a weight, or a dictionary as NetworkX writes it."""
    if NUMBER.fullmatch(text):
        return {"weight": text}
    if text[0] != "{":
        raise InputError(f"line {line}: after the two ends of an edge, expected a number, got {text[:40]!r}")
    try:
        if isinstance(stated := {} if text == "{}" else ast.literal_eval(text[:1000]), dict):
            return {key_of(str(name)): value for name, value in stated.items()}
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(f"line {line}: expected attributes such as {{'separation': 2}}, got {text[:40]!r}")


def _under_header(rows: Sequence[SheetRow], start: int, one: int, two: int) -> Iterator[Listed]:
    header = rows[start]
    columns = _other_columns(header, one, two)
    needed = [one, two, *(place for name, place in columns.items() if name in ("separation", "weight"))]
    for line, fields in rows[start + 1 :]:
        if not max(needed) < len(fields) <= len(header.fields) or not all(fields[place] for place in needed):
            raise InputError(f"line {line}: expected {', '.join(header.fields)}, got {', '.join(fields)[:40]!r}")
        if fields == header.fields:
            raise InputError(f"line {line}: the header stands twice")
        attributes = {name: fields[place] for name, place in columns.items() if place < len(fields) and fields[place]}
        yield line, fields[one], fields[two], attributes


def _other_columns(header: SheetRow, one: int, two: int) -> dict[str, int]:
    """The places of the columns beside the two ends. A first one with no name is the index of a pandas frame."""
    columns: dict[str, int] = {}
    for place, heading in enumerate(header.fields):
        if place in (one, two) or (place == 0 and not heading):
            continue
        name = key_of(heading) or f"column {place + 1}"
        if name.rstrip("_0123456789") in _COSTS:
            raise InputError(
                f"line {header.line}: the column {name!r} is a cost; a network with costs is a folder with cells.csv "
                "and interference.csv or soft_separations.csv"
            )
        if name in columns:
            raise InputError(f"line {header.line}: the column {heading!r} stands twice")
        columns[name] = place
    if "distance" in columns and "separation" not in columns:  # as in a network's table of separations
        columns["separation"] = columns.pop("distance")
    return columns
