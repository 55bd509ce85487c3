"""A square matrix with no demands: bare, below a count or a row of names, or with names along both sides.

An entry is a separation, so that of an adjacency matrix is 1. One triangle may be empty or all 0.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.sheets import MOST_TITLE_ROWS, Row

from .rows import NUMBER, arguments, separation_in

_EMPTY = ("", "-")


def labelled_from(rows: Sequence[Row]) -> int | None:
    """Which row names the columns of a matrix whose rows start with the same names. Its corner may be left out."""
    for place, (header, first) in enumerate(pairwise(rows[: MOST_TITLE_ROWS + 1])):
        names = [row.fields[0] for row in rows[place + 1 :]]
        for columns in (header.fields[1:], header.fields):
            cornerless = len(columns) < len(header.fields) and not header.fields[0]
            named = cornerless or not all(map(NUMBER.fullmatch, header.fields))
            entries = all(word in _EMPTY or NUMBER.fullmatch(word) for word in first.fields[1:])
            whole = len(set(columns)) == len(names) and set(columns) == set(names)
            if entries and whole and (named or len(header.fields) < len(first.fields)) and len(names) > 1 - cornerless:
                return place
            if entries and named and len(columns) > 2 and columns[: min(3, len(names))] == names[:3]:
                return place  # damaged, and `parse` says where
    return None


def parse(rows: Sequence[Row]) -> dict[str, Any]:
    if (start := labelled_from(rows)) is not None:
        header, *body = rows[start:]
        names = [row.fields[0] for row in body]
        columns = header.fields[header.fields[0] not in names or header.fields[0] in header.fields[1:] :]
        return _from_entries(header.line, columns, names, [Row(line, fields[1:]) for line, fields in body])
    header, *body = rows
    if len(body) == len(header.fields) and len(set(header.fields)) == len(body) > 1:
        return _from_entries(header.line, header.fields, header.fields, body)
    if not (body and header.fields == [str(len(body))]):
        body = list(rows)
    names = [str(number + 1) for number in range(max(len(row.fields) for row in body))]
    if len(body) != len(names):
        raise InputError(f"line {body[-1].line}: {len(names)} columns need {len(names)} rows, found {len(body)}")
    for line, fields in (row for place, row in enumerate(body) if len(row.fields) not in (place + 1, len(names))):
        raise InputError(f"line {line}: {len(fields)} entries, but the matrix has {len(names)} rows")
    return _from_entries(header.line, names, names, body)


def _from_entries(first: int, columns: list[str], names: list[str], body: Sequence[Row]) -> dict[str, Any]:
    if len(set(columns)) < len(columns) or not all(columns):
        raise InputError(f"line {first}: each column needs a name of its own")
    entries: dict[tuple[str, str], tuple[int, int]] = {}
    waiting = dict.fromkeys(columns)
    for name, (line, fields) in zip(names, body):
        if name not in waiting:
            raise InputError(f"line {line}: {'a second row' if name in columns else 'no column'} for {name[:40]!r}")
        del waiting[name]
        if len(fields) > len(columns):
            raise InputError(f"line {line}: {len(fields)} entries, but there are {len(columns)} columns")
        for other, word in zip(columns, fields):
            if word != "0" and word not in _EMPTY and (distance := separation_in(word, line)):
                entries[name, other] = distance, line
    for name in waiting:
        raise InputError(f"line {body[-1].line}: the matrix has no row for {name!r}; is it cut short?")
    place = {name: number for number, name in enumerate(columns)}
    if len({place[a] < place[b] for a, b in entries if a != b}) == 2:
        for (a, b), (distance, line) in entries.items():
            if (mirrored := entries.get((b, a), (0, 0))[0]) != distance:
                raise InputError(
                    f"line {line}: the matrix is asymmetric: {a} to {b} is {distance}, but {b} to {a} is {mirrored}"
                )
    once = {(a, b): own[0] for (a, b), own in entries.items() if place[a] <= place[b] or (b, a) not in entries}
    return arguments(columns, once)
