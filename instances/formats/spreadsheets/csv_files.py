"""CSV files for a spreadsheet program, which would run text that starts like a formula.

Such text is written with an apostrophe before it, and reading takes that off.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator

from .delimited_text import SheetRow, split

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    page = io.StringIO()
    writer = csv.writer(page)
    for row in rows:
        writer.writerow([_with_apostrophe(field) if isinstance(field, str) else field for field in row])
    return page.getvalue()


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file, with the byte-order mark that tells Excel it is UTF-8."""
    return csv_text(rows).encode("utf-8-sig")


def csv_rows(text: str, delimiter: str) -> Iterator[SheetRow]:
    """The rows that are not empty."""
    rows = split(text, delimiter)
    if "'" not in text:
        return rows
    return (SheetRow(line, list(map(_without_apostrophe, fields))) for line, fields in rows)


def fewest_rows(text: str, delimiter: str) -> int:
    """The number of rows in CSV text, counted without building them. Stray quotes may make it too low."""
    other_bytes = bytes(byte for byte in range(256) if byte not in b'"\n')
    quotes_and_line_ends = text.encode(errors="replace").translate(None, other_bytes).replace(b'""', b"")
    unquoted_line_ends = re.sub(rb'"[^"]*"', b"", quotes_and_line_ends)
    line_count = unquoted_line_ends.count(b"\n") + 1
    empty_lines = re.finditer(rf'\n[ \t"{delimiter}]*(?=\n|\Z)', "\n" + text)
    return line_count - sum(1 for _ in empty_lines)


def _with_apostrophe(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def _without_apostrophe(field: str) -> str:
    if field.startswith("'") and _FORMULA.match(field, 1):
        return field[1:]
    return field
