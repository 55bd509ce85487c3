"""The kind of rule that an unread column about cells seems to hold, by its heading and its values."""

import re
from collections.abc import Collection, Iterable

from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports.cells.radios import width_in
from freqbench.instances.formats.exports.cells.records import CHANNEL_FIELDS, POOL_FIELDS, demand_of
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.headings import PCI_WORDS, RSI_WORDS, has_words, words_of
from freqbench.instances.formats.exports.mapped_tables import MappedTable
from freqbench.instances.formats.exports.row_filters import PLAINLY_OFF_AIR, status_key
from freqbench.instances.formats.exports.vocabularies import PCI
from freqbench.instances.formats.spreadsheets.channel_lists import ranges_in
from freqbench.instances.formats.spreadsheets.fields import flag_in

from . import kinds
from .kinds import RuleKind, first_fitting

_STATES_OF_A_FEATURE = frozenset(["disabled", "inactive", "deactivated"])
_NOT_IN_SERVICE = frozenset(["off", "locked", "halted", "down"])
_IS_NO = re.compile(r"(?i)no?|false|<bool false>|off|0|nh|no[nt]?[ _-]*(hopping|fh)|disabled|unlocked")
_IS_ONE_CHANNEL_WIDE = re.compile(r"(?i)(v?ht|he)? ?20(\.0)? ?(mhz)?|200 ?(khz)?|0[.,]2 ?(mhz)?")
IS_NUMBER = re.compile(r"[+\u2212-]?\d*[.,]?\d+([eE][+-]?\d+)? ?%?")
_DESCRIBES_A_CELL = re.compile(
    r"\b(\w*id|ci|code|[nb]cc|bsic|tilt|height|config\w*|version|slot|port|date|phone|mbcch\w*|ncc\w*|lac|rac|bsc|sector"
    r"|power|gain|dbm?|m|index|no|priority|layer)\b"
)
_NO_NEIGHBOURS = re.compile(r"\b([bm]sc|site|region|parent|donor|master|old|previous|twin|remarks?|comments?|notes?)\b")
_SAYS_FROZEN = frozenset(["keep", "frozen", "freeze", "static", "donotchange"])
_SAYS_OUTER = frozenset(["outer", "buffer"])

ChannelLists = dict[str, list[range]]  # by the text of a field


def kind_among_cells(
    export: Export, mapped: MappedTable, column: int, values: list[str], channels: Collection[int]
) -> RuleKind | None:
    """The kind of a column about cells or sites. `values` are its different texts that say something."""
    heading = mapped.headings[column]
    if _is_status(heading, values):
        return kinds.STATUS
    if len(mapped.values(column)) > 1:
        kind = _kind_of_marks(heading, values)
        if kind:
            return kind
    if all(map(_IS_NO.fullmatch, values)):
        return None

    lists = _channel_lists(values)
    if export.technology.identity:
        return _kind_among_identities(export, mapped, column, values, lists)
    kind = first_fitting(kinds.OF_CELLS, heading)
    if kind is kinds.HOPPING and not _has_several_channels(lists):
        states_hopping = export.has("ma_list") or export.has("hopping")
        return None if states_hopping else kind._replace(field=None)  # such as the number of a list
    if kind is kinds.WIDTHS and all(map(_IS_ONE_CHANNEL_WIDE.fullmatch, values)):
        return None
    if kind:
        return kind if _suits_field(kind, heading, values, lists) else kind._replace(field=None)
    if _names_other_cells(export, mapped, column):
        return kinds.NEIGHBOURS
    if kinds.DEMAND.fits(heading):
        return kinds.DEMAND if _differs_from_demand(export, mapped, column) else None
    lacks_roles = "current" in mapped.columns and not export.has_roles()
    if lacks_roles and kinds.BCCH_MARKS.fits(heading) and _are_flags(values):
        return kinds.BCCH_MARKS
    if lists:
        return _kind_of_channels(export, mapped, column, lists, channels)
    return None


def _kind_among_identities(
    export: Export, mapped: MappedTable, column: int, values: list[str], lists: ChannelLists
) -> RuleKind | None:
    """The kind of a column about LTE or NR cells. One about the identity that is not planned holds no rule."""
    heading = mapped.headings[column]
    identity = export.technology.identity or PCI
    planned_words = PCI_WORDS if identity == PCI else RSI_WORDS
    other_words = RSI_WORDS if identity == PCI else PCI_WORDS
    if has_words(heading, other_words) and not has_words(heading, planned_words):
        return None
    if kind := first_fitting(kinds.OF_IDENTITIES, heading):
        return kind if _suits_field(kind, heading, values, lists) else kind._replace(field=None)
    if not _SAYS_OUTER.isdisjoint(map(status_key, values)):
        return kinds.OUTER_MARKS
    if kinds.ROOT_COUNTS.fits(heading) and not export.has("roots"):
        return kinds.ROOT_COUNTS
    if has_words(heading, planned_words):
        return None if export.has(identity) else RuleKind(f"today's {identity.upper()}s", field=identity)
    if _names_other_cells(export, mapped, column) and not has_words(heading, "anchor"):
        return kinds.NEIGHBOURS
    if kinds.CARRIERS.fits(heading) and not export.has("carrier") and len(values) > 1:
        return kinds.CARRIERS
    return None


def _are_flags(values: Iterable[str]) -> bool:
    """Whether each value is a yes or a no."""
    return None not in map(flag_in, values)


def _is_status(heading: str, values: list[str]) -> bool:
    """Whether some cells are called off air. Any feature may be disabled, so that needs a heading of a status too."""
    statuses = set(map(status_key, values))
    names_status = re.search(r"stat(e|us)", heading.lower())
    is_headed_status = names_status and not kinds.HOPPING.fits(heading)
    if is_headed_status:
        return not statuses.isdisjoint(PLAINLY_OFF_AIR | _NOT_IN_SERVICE)
    return not statuses.isdisjoint(PLAINLY_OFF_AIR - _STATES_OF_A_FEATURE)


def _kind_of_marks(heading: str, values: list[str]) -> RuleKind | None:
    """The kind of a column in which some cells differ from others, and a no may say as much as a yes."""
    if kinds.OFF_AIR_MARKS.fits(heading):
        return kinds.OFF_AIR_MARKS
    if kinds.MAY_MOVE.fits(heading):
        return kinds.MAY_MOVE
    says_frozen = not _SAYS_FROZEN.isdisjoint(map(status_key, values))
    if says_frozen and not kinds.FROZEN.fits(heading):
        return kinds.MAY_MOVE
    return None


def _channel_lists(values: list[str]) -> ChannelLists:
    """The values as lists of channels. Empty if any is none."""
    try:
        return {value: ranges_in(value.replace("/", " "), "") for value in values}
    except InputError:
        return {}


def _suits_field(kind: RuleKind, heading: str, values: list[str], lists: ChannelLists) -> bool:
    """Whether the values could be read as the kind's field."""
    if kind.field == "width":
        return all(map(width_in, values)) and not has_words(heading, "secondary|extension")
    if kind.field in ("blocked", "allowed", *POOL_FIELDS):
        return bool(lists) and not kinds.RANGE_END.fits(heading)
    if kind.field == "fixed":
        return bool(lists) or _are_flags(values)
    return True


def _differs_from_demand(export: Export, mapped: MappedTable, column: int) -> bool:
    """Whether the column gives some cell another number of transceivers than was read."""
    for _, texts in mapped.table.rows:
        record = export.records.get(mapped.text(texts, "id"))
        count = texts[column].removesuffix(".0")
        if record and count.isdecimal() and count != str(demand_of(record)):
            return True
    return False


def _names_other_cells(export: Export, mapped: MappedTable, column: int) -> bool:
    """Whether most texts name other cells. A number may be any count, so it does only under a fitting heading."""
    words = words_of(mapped.headings[column])
    if _NO_NEIGHBOURS.search(words):
        return False
    is_count = re.search(rf"\b({kinds.COUNTS})\b", words)
    takes_numbers = re.search(r"neighbou?r|ncell", words) and not is_count
    filled_rows = 0
    naming_rows = 0
    for _, texts in mapped.table.rows:
        text = texts[column]
        if not text:
            continue
        filled_rows += 1
        names = {text, *re.split(r"\s*[,;|\s]\s*", text)}
        names.discard(mapped.text(texts, "id"))
        for name in names:
            if name in export.records and (takes_numbers or not name.isdigit()):
                naming_rows += 1
                break
    return 2 * naming_rows > filled_rows


def _kind_of_channels(
    export: Export, mapped: MappedTable, column: int, lists: ChannelLists, channels: Collection[int]
) -> RuleKind | None:
    """The kind of a column that may hold channels."""
    heading = mapped.headings[column]
    may_be_channels = _are_offered(lists, channels) and not _DESCRIBES_A_CELL.search(words_of(heading))
    is_unnamed = not heading and column > 0  # a first column with no name is an index
    may_be_tchs = may_be_channels and (is_unnamed or _lacks_tchs(export))
    if may_be_tchs or kinds.TODAY.fits(heading):
        is_read = any(mapped is used for used in export.used)
        if not is_read or _repeats_channels(export, mapped, column, lists):
            return None
        return _kind_of_todays_channels(export, heading)
    if may_be_channels and _has_several_channels(lists):
        return kinds.CHANNEL_LISTS
    return None


def _kind_of_todays_channels(export: Export, heading: str) -> RuleKind:
    if kinds.BCCH.fits(heading):
        return kinds.BCCH
    names_tchs = re.search(r"(?i)tch|traffic", heading)
    if names_tchs or export.has("bcch") or export.has("tch"):
        return kinds.TODAY
    return kinds.TODAY._replace(field="current")


def _are_offered(lists: ChannelLists, channels: Collection[int]) -> bool:
    """Whether no list is empty, and each range starts with one of the channels."""
    if not all(lists.values()):
        return False
    starts = (stretch[0] for ranges in lists.values() for stretch in ranges)
    return all(start in channels for start in starts)


def _has_several_channels(lists: ChannelLists) -> bool:
    """Whether some text lists several channels, and is no number such as 1,5."""
    for text, ranges in lists.items():
        channel_count = sum(map(len, ranges))
        if channel_count > 1 and not IS_NUMBER.fullmatch(text):
            return True
    return False


def _lacks_tchs(export: Export) -> bool:
    """Whether live cells have several transceivers, and no column was found for their TCHs."""
    if export.has("tch") or export.has("current") or export.has("ma_list"):
        return False
    live = (record for record in export.records.values() if "bcch" in record)
    return any(record.get("demand", 1) > 1 for record in live)


def _repeats_channels(export: Export, mapped: MappedTable, column: int, lists: ChannelLists) -> bool:
    """Whether each row holds only channels that were read for its cell."""
    for _, texts in mapped.table.rows:
        record = export.records.get(mapped.text(texts, "id"), {})
        held: set[int] = set()
        for field in CHANNEL_FIELDS:
            held.update(record.get(field, ()))
        ranges = lists.get(texts[column], ())
        if not all(map(held.issuperset, ranges)):
            return False
    return True
