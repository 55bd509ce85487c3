"""The result of `replan` as a workbook for a colleague: summary, retunes, plan and curve. It may import `outcome`."""

from typing import Any

from freqbench.harness.replanning.outcome import Replanning
from freqbench.instances.formats.spreadsheets import workbooks

from .appearance import CHANGED_COLOUR, LONG_SHEETS, add_field_styles, lay_out
from .plain_rows import FieldStyles, PlainRows, with_rows
from .sheets import changed_fields, curve_rows, plan_rows, retune_rows, summary_rows


def dumps(result: Replanning) -> bytes:
    """The content of the workbook of a result that has a plan.

    openpyxl writes the frame, in which the long sheets have only their headings. Their rows are then added as text.
    """
    point = result.chosen
    assert point is not None
    sheets = {
        "summary": summary_rows(result, point),
        "retunes": retune_rows(result),
        "plan": plan_rows(result.problem, point.plan),
    }
    if result.has_curve:
        sheets["curve"] = curve_rows(result)
    styles: dict[str, FieldStyles] = {}

    def finish_frame(book: Any) -> None:
        lay_out(book, sheets, len(result.curve))
        styles["plain"] = add_field_styles(book, None)
        styles["marked"] = add_field_styles(book, CHANGED_COLOUR)

    headings_only = {name: sheets[name][:1] for name in LONG_SHEETS}
    frame = workbooks.dumps(sheets | headings_only, finish_frame)

    bodies = {}
    for name in LONG_SHEETS:
        rows = workbooks.fitting_rows(name, sheets[name])[1:]
        marked = changed_fields(result.problem, rows) if name == "plan" else ()
        position = list(sheets).index(name)
        bodies[position] = PlainRows(rows, marked)
    return with_rows(frame, bodies, styles["plain"], styles["marked"])
