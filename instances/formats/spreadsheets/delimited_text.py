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


class SheetRow(NamedTuple):
    """The fields of a row, and the line on which it starts, or in a workbook the row's number."""

    line: int
    fields: list[str]


def split(text: str, delimiter: str) -> Iterator[SheetRow]:
    """The rows that are not empty, each with the line on which it starts. Fields have no spaces around them."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    lines_of_row: list[str] = []

    def lines() -> Iterator[str]:
        for match in _LINE.finditer(text):
            content = match[0]
            lines_of_row.append(content)
            yield content

    line = 1
    for fields in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
        if len(lines_of_row) > 1:
            _require_paired_quotes(lines_of_row, delimiter, line)
        fields = [field.strip() for field in fields]
        if any(fields):
            yield SheetRow(line, fields)
        line += len(lines_of_row)
        lines_of_row.clear()


def column_of(text: str, delimiter: str, place: int) -> Iterator[str]:
    """The fields of one column, with any title and header. It is for counting, and several times as fast as `split`."""
    lines = map(re.Match.group, _LINE.finditer(text))
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return (fields[place] for fields in rows if len(fields) > place)


def _require_paired_quotes(lines: list[str], delimiter: str, line: int) -> None:
    """Refuse a row of several lines if a stray quote has made it.

    A quoted field may hold line breaks. A stray quote looks the same, and would swallow the rows below it.
    """
    try:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        width = len(next(rows))
    except csv.Error:
        raise InputError(f"line {line}: a quote opens a field that does not end in one; is a quote missing?") from None
    widths_of_lines = {content.count(delimiter) + 1 for content in lines if content.strip()}
    if width > 2 and widths_of_lines <= {width}:
        last_line = line + len(lines) - 1
        raise InputError(
            f"line {line}: a quote joins the lines {line} to {last_line} into one row, though each has "
            "all the fields of a row. Remove the stray quotes, or else the line breaks within the field"
        )


def leading_rows(text: str, delimiter: str, count: int = MOST_TITLE_ROWS) -> list[list[str]]:
    """The fields of the first rows, as far as they can be read with this delimiter."""
    rows: list[list[str]] = []
    with suppress(InputError):
        for row in islice(split(text, delimiter), count):
            rows.append(row.fields)
    return rows


class _DelimiterEvidence(NamedTuple):
    """What speaks for a delimiter, the weightier first."""

    header_fit: int
    splits_most_rows: bool


def delimiter_of(text: str, fit: HeaderFit | None = None) -> str | None:
    """The delimiter that gives the best header, and among those the first that most rows have.

    None if no delimiter gives a header and most rows have none.
    """
    evidence = {delimiter: _evidence_for(delimiter, text, fit) for delimiter in DELIMITERS}
    best = max(DELIMITERS, key=evidence.__getitem__)
    is_tie = len(set(evidence.values())) == 1
    if is_tie and not evidence[best].splits_most_rows:
        return None
    return best


def _evidence_for(delimiter: str, text: str, fit: HeaderFit | None) -> _DelimiterEvidence:
    rows = leading_rows(text, delimiter, SAMPLE_ROWS)
    header_fit = 0
    if fit:
        header_fit = max(map(fit, rows[:MOST_TITLE_ROWS]), default=0)
    split_rows = sum(len(fields) > 1 for fields in rows)
    return _DelimiterEvidence(header_fit, 2 * split_rows >= max(1, len(rows)))
