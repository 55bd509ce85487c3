"""A plan as a table in CSV or a workbook: a row for each cell with its `channels`, or a row for each `channel`."""

import re
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets import workbooks
from freqbench.instances.formats.spreadsheets.cell_table import ID_HEADINGS
from freqbench.instances.formats.spreadsheets.fields import key_of
from freqbench.instances.formats.spreadsheets.sheets import Sheet, SheetTable, first_rows, with_columns
from freqbench.instances.formats.spreadsheets.values import text_of
from freqbench.instances.formats.syntax import require_format
from freqbench.instances.problem import Plan

from . import replan_sheet
from .limits import require_few_channels
from .translation import FORMAT, StatedPlan

_CELL_HEADINGS = ID_HEADINGS | {"node": "id", "vertex": "id"}
_CHANNEL_HEADINGS = {"channels": "channels", "channel": "channel", "color": "channel", "colour": "channel"}


def workbook_holds_plan(sheets: list[Sheet]) -> bool:
    """Whether a workbook has a column of a plan's channels, and is no network."""
    if any(key_of(sheet.name) in ("cells", "separations") for sheet in sheets):
        return False
    for sheet in sheets:
        for fields in first_rows(sheet):
            if _has_heading(fields, _CHANNEL_HEADINGS) or replan_sheet.is_header(fields):
                return True
    return False


def csv_holds_plan(text: str) -> bool:
    """Whether a CSV file starts with a heading for a plan's channels."""
    return re.search(r"(?i)\b(channels?|colou?r|(BCCH|PCI|RSI) after)\b", text[:2000]) is not None


def has_header(text: str) -> bool:
    """Whether CSV text has the header of a plan's table. If not, it may be what a solver printed."""
    for fields in first_rows(Sheet("", text)):
        if len(fields) > 1 and (_has_heading(fields, _CELL_HEADINGS) or replan_sheet.is_header(fields)):
            return True
    return False


def require_second_column(text: str) -> None:
    """Refuse CSV text in which every number is followed by a delimiter and nothing else."""
    if re.fullmatch(r"(?:\s*+\d++[,;])++\s*", text):
        raise InputError("the second column is empty; expected a cell and its channel in each row")


def _has_heading(fields: list[str], headings: dict[str, str]) -> bool:
    return any(key_of(field) in headings for field in fields)


def parse(sheet: Sheet) -> StatedPlan:
    """The plan in a table. It is in our own form if it has our headings, and not those of graph colouring."""
    if sheet.text is None:
        sheet.rows = list(sheet.rows)  # those of a workbook are needed twice
    if any(map(replan_sheet.is_header, first_rows(sheet))):
        return StatedPlan(replan_sheet.parse(sheet), strict=True)
    table = SheetTable(sheet, with_columns(*_CELL_HEADINGS, "channels"), "id and channels")
    header = table.header.fields
    for heading in header:
        if heading.startswith("# freqbench-plan/"):
            require_format(heading.removeprefix("# "), FORMAT)
    if not header[0] and _first_column_counts_rows(table):
        header[0] = "# the index of a pandas frame"
    place_of = table.columns(_CELL_HEADINGS | _CHANNEL_HEADINGS, ["id"])
    if ("channel" in place_of) == ("channels" in place_of):
        table.fail(table.header.line, "expected either the column 'channels' or the column 'channel'")
    name = "channel" if "channel" in place_of else "channels"
    plan = _plan_in(table, place_of, name)
    headings = {key_of(header[place]) for place in place_of.values()}
    return StatedPlan(plan, strict=headings <= {*ID_HEADINGS, name})


def _first_column_counts_rows(table: SheetTable) -> bool:
    first_column = [row.fields[0] for row in table.rows]
    row_numbers = range(len(table.rows))
    return first_column == list(map(str, row_numbers))


def _plan_in(table: SheetTable, place_of: dict[str, int], name: str) -> Plan:
    """The plan in the columns `id` and `name`, which is `channel` or `channels`."""
    plan: Plan = {}
    channel_count = 0
    for line, fields in table.rows:
        cell = text_of(table, line, "id", fields[place_of["id"]])
        if cell in plan and name == "channels":
            table.fail(line, f"a second row for cell {cell!r}; for a row a channel, name the column 'channel'")
        channels = table.channels(line, fields[place_of[name]], name)
        channel_count += len(channels)
        require_few_channels(channel_count)
        plan.setdefault(cell, []).extend(channels)
    return plan


def plan_rows(plan: Plan) -> list[list[Any]]:
    """The header, and a row for each cell or, if Excel would cut a field short, for each channel."""
    fields = {cell: " ".join(map(str, channels)) for cell, channels in plan.items()}
    all_fit = all(len(field) <= workbooks.MOST_CHARACTERS for field in fields.values())
    heading = "channels" if all_fit else "channel"
    rows: list[list[Any]] = [["id", heading, f"# {FORMAT}"]]
    for cell, field in fields.items():
        parts = [field] if all_fit else field.split(" ")
        rows += [[cell, part, None] for part in parts]
    return rows
