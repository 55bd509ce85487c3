"""Excel workbooks, `.xlsx`, as sheets of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.text import require_size

from .delimited_text import SheetRow
from .fields import GroupedNumber, StoredNumber
from .sheets import Sheet

MOST_FIELDS = 20_000_000
# Excel's limits. Longer text is cut short by openpyxl.
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
MOST_CHARACTERS = 32_767

_MERGED_RANGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >]")
# The data types that openpyxl gives an Excel cell.
_ERROR = "e"
_FORMULA = "f"
_NUMBER = "n"
_TEXT = "s"
_TEXT_RESULT = "str"  # of a formula


class _MergedField(NamedTuple):
    """A field that is merged with those below it."""

    place: int
    last_row: int


def is_workbook(data: bytes) -> bool:
    """Whether the file starts as an `.xlsx` does. An Excel file that is no zip archive is refused."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a password-protected Excel file; save it as a plain .xlsx")
    return data.startswith(b"PK\x03\x04")


def has_sheets(data: bytes) -> bool:
    """Whether a zip file is a workbook, by the names of its members, which stand in it unpacked."""
    return b"xl/" in data or b"[Content_Types].xml" in data


def parse(data: bytes, as_shown: bool = False) -> list[Sheet]:
    """The sheets of a workbook. A sheet's rows are read only if they are asked for.

    `as_shown` takes an error such as #N/A for text, and a field merged over rows for each of them.
    """
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        require_size(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):
            value_book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formula_book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=False)
        sheets = []
        for values in value_book.worksheets:
            rows = _rows(archive, values, formula_book[values.title], as_shown)
            sheets.append(Sheet(values.title, rows=rows))
        return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any way
        raise InputError(f"this is not an .xlsx workbook, or it is damaged or cut short: {error}") from None


def _rows(archive: zipfile.ZipFile, values: Any, formulas: Any, as_shown: bool) -> Iterator[SheetRow]:
    """The rows that are not empty. `values` and `formulas` are the sheet with and without its formulas' results."""
    try:
        source = archive.read(values._worksheet_path)
        merged_by_row = _merged_fields(source, allowed=as_shown)
        values.reset_dimensions()  # some programs state them wrongly
        formulas.reset_dimensions()
        has_formulas = _FORMULA_TAG.search(source) is not None
        formula_rows = formulas.iter_rows() if has_formulas else None
        awaits_calculation = has_formulas and _awaits_calculation(archive)
        merged_above: dict[int, tuple[int, str]] = {}  # by place: the last row of a merged field, and its text
        field_count = 0
        for line, cells in enumerate(values.iter_rows(), 1):
            field_count += 1 + len(cells)
            if field_count > MOST_FIELDS:
                raise InputError(f"it spans over {MOST_FIELDS:,} fields, the limit")
            if formula_rows:
                _require_results(cells, next(formula_rows), awaits_calculation)
            fields = [_text(cell, as_shown) for cell in cells]
            for place, last_row in merged_by_row.get(line, ()):
                if place < len(fields):
                    merged_above[place] = (last_row, fields[place])
            if not any(fields):
                continue
            for place, (last_row, text) in merged_above.items():
                if line <= last_row and place < len(fields):
                    fields[place] = text
            yield SheetRow(line, fields)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the sheet is damaged: {error}") from None


def _merged_fields(source: bytes, allowed: bool) -> dict[int, list[_MergedField]]:
    """The fields of a sheet's XML that are merged over several rows, by their top row."""
    from openpyxl.utils import column_index_from_string

    merged_by_row: dict[int, list[_MergedField]] = {}
    for letters, top, bottom in _MERGED_RANGE.findall(source):
        if top == bottom:
            continue
        column = letters.decode()
        if not allowed:
            raise InputError(f"{column}{int(top)} is merged over several rows; unmerge it and fill each")
        merged = _MergedField(column_index_from_string(column) - 1, int(bottom))
        merged_by_row.setdefault(int(top), []).append(merged)
    return merged_by_row


def _require_results(cells: Any, formulas: Any, awaits_calculation: bool) -> None:
    """Refuse a row in which a formula has no stored result, or only a placeholder for one."""
    for cell, formula in zip(cells, formulas):
        if formula.data_type != _FORMULA:
            continue
        is_missing = cell.value is None and cell.data_type != _TEXT_RESULT
        is_placeholder = awaits_calculation and (cell.value is None or str(cell.value) == "0")
        if is_missing or is_placeholder:
            raise InputError(
                f"{formula.coordinate} is a formula with no stored result; "
                "open the file, let it calculate all formulas, and save it"
            )


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether the program that wrote the file has left the formulas to Excel. XlsxWriter does, and stores 0 for each.

    The attribute is read from the file, since openpyxl reports it as set where it is absent.
    """
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)


def _text(cell: Any, as_shown: bool) -> str:
    """The field for an Excel cell."""
    value = cell.value
    if cell.data_type == _ERROR:
        if as_shown:
            return value
        raise InputError(f"{cell.coordinate} holds the error {value}")
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return f"<{type(value).__name__} {value}>"  # fine in a title, and refused as a number or an id
    whole = int(value)
    if value != whole or abs(value) >= 1e15:
        return StoredNumber(repr(value))
    number_format = cell.number_format or ""
    shows_groups = whole >= 1000 and re.search("[#0],[#0]", number_format)
    if shows_groups and ",0" not in f"{whole:,}":  # nobody types a list as 1,023
        return GroupedNumber(whole)
    is_padded = re.fullmatch("0+", number_format)  # the id 007 may be a 7 with the format 000
    width = len(number_format) if is_padded else 0
    return StoredNumber(str(whole).zfill(width))


def dumps(sheets: Mapping[str, Iterable[Iterable[Any]]], lay_out: Callable[[Any], None] | None = None) -> bytes:
    """A workbook with these rows on each sheet. `lay_out` gets it when it is filled, to add styles and charts."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = openpyxl.Workbook(write_only=lay_out is None)
    for empty in book.worksheets:
        book.remove(empty)

    def exact(sheet: Any, value: Any) -> Any:
        """The Excel cell for a value. Text stays text though it looks like a formula, and a number keeps its digits."""
        if value is None or isinstance(value, int):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
        if isinstance(value, str):
            cell.data_type = _TEXT
            cell.number_format = "@"  # or Excel makes a date of a 4-6 that is typed over it
        else:
            cell.data_type = _NUMBER
        return cell

    checked_sheets = {name: fitting_rows(name, rows) for name, rows in sheets.items()}
    for name, rows in checked_sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([exact(sheet, value) for value in row])
    if lay_out:
        lay_out(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def fitting_rows(name: str, rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    """The rows of a sheet as lists. Raises an InputError if Excel cannot hold them."""
    listed = list(map(list, rows))
    for line, row in enumerate(listed, 1):
        if any(isinstance(value, str) and len(value) > MOST_CHARACTERS for value in row):
            limit = f"{MOST_CHARACTERS:,} characters in a field"
        elif line > MOST_ROWS or len(row) > MOST_COLUMNS:
            limit = f"{MOST_ROWS:,} rows of {MOST_COLUMNS:,}"
        else:
            continue
        raise InputError(f"sheet {name}, row {line}: a workbook holds {limit} at most; use CSV or .json")
    return listed
