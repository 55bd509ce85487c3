"""The sheet `plan` of `replan`'s workbook: a cell's id, any other columns, and its channels before and after."""

from freqbench.instances.formats.spreadsheets.fields import key_of
from freqbench.instances.formats.spreadsheets.sheets import Sheet, SheetTable, header_fit
from freqbench.instances.formats.spreadsheets.values import text_of
from freqbench.instances.problem import Plan

from .limits import require_few_channels
from .wifi_blocks import CHANNEL_MHZ, centre_of, is_unbroken

WITH_ROLES = ("BCCH before", "TCH before", "BCCH after", "TCH after")
WITHOUT_ROLES = ("Channels before", "Channels after")
OF_IDENTITIES = {"pci": ("PCI before", "PCI after"), "rsi": ("RSI before", "RSI after")}
BLOCK_WIDTH = "Block width (MHz)"
PRIMARY = "Primary channel to set"
CHANGES = "Changes"

_PLANNED_KEYS = ("bcch_after", "channels_after", "pci_after", "rsi_after")


def is_header(fields: list[str]) -> bool:
    return any(key_of(field) in _PLANNED_KEYS for field in fields)


def parse(sheet: Sheet) -> Plan:
    """The plan in the columns that a reader sees, so that a colleague's edits count."""
    table = SheetTable(sheet, header_fit(is_header), "BCCH after")
    place_of = {key_of(heading): place for place, heading in enumerate(table.header.fields)}
    has_roles = "bcch_after" in place_of
    if has_roles and "tch_after" not in place_of:
        table.fail(table.header.line, "the column 'TCH after' is missing")
    planned = next(place_of[key] for key in _PLANNED_KEYS if key in place_of)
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
        elif key_of(BLOCK_WIDTH) in place_of and "channels_after" in place_of:
            channels = _radio_channels(table, line, fields, place_of)
        else:
            channels = table.channels(line, fields[planned], table.header.fields[planned])
        plan[cell] = channels
        channel_count += len(channels)
        require_few_channels(channel_count)
    return plan


def _radio_channels(table: SheetTable, line: int, fields: list[str], place_of: dict[str, int]) -> list[int]:
    """The channels of a row of a Wi-Fi plan. A block, which the sheet has as `36+40`, counts as its centre."""
    text = fields[place_of["channels_after"]]
    table.require_ungrouped(line, text, "Channels after")
    channels = table.channels(line, text.replace("+", " "), "Channels after")
    primary = fields[place_of[key_of(PRIMARY)]] if key_of(PRIMARY) in place_of else ""
    if not set(table.channels(line, primary, PRIMARY)).issubset(channels):
        table.fail(line, f"the primary channel {primary} is not among the Channels after, {text!r}; make them agree")
    width = table.number(line, fields[place_of[key_of(BLOCK_WIDTH)]], BLOCK_WIDTH)
    if width == CHANNEL_MHZ or not channels:
        return channels
    block = sorted(channels)
    if len(block) * CHANNEL_MHZ != width or not is_unbroken(block):
        table.fail(line, f"Channels after should be all channels of one {width} MHz block, as 36+40, got {text!r}")
    return [centre_of(block)]
