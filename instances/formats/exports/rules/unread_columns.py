"""Columns of an export that look like a rule and are not read as one. Each stops the import.

A plan that leaves a rule out would be called valid, and its optimum would be that of another network.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path

from freqbench.instances.errors import suggest
from freqbench.instances.formats.exports.cells import LISTS, NOTHING
from freqbench.instances.formats.exports.choices import as_argument, column_flag, ignore_flag, where_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.headings import ADDING_UP, CELL_FIELDS, PAIR_FIELDS, plain, words_of
from freqbench.instances.formats.exports.tables import Placed
from freqbench.instances.formats.spreadsheets.parameter_table import SETTINGS
from freqbench.instances.formats.spreadsheets.sheets import Sheet, first_rows
from freqbench.instances.formats.spreadsheets.unknown_tables import MOST_WORDS, is_named_as_rules, sign_of_rules

from . import kinds
from .columns import kind_among_cells, kind_among_pairs
from .kinds import Kind

_IS_OTHER_TECHNOLOGY = re.compile(r"(?i)(lte|umts|wcdma|nr|[345]g|e-?utran|utran)[ _-]?\d*")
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
    if export.has("tch") and not export.has("bcch") and export.choices.columns.get("bcch") != []:
        yield (
            f"the column {export.heading('tch')!r} has TCHs, but none was found for the BCCHs; "
            "give --column bcch=HEADING, or --column bcch= if there are none"
        )


def _unread_columns(export: Export, placed: Placed, channels: Collection[int]) -> Iterator[str]:
    headings_by_kind = defaultdict(list)
    for column in placed.unread_columns():
        heading = placed.table.header.fields[column] or f"column {column + 1}"
        values = [value for value in placed.values(column) if not NOTHING.fullmatch(value)]
        if not values or _is_set_aside(export, heading):
            continue
        if "to" in placed.columns:
            kind = kind_among_pairs(placed, column, values)
        else:
            kind = kind_among_cells(export, placed, column, values, channels)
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


def _stop(placed: Placed, kind: Kind, headings: list[str]) -> str:
    named = ", ".join(map(repr, headings))
    subject = f"the column {named} looks" if len(headings) == 1 else f"the columns {named} look"
    taken = [placed.table.header.fields[column] for column in placed.columns.get(kind.field or "", ())]
    if kind.field is None:
        advice = f"{kind.advice}. To set it aside, give"
    elif kind.field in ("tch", "neighbours", *ADDING_UP):
        flags = " ".join(column_flag(kind.field, heading) for heading in [*taken, *headings])
        advice = f"If it is, give {flags}; to set it aside,"
    else:
        instead = f", and counts in place of {taken[0]!r}" if taken else ""
        advice = f"If it is{instead}, give {column_flag(kind.field, headings[0])}; to set it aside,"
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
            elif field == "cir" and re.search("[%<]", heading):
                yield (
                    f"{placed.table.name}: the column {heading!r} looks like a share, where more is worse, and not "
                    f"like a ratio in dB; give {column_flag('co', heading)}"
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
    if kind and kind.field in ("blocked", "allowed") and len(table.header.fields) > 1:
        advice = f"Give --column {kind.field}=HEADING"
    else:
        advice = kind.advice if kind else "State that in a column of the cells, or as pairs under From and To"
    yield f"{table.name}: {sign}. {advice}. To set the table aside, give {ignore_flag(table.name)}"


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
            "network. Channels that no cell may use are simply left out of --channels. "
            f"To set the table aside, give {ignore_flag(sheet.name)}"
        )


def _unknown_names(export: Export) -> Iterator[str]:
    names = [name for placed in export.used for name in [placed.table.name, *placed.table.header.fields] if name]
    for name in export.choices.not_found():
        yield f"--ignore {as_argument(name)}: no column or table has that name{suggest(name, names)}"
