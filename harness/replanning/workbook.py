"""The result of `replan` as a workbook for a colleague: summary, retunes, plan and curve."""

from typing import Any

from freqbench.instances.checking.retunes import Retune
from freqbench.instances.checking.scores import by_role, new_channels
from freqbench.instances.display import decimals_for, rounded_bound
from freqbench.instances.formats.plans import FORMAT, replan_sheet
from freqbench.instances.formats.spreadsheets import workbooks
from freqbench.instances.formats.spreadsheets.cell_table import user_headings, user_values
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import has_bcch

from .outcome import Point, Replanning
from .plain_rows import PlainRows, Styles, with_rows

Rows = list[list[Any]]

_RESTS_ON = {
    "certificate": "an argument that freqbench's checker has verified in exact arithmetic",
    "one solver": "one solver's search or linear program",
}
_FIELDS = {"site": "Site", "sector": "Sector", "demand": "Transceivers"}  # where the user has no columns
LONG_SHEETS = ("retunes", "plan")
WIDEST_COLUMN, CHANGED, HEADER = 90, "FFF2CC", "DDE5F0"


def _figure(value: float) -> float:
    return float(f"{value:.6g}")


def _bound(point: Point) -> float | None:
    return point.bound and rounded_bound(point.bound, "min", decimals_for(point.bound))


def _status(result: Replanning, point: Point) -> str:
    least = f"no valid plan with at most {point.limits()} has less interference"
    if result.status == "optimal":
        return f"proved optimal: {least}"
    if point.status == "optimal":
        return f"valid; {least}, but {result.about_unproved_limits()}"
    return "valid; the best within the limit lies between it and the bound"


def _summary(result: Replanning, point: Point) -> Rows:
    problem, given = result.problem, result.problem.parameters
    handover = ", ".join(map(str, given.handover_separation)) + " (BCCH-BCCH, BCCH-TCH, TCH-BCCH, TCH-TCH)"
    estimate = f"an ESTIMATE from {given.estimated_from}, not a measurement. It stands for disturbed traffic"
    gains = any(other.value < point.value for other in result.curve)
    rows: list[tuple[str, Any]] = [
        ("Network", problem.name),
        ("Today's plan", result.about_today()),
        ("Fewest changes for a valid plan", result.about_fewest()),
        ("Limit", f"at most {point.limits()}"),
        ("Changes", point.changes),
        ("New BCCHs in live cells", point.bcch_changes if has_bcch(problem) else None),
        ("Cells to edit", len({retune.cell for retune in result.retunes})),
        ("Interference before", _figure(result.current_value)),
        ("Interference after", _figure(point.value)),
        ("Bound", _bound(point)),
        ("Status", _status(result, point)),
        ("Caution", " ".join(result.cautions()) or None),
        ("Bound proved by", ": ".join(filter(None, [point.proof, point.explanation])) or None),
        ("That rests on", _RESTS_ON.get(point.assurance or "", point.assurance)),
        ("The interference is", estimate if given.estimated_from else "as the network states it"),
        ("Band", channels_text(problem.channels or ())[:1000]),
        ("Co-cell separation", given.co_cell_separation),
        ("Co-site separation", given.co_site_separation),
        ("Handover separation", handover if problem.handovers else None),
        ("For less interference", "see the sheet curve, and run replan with --max-changes" if gains else None),
        ("A change is", "a new or retuned transceiver; one that is switched off is none"),
        ("Format", FORMAT),
    ]
    return [["Summary", None], *([name, value] for name, value in rows if value is not None)]


def _action(retune: Retune) -> str:
    if retune.after is None:
        return "switch off"
    return "new transceiver" if retune.before is None else "retune"


def _retunes(result: Replanning) -> Rows:
    site = {cell.id: cell.site for cell in result.problem.cells}
    rows = ([each.cell, site[each.cell], each.role, each.before, each.after, _action(each)] for each in result.retunes)
    return [["Cell", "Site", "Role", "Before", "After", "Action"], *rows]


def _plan(problem: Problem, plan: Plan) -> Rows:
    """The ids come first, under the user's heading for them."""
    ours = [*(replan_sheet.WITH_ROLES if has_bcch(problem) else replan_sheet.WITHOUT_ROLES), replan_sheet.CHANGES]
    headings = [heading for heading in user_headings(problem) if not replan_sheet.is_header([heading])]
    values = [user_values(cell, headings) for cell in problem.cells]
    ids = (
        at for at in range(len(headings)) if all(str(own[at]) == cell.id for cell, own in zip(problem.cells, values))
    )
    place = next(ids, None)
    kept = [at for at in range(len(headings)) if at != place]
    fields = [name for name in _FIELDS if place is None and any(getattr(c, name) is not None for c in problem.cells)]
    rows = [
        ["Cell" if place is None else headings[place], *map(_FIELDS.get, fields), *(headings[at] for at in kept), *ours]
    ]
    for cell, own in zip(problem.cells, values):
        roles = by_role(problem, cell, plan[cell.id])
        channels = [_channels(role, both[when]) for when in (0, 1) for role, both in roles.items()]
        changes = len(new_channels(problem, cell, plan[cell.id]))
        rows.append([cell.id, *(getattr(cell, name) for name in fields), *(own[at] for at in kept), *channels, changes])
    return rows


def _channels(role: str | None, channels: list[int]) -> int | str | None:
    """With spaces, since a spreadsheet may take 70,62 for a number."""
    return None if not channels else channels[0] if role == "BCCH" else " ".join(map(str, channels))


def _curve(result: Replanning) -> Rows:
    headings = ["At most", "Interference", "Bound", "Changes made", "New BCCHs", "Status", "Bound proved by"]
    rows = (
        [p.max_changes, _figure(p.value), _bound(p), p.changes, p.bcch_changes, p.status, p.proof] for p in result.curve
    )
    left_out = ([limit, None, None, None, None, "left out: the time ran out", None] for limit in result.left_out)
    return [headings, *rows, *left_out]


def _changed_fields(problem: Problem, rows: Rows) -> set[tuple[int, int]]:
    """The fields to mark in the rows of the sheet `plan`: new channels, and the ids of their cells."""
    roles = 2 if has_bcch(problem) else 1
    changed = set()
    for index, row in enumerate(rows):
        for column in range(len(row) - 1 - roles, len(row) - 1):
            before, after = row[column - roles], row[column]
            if before != after and set(str(before).split()) != set(str(after).split()):
                changed.update([(index, 0), (index, column)])
    return changed


def _lay_out(book: Any, sheets: dict[str, Rows], points: int) -> None:
    """Give the workbook its widths, styles and chart. `sheets` has all rows, also those that it does not hold yet."""
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    for sheet in book.worksheets:
        for number, column in enumerate(zip(*sheets[sheet.title]), 1):
            longest = max(len(str(value or "")) for value in set(column))
            sheet.column_dimensions[get_column_letter(number)].width = min(WIDEST_COLUMN, 1.15 * longest + 4)
        for cell in sheet[1]:
            cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor=HEADER)
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=sheet.title == "summary")
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for _, text in book["summary"].iter_rows():
        book["summary"].row_dimensions[text.row].height = 15 * (1 + len(str(text.value)) // (WIDEST_COLUMN - 5))
    for name in LONG_SHEETS:
        sheet = book[name]
        sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
        sheet.auto_filter.ref = f"A1:{get_column_letter(sheet.max_column)}{len(sheets[name])}"
    if "curve" in book:
        _add_chart(book["curve"], points)


def _new_styles(book: Any, colour: str | None) -> Styles:
    """Add to the workbook the styles of a field of a long sheet, with this background."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, PatternFill

    sample = WriteOnlyCell(book.active)
    sample.alignment = Alignment(horizontal="left", vertical="top")
    if colour:
        sample.fill = PatternFill("solid", fgColor=colour)
    for_numbers = sample.style_id
    sample.number_format = "@"
    return Styles(for_numbers, sample.style_id)


def _add_chart(sheet: Any, points: int) -> None:
    """Draw the first rows of the sheet, which are the points. Those after them were left out."""
    from openpyxl.chart import Reference, ScatterChart, Series

    chart = ScatterChart(scatterStyle="lineMarker")
    changes = Reference(sheet, 1, 2, 1, points + 1)
    for column, colour in ((2, "0072B2"), (3, "D55E00")):
        series = Series(Reference(sheet, column, 1, column, points + 1), changes, title_from_data=True)
        series.smooth, series.marker.symbol = False, "circle"
        series.graphicalProperties.line.solidFill, series.graphicalProperties.line.width = colour, 19050
        series.marker.graphicalProperties = type(series.graphicalProperties)(solidFill=colour)
        chart.series.append(series)
    chart.x_axis.title, chart.y_axis.title = "changes, at most", "interference"
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.width, chart.height = 20, 10
    sheet.add_chart(chart, f"A{sheet.max_row + 2}")


def dumps(result: Replanning) -> bytes:
    """The content of the workbook of a result that has a plan."""
    point = result.chosen
    assert point is not None
    sheets = {
        "summary": _summary(result, point),
        "retunes": _retunes(result),
        "plan": _plan(result.problem, point.plan),
    }
    if result.has_curve:
        sheets["curve"] = _curve(result)
    styles: list[Styles] = []

    def lay_out(book: Any) -> None:
        _lay_out(book, sheets, len(result.curve))
        styles.extend(_new_styles(book, colour) for colour in (None, CHANGED))

    frame = workbooks.dumps(sheets | {name: sheets[name][:1] for name in LONG_SHEETS}, lay_out)
    rows = {name: workbooks.fitting_rows(name, sheets[name])[1:] for name in LONG_SHEETS}
    marked = {"plan": _changed_fields(result.problem, rows["plan"])}
    bodies = {list(sheets).index(name): PlainRows(rows[name], marked.get(name, ())) for name in LONG_SHEETS}
    return with_rows(frame, bodies, *styles)
