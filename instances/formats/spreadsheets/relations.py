"""A table of relations between cells: a list of pairs, read and written, or a matrix, which `matrices.py` reads."""

import re
from collections.abc import Collection, Iterator
from itertools import chain
from typing import Any

from freqbench.instances.problem import Problem
from freqbench.instances.problem.relations import RELATIONS, Holds, RelationColumn
from freqbench.instances.problem.validation import MAX_RELATIONS

from .delimited_text import SheetRow
from .fields import key_of
from .matrices import MATRIX_RELATIONS, LocatedRow, labels_a_matrix, rows_in_matrix
from .sheets import Sheet, SheetTable, header_fit
from .values import as_field

# The end of a pair for which each heading stands.
_ENDS = {
    **dict.fromkeys(["from", "a", "cell", "cell_a", "cell1", "cell_1", "source"], "from"),
    **dict.fromkeys(["to", "b", "other", "cell_b", "cell2", "cell_2", "target"], "to"),
}
# The other headings that a column of values may have.
_SPELLINGS = {
    "separation": ["distance"],
    "distance": ["separation"],
    "co": ["co_channel"],
    "adjacent": ["adjacent_channel"],
    "costs": ["cost"],
    "modulus": ["mod", "modulo"],
}
# A list may have a column for each of its entries, such as co_1 and co_2. Periods count from 1, and distances from 0.
_FIRST_NUMBER = {Holds.COST_BY_PERIOD: 1, Holds.COST_BY_DISTANCE: 0}


def _list_header(key: str) -> list[str]:
    """The header of a list of this relation."""
    return ["from", "to", *(column.heading for column in RELATIONS[key].columns)]


def relation_rows(problem: Problem, key: str) -> list[list[Any]]:
    """The header and the rows of one of the problem's relations, as a list of pairs."""
    rows = [_list_header(key)]
    for row in getattr(problem, key):
        rows.append(list(map(as_field, row)))
    return rows


def rows_of(
    key: str, sheet: Sheet, ids: Collection[str], adjacent: Sheet | None, unused: Collection[str] = ()
) -> Iterator[LocatedRow]:
    """The relations in a table. A matrix needs all of `ids`, and may also have `unused` cells."""
    known = _known_headings(key)
    may_be_matrix = key in MATRIX_RELATIONS

    def is_heading(field: str) -> bool:
        return key_of(field) in known and field not in ids and field not in unused

    def heads_a_list(fields: list[str]) -> bool:
        headings = fields[1:] if may_be_matrix else fields  # the corner of a matrix may hold anything
        return len(fields) > 1 and any(map(is_heading, headings))

    def is_header(fields: list[str]) -> bool:
        return heads_a_list(fields) or (may_be_matrix and labels_a_matrix(fields, ids))

    expected = ", ".join(_list_header(key))
    if may_be_matrix:
        expected += ", or the cells' ids above a matrix"
    table = SheetTable(sheet, header_fit(is_header), expected)
    if heads_a_list(table.header.fields):
        if adjacent is not None:
            table.fail(table.header.line, f"a list has its own column for adjacent channels, so remove {adjacent.name}")
        table.require_at_most(MAX_RELATIONS, "relations")
        return _rows_in_list(key, table, known)
    unused_labels = [name for name in table.header.fields[1:] if name in unused]
    matrix_ids = dict.fromkeys([*ids, *unused_labels])
    return rows_in_matrix(key, table, matrix_ids, adjacent)


def _known_headings(key: str) -> dict[str, str]:
    """The name for which each heading stands, in a list of this relation."""
    known = dict(_ENDS)
    for column in RELATIONS[key].columns:
        spellings = [column.heading, *_SPELLINGS.get(column.heading, ())]
        known |= dict.fromkeys(spellings, column.heading)
    return known


def ids_in(sheet: Sheet) -> list[str]:
    """The cells that a table of separations names, for a network with no table of cells."""
    table = SheetTable(sheet, header_fit(_has_second_field), "from and to, or cells' ids")
    table.require_at_most(MAX_RELATIONS, "relations")
    header = table.header.fields
    headings = list(map(key_of, header))
    end_places = [place for place, heading in enumerate(headings) if heading in _ENDS]
    has_values = "separation" in headings or "distance" in headings
    if len(end_places) != 2 or not has_values:
        return [str(label) for label in header[1:] if label]
    ids: dict[str, None] = {}
    for row in table.rows:
        for place in end_places:
            ids[str(row.fields[place])] = None
    return list(ids)


def _has_second_field(fields: list[str]) -> bool:
    return len(fields) > 1 and fields[1] != ""


def heads_pairs(fields: list[str]) -> bool:
    """Whether a row of a table of unknown purpose names both ends of a pair."""
    ends = {_ENDS.get(key_of(field)) for field in fields}
    return "from" in ends and "to" in ends


def _rows_in_list(key: str, table: SheetTable, known: dict[str, str]) -> Iterator[LocatedRow]:
    """The rows of a list of pairs. `known` gives the name for which each heading stands."""
    header = table.header.fields
    cell_places = [place for place, heading in enumerate(header) if key_of(heading) == "cell"]
    if len(cell_places) == 2:
        header[cell_places[1]] = "to"

    columns = RELATIONS[key].columns
    numbered = _numbered_headings(header, columns, known)
    known = dict(known)
    for heading, (name, number) in numbered.items():
        known[heading] = f"{name}_{number}"
    last_number = max((number for _, number in numbered.values()), default=None)
    names_by_column = {column: _names_of(column, last_number) for column in columns}
    if key == "interference" and not _has_adjacent(header, known):
        _, adjacent_column = columns
        names_by_column[adjacent_column] = []

    value_names = list(chain.from_iterable(names_by_column.values()))
    needed = ["from", "to", *value_names]
    allowed = {heading: name for heading, name in known.items() if name in needed}
    place_of = table.columns(allowed, needed)
    table.learn_decimal_mark(place_of[name] for name in value_names)
    for row in table.rows:
        values = [_value(table, row, column, names, place_of) for column, names in names_by_column.items()]
        if key == "interference":
            values = _with_zeros_for_empty(table, row.line, *values)
        a = str(row.fields[place_of["from"]])
        b = str(row.fields[place_of["to"]])
        yield table.place(row.line), (a, b, *values)


def _has_adjacent(header: list[str], known: dict[str, str]) -> bool:
    names = (known.get(key_of(heading), "") for heading in header)
    return any(name.startswith("adjacent") for name in names)


def _numbered_headings(
    header: list[str], columns: tuple[RelationColumn, ...], known: dict[str, str]
) -> dict[str, tuple[str, int]]:
    """The headings such as co_2, each with the name of its list and its number."""
    list_names = {column.heading for column in columns if column.is_list}
    numbered = {}
    for heading in map(key_of, header):
        parts = re.fullmatch(r"(\D+?)_?(\d{1,4})", heading)
        if not parts:
            continue
        spelling, number = parts.groups()
        if known.get(spelling) in list_names:
            numbered[heading] = (known[spelling], int(number))
    return numbered


def _names_of(column: RelationColumn, last_number: int | None) -> list[str]:
    """The names of the table's columns that hold this column of the relation."""
    if last_number is None or not column.is_list:
        return [column.heading]
    numbers = range(_FIRST_NUMBER[column.holds], last_number + 1)
    names = [f"{column.heading}_{number}" for number in numbers]
    return names or [column.heading]


def _value(table: SheetTable, row: SheetRow, column: RelationColumn, names: list[str], place_of: dict[str, int]) -> Any:
    """The row's number or list for one column of the relation. An empty field of a numbered column is 0."""
    line, fields = row
    heading = column.heading
    if names != [heading]:
        return [table.number(line, fields[place_of[name]] or "0", name) for name in names]
    field = fields[place_of[heading]]
    if not column.is_list:
        return table.number(line, field, heading)
    if column.holds is Holds.COST_BY_DISTANCE:
        table.require_ungrouped(line, field, heading)
    return table.numbers(line, field, heading)


def _with_zeros_for_empty(table: SheetTable, line: int, co: list[float], adjacent: list[float]) -> list[list[float]]:
    """Both lists of weights, with a 0 for each period in one that is empty."""
    if not co and not adjacent:
        table.fail(line, "co and adjacent are both empty")
    if not co:
        co = [0] * len(adjacent)
    if not adjacent:
        adjacent = [0] * len(co)
    return [co, adjacent]
