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


@dataclass(frozen=True)
class Styles:
    """The numbers of two styles that the workbook has. That for text keeps Excel from making a date of 4-6."""

    number: int
    text: int


@dataclass(frozen=True)
class PlainRows:
    """The rows below the headings of a sheet, and the fields to mark, each as its (row, column) from 0."""

    rows: Sequence[Sequence[Any]]
    marked: Container[tuple[int, int]] = ()


def with_rows(workbook: bytes, by_position: dict[int, PlainRows], plain: Styles, marked: Styles) -> bytes:
    """The workbook with rows added to the sheets at these positions, from 0. So far those hold only their headings."""
    by_member = {f"xl/worksheets/sheet{position + 1}.xml": body for position, body in by_position.items()}
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for member in source.namelist():
            data = source.read(member)
            if body := by_member.get(member):
                above, end, below = data.decode().partition("</sheetData>")
                above = re.sub(r'(<dimension ref="A1:[A-Z]+)1"', rf'\g<1>{len(body.rows) + 1}"', above)
                data = "".join([above, *_row_elements(body, plain, marked), end, below]).encode()
            target.writestr(member, data)
    return content.getvalue()


def _row_elements(body: PlainRows, plain: Styles, marked: Styles) -> Iterator[str]:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    letters = [get_column_letter(column + 1) for column in range(max(map(len, body.rows), default=0))]
    for index, row in enumerate(body.rows):
        line = index + 2
        yield f'<row r="{line}">'
        for column, value in enumerate(row):
            styles = marked if (index, column) in body.marked else plain
            if value is None or value == "":
                yield f'<c r="{letters[column]}{line}" s="{styles.number}"/>'
            elif not isinstance(value, str):
                yield f'<c r="{letters[column]}{line}" s="{styles.number}"><v>{value}</v></c>'
            else:
                text = f'<t xml:space="preserve">{escape(ILLEGAL_CHARACTERS_RE.sub("", value))}</t>'
                yield f'<c r="{letters[column]}{line}" s="{styles.text}" t="inlineStr"><is>{text}</is></c>'
        yield "</row>"
