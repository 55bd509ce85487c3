"""A square matrix with no demands: bare, below a count or a row of names, or with names along both sides.

One triangle may be empty or all 0.
"""

from collections.abc import Sequence

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited_text import MOST_TITLE_ROWS, SheetRow

from .rows import NUMBER, Arguments, are_numbers, arguments, below_title, separation_in
from .weights import UnreadWeights, Weights

_EMPTY = ("", "-")

Entries = dict[tuple[str, str], tuple[int, int]]  # those that are not 0, each with its line


def labelled_from(rows: Sequence[SheetRow]) -> int | None:
    """Which row names the columns of a matrix whose rows start with the same names. Its corner may be left out.

    Most of the names will do, so that `parse` can say what is wrong with the others.
    """
    is_triangle = all(len(row.fields) == width for width, row in enumerate(rows, 1)) and are_numbers(rows[0].fields)
    places = range(0 if is_triangle else min(MOST_TITLE_ROWS, len(rows) - 1))
    return next((place for place in places if _heads(rows[place].fields, rows, place + 1)), None)


def _heads(header: list[str], rows: Sequence[SheetRow], start: int) -> bool:
    columns, count, width = {name.casefold() for name in header[1:]}, len(rows) - start, len(rows[start].fields)
    if len(columns) < len(header) - 1 or count > 2 * len(header) or header[-1].startswith("{"):
        return False
    if all(map(NUMBER.fullmatch, header)) and not len(set(header)) == len(header) == width - 1 == count:
        return False
    shared = len({*columns, header[0].casefold()}.intersection(row.fields[0].casefold() for row in rows[start:]))
    entries = [
        bool(NUMBER.fullmatch(word)) for row in rows[start : start + 3] for word in row.fields[1:] if word not in _EMPTY
    ]
    enough = 2 * shared >= len(columns) and shared > (header[0] != "")
    return enough and (2 * sum(entries) > len(entries) or not (entries or header[0]))


def is_square(rows: Sequence[SheetRow]) -> bool:
    """Whether the rows have the shape of such a matrix, whatever its entries are."""
    size = len(rows[-1].fields)
    is_bare = size > 3 and len(rows) == size and all(are_numbers(row.fields) for row in rows)
    has_heading = len(rows[0].fields) == 1 or not are_numbers(rows[0].fields)
    is_headed = size > 3 and len(rows) == size + 1 and has_heading and are_numbers(rows[-1].fields)
    return is_bare or is_headed or labelled_from(rows) is not None


def has_title(rows: Sequence[SheetRow]) -> bool:
    """Whether there are words above a matrix of numbers that are not the names of its columns."""
    body = below_title(rows)
    return len(body) < len(rows) and not _names_columns(rows[0].fields, rows[1:]) and labelled_from(rows) is None


def _names_columns(header: list[str], body: Sequence[SheetRow]) -> bool:
    return len(body) == len(header) == len(set(header)) > 1


def parse(rows: Sequence[SheetRow], weights: Weights) -> Arguments:
    if has_title(rows):
        rows = below_title(rows)
    return _symmetric(*_entries(*_labelled(rows), weights))


def _separation(word: str, line: int, weights: Weights) -> int:
    if weights is Weights.SEPARATIONS:
        return separation_in(word, line)
    if not NUMBER.fullmatch(word):
        raise InputError(f"line {line}: an entry should be a number, got {word[:40]!r}")
    if weights is Weights.UNSETTLED and float(word) not in (0, 1):
        raise UnreadWeights(f"line {line}: the matrix has the entry {word[:40]}")
    return int(float(word) != 0)


def _labelled(rows: Sequence[SheetRow]) -> tuple[int, list[str], list[str], Sequence[SheetRow]]:
    """The first line, the names of the columns and of the rows, and the rows' entries."""
    if (start := labelled_from(rows)) is not None:
        header, *body = rows[start:]
        names = [row.fields[0] for row in body]
        columns = header.fields[header.fields[0] not in names or header.fields[0] in header.fields[1:] :]
        entries = [SheetRow(line, fields[1:]) for line, fields in body]
        _require_aligned(entries, len(columns))
        return header.line, columns, names, entries
    header, *body = rows
    if _names_columns(header.fields, body):
        _require_aligned(body, len(body))
        if are_numbers(header.fields):
            _require_full_rows(body, len(body))
        return header.line, header.fields, header.fields, body
    if not (body and header.fields == [str(len(body))]):
        body = list(rows)
    names = [str(number + 1) for number in range(max(len(row.fields) for row in body))]
    if len(body) != len(names):
        raise InputError(f"line {body[-1].line}: {len(names)} columns need {len(names)} rows, found {len(body)}")
    _require_full_rows(body, len(names))
    return header.line, names, names, body


def _require_full_rows(body: Sequence[SheetRow], size: int) -> None:
    """All rows reach the last column, or all end on the diagonal."""
    is_triangle = len(body[0].fields) == 1
    for place, (line, fields) in enumerate(body):
        if len(fields) != (place + 1 if is_triangle else size):
            raise InputError(f"line {line}: {len(fields)} entries, but the matrix has {size} rows")


def _require_aligned(body: Sequence[SheetRow], size: int) -> None:
    """An upper triangle with nothing to its left would put each entry in the wrong column."""
    widths = [len(row.fields) for row in body]
    is_staircase = widths in (list(range(size, 0, -1)), list(range(size - 1, -1, -1)))
    if size > 2 and is_staircase and all(all(row.fields) for row in body):
        raise InputError(f"line {body[1].line}: each row is shorter than the last; fill the lower triangle with 0 or -")


def _entries(
    first: int, columns: list[str], names: list[str], body: Sequence[SheetRow], weights: Weights
) -> tuple[list[str], Entries]:
    if len(set(columns)) < len(columns) or not all(columns):
        raise InputError(f"line {first}: each column needs a name of its own")
    entries: Entries = {}
    waiting = dict.fromkeys(columns)
    for name, (line, fields) in zip(names, body):
        if name not in waiting:
            raise InputError(f"line {line}: {'a second row' if name in columns else 'no column'} for {name[:40]!r}")
        del waiting[name]
        if len(fields) > len(columns):
            raise InputError(f"line {line}: {len(fields)} entries, but there are {len(columns)} columns")
        for other, word in zip(columns, fields):
            if word != "0" and word not in _EMPTY and (distance := _separation(word, line, weights)):
                entries[name, other] = distance, line
    for name in waiting:
        raise InputError(f"line {body[-1].line}: the matrix has no row for {name!r}; is it cut short?")
    return columns, entries


def _symmetric(columns: list[str], entries: Entries) -> Arguments:
    place = {name: number for number, name in enumerate(columns)}
    if len({place[a] < place[b] for a, b in entries if a != b}) == 2:
        for (a, b), (distance, line) in entries.items():
            if (mirrored := entries.get((b, a), (0, 0))[0]) != distance:
                raise InputError(
                    f"line {line}: the matrix is asymmetric: {a} to {b} is {distance}, but {b} to {a} is {mirrored}"
                )
    once = {(a, b): own[0] for (a, b), own in entries.items() if place[a] <= place[b] or (b, a) not in entries}
    return arguments(columns, once)
