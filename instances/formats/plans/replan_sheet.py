"""The sheet `plan` of `replan`'s workbook: a cell's id, any other columns, and its channels before and after."""

from freqbench.instances.formats.spreadsheets.network_tables import text_of
from freqbench.instances.formats.spreadsheets.sheets import Sheet, Table, key_of
from freqbench.instances.problem import Plan

from .limits import require_few_channels

WITH_ROLES = ("BCCH before", "TCH before", "BCCH after", "TCH after")
WITHOUT_ROLES = ("Channels before", "Channels after")
CHANGES = "Changes"


def is_header(fields: list[str]) -> bool:
    return bool({"bcch_after", "channels_after"}.intersection(map(key_of, fields)))


def parse(sheet: Sheet) -> Plan:
    """From the columns that a reader sees, so that a colleague's edits count."""
    table = Table(sheet, lambda fields: len(fields) * is_header(fields), "BCCH after")
    place = {key_of(heading): at for at, heading in enumerate(table.header.fields)}
    after = ("BCCH after", "TCH after") if "bcch_after" in place else ("Channels after",)
    if key_of(after[-1]) not in place:
        table.fail(table.header.line, f"the column {after[-1]!r} is missing")
    plan: Plan = {}
    channel_count = 0
    for line, fields in table.rows:
        if (cell := text_of(table, line, "the cell in the first column", fields[0])) in plan:
            table.fail(line, f"a second row for cell {cell!r}")
        first, *others = (table.channels(line, fields[place[key_of(heading)]], heading) for heading in after)
        if others and len(first) != bool(first or others[0]):
            table.fail(line, f"cell {cell!r} should have one BCCH, and has {len(first)}")
        plan[cell] = first + (others[0] if others else [])
        channel_count += len(plan[cell])
        require_few_channels(channel_count)
    return plan
