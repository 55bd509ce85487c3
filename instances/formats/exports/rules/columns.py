"""The kind of rule that an unread column of an export seems to hold, by its heading and its values."""

import re
from collections.abc import Collection

from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports.cells import CHANNELS, channels_of
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.headings import words_of
from freqbench.instances.formats.exports.pairs import says_decibels
from freqbench.instances.formats.exports.row_filters import PLAINLY_OFF_AIR, status_key
from freqbench.instances.formats.exports.tables import Placed
from freqbench.instances.formats.spreadsheets.channel_lists import ranges_in
from freqbench.instances.formats.spreadsheets.fields import flag_in

from . import kinds
from .kinds import Kind

_NOT_IN_SERVICE = frozenset(["off", "locked", "halted", "down"])
_IS_NO = re.compile(r"(?i)no?|false|<bool false>|off|0|nh|no[nt]?[ _-]*(hopping|fh)|disabled|unlocked")
_IS_ONE_CHANNEL_WIDE = re.compile(r"(?i)(v?ht|he)? ?20(\.0)? ?(mhz)?|200 ?(khz)?|0[.,]2 ?(mhz)?")
_IS_NUMBER = re.compile(r"[+\u2212-]?\d*[.,]?\d+([eE][+-]?\d+)? ?%?")
_DESCRIBES_A_PAIR = re.compile(
    r"\b(\w*id|ci|lac|rac|tac|bsc|bsic|ncc|bcc|\w*bcch\w*|arfcn|channel|mcc|mnc|index|no|nr|row|unnamed|km|m|priority"
    r"|rank|band|site|sector|azimuth|lat\w*|lon\w*|year|week)\b"
)
_DESCRIBES_A_CELL = re.compile(
    r"\b(\w*id|ci|code|[nb]cc|bsic|tilt|height|config\w*|version|slot|port|date|phone|mbcch\w*|ncc\w*|lac|rac|bsc|sector"
    r"|power|gain|dbm?|m|index|no|priority|layer)\b"
)
_NO_NEIGHBOURS = re.compile(r"\b([bm]sc|site|region|parent|donor|master|old|previous|twin|remarks?|comments?|notes?)\b")
_SAYS_FROZEN = frozenset(["keep", "frozen", "freeze", "static", "donotchange"])
_SAYS_NO_NEIGHBOUR = re.compile(r"(?i)forbid\w*|black ?list\w*|barred|prohibited")

ChannelLists = dict[str, list[range]]  # by the text of a field


def kind_among_cells(
    export: Export, placed: Placed, column: int, values: list[str], channels: Collection[int]
) -> Kind | None:
    """The kind of a column about cells or sites. `values` are its different fields that say something."""
    heading = placed.table.header.fields[column]
    if _is_status(heading, values):
        return kinds.STATUS
    if len(placed.values(column)) > 1 and (kind := _kind_of_marks(heading, values)):
        return kind
    if all(map(_IS_NO.fullmatch, values)):
        return None
    lists = _channel_lists(values)
    if kind := next((kind for kind in kinds.OF_CELLS if kind.fits(heading)), None):
        if kind is kinds.WIDTHS and all(map(_IS_ONE_CHANNEL_WIDE.fullmatch, values)):
            return None
        return kind if _suits_field(kind, heading, values, lists) else kind._replace(field=None)
    if _names_other_cells(export, placed, column):
        return kinds.NEIGHBOURS
    if kinds.DEMAND.fits(heading):
        return kinds.DEMAND if _differs_from_demand(export, placed, column) else None
    lacks_roles = "current" in placed.columns and not export.has("bcch") and not export.has("role")
    if lacks_roles and kinds.BCCH_MARKS.fits(heading) and None not in map(flag_in, values):
        return kinds.BCCH_MARKS
    return _kind_of_channels(export, placed, column, lists, channels) if lists else None


def _kind_of_marks(heading: str, values: list[str]) -> Kind | None:
    """The kind of a column in which some cells differ from others, and a no may say as much as a yes."""
    if kinds.OFF_AIR_MARKS.fits(heading):
        return kinds.OFF_AIR_MARKS
    says_frozen = not kinds.FROZEN.fits(heading) and not _SAYS_FROZEN.isdisjoint(map(status_key, values))
    return kinds.MAY_MOVE if says_frozen or kinds.MAY_MOVE.fits(heading) else None


def _channel_lists(values: list[str]) -> ChannelLists:
    """The values as lists of channels. Empty if any is none."""
    try:
        return {value: ranges_in(value.replace("/", " "), "") for value in values}
    except InputError:
        return {}


def _suits_field(kind: Kind, heading: str, values: list[str], lists: ChannelLists) -> bool:
    if kind.field in ("blocked", "allowed"):
        return bool(lists) and not kinds.RANGE_END.fits(heading)
    return kind.field != "fixed" or bool(lists) or None not in map(flag_in, values)


def _differs_from_demand(export: Export, placed: Placed, column: int) -> bool:
    for row in placed.table.rows:
        record = export.records.get(placed.field(row.fields, "id"))
        if record and (count := row.fields[column].removesuffix(".0")).isdecimal():
            demand = record.get("demand", len(channels_of(record)) or 1)
            if count != str(int(demand)):
                return True
    return False


def _is_status(heading: str, values: list[str]) -> bool:
    """Whether some cells are called off air. Any feature may be disabled, so that needs a heading of a status too."""
    off_air = PLAINLY_OFF_AIR.intersection(map(status_key, values))
    if re.search(r"stat(e|us)", heading.lower()) and not kinds.HOPPING.fits(heading):
        return bool(off_air.union(_NOT_IN_SERVICE.intersection(map(status_key, values))))
    return bool(off_air - {"disabled", "inactive", "deactivated"})


def _names_other_cells(export: Export, placed: Placed, column: int) -> bool:
    """Whether most fields name other cells. A number may be any count, so it does only under a fitting heading."""
    heading = words_of(placed.table.header.fields[column])
    if _NO_NEIGHBOURS.search(heading):
        return False
    takes_numbers = re.search(r"neighbou?r|ncell", heading) and not re.search(rf"\b({kinds.COUNTS})\b", heading)
    filled = naming = 0
    for row in placed.table.rows:
        if field := row.fields[column]:
            names = {field, *re.split(r"\s*[,;|\s]\s*", field)} - {placed.field(row.fields, "id")}
            filled += 1
            naming += any(name in export.records and (takes_numbers or not name.isdigit()) for name in names)
    return 2 * naming > filled


def _kind_of_channels(
    export: Export, placed: Placed, column: int, lists: ChannelLists, channels: Collection[int]
) -> Kind | None:
    """The kind of a column that may hold channels."""
    heading = placed.table.header.fields[column]
    are_offered = all(ranges and all(each[0] in channels for each in ranges) for ranges in lists.values())
    may_be_channels = are_offered and not _DESCRIBES_A_CELL.search(words_of(heading))
    is_unnamed = not heading and column > 0
    if kinds.TODAY.fits(heading) or (may_be_channels and (is_unnamed or _lacks_tchs(export))):
        if not any(placed is used for used in export.used) or _repeats_channels(export, placed, column, lists):
            return None
        if kinds.BCCH.fits(heading):
            return kinds.BCCH
        has_roles = export.has("bcch") or export.has("tch") or re.search(r"(?i)tch|traffic", heading)
        return kinds.TODAY if has_roles else kinds.TODAY._replace(field="current")
    has_list = any(sum(map(len, ranges)) > 1 and not _IS_NUMBER.fullmatch(value) for value, ranges in lists.items())
    return kinds.CHANNEL_LISTS if has_list and may_be_channels else None


def _lacks_tchs(export: Export) -> bool:
    """Whether live cells have several transceivers, and no column was found for their TCHs."""
    if export.has("tch") or export.has("current"):
        return False
    return any("bcch" in record and record.get("demand", 1) > 1 for record in export.records.values())


def _repeats_channels(export: Export, placed: Placed, column: int, lists: ChannelLists) -> bool:
    """Whether each field holds only channels that were read for its cell."""
    for row in placed.table.rows:
        record = export.records.get(placed.field(row.fields, "id"), {})
        held = {channel for name in CHANNELS for channel in record.get(name, ())}
        if not all(held.issuperset(each) for each in lists.get(row.fields[column], ())):
            return False
    return True


def kind_among_pairs(placed: Placed, column: int, values: list[str]) -> Kind | None:
    """The kind of a column in a table of pairs. `values` are its different fields that say something."""
    heading = placed.table.header.fields[column]
    has_numbers = any(re.search(r"\d", value) for value in values)
    bare_heading = heading.replace("%", "")
    if has_numbers and (kind := next((kind for kind in kinds.OF_PAIRS if kind.fits(bare_heading)), None)):
        return kinds.INTERFERENCE if kind is kinds.RATIOS and not says_decibels(heading) else kind
    if any(map(_SAYS_NO_NEIGHBOUR.fullmatch, values)):
        return kinds.NO_NEIGHBOURS
    has_amount = placed.columns.keys() - {"from", "to", "status"}
    is_amount = all(map(_IS_NUMBER.fullmatch, values)) and not _DESCRIBES_A_PAIR.search(words_of(heading))
    return kinds.PAIR_NUMBERS if is_amount and not has_amount and (heading or column) else None
