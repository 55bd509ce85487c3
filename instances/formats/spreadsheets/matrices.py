"""Separations or interference as a square matrix, with the cells' ids along both sides."""

from collections.abc import Collection, Iterator
from typing import Any

from freqbench.instances.errors import suggest
from freqbench.instances.problem.validation import MAX_RELATIONS

from .sheets import PastLimit, Sheet, SheetTable, header_fit

MATRIX_RELATIONS = ("separations", "interference")

LocatedRow = tuple[str, tuple[Any, ...]]  # where a relation stands, and its row of the native file


def labels_a_matrix(fields: list[str], ids: Collection[str]) -> bool:
    """Whether a row names at least half of the cells, after its first field."""
    named_cells = set(fields[1:]).intersection(ids)
    return 2 * len(named_cells) >= max(2, len(ids))


def rows_in_matrix(key: str, table: SheetTable, ids: Collection[str], adjacent: Sheet | None) -> Iterator[LocatedRow]:
    """The rows of one of `MATRIX_RELATIONS`. The matrix must have just these cells."""
    if key == "separations":
        _require_few_entries(table, len(ids), entries_per_relation=2)
        return _separations(table, ids)
    _require_few_entries(table, len(ids), entries_per_relation=1)
    return _interference(table, ids, adjacent)


def _require_few_entries(table: SheetTable, cells: int, entries_per_relation: int) -> None:
    """Refuse a CSV matrix before it is built, by counting the fields that begin as no 0 does."""
    text = table.text
    if text is None or cells * cells <= MAX_RELATIONS:
        return
    delimiter = table.delimiter
    entries = sum(text.count(delimiter + digit) for digit in "123456789")
    decimal_marks = "." if delimiter == "," else ".,"
    for mark in decimal_marks:
        fraction = f"{delimiter}0{mark}"
        entries += text.count(fraction) - text.count(fraction + "0")
    labels = 2 * cells
    if entries - labels > entries_per_relation * MAX_RELATIONS:
        raise PastLimit(f"{table.name}: the matrix holds over {MAX_RELATIONS:,} relations, which is the limit")


def _entries(table: SheetTable, ids: Collection[str]) -> dict[tuple[str, str], tuple[int, int | float]]:
    """The line and number of each field that is not empty, by the cells of its row and its column."""
    header = table.header
    columns = {}  # the label at each place
    for place, name in enumerate(header.fields[1:], 1):
        if name:
            columns[place] = name
    header.fields[0] = "id"  # the corner may hold anything
    list(table.named_columns())  # which refuses entries under no label
    column_labels = [(header.line, name) for name in columns.values()]
    row_labels = [(line, fields[0]) for line, fields in table.rows]
    _require_each_cell_once(table, "column", column_labels, ids)
    _require_each_cell_once(table, "row", row_labels, ids)
    table.learn_decimal_mark(columns)
    entries = {}
    for line, fields in table.rows:
        a = str(fields[0])
        for place, b in columns.items():
            if fields[place] not in ("", "-"):
                number = table.number(line, fields[place], f"the entry under {b}")
                entries[a, str(b)] = (line, number)
    return entries


def _require_each_cell_once(table: SheetTable, side: str, labels: list[tuple[int, str]], ids: Collection[str]) -> None:
    """Refuse the labels of one side, each with its line, unless they are the cells' ids in some order."""
    seen = set()
    last_line = table.header.line
    for line, name in labels:
        if name in seen:
            table.fail(line, f"a second {side} for cell {name!r}")
        if name not in ids:
            table.fail(line, f"unknown cell {name!r}{suggest(name, ids)}")
        seen.add(name)
        last_line = line
    for name in ids:
        if name not in seen:
            table.fail(last_line, f"the matrix has no {side} for cell {name!r}; is it cut short?")


def _separations(table: SheetTable, ids: Collection[str]) -> Iterator[LocatedRow]:
    """The separations of a symmetric matrix, each pair once. One triangle may be left empty."""
    entries = _entries(table, ids)
    number_of = {name: number for number, name in enumerate(ids)}
    for (a, b), (line, distance) in entries.items():
        if mirrored := entries.get((b, a)):
            _, reverse_distance = mirrored
            if reverse_distance != distance:
                cause = f"the matrix is asymmetric: {a} to {b} is {distance}, but {b} to {a} is {reverse_distance}"
                table.fail(line, cause)
            if number_of[a] > number_of[b]:
                continue
        if distance:
            yield table.place(line), (a, b, distance)


def _interference(table: SheetTable, ids: Collection[str], adjacent: Sheet | None) -> Iterator[LocatedRow]:
    """The interference from each row's cell to each column's. A second matrix holds the adjacent-channel weights."""
    matrices = [table]
    if adjacent is not None:
        fit = header_fit(lambda fields: labels_a_matrix(fields, ids))
        matrices.append(SheetTable(adjacent, fit, "the cells' ids"))
    places: dict[tuple[str, str], str] = {}  # of each pair's first weight
    weights_by_pair: dict[tuple[str, str], list[float]] = {}
    for distance, matrix in enumerate(matrices):
        for pair, (line, weight) in _entries(matrix, ids).items():
            if not weight:
                continue
            if pair not in places:
                places[pair] = matrix.place(line)
                weights_by_pair[pair] = [0, 0]
            weights_by_pair[pair][distance] = weight
    for pair, weights in weights_by_pair.items():
        yield places[pair], (*pair, *weights)
