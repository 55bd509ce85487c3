"""An edge on each line: SNAP and NetworkX lists, and `source,target` tables."""

import ast
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments, Edge, graph_arguments, in_order, widest
from freqbench.instances.formats.graphs.number_words import NUMBER, WHOLE, is_whole_real, separation_in
from freqbench.instances.formats.graphs.rows import SPREADSHEET_ERROR, below_title
from freqbench.instances.formats.graphs.weights import UnreadWeights, WeightPolicy
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.spreadsheets.fields import key_of
from freqbench.instances.problem.graph_attributes import may_be_rule

from .edge_headers import EdgeHeader, attribute_columns, header_of

_MISSING = ("nan", "na", "n/a", "null", "none", "inf", "-")
_NAME = re.compile(r"\w[\w .:/-]*")
_LONGEST_ATTRIBUTES = 1000  # characters

ListedEdge = tuple[int, str, str, dict[str, Any]]  # an edge's line, ends and attributes


def is_edge_list(rows: Sequence[SheetRow]) -> bool:
    """Whether most rows are pairs. If they are of names, some name stands on both sides, and the first is no header."""
    width = len(rows[0].fields)
    if width not in (2, 3):
        return False
    edges = []
    for _, fields in rows:
        if len(fields) != width:
            continue
        if width == 2 or fields[2].startswith("{") or NUMBER.fullmatch(fields[2]):
            edges.append(fields[:2])
    if 2 * len(edges) <= len(rows):
        return False
    first = edges[0]
    if first != rows[0].fields[:2]:
        return False
    if all(end.isdecimal() or is_whole_real(end) for end in first):
        return True
    return len(edges) == len(rows) and _join_named_vertices(edges)


def _join_named_vertices(edges: list[list[str]]) -> bool:
    """Whether the ends are names, of which some stand on both sides, and one of the first edge comes again."""
    first = edges[0]
    times = Counter(end for edge in edges for end in edge)
    are_names = all(map(_NAME.fullmatch, times))
    if not are_names or NUMBER.fullmatch(first[1]):
        return False
    sources = {source for source, _ in edges}
    targets = {target for _, target in edges}
    is_first_a_header = all(times[end] == 1 for end in first)
    return not sources.isdisjoint(targets) and not is_first_a_header


def has_title(rows: Sequence[SheetRow]) -> bool:
    """Whether there are words above a list of numbers that are no header of ours, and are unlike edges."""
    title_count = len(rows) - len(below_title(rows))
    if not title_count:
        return False
    width = len(rows[-1].fields)
    title = rows[:title_count]
    as_wide = [fields for _, fields in title if len(fields) == width]
    if width > 1 and as_wide:
        has_number = any(map(NUMBER.fullmatch, as_wide[0]))
        has_edge = len(as_wide) > 1 or has_number
        if has_edge:
            return False
    return header_of(rows) is None


def parse(rows: Sequence[SheetRow], weights: WeightPolicy) -> Arguments:
    header = header_of(rows)
    if header is not None:
        listed = _listed_under_header(rows, header)
    elif has_title(rows):
        listed = _listed_plainly(below_title(rows))
    else:
        listed = _listed_plainly(rows)
    edges = list(_with_separations(listed, weights))
    if not edges:
        raise InputError("there is no edge")
    ends = dict.fromkeys(end for edge in edges for end in edge[:2])
    if _are_written_as_reals(ends):
        whole = {end: str(int(float(end))) for end in ends}
        edges = [(whole[a], whole[b], distance) for a, b, distance in edges]
        ends = dict.fromkeys(whole.values())
    return graph_arguments(in_order(ends), widest(edges))


def _are_written_as_reals(ends: Collection[str]) -> bool:
    """Whether all vertices are whole numbers, and some are written as 3.0."""
    if not any(map(is_whole_real, ends)):
        return False
    return all(WHOLE.fullmatch(end) or is_whole_real(end) for end in ends)


def _with_separations(listed: Iterable[ListedEdge], weights: WeightPolicy) -> Iterator[Edge]:
    """The edges, each with its `separation`, or with its weight if weights are separations."""
    weight_name = None
    for line, a, b, attributes in listed:
        if not (WHOLE.fullmatch(a) and WHOLE.fullmatch(b)):
            _require_vertex(a, b, line)
            _require_vertex(b, a, line)
        for name, value in attributes.items():
            if name == "separation" or weights is WeightPolicy.LEFT_OUT or not may_be_rule(name, value):
                continue
            if weights is WeightPolicy.UNSETTLED:
                shown = str(value)[:40]
                raise UnreadWeights(f"line {line}: this edge has the {name[:40]} {shown}")
            other_name = "separation" if "separation" in attributes else weight_name
            if other_name not in (None, name):
                raise InputError(
                    f"line {line}: only one of {other_name!r} and {name!r} can be the separation. "
                    "Name that one 'separation', and give --format edges to leave the other out"
                )
            weight_name = name
        if "separation" in attributes or not weight_name:
            stated = attributes.get("separation")
        else:
            stated = attributes.get(weight_name)
        distance = 1 if stated is None else separation_in(str(stated), line)
        yield a, b, distance


def _require_vertex(end: str, other_end: str, line: int) -> None:
    """Refuse what a spreadsheet leaves in place of a vertex, and digits that only look like those of its number."""
    is_missing = end.lower() in _MISSING and NUMBER.fullmatch(other_end)
    has_foreign_digits = end.isdecimal() and not end.isascii()
    if is_missing or has_foreign_digits or SPREADSHEET_ERROR.fullmatch(end):
        raise InputError(f"line {line}: expected a vertex, got {end[:40]!r}")


def _listed_plainly(rows: Sequence[SheetRow]) -> Iterator[ListedEdge]:
    """The edges of rows that all have two ends, or all have two ends and attributes."""
    first = rows[0]
    width = len(first.fields)
    for line, fields in rows:
        has_shape = len(fields) == width and width in (2, 3)
        if not has_shape or not all(fields) or fields[1][0] == "{":
            like = f", as in line {first.line}" if line > first.line else ""
            shown = " ".join(fields)[:40]
            raise InputError(f"line {line}: expected the two ends of an edge{like}, got {shown!r}")
        attributes = _attributes(fields[2], line) if width == 3 else {}
        yield line, fields[0], fields[1], attributes


def _attributes(text: str, line: int) -> dict[str, Any]:
    """What follows the two ends: a weight, or a dictionary as NetworkX writes it."""
    if NUMBER.fullmatch(text):
        return {"weight": text}
    if text[0] != "{":
        raise InputError(f"line {line}: after the two ends of an edge, expected a number, got {text[:40]!r}")
    if text == "{}":
        return {}
    try:
        stated = ast.literal_eval(text[:_LONGEST_ATTRIBUTES])
        if isinstance(stated, dict):
            return {key_of(str(name)): value for name, value in stated.items()}
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(f"line {line}: expected attributes such as {{'separation': 2}}, got {text[:40]!r}")


def _listed_under_header(rows: Sequence[SheetRow], header: EdgeHeader) -> Iterator[ListedEdge]:
    """The edges below a header. Each row must have both ends, and a separation or weight if there is a column."""
    row_index, source_column, target_column = header
    headings = rows[row_index].fields
    columns = attribute_columns(rows[row_index], header)
    needed = [source_column, target_column]
    needed += [columns[name] for name in ("separation", "weight") if name in columns]
    last_needed = max(needed)
    for line, fields in rows[row_index + 1 :]:
        width = len(fields)
        has_shape = last_needed < width <= len(headings)
        if not has_shape or not all(fields[column] for column in needed):
            shown = ", ".join(fields)[:40]
            raise InputError(f"line {line}: expected {', '.join(headings)}, got {shown!r}")
        if fields == headings:
            raise InputError(f"line {line}: the header stands twice")
        attributes = {}
        for name, column in columns.items():
            if column < width and fields[column]:
                attributes[name] = fields[column]
        yield line, fields[source_column], fields[target_column], attributes
