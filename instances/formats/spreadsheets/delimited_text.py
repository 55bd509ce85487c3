"""Delimited text as rows of fields. Every reader of a table or a graph splits its text here."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.problem.validation import MAX_FILE_BYTES

DELIMITERS = ";,|\t"  # a comma may be a decimal mark, so the semicolon comes first
MOST_TITLE_ROWS = 30
SAMPLE_ROWS = 200

_LINE = re.compile(r"[^\n]*\n|[^\n]+")

HeaderFit = Callable[[list[str]], int]  # how much a row looks like the header, and 0 if it does not


class Row(NamedTuple):
    line: int
    fields: list[str]


def split(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty, each with the line on which it starts. Fields have no spaces around them."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    lines_of_row: list[str] = []

    def lines() -> Iterator[str]:
        for found in _LINE.finditer(text):
            lines_of_row.append(found[0])
            yield found[0]

    line = 1
    for fields in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
        if len(lines_of_row) > 1:
            _require_paired_quotes(lines_of_row, delimiter, line)
        fields = [field.strip() for field in fields]
        if any(fields):
            yield Row(line, fields)
        line += len(lines_of_row)
        lines_of_row.clear()


def column_of(text: str, delimiter: str, place: int) -> Iterator[str]:
    """The fields of one column, with any title and header. It is for counting, and several times as fast as `split`."""
    lines = map(re.Match.group, _LINE.finditer(text))
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return (fields[place] for fields in rows if len(fields) > place)


def _require_paired_quotes(lines: list[str], delimiter: str, line: int) -> None:
    """A quoted field may hold line breaks. A stray quote looks the same, and would swallow the rows below it."""
    try:
        width = len(next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)))
    except csv.Error:
        raise InputError(f"line {line}: a quote opens a field that does not end in one; is a quote missing?") from None
    if width > 2 and all(each.count(delimiter) == width - 1 for each in lines if each.strip()):
        raise InputError(
            f"line {line}: a quote joins the lines {line} to {line + len(lines) - 1} into one row, though each has "
            "all the fields of a row. Remove the stray quotes, or else the line breaks within the field"
        )


def leading_rows(text: str, delimiter: str, count: int = MOST_TITLE_ROWS) -> list[list[str]]:
    """The fields of the first rows, as far as they can be read with this delimiter."""
    rows: list[list[str]] = []
    with suppress(InputError):
        rows.extend(row.fields for row in islice(split(text, delimiter), count))
    return rows


def delimiter_of(text: str, fit: HeaderFit | None = None) -> str | None:
    """The delimiter that gives the best header, and among those the first that most rows have.

    None if no delimiter gives a header and most rows have none.
    """

    def evidence(delimiter: str) -> tuple[int, bool]:
        rows = leading_rows(text, delimiter, SAMPLE_ROWS)
        header = max(map(fit, rows[:MOST_TITLE_ROWS]), default=0) if fit else 0
        delimited = sum(len(fields) > 1 for fields in rows)
        return header, 2 * delimited >= max(1, len(rows))

    scores = {delimiter: evidence(delimiter) for delimiter in DELIMITERS}
    best = max(DELIMITERS, key=scores.__getitem__)
    is_tie = len(set(scores.values())) == 1
    return None if is_tie and not scores[best][1] else best
