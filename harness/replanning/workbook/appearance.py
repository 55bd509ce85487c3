"""How the workbook looks: its widths, styles and chart. openpyxl is imported on use, as it is slow to load."""

from typing import Any

from .plain_rows import FieldStyles
from .sheets import SheetRows

LONG_SHEETS = ("retunes", "plan", "clashes")  # they have a row for each retune, cell or pair of cells
WIDEST_COLUMN = 90  # characters
SUMMARY_LINE_LENGTH = WIDEST_COLUMN - 5  # characters that a wrapped line is taken to hold
LINE_HEIGHT = 15  # points
CHANGED_COLOUR = "FFF2CC"
HEADING_COLOUR = "DDE5F0"
CURVE_COLOURS = {2: "0072B2", 3: "D55E00"}  # of the interference and the bound, by their columns in the sheet `curve`
CURVE_WIDTH = 19050  # 1.5 points, in the format's own unit


def lay_out(book: Any, sheets: dict[str, SheetRows], point_count: int) -> None:
    """Give the workbook its widths, styles and chart. `sheets` has all rows, also those that it does not hold yet."""
    from openpyxl.utils import get_column_letter

    for sheet in book.worksheets:
        _fit_columns(sheet, sheets[sheet.title])
        _style_fields(sheet)
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.fitToHeight = 0  # one page wide, and as many pages long as it takes
        sheet.sheet_properties.pageSetUpPr.fitToPage = True

    summary = book["summary"]
    for _, field in summary.iter_rows():
        lines = 1 + len(str(field.value)) // SUMMARY_LINE_LENGTH
        summary.row_dimensions[field.row].height = LINE_HEIGHT * lines
    for name in sheets.keys() & LONG_SHEETS:
        sheet = book[name]
        sheet.freeze_panes = "B2"
        sheet.print_title_rows = "1:1"
        last_column = get_column_letter(sheet.max_column)
        sheet.auto_filter.ref = f"A1:{last_column}{len(sheets[name])}"
    if "curve" in book:
        _add_chart(book["curve"], point_count)


def _fit_columns(sheet: Any, rows: SheetRows) -> None:
    from openpyxl.utils import get_column_letter

    for number, column in enumerate(zip(*rows), 1):
        longest = max(len(str(value or "")) for value in set(column))
        width_with_margin = 1.15 * longest + 4
        letter = get_column_letter(number)
        sheet.column_dimensions[letter].width = min(WIDEST_COLUMN, width_with_margin)


def _style_fields(sheet: Any) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    for heading in sheet[1]:
        heading.font = Font("Calibri", 11, bold=True)
        heading.fill = PatternFill("solid", fgColor=HEADING_COLOUR)
    wraps = sheet.title == "summary"
    for row in sheet.iter_rows():
        for field in row:
            field.alignment = Alignment(horizontal="left", vertical="top", wrap_text=wraps)


def add_field_styles(book: Any, colour: str | None) -> FieldStyles:
    """Add to the workbook the styles of a field of a long sheet, with this background."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, PatternFill

    field = WriteOnlyCell(book.active)
    field.alignment = Alignment(horizontal="left", vertical="top")
    if colour:
        field.fill = PatternFill("solid", fgColor=colour)
    number_style = field.style_id
    field.number_format = "@"  # text
    return FieldStyles(number=number_style, text=field.style_id)


def _add_chart(sheet: Any, point_count: int) -> None:
    """Draw the first rows of the sheet, which are the points. Those after them were left out."""
    from openpyxl.chart import Reference, ScatterChart, Series
    from openpyxl.chart.shapes import GraphicalProperties

    chart = ScatterChart(scatterStyle="lineMarker")
    last_row = point_count + 1
    limits = Reference(sheet, min_col=1, min_row=2, max_col=1, max_row=last_row)
    for column, colour in CURVE_COLOURS.items():
        heading_and_values = Reference(sheet, min_col=column, min_row=1, max_col=column, max_row=last_row)
        series = Series(heading_and_values, limits, title_from_data=True)
        series.smooth = False
        series.marker.symbol = "circle"
        series.graphicalProperties.line.solidFill = colour
        series.graphicalProperties.line.width = CURVE_WIDTH
        series.marker.graphicalProperties = GraphicalProperties(solidFill=colour)
        chart.series.append(series)
    chart.x_axis.title = "changes, at most"
    chart.y_axis.title = "interference"
    chart.x_axis.delete = False
    chart.y_axis.delete = False
    chart.width = 20
    chart.height = 10
    sheet.add_chart(chart, f"A{sheet.max_row + 2}")
