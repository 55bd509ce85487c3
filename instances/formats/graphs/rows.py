"""A text file as rows of fields, whatever separates them, and a graph as the arguments of a `Problem`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited_text import (
    MOST_TITLE_ROWS,
    SAMPLE_ROWS,
    SheetRow,
    delimiter_of,
    leading_rows,
    split,
)
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL

COMMENTS = r"(?m)^[ \t]*(?:#|%|//).*"
SAMPLE_LENGTH = 200_000
_COMMENT_SIGNS = ("#", "%", "//")
WHOLE = re.compile(r"\d{1,18}", re.ASCII)
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_BRACKETED = re.compile(r"\s*[\[({ ]*+([^\[\](){}]*+)[\])} ]*+[,;]?\s*")  # a row as Python prints it, or as C states it
_ATTRIBUTES = re.compile(r"[ \t,;|](\{(?:\}|'[^']*': .*))\s*$")  # as NetworkX ends a line
SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_BOOLEANS = {"True": "1", "False": "0", "TRUE": "1", "FALSE": "0"}

Arguments = dict[str, Any]
Edge = tuple[str, str, int]
Edges = Mapping[tuple[str, str], int]  # the separation of each pair


def rows_in(text: str) -> list[SheetRow]:
    """The rows that are not comments or empty. NetworkX's `{'weight': 3}` at the end of a line is one field."""
    delimiter = graph_delimiter(text)
    lines, attributes = _bare_lines(text, delimiter)
    table = "\n".join(lines)
    if delimiter is None:
        table = re.sub(r"[^\S\n ]", " ", table)
    is_boolean = ("True" in text and "False" in text) or ("TRUE" in text and "FALSE" in text)
    rows = list(split(table, delimiter or " "))
    for line, fields in rows:
        while not fields[-1]:
            fields.pop()
        if line in attributes:
            fields.append(attributes[line])
        if is_boolean:
            fields[:] = [_BOOLEANS.get(field, field) for field in fields]
    return rows


def graph_delimiter(text: str) -> str | None:
    """The delimiter, or None for white space. A tab is that, unless fields have spaces or some are left empty."""
    lines, _ = _bare_lines(leading_lines(text), None)
    sample = "\n".join(line for line in lines if not re.fullmatch(r"\w*", line.strip()))  # one word shows nothing
    delimiter = delimiter_of(sample)
    if delimiter != "\t":
        return delimiter
    rows = leading_rows(sample, "\t", SAMPLE_ROWS)
    filled = [[field for field in fields if field] for fields in rows]
    if 2 * sum(len(fields) > 1 for fields in filled) < len(rows):  # the tabs only pad the lines
        return None
    has_spaces = any(re.search(r"[^\W\d] +\w", field) for fields in filled for field in fields)
    is_grid = len(set(map(len, rows))) == 1 and all(any(column) for column in list(zip(*rows))[:-1])
    has_gaps = is_grid and any(fields[: len(kept)] != kept for fields, kept in zip(rows, filled))
    return delimiter if has_spaces or has_gaps else None


def leading_lines(text: str) -> str:
    """The start of a text, up to enough lines of data to show its layout."""
    data_lines = re.finditer(r"(?m)^[ \t]*+(?!#|%|//).+", text)
    for count, found in enumerate(data_lines, 1):
        if count == SAMPLE_ROWS or (count > 2 and found.end() > SAMPLE_LENGTH):
            return text[: found.end()]
    return text


def _bare_lines(text: str, delimiter: str | None) -> tuple[list[str], dict[int, str]]:
    """Each line without its comment, brackets and attributes; and those attributes by line.

    Within a table a row may well start with a # or a %, so there a comment starts with a word and a space.
    """
    lines = text.split("\n")
    attributes: dict[int, str] = {}
    remark = re.compile(r"\s#\s.*" if delimiter else r"\s#.*")
    within_table = False
    for place, content in enumerate(lines):
        start = content.lstrip()[:2]
        if start.startswith(_COMMENT_SIGNS) and not SPREADSHEET_ERROR.match(content):
            is_row = delimiter and within_table and re.match(rf"\s*.\S+?{re.escape(delimiter)}", content)
            lines[place] = content if is_row else ""
            continue
        within_table = within_table or bool(start)
        if "{" in content and (found := _ATTRIBUTES.search(content)):
            attributes[place + 1] = found[1].strip()
            content = content[: found.start()]
        if "#" in content and '"' not in content:
            content = remark.sub("", content)
        if start.startswith(tuple("[({})]")) and '"' not in content and (found := _BRACKETED.fullmatch(content)):
            content = found[1]
        lines[place] = content
    return lines, attributes


def below_title(rows: Sequence[SheetRow]) -> Sequence[SheetRow]:
    """The rows without those of words at the top, if all the others start with numbers."""
    for place, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if NUMBER.fullmatch(row.fields[0]):
            is_numeric = place > 0 and all(are_numbers(below.fields[:2]) for below in rows[place:])
            return rows[place:] if is_numeric else rows
    return rows


def separation_in(word: str, line: int) -> int:
    """NumPy and spreadsheets write whole numbers as 1.0 or 1.000e+00."""
    if not (NUMBER.fullmatch(word) and 0 <= (value := float(word)) <= MAX_CHANNEL and value.is_integer()):
        raise InputError(f"line {line}: a separation is a whole number from 0 to {MAX_CHANNEL:,}, got {word[:40]!r}")
    return int(value)


def is_whole_real(word: str) -> bool:
    """As NumPy saves the number of a vertex."""
    return re.fullmatch(r"\d{1,15}\.0+|\d(\.\d+)?[eE]\+0\d", word, re.ASCII) is not None and float(word).is_integer()


def are_numbers(fields: Iterable[str]) -> bool:
    return all(map(NUMBER.fullmatch, fields))


def require_size(cells: int) -> None:
    if not 0 < cells <= MAX_CELLS:
        raise InputError(f"a graph has 1 to {MAX_CELLS:,} vertices, got {cells:,}")


def in_order(ids: Iterable[str]) -> list[str]:
    """Numbers in ascending order, as a plan with a colour on each line expects; names as they come."""
    distinct = list(dict.fromkeys(ids))
    return sorted(distinct, key=int) if all(map(WHOLE.fullmatch, distinct)) else distinct


def widest(edges: Iterable[Edge]) -> Edges:
    """The largest separation of each pair. An edge may be listed twice, and in both directions."""
    separations: dict[tuple[str, str], int] = {}
    for a, b, distance in edges:
        pair = (b, a) if (b, a) in separations else (a, b)
        separations[pair] = max(distance, separations.get(pair, 0))
    return separations


def arguments(ids: Iterable[str], edges: Edges) -> Arguments:
    """The cells and separations of a graph. A self loop means something only as a co-cell separation above 1."""
    separations = [(a, b, distance) for (a, b), distance in edges.items() if distance > (a == b)]
    return {"cells": [{"id": name} for name in ids], "separations": separations}
