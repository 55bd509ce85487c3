"""Tables as people save them: CSV in any dialect, or a sheet of a workbook, as rows of text."""

import csv
import io
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NoReturn

from freqbench.instances.errors import InputError, suggest

from .channel_lists import MOST_RANGE_CHANNELS, expanded, ranges_in
from .delimited_text import DELIMITERS, MOST_TITLE_ROWS, HeaderFit, Row, delimiter_of, leading_rows, split

REMARKS = ("remark", "comment", "note", "description")

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_FLAGS = dict.fromkeys(["yes", "y", "true", "x", "1", "<bool true>"], True)
_FLAGS |= dict.fromkeys(["no", "n", "false", "0", "<bool false>"], False)


class Number(str):
    """What a workbook stores as a number, so that its decimal point is certain."""


class GroupedNumber(Number):
    """A number that a workbook shows in groups of thousands. Excel makes one of a typed list such as 512,513."""


class PastLimit(InputError):
    """A table is too large, so that it is of no use to look for further faults."""


@dataclass
class Sheet:
    """`text` is that of a CSV file, whose delimiter only its header can tell. A workbook gives `rows`."""

    name: str
    text: str | None = None
    rows: Iterable[Row] = ()


def key_of(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula, so that gets an apostrophe. Reading takes it off."""
    return "'" + text if _FORMULA.match(text) else text


def _without_apostrophe(field: str) -> str:
    return field[1:] if field[:1] == "'" and _FORMULA.match(field[1:]) else field


def _csv_rows(text: str, delimiter: str) -> Iterator[Row]:
    rows = split(text, delimiter)
    if "'" not in text:
        return rows
    return (Row(line, list(map(_without_apostrophe, fields))) for line, fields in rows)


def _fewest_rows(text: str, delimiter: str) -> int:
    """The number of rows in CSV text, counted without building them. Stray quotes may make it too low."""
    other_bytes = bytes(byte for byte in range(256) if byte not in b'"\n')
    quotes_and_line_ends = text.encode(errors="replace").translate(None, other_bytes).replace(b'""', b"")
    lines = re.sub(rb'"[^"]*"', b"", quotes_and_line_ends).count(b"\n") + 1
    empty_lines = sum(1 for _ in re.finditer(rf'\n[ \t"{delimiter}]*(?=\n|\Z)', "\n" + text))
    return lines - empty_lines


def first_rows(sheet: Sheet) -> Iterator[list[str]]:
    """Every row that might be its header, under each delimiter, as far as the rows can be read."""
    if sheet.text is not None:
        for delimiter in DELIMITERS:
            yield from leading_rows(sheet.text, delimiter)
        return
    with suppress(InputError):
        yield from (row.fields for row in islice(sheet.rows, MOST_TITLE_ROWS))


def headings_in(sheet: Sheet) -> str:
    """For a message: the fullest of its first rows."""
    header = max(first_rows(sheet), key=lambda fields: sum(map(bool, fields)), default=[])
    return ", ".join(filter(None, header))[:400] or "nothing"


class Table:
    """A sheet from its header on. `fit` says how much a row looks like that header, and 0 if it does not."""

    def __init__(self, sheet: Sheet, fit: HeaderFit, expected: str, any_title: bool = False) -> None:
        self.name = sheet.name
        self.text = sheet.text
        self.unit = "row" if sheet.text is None else "line"
        self.delimiter = "" if sheet.text is None else delimiter_of(sheet.text, fit) or ","
        self.marks: set[str] = set()
        self._range_channels = 0
        self._unread_rows = iter(sheet.rows) if sheet.text is None else _csv_rows(sheet.text, self.delimiter)
        self.title: list[Row] = []
        self.header = self._read_header(fit, expected)
        for row in () if any_title else self.title:
            if sum(map(bool, row.fields)) > 1 and any(map(_NUMBER.fullmatch, row.fields[1:])):
                self.fail(row.line, f"this looks like data, but the header is further down, at {self.header.line}")

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}: {error}" if self.name else str(error)) from None

    def _read_header(self, fit: HeaderFit, expected: str) -> Row:
        with self._named_errors():
            for row in islice(self._unread_rows, MOST_TITLE_ROWS):
                if fit(row.fields):
                    return row
                self.title.append(row)
        widest = max(self.title[:3], key=lambda row: len(row.fields), default=Row(1, []))
        self.fail(widest.line, f"expected a header with {expected}, found {', '.join(widest.fields)[:80]!r}")

    def require_at_most(self, most: int, what: str) -> None:
        """Refuse a CSV table with too many rows before they are built. A workbook holds few enough."""
        if self.text is None or self.text.count("\n") <= most:
            return
        if _fewest_rows(self.text, self.delimiter) - len(self.title) - 1 > most:
            raise PastLimit(f"{self.place(self.header.line)}: over {most:,} {what} follow, which is the limit")

    @cached_property
    def rows(self) -> list[Row]:
        """The rows below the header, each as wide as it. Empty fields at the end of a row may be left out."""
        with self._named_errors():
            rows = list(self._unread_rows)
        width = len(self.header.fields)
        self._ends_in_one_field = self.text is not None and bool(rows) and len(rows[-1].fields) == 1 < width
        if rows and self.text is not None and not self.text.endswith("\n"):
            narrowest = min(len(row.fields) for row in [self.header, *rows[:-1]])
            if len(rows[-1].fields) < narrowest:
                self.fail(rows[-1].line, "the last line is unfinished; the file is cut short")
        for line, fields in rows:
            if len(fields) == width:
                continue
            if any(fields[width:]):
                hint = "; a decimal comma needs quotes here" if self.delimiter == "," else ""
                self.fail(line, f"{len(fields)} fields, but the header has {width}{hint}")
            fields[:] = (fields + [""] * width)[:width]
        return rows

    def place(self, line: int) -> str:
        return f"{self.name}: " * bool(self.name) + f"{self.unit} {line}"

    def fail(self, line: int, cause: str) -> NoReturn:
        raise InputError(f"{self.place(line)}: {cause}")

    def named_columns(self) -> Iterator[tuple[int, str]]:
        """All but the empty ones, and those whose name starts with #."""
        for place, name in enumerate(self.header.fields):
            if not name and (filled := next((row for row in self.rows if row.fields[place]), None)):
                self.fail(filled.line, f"column {place + 1} holds {filled.fields[place][:40]!r} but has no name")
            if key_of(name).removesuffix("s") in REMARKS:
                logging.getLogger("freqbench").warning(
                    "%s: the column %r is not read", self.place(self.header.line), name
                )
            elif name and not name.startswith("#"):
                yield place, name

    def columns(self, known: Mapping[str, str], needed: Iterable[str], advice: str = "") -> dict[str, int]:
        """The place of each column, by the name that `known` has for its spelling."""
        found: dict[str, int] = {}
        if self.rows and self._ends_in_one_field:
            self.fail(self.rows[-1].line, "the last line has one field; remove a footer, or add the missing delimiters")
        named = list(self.named_columns())
        if unknown := [name for _, name in named if key_of(name) not in known]:
            self.fail(self.header.line, f"{_unknown(unknown, known)} (a name that starts with # is no rule){advice}")
        for place, name in named:
            if known[key_of(name)] in found:
                self.fail(self.header.line, f"the column {name!r} stands twice")
            found[known[key_of(name)]] = place
        for name in (name for name in needed if name not in found):
            self.fail(self.header.line, f"the column {name!r} is missing")
        return found

    def learn_decimal_mark(self, places: Iterable[int]) -> None:
        """From the numbers in these columns that can be read in one way only."""
        words = {word for place in places for row in self.rows for word in row.fields[place].split()}
        plain = (word for word in words if _NUMBER.fullmatch(word) and not _THOUSANDS.fullmatch(word))
        self.marks = {mark for word in plain for mark in ".," if mark in word}

    def number(self, line: int, word: str, what: str) -> int | float:
        if not _NUMBER.fullmatch(text := word.replace("\u2212", "-")) or len(text) > 400:
            self.fail(line, f"{what} should be a plain number, got {word[:40]!r}")
        usual = self.marks or {"," if self.delimiter == ";" else "."}
        if not isinstance(word, Number) and (found := _THOUSANDS.fullmatch(text)) and usual != {found[1]}:
            whole, real = text.replace(found[1], ""), text + "0"
            self.fail(line, f"{what} is {word}, which may mean two things here; write {whole} or {real}")
        return int(text) if text.lstrip("+-").isdigit() else float(text.replace(",", "."))

    def numbers(self, line: int, field: str, what: str) -> list[int | float]:
        """One for each period, with spaces between them."""
        if re.search(r"\d\s0\d\d|\d[\xa0\u202f]\d", field):
            self.fail(line, f"{what} is {field!r}; write it with no space between the thousands")
        words = [field] if isinstance(field, Number) else field.strip("[]").replace(", ", " ").split()
        return [self.number(line, word, what) for word in words]

    def require_ungrouped(self, line: int, field: str, what: str) -> None:
        if isinstance(field, GroupedNumber):
            shown = f"{int(field):,}"
            self.fail(
                line,
                f"{what} shows as {shown}, but is stored as the one number {field}. Format the column as text, and "
                f"type {shown.replace(',', ' ')} for a list, or {field} for that number",
            )

    def channels(self, line: int, field: str, what: str) -> list[int]:
        self.require_ungrouped(line, field, what)
        try:
            ranges = ranges_in(field, what)
        except InputError as error:
            self.fail(line, str(error))
        self._range_channels += sum(len(each) for each in ranges if len(each) > 1)
        if self._range_channels > MOST_RANGE_CHANNELS:
            raise PastLimit(
                f"{self.place(line)}: the ranges up to here stand for over {MOST_RANGE_CHANNELS:,} channels, which is "
                "the limit of a table; list only channels that are on offer"
            )
        return expanded(ranges)


def _unknown(names: list[str], known: Mapping[str, str]) -> str:
    hints = [suggest(key_of(name), dict.fromkeys(known.values())) for name in names]
    if len(names) == 1:
        return f"unknown column {names[0]!r}{hints[0]}"
    likely = (f"{name!r}" + f" ({hint[2:]})" * hint.endswith("?") for name, hint in zip(names, hints))
    return f"unknown columns {', '.join(likely)}{next((hint for hint in hints if not hint.endswith('?')), '')}"


def flag_in(field: str) -> bool | None:
    """None if it is no word for yes or no."""
    return _FLAGS.get(field.lower())


def as_stored(field: str, in_workbook: bool) -> str | int | float:
    """A field that is only carried along. Text stays text, and CSV has a number only where it prints as it came."""
    if other := in_workbook and re.fullmatch(r"<(?:date|datetime|time|timedelta|bool) (.*?)(?: 00:00:00)?>", field):
        return other[1]
    if (isinstance(field, Number) or not in_workbook) and re.fullmatch(r"-?\d{1,15}(\.\d+)?(e[+-]\d\d)?", field, re.A):
        number = int(field) if field.lstrip("-").isdigit() else float(field)
        return number if str(number) == field else str(field)
    return str(field)


def with_columns(*names: str) -> HeaderFit:
    """A header has one of these. The more fields it has, the likelier is its delimiter."""
    return lambda fields: len(fields) * any(key_of(field) in names for field in fields)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    page = io.StringIO()
    csv.writer(page).writerows([inert(f) if isinstance(f, str) else f for f in row] for row in rows)
    return page.getvalue()


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """With the byte-order mark that tells Excel it is UTF-8."""
    return csv_text(rows).encode("utf-8-sig")
