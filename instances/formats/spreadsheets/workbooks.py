"""Excel workbooks, `.xlsx`, as sheets of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.text import require_size

from .delimited_text import Row
from .sheets import GroupedNumber, Number, Sheet

MOST_FIELDS = 20_000_000
MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_576, 16_384, 32_767  # Excel's; openpyxl cuts longer text short


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a password-protected Excel file; save it as a plain .xlsx")
    return data.startswith(b"PK\x03\x04")


def has_sheets(data: bytes) -> bool:
    """Any zip file starts as a workbook does. The names of its members stand in it unpacked."""
    return b"xl/" in data or b"[Content_Types].xml" in data


def parse(data: bytes, as_shown: bool = False) -> list[Sheet]:
    """A sheet's rows are read only if they are asked for.

    `as_shown` takes an error such as #N/A for text, and a field merged over rows for each of them.
    """
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        require_size(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):
            books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)]
        return [
            Sheet(values.title, rows=_rows(archive, values, books[1][values.title], as_shown))
            for values in books[0].worksheets
        ]
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any way
        raise InputError(f"this is not an .xlsx workbook, or it is damaged or cut short: {error}") from None


def _rows(archive: zipfile.ZipFile, values: Any, formulas: Any, as_shown: bool) -> Iterator[Row]:
    from openpyxl.utils import column_index_from_string

    try:
        source = archive.read(values._worksheet_path)
        merged: dict[int, list[tuple[int, int]]] = {}  # by top row: the column, and the last row
        for first, top, bottom in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', source):
            if top != bottom and as_shown:
                merged.setdefault(int(top), []).append((column_index_from_string(first.decode()) - 1, int(bottom)))
            elif top != bottom:
                raise InputError(f"{first.decode()}{int(top)} is merged over several rows; unmerge it and fill each")
        values.reset_dimensions()  # some programs state them wrongly
        formulas.reset_dimensions()
        left, has_formulas = MOST_FIELDS, re.search(rb"<(\w+:)?f[ >]", source)
        above: dict[int, tuple[int, str]] = {}
        stated = formulas.iter_rows() if has_formulas else None
        placeholders = (None, "0") if has_formulas and _awaits_calculation(archive) else ()
        for line, cells in enumerate(values.iter_rows(), 1):
            if (left := left - 1 - len(cells)) < 0:
                raise InputError(f"it spans over {MOST_FIELDS:,} fields, the limit")
            for cell, formula in zip(cells, next(stated) if stated else ()):
                is_missing = cell.value is None and cell.data_type != "str"
                if formula.data_type == "f" and (is_missing or _stored(cell) in placeholders):
                    raise InputError(
                        f"{formula.coordinate} is a formula with no stored result; "
                        "open the file, let it calculate all formulas, and save it"
                    )
            fields = [cell.value if as_shown and cell.data_type == "e" else _text(cell) for cell in cells]
            above |= {at: (last, fields[at]) for at, last in merged.get(line, ()) if at < len(fields)}
            if any(fields):
                for at, (last, text) in above.items():
                    fields[at : at + 1] = [text] if line <= last and at < len(fields) else fields[at : at + 1]
                yield Row(line, fields)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the sheet is damaged: {error}") from None


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether the program that wrote it has left the formulas to Excel. XlsxWriter does, and stores 0 for each.

    The attribute is read from the file, since openpyxl reports it as set where it is absent.
    """
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)


def _stored(cell: Any) -> str | None:
    return None if cell.value is None else str(cell.value)


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        raise InputError(f"{cell.coordinate} holds the error {value}")
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return f"<{type(value).__name__} {value}>"  # fine in a title, and refused as a number or an id
    if value != int(value) or abs(value) >= 1e15:
        return Number(repr(value))
    if value >= 1000 and re.search("[#0],[#0]", cell.number_format or "") and ",0" not in f"{int(value):,}":
        return GroupedNumber(int(value))  # nobody types a list as 1,023
    padded = re.fullmatch("0+", cell.number_format or "")  # the id 007 may be a 7 with the format 000
    return Number(str(int(value)).zfill(len(padded[0]) if padded else 0))


def dumps(sheets: Mapping[str, Iterable[Iterable[Any]]], lay_out: Callable[[Any], None] | None = None) -> bytes:
    """`lay_out` gets the filled workbook, to give it widths, styles and charts."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, content = openpyxl.Workbook(write_only=lay_out is None), io.BytesIO()
    for empty in book.worksheets:
        book.remove(empty)

    def exact(sheet: Any, value: Any) -> Any:
        """Text stays text though it looks like a formula, and a number keeps all its digits."""
        if value is None or isinstance(value, int):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
        cell.data_type = "s" if isinstance(value, str) else "n"
        if isinstance(value, str):
            cell.number_format = "@"  # or Excel makes a date of a 4-6 that is typed over it
        return cell

    for name, rows in {name: fitting_rows(name, rows) for name, rows in sheets.items()}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([exact(sheet, value) for value in row])
    if lay_out:
        lay_out(book)
    book.save(content)
    return content.getvalue()


def fitting_rows(name: str, rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    """The rows of a sheet as lists. Raises an InputError if Excel cannot hold them."""
    listed = list(map(list, rows))
    for line, row in enumerate(listed, 1):
        long = any(isinstance(value, str) and len(value) > MOST_CHARACTERS for value in row)
        if long or line > MOST_ROWS or len(row) > MOST_COLUMNS:
            limit = f"{MOST_CHARACTERS:,} characters in a field" if long else f"{MOST_ROWS:,} rows of {MOST_COLUMNS:,}"
            raise InputError(f"sheet {name}, row {line}: a workbook holds {limit} at most; use CSV or .json")
    return listed
