"""A square matrix with no demands: bare, below a count or a row of names, or with names along both sides.

One triangle may be empty or all 0.
"""

import logging
from collections.abc import Callable, Sequence
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited import MOST_TITLE_ROWS, Row

from .rows import NUMBER, arguments, separation_in

_EMPTY = ("", "-")

Entries = dict[tuple[str, str], tuple[int, int]]  # those that are not 0, each with its line


def labelled_from(rows: Sequence[Row]) -> int | None:
    """Which row names the columns of a matrix whose rows start with the same names. Its corner may be left out.

    Most of the names will do, so that `parse` can say what is wrong with the others.
    """
    return next(
        (at for at in range(min(MOST_TITLE_ROWS, len(rows) - 1)) if _heads(rows[at].fields, rows, at + 1)), None
    )


def _heads(header: list[str], rows: Sequence[Row], start: int) -> bool:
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


def parse(rows: Sequence[Row], source: str, weights: str | None = None) -> dict[str, Any]:
    """`weights` says what an entry is: a `separation`, or `nothing` but an edge. None is the first, with a warning."""
    columns, entries = _entries(*_labelled(rows), _as_edge if weights == "nothing" else separation_in)
    wide = [(distance, line) for (a, b), (distance, line) in entries.items() if distance > 1]
    own = any(a == b and distance > 1 for (a, b), (distance, _) in entries.items())
    if weights is None and wide and not own and "separation" not in source.lower():
        logging.getLogger("freqbench").warning(
            "%s: line %d: entries such as %d are read as separations, the distance that two channels must keep. "
            "If they are, --format separations says so; if they are weights of edges, give --format adjacency",
            *(source, *wide[0][::-1]),
        )
    return _symmetric(columns, entries)


def _as_edge(word: str, line: int) -> int:
    if not NUMBER.fullmatch(word):
        raise InputError(f"line {line}: an entry should be a number, got {word[:40]!r}")
    return int(float(word) != 0)


def _labelled(rows: Sequence[Row]) -> tuple[int, list[str], list[str], Sequence[Row]]:
    """The first line, the names of the columns and of the rows, and the rows' entries."""
    if (start := labelled_from(rows)) is not None:
        header, *body = rows[start:]
        names = [row.fields[0] for row in body]
        columns = header.fields[header.fields[0] not in names or header.fields[0] in header.fields[1:] :]
        return header.line, columns, names, [Row(line, fields[1:]) for line, fields in body]
    header, *body = rows
    if len(body) == len(header.fields) and len(set(header.fields)) == len(body) > 1:
        return header.line, header.fields, header.fields, body
    if not (body and header.fields == [str(len(body))]):
        body = list(rows)
    names = [str(number + 1) for number in range(max(len(row.fields) for row in body))]
    if len(body) != len(names):
        raise InputError(f"line {body[-1].line}: {len(names)} columns need {len(names)} rows, found {len(body)}")
    for line, fields in (row for place, row in enumerate(body) if len(row.fields) not in (place + 1, len(names))):
        raise InputError(f"line {line}: {len(fields)} entries, but the matrix has {len(names)} rows")
    return header.line, names, names, body


def _entries(
    first: int, columns: list[str], names: list[str], body: Sequence[Row], value_of: Callable[[str, int], int]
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
            if word != "0" and word not in _EMPTY and (distance := value_of(word, line)):
                entries[name, other] = distance, line
    for name in waiting:
        raise InputError(f"line {body[-1].line}: the matrix has no row for {name!r}; is it cut short?")
    return columns, entries


def _symmetric(columns: list[str], entries: Entries) -> dict[str, Any]:
    place = {name: number for number, name in enumerate(columns)}
    if len({place[a] < place[b] for a, b in entries if a != b}) == 2:
        for (a, b), (distance, line) in entries.items():
            if (mirrored := entries.get((b, a), (0, 0))[0]) != distance:
                raise InputError(
                    f"line {line}: the matrix is asymmetric: {a} to {b} is {distance}, but {b} to {a} is {mirrored}"
                )
    once = {(a, b): own[0] for (a, b), own in entries.items() if place[a] <= place[b] or (b, a) not in entries}
    return arguments(columns, once)
