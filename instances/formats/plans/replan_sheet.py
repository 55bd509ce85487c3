"""The sheet `plan` of `replan`'s workbook: a cell's id, any other columns, and its channels before and after."""

from freqbench.instances.formats.spreadsheets.fields import key_of
from freqbench.instances.formats.spreadsheets.sheets import Sheet, SheetTable, header_fit
from freqbench.instances.formats.spreadsheets.values import text_of
from freqbench.instances.problem import Plan

from .limits import require_few_channels

WITH_ROLES = ("BCCH before", "TCH before", "BCCH after", "TCH after")
WITHOUT_ROLES = ("Channels before", "Channels after")
CHANGES = "Changes"


def is_header(fields: list[str]) -> bool:
    return any(key_of(field) in ("bcch_after", "channels_after") for field in fields)


def parse(sheet: Sheet) -> Plan:
    """The plan in the columns that a reader sees, so that a colleague's edits count."""
    table = SheetTable(sheet, header_fit(is_header), "BCCH after")
    place_of = {key_of(heading): place for place, heading in enumerate(table.header.fields)}
    has_roles = "bcch_after" in place_of
    if has_roles and "tch_after" not in place_of:
        table.fail(table.header.line, "the column 'TCH after' is missing")
    plan: Plan = {}
    channel_count = 0
    for line, fields in table.rows:
        cell = text_of(table, line, "the cell in the first column", fields[0])
        if cell in plan:
            table.fail(line, f"a second row for cell {cell!r}")
        if has_roles:
            bcch = table.channels(line, fields[place_of["bcch_after"]], "BCCH after")
            tch = table.channels(line, fields[place_of["tch_after"]], "TCH after")
            channels = bcch + tch
            if channels and len(bcch) != 1:
                table.fail(line, f"cell {cell!r} should have one BCCH, and has {len(bcch)}")
        else:
            channels = table.channels(line, fields[place_of["channels_after"]], "Channels after")
        plan[cell] = channels
        channel_count += len(channels)
        require_few_channels(channel_count)
    return plan
