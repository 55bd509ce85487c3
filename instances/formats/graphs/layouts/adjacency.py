"""A square matrix with no demands: bare, below a count or a row of names, or with names along both sides.

One triangle may be empty or all 0.
"""

from collections.abc import Sequence
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments, graph_arguments
from freqbench.instances.formats.graphs.number_words import NUMBER, are_numbers, separation_in
from freqbench.instances.formats.graphs.rows import below_title
from freqbench.instances.formats.graphs.weights import UnreadWeights, WeightPolicy
from freqbench.instances.formats.spreadsheets.delimited_text import MOST_TITLE_ROWS, SheetRow

_EMPTY = ("", "-")
_SAMPLED_ROWS = 3

Entries = dict[tuple[str, str], tuple[int, int]]  # those that are not 0, each with its line


class _NamedMatrix(NamedTuple):
    """A matrix as text. The rows of `body` hold the entries alone, with no name in front."""

    first_line: int
    column_names: list[str]
    row_names: list[str]
    body: Sequence[SheetRow]


def labelled_from(rows: Sequence[SheetRow]) -> int | None:
    """Which row names the columns of a matrix whose rows start with the same names. Its corner may be left out.

    Most of the names will do, so that `parse` can say what is wrong with the others.
    """
    widths = (len(row.fields) for row in rows)
    widens_by_one = all(width == number for number, width in enumerate(widths, 1))
    if widens_by_one and are_numbers(rows[0].fields):  # a bare triangle
        return None
    for index in range(min(MOST_TITLE_ROWS, len(rows) - 1)):
        if _heads_named_rows(rows, index):
            return index
    return None


def _heads_named_rows(rows: Sequence[SheetRow], index: int) -> bool:
    """Whether the row at `index` names columns, and the rows below it start with those names and go on with numbers."""
    header = rows[index].fields
    corner = header[0]
    row_count = len(rows) - index - 1
    column_keys = {name.casefold() for name in header[1:]}
    has_repeats = len(column_keys) < len(header) - 1
    ends_in_attributes = header[-1].startswith("{")
    if has_repeats or ends_in_attributes or row_count > 2 * len(header):
        return False
    body = rows[index + 1 :]
    if are_numbers(header):  # numbers are names only if the shape is exactly right
        entry_count = len(body[0].fields) - 1
        if not len(set(header)) == len(header) == entry_count == row_count:
            return False

    header_keys = column_keys | {corner.casefold()}
    shared = header_keys.intersection(row.fields[0].casefold() for row in body)
    fewest_shared = 2 if corner else 1
    shares_half = 2 * len(shared) >= len(column_keys)
    if len(shared) < fewest_shared or not shares_half:
        return False

    entries = []
    for row in body[:_SAMPLED_ROWS]:
        entries += [word for word in row.fields[1:] if word not in _EMPTY]
    if not entries:
        return not corner
    numbers = list(filter(NUMBER.fullmatch, entries))
    return 2 * len(numbers) > len(entries)


def is_square(rows: Sequence[SheetRow]) -> bool:
    """Whether the rows have the shape of such a matrix, whatever its entries are."""
    top = rows[0].fields
    bottom = rows[-1].fields
    size = len(bottom)
    if size > 3:
        if len(rows) == size and all(are_numbers(row.fields) for row in rows):
            return True
        has_heading = len(top) == 1 or not are_numbers(top)
        if len(rows) == size + 1 and has_heading and are_numbers(bottom):
            return True
    return labelled_from(rows) is not None


def has_title(rows: Sequence[SheetRow]) -> bool:
    """Whether there are words above a matrix of numbers that are not the names of its columns."""
    if len(below_title(rows)) == len(rows):
        return False
    header = rows[0].fields
    if _names_columns(header, rows[1:]):
        return False
    return labelled_from(rows) is None


def _names_columns(header: list[str], body: Sequence[SheetRow]) -> bool:
    """Whether the header has another name for each of several rows."""
    return len(body) == len(header) == len(set(header)) > 1


def parse(rows: Sequence[SheetRow], weights: WeightPolicy) -> Arguments:
    if has_title(rows):
        rows = below_title(rows)
    names, entries = _entries(_named_matrix(rows), weights)
    position = {name: index for index, name in enumerate(names)}
    _require_symmetric(entries, position)
    edges = {}
    for (a, b), (distance, _) in entries.items():
        if position[a] <= position[b] or (b, a) not in entries:
            edges[a, b] = distance
    return graph_arguments(names, edges)


def _named_matrix(rows: Sequence[SheetRow]) -> _NamedMatrix:
    """The matrix with its names. One that has none gets the numbers from 1."""
    header_index = labelled_from(rows)
    if header_index is not None:
        return _named_on_both_sides(rows[header_index:])
    header, *body = rows
    if _names_columns(header.fields, body):
        _require_aligned(body, len(body))
        if are_numbers(header.fields):
            _require_full_rows(body, len(body))
        return _NamedMatrix(header.line, header.fields, header.fields, body)
    row_count = str(len(body))
    starts_with_count = bool(body) and header.fields == [row_count]
    if not starts_with_count:
        body = list(rows)
    size = max(len(row.fields) for row in body)
    if len(body) != size:
        last_line = body[-1].line
        raise InputError(f"line {last_line}: {size} columns need {size} rows, found {len(body)}")
    _require_full_rows(body, size)
    names = [str(number) for number in range(1, size + 1)]
    return _NamedMatrix(header.line, names, names, body)


def _named_on_both_sides(rows: Sequence[SheetRow]) -> _NamedMatrix:
    header, *named_rows = rows
    row_names = [row.fields[0] for row in named_rows]
    first, *others = header.fields
    has_corner = first not in row_names or first in others
    column_names = others if has_corner else header.fields
    body = [SheetRow(line, fields[1:]) for line, fields in named_rows]
    _require_aligned(body, len(column_names))
    return _NamedMatrix(header.line, column_names, row_names, body)


def _require_full_rows(body: Sequence[SheetRow], size: int) -> None:
    """Require that all rows reach the last column, or that all end on the diagonal."""
    is_triangle = len(body[0].fields) == 1
    for number, (line, fields) in enumerate(body, 1):
        width = number if is_triangle else size
        if len(fields) != width:
            raise InputError(f"line {line}: {len(fields)} entries, but the matrix has {size} rows")


def _require_aligned(body: Sequence[SheetRow], size: int) -> None:
    """Refuse an upper triangle with nothing to its left, which would put each entry in the wrong column."""
    widths = [len(row.fields) for row in body]
    with_diagonal = list(range(size, 0, -1))
    without_diagonal = list(range(size - 1, -1, -1))
    is_staircase = widths in (with_diagonal, without_diagonal)
    if size > 2 and is_staircase and all(all(row.fields) for row in body):
        raise InputError(f"line {body[1].line}: each row is shorter than the last; fill the lower triangle with 0 or -")


def _entries(matrix: _NamedMatrix, weights: WeightPolicy) -> tuple[list[str], Entries]:
    """The names of the cells, and the entries. Each column must have exactly one row."""
    columns = matrix.column_names
    has_repeats = len(set(columns)) < len(columns)
    if has_repeats or not all(columns):
        raise InputError(f"line {matrix.first_line}: each column needs a name of its own")
    entries: Entries = {}
    without_row = dict.fromkeys(columns)
    for name, (line, fields) in zip(matrix.row_names, matrix.body):
        if name not in without_row:
            fault = "a second row" if name in columns else "no column"
            raise InputError(f"line {line}: {fault} for {name[:40]!r}")
        del without_row[name]
        if len(fields) > len(columns):
            raise InputError(f"line {line}: {len(fields)} entries, but there are {len(columns)} columns")
        for other, word in zip(columns, fields):
            if word == "0" or word in _EMPTY:
                continue
            distance = _separation(word, line, weights)
            if distance:
                entries[name, other] = distance, line
    if without_row:
        name = next(iter(without_row))
        last_line = matrix.body[-1].line
        raise InputError(f"line {last_line}: the matrix has no row for {name!r}; is it cut short?")
    return columns, entries


def _separation(word: str, line: int, weights: WeightPolicy) -> int:
    if weights is WeightPolicy.SEPARATIONS:
        return separation_in(word, line)
    if not NUMBER.fullmatch(word):
        raise InputError(f"line {line}: an entry should be a number, got {word[:40]!r}")
    if weights is WeightPolicy.UNSETTLED and float(word) not in (0, 1):
        raise UnreadWeights(f"line {line}: the matrix has the entry {word[:40]}")
    return 1 if float(word) else 0


def _require_symmetric(entries: Entries, position: dict[str, int]) -> None:
    """Require that the two triangles agree, unless one of them has no entry."""
    sides = set()  # True for above the diagonal
    for a, b in entries:
        if a != b:
            sides.add(position[a] < position[b])
    if len(sides) < 2:
        return
    for (a, b), (distance, line) in entries.items():
        mirrored, _ = entries.get((b, a), (0, 0))
        if mirrored != distance:
            raise InputError(
                f"line {line}: the matrix is asymmetric: {a} to {b} is {distance}, but {b} to {a} is {mirrored}"
            )
