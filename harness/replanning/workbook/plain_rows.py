"""Adding many rows to a finished workbook, as XML text.

openpyxl takes seconds for the rows of 10,000 cells, and a plan must be saved within two after Ctrl-C.
"""

import io
import re
import zipfile
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

_FIRST_LINE = 2  # below the headings, as a sheet counts from 1
# The start of a sheet's range, up to the number of its last line.
_RANGE_OF_HEADINGS = re.compile(r'(<dimension ref="A1:[A-Z]+)1"')


@dataclass(frozen=True)
class FieldStyles:
    """The numbers of two styles that the workbook has. That for text keeps Excel from making a date of 4-6."""

    number: int
    text: int


@dataclass(frozen=True)
class PlainRows:
    """The rows below the headings of a sheet, and the fields to mark, each as its (row, column) from 0."""

    rows: Sequence[Sequence[Any]]
    marked: Container[tuple[int, int]] = ()


def with_rows(workbook: bytes, by_position: dict[int, PlainRows], plain: FieldStyles, marked: FieldStyles) -> bytes:
    """The workbook with rows added to the sheets at these positions, from 0. So far those hold only their headings."""
    by_member = {f"xl/worksheets/sheet{position + 1}.xml": body for position, body in by_position.items()}
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for member in source.namelist():
            data = source.read(member)
            if member in by_member:
                data = _sheet_with_rows(data.decode(), by_member[member], plain, marked).encode()
            target.writestr(member, data)
    return content.getvalue()


def _sheet_with_rows(sheet: str, body: PlainRows, plain: FieldStyles, marked: FieldStyles) -> str:
    """The XML of a sheet, with the rows added below its headings."""
    above, end_of_data, below = sheet.partition("</sheetData>")
    last_line = len(body.rows) + 1
    above = _RANGE_OF_HEADINGS.sub(rf'\g<1>{last_line}"', above)
    return "".join([above, *_row_elements(body, plain, marked), end_of_data, below])


def _row_elements(body: PlainRows, plain: FieldStyles, marked: FieldStyles) -> Iterator[str]:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    width = max(map(len, body.rows), default=0)
    letters = [get_column_letter(column + 1) for column in range(width)]
    for index, row in enumerate(body.rows):
        line = index + _FIRST_LINE
        yield f'<row r="{line}">'
        for column, value in enumerate(row):
            address = f"{letters[column]}{line}"
            styles = marked if (index, column) in body.marked else plain
            if value is None or value == "":
                yield f'<c r="{address}" s="{styles.number}"/>'
            elif not isinstance(value, str):
                yield f'<c r="{address}" s="{styles.number}"><v>{value}</v></c>'
            else:
                text = escape(ILLEGAL_CHARACTERS_RE.sub("", value))
                inline_text = f'<is><t xml:space="preserve">{text}</t></is>'
                yield f'<c r="{address}" s="{styles.text}" t="inlineStr">{inline_text}</c>'
        yield "</row>"
