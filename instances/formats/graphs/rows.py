"""A text file as rows of fields, whatever separates them, and a graph as the arguments of a `Problem`."""

import csv
import re
from collections.abc import Iterable, Mapping
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited import Row
from freqbench.instances.validation import MAX_CELLS, MAX_CHANNEL

COMMENTS = r"(?m)^[ \t]*(?:#|%|//).*"
_COMMENT_SIGNS = ("#", "%", "//")
_BRACKETED = re.compile(r"^\s*[\[(]+([^\[\]()]*)[\])]+,?\s*$")  # a row as Python prints it
WHOLE = re.compile(r"\d{1,18}", re.ASCII)
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)

Edges = Mapping[tuple[str, str], int]  # the separation of each pair


def rows_in(text: str) -> list[Row]:
    """With no comments or empty rows. NetworkX's `{'weight': 3}` at the end of a line is one field.

    Within a table, a row may well start with a # or a %, so there a comment starts with a word and a space.
    """
    lines = [(line, content) for line, content in enumerate(text.split("\n"), 1) if content.strip()]
    comments = {line for line, content in lines if content.lstrip().startswith(_COMMENT_SIGNS)}
    plain = [(line, content) for line, content in lines if line not in comments]
    delimiter = _delimiter([re.sub(r'"[^"]*"|\{.*', "", content).strip() for _, content in plain[-200:]])
    if delimiter:
        plain = [
            (n, own)
            for n, own in lines
            if n not in comments or (n > plain[0][0] and re.match(rf"\s*.\S+?{re.escape(delimiter)}", own))
        ]
    rows = (Row(line, _fields(content, delimiter, line)) for line, content in plain)
    if "True" in text and "False" in text:  # a Boolean matrix
        rows = (Row(line, [{"True": "1", "False": "0"}.get(field, field) for field in fields]) for line, fields in rows)
    return [row for row in rows if row.fields]


def _delimiter(lines: list[str]) -> str | None:
    """The first that most lines have. A tab is white space unless a name has a space in it."""
    for sign in ";,|\t":
        if 2 * sum(sign in line for line in lines) >= max(1, len(lines)):
            spaced = any(re.search(r"[^\W\d] +\w", line) for line in lines)
            return sign if sign != "\t" or spaced else None
    return None


def _fields(content: str, delimiter: str | None, line: int) -> list[str]:
    if '"' not in content and ("#" in content or content.lstrip()[0] in "[("):
        content = _BRACKETED.sub(r"\1", re.sub(r"\s#\s.*", "", content))
    if delimiter is None and '"' not in content:
        plain, brace, attributes = content.partition(" {")
        return plain.split() + ["{" + attributes.strip()] * bool(brace)
    try:
        content = content if delimiter else content.replace("\t", " ").strip()
        fields = [
            field.strip() for field in next(csv.reader([content], delimiter=delimiter or " ", skipinitialspace=True))
        ]
    except csv.Error as error:
        raise InputError(f"line {line}: not valid CSV: {error}") from None
    while fields and not fields[-1]:
        fields.pop()
    return fields


def separation_in(word: str, line: int) -> int:
    """NumPy and spreadsheets write whole numbers as 1.0 or 1.000e+00."""
    if not (NUMBER.fullmatch(word) and 0 <= (value := float(word)) <= MAX_CHANNEL and value.is_integer()):
        raise InputError(f"line {line}: a separation is a whole number from 0 to {MAX_CHANNEL:,}, got {word[:40]!r}")
    return int(value)


def is_whole_real(word: str) -> bool:
    """As NumPy saves the number of a vertex."""
    return re.fullmatch(r"\d{1,15}\.0+|\d\.\d+e\+0\d", word, re.ASCII) is not None and float(word).is_integer()


def require_size(cells: int) -> None:
    if not 0 < cells <= MAX_CELLS:
        raise InputError(f"a graph has 1 to {MAX_CELLS:,} vertices, got {cells:,}")


def in_order(ids: Iterable[str]) -> list[str]:
    """Numbers in ascending order, as a plan with a colour on each line expects; names as they come."""
    distinct = list(dict.fromkeys(ids))
    return sorted(distinct, key=int) if all(map(WHOLE.fullmatch, distinct)) else distinct


def arguments(ids: Iterable[str], edges: Edges) -> dict[str, Any]:
    """A self loop means something only as a co-cell separation above 1."""
    separations = [(a, b, distance) for (a, b), distance in edges.items() if distance > (a == b)]
    return {"cells": [{"id": name} for name in ids], "separations": separations}
