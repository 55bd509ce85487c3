"""Columns of an export that look like a rule and are not read as one. Each stops the import.

A plan that leaves a rule out would be called valid, and its optimum would be that of another network.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats.exports.cells import CHANNELS, LISTS, NOTHING
from freqbench.instances.formats.exports.choices import as_argument, column_flag, ignore_flag, where_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.headings import ADDING_UP, CELL_FIELDS, PAIR_FIELDS, plain, words_of
from freqbench.instances.formats.exports.row_filters import PLAINLY_OFF_AIR, status_key
from freqbench.instances.formats.exports.tables import Placed
from freqbench.instances.formats.spreadsheets.channel_lists import ranges_in
from freqbench.instances.formats.spreadsheets.network_tables import SETTINGS
from freqbench.instances.formats.spreadsheets.sheets import Sheet, first_rows
from freqbench.instances.formats.spreadsheets.unknown_tables import MOST_WORDS, is_named_as_rules, sign_of_rules

from . import kinds
from .kinds import Kind

_NOT_IN_SERVICE = frozenset(["off", "locked", "halted", "down"])
_IS_NO = re.compile(r"(?i)no?|false|<bool false>|off|0|nh|no[nt]?[ _-]*(hopping|fh)|disabled|unlocked")
_IS_ONE_CHANNEL_WIDE = re.compile(r"(?i)(v?ht|he)? ?20(\.0)? ?(mhz)?|200 ?(khz)?|0[.,]2 ?(mhz)?")
_IS_NUMBER = re.compile(r"[+\u2212-]?\d*[.,]?\d+([eE][+-]?\d+)? ?%?")
_IS_OTHER_TECHNOLOGY = re.compile(r"(?i)(lte|umts|wcdma|nr|[345]g|e-?utran|utran)[ _-]?\d*")
_DESCRIBES_A_PAIR = re.compile(
    r"\b(\w*id|ci|lac|rac|tac|bsc|bsic|ncc|bcc|\w*bcch\w*|arfcn|channel|mcc|mnc|index|no|nr|row|unnamed|km|m|priority"
    r"|rank|band|site|sector|azimuth|lat\w*|lon\w*|year|week)\b"
)
_MAPS = re.compile(r"\b(map|floor|floorplan|storey|level|building|drawing)\b")


def unread_rules(export: Export, channels: Collection[int]) -> Iterator[str]:
    """A fault for each column or table that looks like a rule and is not read as one."""
    unread = [table for table, _ in export.unread if isinstance(table, Placed)]
    for placed in (placed for placed in [*export.used, *unread] if placed.table.name[:1] != "#"):
        yield from _misplaced_columns(placed)
        faults = list(_unread_columns(export, placed, channels))
        yield from faults if faults or placed is export.used[0] else _table_of_rules(placed)
    for sheet, reason in export.unread:
        if isinstance(sheet, Sheet) and sheet.name[:1] != "#":
            yield from _unplaced_rules(export, sheet, reason)
    yield from _unknown_names(export)


def _unread_columns(export: Export, placed: Placed, channels: Collection[int]) -> Iterator[str]:
    headings_by_kind = defaultdict(list)
    for column in placed.unread_columns():
        heading = placed.table.header.fields[column] or f"column {column + 1}"
        values = [value for value in placed.values(column) if not NOTHING.fullmatch(value)]
        if not values or _is_set_aside(export, heading):
            continue
        if "to" in placed.columns:
            kind = _kind_among_pairs(placed, column, values)
        else:
            kind = _kind_among_cells(export, placed, column, values, channels)
            yield from _mixed_rows(export, placed, heading, values)
        if kind:
            headings_by_kind[kind].append(heading)
    for kind, headings in headings_by_kind.items():
        yield _stop(placed, kind, headings)


def _is_set_aside(export: Export, heading: str) -> bool:
    """Whether the user has ignored it, or has taken its field from another column or from none."""
    chosen = export.choices.columns
    usual = (word for field in chosen for word in (CELL_FIELDS | PAIR_FIELDS)[field])
    return export.choices.ignores(heading) or heading.startswith("#") or plain(heading) in usual


def _kind_among_cells(
    export: Export, placed: Placed, column: int, values: list[str], channels: Collection[int]
) -> Kind | None:
    heading = placed.table.header.fields[column]
    if _is_status(heading, values):
        return kinds.STATUS
    if kinds.OFF_AIR_MARKS.fits(heading) and len(placed.values(column)) > 1:
        return kinds.OFF_AIR_MARKS
    if all(map(_IS_NO.fullmatch, values)):
        return None
    if kind := next((kind for kind in kinds.OF_CELLS if kind.fits(heading)), None):
        return None if kind is kinds.WIDTHS and all(map(_IS_ONE_CHANNEL_WIDE.fullmatch, values)) else kind
    if _names_other_cells(export, placed, column):
        return kinds.NEIGHBOURS
    return _kind_of_channels(export, placed, column, values, channels)


def _is_status(heading: str, values: list[str]) -> bool:
    """Whether some cells are called off air. Any feature may be disabled, so that needs a heading of a status too."""
    off_air = PLAINLY_OFF_AIR.intersection(map(status_key, values))
    if re.search(r"stat(e|us)", heading.lower()) and not kinds.HOPPING.fits(heading):
        return bool(off_air.union(_NOT_IN_SERVICE.intersection(map(status_key, values))))
    return bool(off_air - {"disabled", "inactive", "deactivated"})


def _names_other_cells(export: Export, placed: Placed, column: int) -> bool:
    """Whether most fields name other cells. A number may be any count, so it does only under a fitting heading."""
    heading = words_of(placed.table.header.fields[column])
    if re.search(r"\b(parent|donor|master|old|previous|former|twin|remarks?|comments?|notes?)\b", heading):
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
    export: Export, placed: Placed, column: int, values: list[str], channels: Collection[int]
) -> Kind | None:
    """The kind of a column that holds channels, which its heading shows or else its lists of offered ones."""
    try:
        lists = {value: ranges_in(value.replace("/", " "), "") for value in values}
    except InputError:
        return None
    heading = placed.table.header.fields[column]
    is_offered = [bool(ranges) and all(each[0] in channels for each in ranges) for ranges in lists.values()]
    if kinds.TODAY.fits(heading) or (not heading and column and all(is_offered)):
        if _repeats_channels(export, placed, column, lists):
            return None
        return kinds.TODAY if export.has("bcch") else kinds.TODAY._replace(field="current")
    is_code = re.search(r"\b(\w*id|ci|code|bsic|tilt|config\w*|version|slot|port|date|phone)\b", words_of(heading))
    has_list = any(sum(map(len, lists[value])) > 1 and not _IS_NUMBER.fullmatch(value) for value in values)
    return kinds.CHANNEL_LISTS if has_list and all(is_offered) and not is_code else None


def _repeats_channels(export: Export, placed: Placed, column: int, lists: dict[str, list[range]]) -> bool:
    """Whether each field holds only channels that were read for its cell."""
    for row in placed.table.rows:
        record = export.records.get(placed.field(row.fields, "id"), {})
        held = {channel for name in CHANNELS for channel in record.get(name, ())}
        if not all(held.issuperset(each) for each in lists.get(row.fields[column], ())):
            return False
    return True


def _mixed_rows(export: Export, placed: Placed, heading: str, values: list[str]) -> Iterator[str]:
    """A fault if the column divides the rows into groups that cannot be planned together."""
    has_own_drawing = export.has("x") and not export.has("latitude") and _MAPS.search(words_of(heading))
    if has_own_drawing and len(values) > 1 and not kinds.LEVELS.fits(heading):
        cause = "x and y may count from the corner of a drawing of its own"
    elif any(map(_IS_OTHER_TECHNOLOGY.fullmatch, values)) and any(re.match("(?i)gsm|2g", value) for value in values):
        cause = "those are different technologies"
    else:
        return
    yield (
        f"{placed.table.name}: the column {heading!r} has {values[0]!r} and {values[1]!r}, and {cause}. Import one at "
        f"a time, as with {where_flag(heading, values[0])}, or set the column aside with {ignore_flag(heading)}"
    )


def _kind_among_pairs(placed: Placed, column: int, values: list[str]) -> Kind | None:
    heading = placed.table.header.fields[column]
    has_numbers = any(re.search(r"\d", value) for value in values)
    bare_heading = heading.replace("%", "")
    if has_numbers and (kind := next((kind for kind in kinds.OF_PAIRS if kind.fits(bare_heading)), None)):
        return kind
    has_amount = placed.columns.keys() - {"from", "to", "status"}
    is_amount = all(map(_IS_NUMBER.fullmatch, values)) and not _DESCRIBES_A_PAIR.search(words_of(heading))
    return kinds.PAIR_NUMBERS if is_amount and not has_amount and (heading or column) else None


def _stop(placed: Placed, kind: Kind, headings: list[str]) -> str:
    named = ", ".join(map(repr, headings))
    subject = f"the column {named} looks" if len(headings) == 1 else f"the columns {named} look"
    taken = [placed.table.header.fields[column] for column in placed.columns.get(kind.field or "", ())]
    if kind.field is None:
        advice = f"{kind.advice}. To set it aside, give"
    elif kind.field in ("tch", "neighbours", *ADDING_UP):
        flags = " ".join(column_flag(kind.field, heading) for heading in [*taken, *headings])
        advice = f"To read it, give {flags}; to set it aside,"
    else:
        instead = f" in place of {taken[0]!r}" if taken else ""
        advice = f"To read it{instead}, give {column_flag(kind.field, headings[0])}; to set it aside,"
    return f"{placed.table.name}: {subject} like {kind.what}, and would not be read. {advice} {ignore_flag(*headings)}"


def _misplaced_columns(placed: Placed) -> Iterator[str]:
    """A fault for each column that is taken for a field, and holds a rule of another kind."""
    for field, columns in placed.columns.items():
        for heading in (placed.table.header.fields[column] for column in columns):
            if kind := next((kind for kind in kinds.UNFIT_FOR.get(field, ()) if kind.fits(heading)), None):
                yield (
                    f"{placed.table.name}: the column {heading!r} looks like {kind.what}, and cannot serve as "
                    f"{field}. {kind.advice}. To set it aside, give {ignore_flag(heading)}"
                )
            elif field == "separation" and re.search(r"\b(k?m|[km]hz|db|miles?)$", words_of(heading)):
                yield (
                    f"{placed.table.name}: the column {heading!r} has a unit, but a separation is counted in "
                    f"channels. Convert it, or set it aside with {ignore_flag(heading)}"
                )


def _table_of_rules(placed: Placed) -> Iterator[str]:
    """A fault if a further table has the name of a rule or only lists cells, and no column is read as a rule."""
    table = placed.table
    if placed.columns.keys() & {"to", *LISTS, "fixed", "move_cost", "status"} or not table.rows:
        return
    stem = Path(table.name).stem
    kind = next((kind for kind in [*kinds.OF_CELLS, kinds.OFF_AIR_MARKS] if kind.fits(stem)), None)
    if kind or is_named_as_rules(stem):
        sign = f"by its name this table holds {kind.what if kind else 'rules'}, but no column is read as such"
    elif sum(map(bool, table.header.fields)) == 1:
        sign = "this table lists cells or sites, and no column says what holds for them"
    else:
        return
    mapping = f"--column {kind.field if kind and kind.field else 'OURS'}=HEADING"
    yield f"{table.name}: {sign}. Give {mapping}, or set the table aside with {ignore_flag(table.name)}"


def _unplaced_rules(export: Export, sheet: Sheet, reason: str) -> Iterator[str]:
    """A fault if a table with no column of cells names cells or parameters, or has numbers under a rule's name."""
    sites = (record["site"] for record in export.records.values() if "site" in record)
    sign = sign_of_rules(sheet, {*export.records, *sites}, SETTINGS[1:])
    fields = [field for fields in first_rows(sheet) for field in fields]
    if sign is None and any(field[:1].isdigit() for field in fields):
        headings = [Path(sheet.name).stem, *(field for field in fields if len(field.split()) <= MOST_WORDS)]
        fitting = (kind for heading in headings for kind in kinds.OF_CELLS if kind.fits(heading))
        sign = next((f"seems to hold {kind.what}" for kind in fitting), None)
    if sign:
        yield (
            f"{sheet.name}: this table {sign}, but would not be read, as {reason}. Name its columns with "
            "--column OURS=THEIRS, or call it interference, separations or parameters if it is such a table of a "
            f"network, or set it aside with {ignore_flag(sheet.name)}"
        )


def _unknown_names(export: Export) -> Iterator[str]:
    names = [name for placed in export.used for name in [placed.table.name, *placed.table.header.fields] if name]
    for name in export.choices.not_found():
        yield f"--ignore {as_argument(name)}: no column or table has that name{suggest(name, names)}"
