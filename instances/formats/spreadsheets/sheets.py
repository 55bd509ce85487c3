"""Tables as people save them: CSV in any dialect, or a sheet of a workbook, as rows of text."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NoReturn

from freqbench.instances.errors import InputError, suggest

from .channel_lists import MOST_RANGE_CHANNELS, expanded, ranges_in
from .csv_files import csv_rows, fewest_rows
from .delimited_text import DELIMITERS, MOST_TITLE_ROWS, HeaderFit, SheetRow, delimiter_of, leading_rows
from .fields import GroupedNumber, StoredNumber, key_of

REMARKS = ("remark", "comment", "note", "description")  # headings of the columns that are left out with a warning

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # its mark may be a decimal one or stand between thousands
_LONGEST_NUMBER = 400


class PastLimit(InputError):
    """A table is too large, so that it is of no use to look for further faults."""


@dataclass
class Sheet:
    """A CSV file as its `text`, since only its header can tell the delimiter, or a workbook's sheet as its `rows`."""

    name: str
    text: str | None = None
    rows: Iterable[SheetRow] = ()


def first_rows(sheet: Sheet) -> Iterator[list[str]]:
    """Every row that might be the sheet's header, under each delimiter, as far as the rows can be read."""
    if sheet.text is not None:
        for delimiter in DELIMITERS:
            yield from leading_rows(sheet.text, delimiter)
        return
    with suppress(InputError):
        for row in islice(sheet.rows, MOST_TITLE_ROWS):
            yield row.fields


def headings_in(sheet: Sheet) -> str:
    """The fullest of the sheet's first rows, for a message."""
    header = max(first_rows(sheet), key=_count_filled, default=[])
    headings = ", ".join(filter(None, header))
    return headings[:400] or "nothing"


def _count_filled(fields: list[str]) -> int:
    return sum(map(bool, fields))


def header_fit(is_header: Callable[[list[str]], bool]) -> HeaderFit:
    """The fit of the rows that pass a test. The more fields a header has, the likelier is its delimiter."""
    return lambda fields: len(fields) if is_header(fields) else 0


def with_columns(*names: str) -> HeaderFit:
    """The fit of a header that has one of these columns."""
    return header_fit(lambda fields: any(key_of(field) in names for field in fields))


class SheetTable:
    """A sheet from its header on.

    Args:
        sheet: The sheet.
        fit: How much a row looks like the header, and 0 if it does not.
        expected: The header in words, for the error if there is none.
        any_title: Whether the rows above the header may look like data.
    """

    def __init__(self, sheet: Sheet, fit: HeaderFit, expected: str, any_title: bool = False) -> None:
        self.name = sheet.name
        self.text = sheet.text
        if sheet.text is None:
            self.unit = "row"
            self.delimiter = ""
            self._unread_rows = iter(sheet.rows)
        else:
            self.unit = "line"
            self.delimiter = delimiter_of(sheet.text, fit) or ","
            self._unread_rows = csv_rows(sheet.text, self.delimiter)
        self.marks: set[str] = set()  # the decimal marks that its numbers are known to have
        self._range_channels = 0  # that the ranges read so far stand for
        self._ends_in_one_field = False  # known once `rows` are read
        self.title: list[SheetRow] = []
        self.header = self._read_header(fit, expected)
        if not any_title:
            self._require_no_data_in_title()

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(self._named(str(error))) from None

    def _named(self, text: str) -> str:
        return f"{self.name}: {text}" if self.name else text

    def _read_header(self, fit: HeaderFit, expected: str) -> SheetRow:
        with self._named_errors():
            for row in islice(self._unread_rows, MOST_TITLE_ROWS):
                if fit(row.fields):
                    return row
                self.title.append(row)
        no_row = SheetRow(1, [])
        widest = max(self.title[:3], key=lambda row: len(row.fields), default=no_row)
        headings = ", ".join(widest.fields)
        self.fail(widest.line, f"expected a header with {expected}, found {headings[:80]!r}")

    def _require_no_data_in_title(self) -> None:
        for line, fields in self.title:
            has_number = any(map(_NUMBER.fullmatch, fields[1:]))
            if has_number and _count_filled(fields) > 1:
                self.fail(line, f"this looks like data, but the header is further down, at {self.header.line}")

    def require_at_most(self, most: int, what: str) -> None:
        """Refuse a CSV table with too many rows before they are built. A workbook holds few enough."""
        if self.text is None or self.text.count("\n") <= most:
            return
        title_and_header = len(self.title) + 1
        if fewest_rows(self.text, self.delimiter) - title_and_header > most:
            place = self.place(self.header.line)
            raise PastLimit(f"{place}: over {most:,} {what} follow, which is the limit")

    @cached_property
    def rows(self) -> list[SheetRow]:
        """The rows below the header, each as wide as it. Empty fields at the end of a row may be left out."""
        with self._named_errors():
            rows = list(self._unread_rows)
        width = len(self.header.fields)
        if rows and self.text is not None:
            self._ends_in_one_field = len(rows[-1].fields) == 1 and width > 1
            if not self.text.endswith("\n"):
                self._require_finished_last_row(rows)
        for line, fields in rows:
            if len(fields) == width:
                continue
            if any(fields[width:]):
                hint = "; a decimal comma needs quotes here" if self.delimiter == "," else ""
                self.fail(line, f"{len(fields)} fields, but the header has {width}{hint}")
            del fields[width:]
            fields += [""] * (width - len(fields))
        return rows

    def _require_finished_last_row(self, rows: list[SheetRow]) -> None:
        *earlier_rows, last_row = [self.header, *rows]
        narrowest = min(len(row.fields) for row in earlier_rows)
        if len(last_row.fields) < narrowest:
            self.fail(last_row.line, "the last line is unfinished; the file is cut short")

    def place(self, line: int) -> str:
        """The table's name and the line or row, for a message."""
        return self._named(f"{self.unit} {line}")

    def fail(self, line: int, cause: str) -> NoReturn:
        raise InputError(f"{self.place(line)}: {cause}")

    def named_columns(self) -> Iterator[tuple[int, str]]:
        """The place and heading of each column, but for empty ones, remarks, and those whose name starts with #."""
        for place, name in enumerate(self.header.fields):
            if not name:
                self._require_empty_column(place)
            elif key_of(name).removesuffix("s") in REMARKS:
                header_place = self.place(self.header.line)
                logging.getLogger("freqbench").warning("%s: the column %r is not read", header_place, name)
            elif not name.startswith("#"):
                yield place, name

    def _require_empty_column(self, place: int) -> None:
        for line, fields in self.rows:
            if fields[place]:
                entry = fields[place][:40]
                self.fail(line, f"column {place + 1} holds {entry!r} but has no name")

    def columns(self, known: Mapping[str, str], needed: Iterable[str], advice: str = "") -> dict[str, int]:
        """The place of each column, by the name that `known` has for its spelling.

        `advice` is added to the error for a column that is unknown.
        """
        if self.rows and self._ends_in_one_field:
            self.fail(self.rows[-1].line, "the last line has one field; remove a footer, or add the missing delimiters")
        line = self.header.line
        named_columns = list(self.named_columns())
        unknown = [heading for _, heading in named_columns if key_of(heading) not in known]
        if unknown:
            self.fail(line, f"{_unknown_columns(unknown, known)} (a name that starts with # is no rule){advice}")
        place_of: dict[str, int] = {}
        for place, heading in named_columns:
            name = known[key_of(heading)]
            if name in place_of:
                self.fail(line, f"the column {heading!r} stands twice")
            place_of[name] = place
        for name in needed:
            if name not in place_of:
                self.fail(line, f"the column {name!r} is missing")
        return place_of

    def learn_decimal_mark(self, places: Iterable[int]) -> None:
        """Set `marks` from the numbers in these columns that can be read in one way only."""
        words: set[str] = set()
        for place in places:
            for row in self.rows:
                words.update(row.fields[place].split())
        self.marks = set()
        for word in words:
            if _NUMBER.fullmatch(word) and not _THOUSANDS.fullmatch(word):
                self.marks.update({".", ","}.intersection(word))

    def number(self, line: int, word: str, what: str) -> int | float:
        """The number in a field, which may have a decimal comma."""
        text = word.replace("\u2212", "-")  # the minus sign
        if not _NUMBER.fullmatch(text) or len(text) > _LONGEST_NUMBER:
            self.fail(line, f"{what} should be a plain number, got {word[:40]!r}")
        thousands = _THOUSANDS.fullmatch(text)
        if thousands and not isinstance(word, StoredNumber):
            mark = thousands[1]
            if not self._is_decimal_mark(mark):
                whole = text.replace(mark, "")
                self.fail(line, f"{what} is {word}, which may mean two things here; write {whole} or {text}0")
        if text.lstrip("+-").isdigit():
            return int(text)
        return float(text.replace(",", "."))

    def _is_decimal_mark(self, mark: str) -> bool:
        """Whether this is the table's only decimal mark. If no number shows one, the delimiter decides."""
        if self.marks:
            return self.marks == {mark}
        return mark == ("," if self.delimiter == ";" else ".")

    def numbers(self, line: int, field: str, what: str) -> list[int | float]:
        """The numbers in a field that has spaces between them, such as one for each period."""
        if re.search(r"\d\s0\d\d|\d[\xa0\u202f]\d", field):
            self.fail(line, f"{what} is {field!r}; write it with no space between the thousands")
        if isinstance(field, StoredNumber):
            return [self.number(line, field, what)]
        words = field.strip("[]").replace(", ", " ").split()
        return [self.number(line, word, what) for word in words]

    def require_ungrouped(self, line: int, field: str, what: str) -> None:
        """Refuse a field that may be a list which Excel has taken for one number."""
        if isinstance(field, GroupedNumber):
            shown = f"{int(field):,}"
            self.fail(
                line,
                f"{what} shows as {shown}, but is stored as the one number {field}. Format the column as text, and "
                f"type {shown.replace(',', ' ')} for a list, or {field} for that number",
            )

    def channels(self, line: int, field: str, what: str) -> list[int]:
        """The channels in a field such as `1 4 7-9`."""
        self.require_ungrouped(line, field, what)
        try:
            ranges = ranges_in(field, what)
        except InputError as error:
            self.fail(line, str(error))
        self._range_channels += sum(length for length in map(len, ranges) if length > 1)
        if self._range_channels > MOST_RANGE_CHANNELS:
            raise PastLimit(
                f"{self.place(line)}: the ranges up to here stand for over {MOST_RANGE_CHANNELS:,} channels, which is "
                "the limit of a table; list only channels that are on offer"
            )
        return expanded(ranges)


def _unknown_columns(headings: list[str], known: Mapping[str, str]) -> str:
    """The message for these headings. Each has its guess, and a list of the known names stands once at the end."""
    names = dict.fromkeys(known.values())
    hints = [suggest(key_of(heading), names) for heading in headings]
    if len(headings) == 1:
        return f"unknown column {headings[0]!r}{hints[0]}"
    entries = []
    known_names = ""
    for heading, hint in zip(headings, hints):
        is_guess = hint.endswith("?")
        if is_guess:
            entries.append(f"{heading!r} ({hint.removeprefix('; ')})")
        else:
            entries.append(repr(heading))
            known_names = known_names or hint
    return f"unknown columns {', '.join(entries)}{known_names}"
