"""The header of a list of edges, such as `source,target,weight`."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.number_words import are_numbers
from freqbench.instances.formats.spreadsheets.delimited_text import MOST_TITLE_ROWS, SheetRow
from freqbench.instances.formats.spreadsheets.fields import key_of

_COSTS = ("co", "adjacent", "cost", "interference", "co_channel")
_TOO_MANY_COLUMNS = 100
_PANDAS_PAIRS = ["", "0", "1"]  # the header with which pandas saves a list of pairs


def _end_headings() -> list[tuple[str, str]]:
    """The pairs of headings that name the two ends, in the order in which they are tried."""
    headings = [
        ("source", "target"),
        ("from", "to"),
        ("src", "dst"),
        ("fromnodeid", "tonodeid"),
        ("from_id", "to_id"),
        ("cell", "other"),
        ("cell", "cell"),
        ("head", "tail"),
        ("u", "v"),
    ]
    for word, gap in product(("node", "vertex", "cell", "id"), ("", "_")):
        stem = word + gap
        headings.append((f"{stem}1", f"{stem}2"))
        headings.append((f"{stem}a", f"{stem}b"))
    return sorted(headings)


_END_HEADINGS = _end_headings()


class EdgeHeader(NamedTuple):
    """Which of the rows is the header, and which columns hold the two ends."""

    row_index: int
    source_column: int
    target_column: int


def header_of(rows: Sequence[SheetRow]) -> EdgeHeader | None:
    """The header, if one stands above the first row of numbers."""
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        header = _header_at(rows, index)
        if header is not None:
            return header
        if row.fields and are_numbers(row.fields):
            break
    return None


def _header_at(rows: Sequence[SheetRow], index: int) -> EdgeHeader | None:
    keys = [key_of(field) for field in rows[index].fields]
    if keys == _PANDAS_PAIRS:
        return EdgeHeader(index, 1, 2)
    if len(keys) >= _TOO_MANY_COLUMNS:
        return None
    last_column_of = {key: column for column, key in enumerate(keys)}
    for source, target in _END_HEADINGS:
        if source not in keys or target not in keys:
            continue
        header = EdgeHeader(index, keys.index(source), last_column_of[target])
        if header.source_column == header.target_column:  # "cell" stands only once
            continue
        is_edge = len(source) == 1 and _ends_recur(rows, header)
        if not is_edge and not _is_prose(rows, header):
            return header
    return None


def _ends_recur(rows: Sequence[SheetRow], header: EdgeHeader) -> bool:
    """Whether the headings of the ends name cells further down, so that the row is an edge."""
    fields = rows[header.row_index].fields
    names = {fields[header.source_column], fields[header.target_column]}
    below = rows[header.row_index + 1 :]
    return any(names.intersection(row.fields) for row in below)


def _is_prose(rows: Sequence[SheetRow], header: EdgeHeader) -> bool:
    """Whether the row is a title such as "Separation from cell to cell", which is not as wide as the next."""
    index = header.row_index
    if index + 1 == len(rows):
        return False
    width = len(rows[index].fields)
    next_width = len(rows[index + 1].fields)
    are_ends_apart = abs(header.source_column - header.target_column) > 1
    return width > 3 and are_ends_apart and width != next_width


def attribute_columns(row: SheetRow, header: EdgeHeader) -> dict[str, int]:
    """The columns beside the two ends, by name. A first one with no name is the index of a pandas frame."""
    columns: dict[str, int] = {}
    for column, heading in enumerate(row.fields):
        is_end = column in (header.source_column, header.target_column)
        is_index = column == 0 and not heading
        if is_end or is_index:
            continue
        name = key_of(heading) or f"column {column + 1}"
        if name.rstrip("_0123456789") in _COSTS:
            raise InputError(
                f"line {row.line}: the column {name!r} is a cost; a network with costs is a folder with cells.csv "
                "and interference.csv or soft_separations.csv"
            )
        if name in columns:
            raise InputError(f"line {row.line}: the column {heading!r} stands twice")
        columns[name] = column
    if "distance" in columns and "separation" not in columns:  # as in a network's table of separations
        columns["separation"] = columns.pop("distance")
    return columns
