"""The result of `replan` as a workbook for a colleague. It may import `outcome` and `retune_tables`."""

from typing import Any

from freqbench.harness.replanning.outcome import Replanning
from freqbench.harness.reports.identities import names_identities
from freqbench.instances.formats.spreadsheets import workbooks

from .appearance import CHANGED_COLOUR, LONG_SHEETS, add_field_styles, lay_out
from .clash_sheet import ClashComparison
from .plain_rows import FieldStyles, PlainRows, with_rows
from .plan_sheet import changed_fields, plan_rows
from .sheets import curve_rows, retune_rows, summary_rows


def dumps(result: Replanning) -> bytes:
    """The content of the workbook of a result that has a plan.

    openpyxl writes the frame, in which the long sheets have only their headings. Their rows are then added as text.
    """
    point = result.chosen
    assert point is not None
    clashes = ClashComparison(result.problem, point.plan) if names_identities(result.problem) else None
    sheets = {
        "summary": summary_rows(result, point, clashes.counts() if clashes else {}),
        "retunes": retune_rows(result),
        "plan": plan_rows(result.problem, point.plan),
    }
    if clashes:
        sheets["clashes"] = clashes.rows()
    if result.has_curve:
        sheets["curve"] = curve_rows(result)
    styles: dict[str, FieldStyles] = {}

    def finish_frame(book: Any) -> None:
        lay_out(book, sheets, len(result.curve))
        styles["plain"] = add_field_styles(book, None)
        styles["marked"] = add_field_styles(book, CHANGED_COLOUR)

    long_sheets = [name for name in LONG_SHEETS if name in sheets]
    headings_only = {name: sheets[name][:1] for name in long_sheets}
    frame = workbooks.dumps(sheets | headings_only, finish_frame)

    bodies = {}
    for name in long_sheets:
        rows = workbooks.fitting_rows(name, sheets[name])[1:]
        marked = changed_fields(result.problem, rows) if name == "plan" else ()
        position = list(sheets).index(name)
        bodies[position] = PlainRows(rows, marked)
    return with_rows(frame, bodies, styles["plain"], styles["marked"])
