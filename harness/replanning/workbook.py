"""The result of `replan` as a workbook for a colleague: summary, retunes, plan and curve."""

from typing import Any

from freqbench.instances.checking.retunes import Retune
from freqbench.instances.checking.scoring import by_role, new_channels
from freqbench.instances.fields import has_bcch
from freqbench.instances.formats.plans import FORMAT, retuned
from freqbench.instances.formats.spreadsheets import workbooks
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.formats.spreadsheets.network_tables import own_headings, own_values
from freqbench.instances.printing import decimals_for, rounded_bound
from freqbench.instances.problem import Plan, Problem

from .outcome import Point, Replanning

Rows = list[list[Any]]

_RESTS_ON = {
    "certificate": "an argument that freqbench's checker has verified in exact arithmetic",
    "one solver": "one solver's search or linear program",
}
_FIELDS = {"site": "Site", "sector": "Sector", "demand": "Transceivers"}  # where the user has no columns
WIDEST_COLUMN, CHANGED, HEADER = 90, "FFF2CC", "DDE5F0"


def _figure(value: float) -> float:
    return float(f"{value:.6g}")


def _bound(point: Point) -> float | None:
    return point.bound and rounded_bound(point.bound, "min", decimals_for(point.bound))


def _summary(result: Replanning, point: Point) -> Rows:
    problem, given = result.problem, result.problem.parameters
    proved = f"proved optimal: no valid plan with at most {point.limits()} has less interference"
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
        (
            "Status",
            proved if point.status == "optimal" else "valid; the best within the limit lies between it and the bound",
        ),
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
    ours = [*(retuned.WITH_ROLES if has_bcch(problem) else retuned.WITHOUT_ROLES), retuned.CHANGES]
    headings = [heading for heading in own_headings(problem) if not retuned.is_header([heading])]
    values = [own_values(cell, headings) for cell in problem.cells]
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
    return [headings, *rows]


def _lay_out(book: Any) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    for sheet in book.worksheets:
        for column in sheet.iter_cols():
            longest = max(len(str(cell.value or "")) for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(WIDEST_COLUMN, 1.15 * longest + 4)
        for cell in sheet[1]:
            cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor=HEADER)
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=sheet.title == "summary")
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for _, text in book["summary"].iter_rows():
        book["summary"].row_dimensions[text.row].height = 15 * (1 + len(str(text.value)) // (WIDEST_COLUMN - 5))
    for sheet in (book["retunes"], book["plan"]):
        sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows = "B2", sheet.dimensions, "1:1"
    roles = 2 if book["plan"].cell(1, book["plan"].max_column - 1).value == retuned.WITH_ROLES[-1] else 1
    for name, *fields, _ in book["plan"].iter_rows(min_row=2):
        for before, after in zip(fields[-2 * roles :], fields[-roles:]):
            if set(str(before.value).split()) != set(str(after.value).split()):
                name.fill = after.fill = PatternFill("solid", fgColor=CHANGED)
    if "curve" in book:
        _add_chart(book["curve"])


def _add_chart(sheet: Any) -> None:
    from openpyxl.chart import Reference, ScatterChart, Series

    chart = ScatterChart(scatterStyle="lineMarker")
    changes = Reference(sheet, 1, 2, 1, sheet.max_row)
    for column, colour in ((2, "0072B2"), (3, "D55E00")):
        series = Series(Reference(sheet, column, 1, column, sheet.max_row), changes, title_from_data=True)
        series.smooth, series.marker.symbol = False, "circle"
        series.graphicalProperties.line.solidFill, series.graphicalProperties.line.width = colour, 19050
        series.marker.graphicalProperties = type(series.graphicalProperties)(solidFill=colour)
        chart.series.append(series)
    chart.x_axis.title, chart.y_axis.title = "changes, at most", "interference"
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.width, chart.height = 20, 10
    sheet.add_chart(chart, f"A{sheet.max_row + 2}")


def dumps(result: Replanning) -> bytes:
    """Of a result that has a plan."""
    point = result.chosen
    assert point is not None
    sheets = {
        "summary": _summary(result, point),
        "retunes": _retunes(result),
        "plan": _plan(result.problem, point.plan),
    }
    return workbooks.dumps(sheets | ({"curve": _curve(result)} if len(result.curve) > 1 else {}), _lay_out)
