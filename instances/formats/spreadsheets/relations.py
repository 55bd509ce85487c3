"""A table of relations between cells: a list of pairs, or a square matrix with the cells' ids along both sides."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from freqbench.instances.errors import suggest
from freqbench.instances.problem.relations import RELATIONS, Holds, RelationColumn
from freqbench.instances.problem.validation import MAX_RELATIONS

from .delimited_text import Row
from .sheets import PastLimit, Sheet, Table, key_of

_ENDS = dict.fromkeys(["from", "a", "cell", "cell_a", "cell1", "cell_1", "source"], "from")
_ENDS |= dict.fromkeys(["to", "b", "other", "cell_b", "cell2", "cell_2", "target"], "to")
_SPELLINGS = {
    "separation": ["distance"],
    "distance": ["separation"],
    "co": ["co_channel"],
    "adjacent": ["adjacent_channel"],
    "costs": ["cost"],
}
# A list may have a column for each of its entries, such as co_1 and co_2. Periods count from 1, and distances from 0.
_FIRST_NUMBER = {Holds.COST_BY_PERIOD: 1, Holds.COST_BY_DISTANCE: 0}

Located = tuple[str, tuple[Any, ...]]  # where a relation stands, and its row of the native file


def value_headings(key: str) -> list[str]:
    """The headings that follow `from` and `to` in a list of this relation."""
    return [column.heading for column in RELATIONS[key].columns]


def rows_of(
    key: str, sheet: Sheet, ids: Collection[str], adjacent: Sheet | None, unused: Collection[str] = ()
) -> Iterator[Located]:
    """The relations in a table. A matrix needs all of `ids`, and may also have `unused` cells."""
    known = _ENDS | {spelling: name for name in value_headings(key) for spelling in [name, *_SPELLINGS.get(name, ())]}
    square = key in ("separations", "interference")

    def is_list(fields: list[str]) -> bool:
        named = fields[1:] if square else fields  # the corner of a matrix may hold anything
        return len(fields) > 1 and any(
            key_of(field) in known and field not in ids and field not in unused for field in named
        )

    def fit(fields: list[str]) -> int:
        return len(fields) * (is_list(fields) or (square and _labels_a_matrix(fields, ids)))

    table = Table(
        sheet, fit, ", ".join(["from", "to", *value_headings(key)]) + ", or the cells' ids above a matrix" * square
    )
    if is_list(table.header.fields):
        if adjacent is not None:
            table.fail(table.header.line, f"a list has its own column for adjacent channels, so remove {adjacent.name}")
        table.require_at_most(MAX_RELATIONS, "relations")
        return _pairs(key, table, known)
    ids = dict.fromkeys([*ids, *(name for name in table.header.fields[1:] if name in unused)])
    _require_few_entries(table, len(ids), entries_per_relation=2 if key == "separations" else 1)
    return _separations(table, ids) if key == "separations" else _interference(table, ids, adjacent)


def _require_few_entries(table: Table, cells: int, entries_per_relation: int) -> None:
    """Refuse a CSV matrix before it is built, by counting the fields that begin as no 0 does."""
    if table.text is None or cells * cells <= MAX_RELATIONS:
        return
    starts = [*"123456789", "0.", "0,"] if table.delimiter != "," else [*"123456789", "0."]
    entries = sum(table.text.count(table.delimiter + start) for start in starts)
    entries -= sum(table.text.count(f"{table.delimiter}{start}0") for start in starts if len(start) > 1)
    labels = 2 * cells
    if entries - labels > entries_per_relation * MAX_RELATIONS:
        raise PastLimit(f"{table.name}: the matrix holds over {MAX_RELATIONS:,} relations, which is the limit")


def ids_in(sheet: Sheet) -> list[str]:
    """The cells that a table of separations names, for a network with no table of cells."""
    table = Table(
        sheet, lambda fields: len(fields) * (len(fields) > 1 and bool(fields[1])), "from and to, or cells' ids"
    )
    table.require_at_most(MAX_RELATIONS, "relations")
    ends = [place for place, name in enumerate(table.header.fields) if key_of(name) in _ENDS]
    if len(ends) == 2 and any(key_of(name) in ("separation", "distance") for name in table.header.fields):
        return list(dict.fromkeys(str(row.fields[place]) for row in table.rows for place in ends))
    return [str(name) for name in table.header.fields[1:] if name]


def _pairs(key: str, table: Table, known: dict[str, str]) -> Iterator[Located]:
    """The rows of a list of pairs. `known` gives the name for which each heading stands."""
    header, columns = table.header.fields, RELATIONS[key].columns
    cell_headings = [place for place, name in enumerate(header) if key_of(name) == "cell"]
    if len(cell_headings) == 2:
        header[cell_headings[1]] = "to"
    numbered = _numbered_headings(header, columns, known)
    known = known | {heading: f"{name}_{number}" for heading, (name, number) in numbered.items()}
    last_number = max((number for _, number in numbered.values()), default=None)
    names_by_column = {column: _names_of(column, last_number) for column in columns}
    if key == "interference" and not any(known.get(key_of(name), "").startswith("adjacent") for name in header):
        names_by_column[columns[1]] = []
    value_names = [name for names in names_by_column.values() for name in names]
    wanted = ["from", "to", *value_names]
    place_of = table.columns({heading: name for heading, name in known.items() if name in wanted}, wanted)
    table.learn_decimal_mark(place_of[name] for name in value_names)
    for row in table.rows:
        values = [_value(table, row, column, names, place_of) for column, names in names_by_column.items()]
        if key == "interference":
            values = _with_zeros_for_empty(table, row.line, *values)
        yield table.place(row.line), (str(row.fields[place_of["from"]]), str(row.fields[place_of["to"]]), *values)


def _numbered_headings(
    header: list[str], columns: tuple[RelationColumn, ...], known: dict[str, str]
) -> dict[str, tuple[str, int]]:
    """The headings such as co_2, each with the name of its list and its number."""
    lists = {column.heading for column in columns if column.is_list}
    numbered = {}
    for heading in map(key_of, header):
        match = re.fullmatch(r"(\D+?)_?(\d{1,4})", heading)
        if match and known.get(match[1]) in lists:
            numbered[heading] = (known[match[1]], int(match[2]))
    return numbered


def _names_of(column: RelationColumn, last_number: int | None) -> list[str]:
    """The names of the table's columns that hold this column of the relation."""
    if last_number is None or not column.is_list:
        return [column.heading]
    numbers = range(_FIRST_NUMBER[column.holds], last_number + 1)
    return [f"{column.heading}_{number}" for number in numbers] or [column.heading]


def _value(table: Table, row: Row, column: RelationColumn, names: list[str], place_of: dict[str, int]) -> Any:
    """The row's number or list for one column of the relation. An empty field of a numbered column is 0."""
    if not column.is_list:
        return table.number(row.line, row.fields[place_of[column.heading]], column.heading)
    if names == [column.heading]:
        field = row.fields[place_of[column.heading]]
        if column.holds is Holds.COST_BY_DISTANCE:
            table.require_ungrouped(row.line, field, column.heading)
        return table.numbers(row.line, field, column.heading)
    return [table.number(row.line, row.fields[place_of[name]] or "0", name) for name in names]


def _with_zeros_for_empty(table: Table, line: int, co: list[float], adjacent: list[float]) -> list[list[float]]:
    if not co and not adjacent:
        table.fail(line, "co and adjacent are both empty")
    return [co or [0] * len(adjacent), adjacent or [0] * len(co)]


def heads_pairs(fields: list[str]) -> bool:
    """Whether a row of a table of unknown purpose names both ends of a pair."""
    return {"from", "to"} <= {_ENDS.get(key_of(field)) for field in fields}


def _labels_a_matrix(fields: list[str], ids: Collection[str]) -> bool:
    return 2 * len(set(fields[1:]).intersection(ids)) >= max(2, len(ids))


def _entries(table: Table, ids: Collection[str]) -> dict[tuple[str, str], tuple[int, int | float]]:
    """The line and number of each field that is not empty."""
    columns = [(place, name) for place, name in enumerate(table.header.fields) if place and name]
    table.header.fields[0] = "id"
    list(table.named_columns())  # which refuses entries under no label
    sides = {
        "column": [(table.header.line, name) for _, name in columns],
        "row": [(r.line, r.fields[0]) for r in table.rows],
    }
    for side, labels in sides.items():
        seen = set()
        for line, name in labels:
            if name not in ids or name in seen:
                table.fail(
                    line,
                    f"a second {side} for cell {name!r}"
                    if name in seen
                    else f"unknown cell {name!r}{suggest(name, ids)}",
                )
            seen.add(name)
        for name in (name for name in ids if name not in seen):
            table.fail(
                labels[-1][0] if labels else table.header.line,
                f"the matrix has no {side} for cell {name!r}; is it cut short?",
            )
    table.learn_decimal_mark(place for place, _ in columns)
    return {
        (str(fields[0]), str(name)): (line, table.number(line, fields[place], f"the entry under {name}"))
        for line, fields in table.rows
        for place, name in columns
        if fields[place] not in ("", "-")
    }


def _separations(table: Table, ids: Collection[str]) -> Iterator[Located]:
    """One triangle may be left empty."""
    entries, order = _entries(table, ids), {name: place for place, name in enumerate(ids)}
    for (a, b), (line, distance) in entries.items():
        mirrored = entries.get((b, a))
        if mirrored and mirrored[1] != distance:
            table.fail(line, f"the matrix is asymmetric: {a} to {b} is {distance}, but {b} to {a} is {mirrored[1]}")
        if distance and (not mirrored or order[a] <= order[b]):
            yield table.place(line), (a, b, distance)


def _interference(table: Table, ids: Collection[str], adjacent: Sheet | None) -> Iterator[Located]:
    """From the row's cell to the column's. A second matrix holds the adjacent-channel weights."""
    tables = [table]
    if adjacent is not None:
        tables.append(Table(adjacent, lambda fields: len(fields) * _labels_a_matrix(fields, ids), "the cells' ids"))
    found: dict[tuple[str, str], tuple[str, list[Any]]] = {}
    for distance, own in enumerate(tables):
        for pair, (line, weight) in _entries(own, ids).items():
            if weight:
                found.setdefault(pair, (own.place(line), [0, 0]))[1][distance] = weight
    return ((place, (*pair, *weights)) for pair, (place, weights) in found.items())
