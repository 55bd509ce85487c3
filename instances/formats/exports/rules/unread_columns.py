"""Columns of an export that look like a rule and are not read as one. Each stops the import.

A plan that leaves a rule out would be called valid, and its optimum would be that of another network.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from freqbench.instances.errors import suggest
from freqbench.instances.formats.exports.cells.fields import NOTHING
from freqbench.instances.formats.exports.choices import as_argument, column_flag, ignore_flag, where_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.headings import ADDING_UP, ALL_FIELDS, plain, words_of
from freqbench.instances.formats.exports.mapped_tables import MappedTable, names_and_headings
from freqbench.instances.formats.exports.technologies import family_of
from freqbench.instances.formats.exports.vocabularies import WIFI
from freqbench.instances.formats.spreadsheets.sheets import Sheet

from . import kinds
from .columns import kind_among_cells
from .kinds import RuleKind, first_fitting
from .pair_columns import kind_among_pairs
from .unread_tables import further_table_fault, unmapped_sheet_fault

_ENDS_IN_UNIT = re.compile(r"\b(k?m|[km]hz|db|miles?)$")
_MAPS = re.compile(r"\b(map|floor|floorplan|storey|level|building|drawing)\b")


def unread_rules(export: Export, channels: Collection[int]) -> Iterator[str]:
    """A fault for each column or table that looks like a rule and is not read as one.

    A column or table whose name starts with # is a comment.
    """
    unread = [table for table, _ in export.unread if isinstance(table, MappedTable)]
    for mapped in export.used + unread:
        if mapped.name.startswith("#"):
            continue
        yield from _misplaced_columns(mapped)
        column_faults = list(_unread_columns(export, mapped, channels))
        if column_faults:
            yield from column_faults
        elif mapped is not export.used[0]:
            yield from further_table_fault(export, mapped)
    for sheet, reason in export.unread:
        if isinstance(sheet, Sheet) and not sheet.name.startswith("#"):
            yield from unmapped_sheet_fault(export, sheet, reason)
    yield from _unmatched_ignores(export)
    lacks_bcchs = export.has("tch") and not export.has("bcch")
    if lacks_bcchs and not export.choices.leaves_out("bcch"):
        yield (
            f"the column {export.heading('tch')!r} has TCHs, but none was found for the BCCHs; "
            "give --column bcch=HEADING, or --column bcch= if there are none"
        )


def _unread_columns(export: Export, mapped: MappedTable, channels: Collection[int]) -> Iterator[str]:
    """The faults of a table's unread columns. Columns of one kind make one fault."""
    headings_by_kind = defaultdict(list)
    for column in mapped.unread_columns():
        heading = mapped.headings[column] or f"column {column + 1}"
        values = [value for value in mapped.values(column) if not NOTHING.fullmatch(value)]
        if not values or _is_set_aside(export, heading):
            continue
        if mapped.lists_pairs:
            kind = kind_among_pairs(mapped, column, values)
        else:
            kind = kind_among_cells(export, mapped, column, values, channels)
            yield from _mixed_rows(export, mapped, heading, values)
        if kind and kind.field and not export.vocabulary.knows(kind.field):
            kind = kind._replace(field=None)
        if kind:
            headings_by_kind[kind].append(heading)
    for kind, headings in headings_by_kind.items():
        yield _unread_kind_fault(mapped, kind, headings)


def _is_set_aside(export: Export, heading: str) -> bool:
    """Whether the user has ignored the column, or has taken its field from another column or from none."""
    if export.choices.ignores(heading) or heading.startswith("#") or heading in export.spared:
        return True
    word = plain(heading)
    return any(word in ALL_FIELDS[field] for field in export.choices.columns)


def _mixed_rows(export: Export, mapped: MappedTable, heading: str, values: list[str]) -> Iterator[str]:
    """A fault if the column divides the rows into groups that cannot be planned together."""
    is_wifi = export.technology.name == WIFI
    has_plane_positions = export.has("x") and not export.has("latitude")
    names_drawings = _MAPS.search(words_of(heading)) and not kinds.LEVELS.fits(heading)
    families = {family_of(value): value for value in reversed(values)}
    families.pop(None, None)
    if has_plane_positions and names_drawings and len(values) > 1:
        first, second = values[:2]
        cause = "x and y may count from the corner of a drawing of its own"
    elif len(families) > 1 and not is_wifi:
        first, second = sorted(families.values(), key=values.index)[:2]
        cause = "those are different technologies"
    else:
        return
    remedy = f"Import one at a time, as with {where_flag(heading, first)}"
    if is_wifi:
        remedy = f"If so, give {column_flag('floor', heading)}"
    yield (
        f"{mapped.name}: the column {heading!r} has {first!r} and {second!r}, and {cause}. "
        f"{remedy}, or set the column aside with {ignore_flag(heading)}"
    )


def _unread_kind_fault(mapped: MappedTable, kind: RuleKind, headings: list[str]) -> str:
    named = ", ".join(map(repr, headings))
    subject = f"the column {named} looks" if len(headings) == 1 else f"the columns {named} look"
    finding = f"{mapped.name}: {subject} like {kind.what}, and would not be read"
    advice = _advice(mapped, kind, headings)
    return f"{finding}. {advice} {ignore_flag(*headings)}"


def _advice(mapped: MappedTable, kind: RuleKind, headings: list[str]) -> str:
    """What to do about unread columns of a kind, up to the flag that sets them aside."""
    field = kind.field
    if field is None:
        return f"{kind.advice}. To set it aside, give"
    taken = [mapped.headings[column] for column in mapped.columns.get(field, ())]
    if field in ("tch", "neighbours", *ADDING_UP):
        flags = [column_flag(field, heading) for heading in taken + headings]
        return f"If it is, give {' '.join(flags)}; to set it aside,"
    instead = f", and counts in place of {taken[0]!r}" if taken else ""
    return f"If it is{instead}, give {column_flag(field, headings[0])}; to set it aside,"


def _misplaced_columns(mapped: MappedTable) -> Iterator[str]:
    """A fault for each column that is taken for a field, and holds a rule of another kind."""
    for field, columns in mapped.columns.items():
        unfit_kinds = kinds.UNFIT_FOR.get(field, ())
        for column in columns:
            heading = mapped.headings[column]
            subject = f"{mapped.name}: the column {heading!r}"
            kind = first_fitting(unfit_kinds, heading)
            if kind:
                yield (
                    f"{subject} looks like {kind.what}, and cannot serve as {field}. "
                    f"{kind.advice}. To set it aside, give {ignore_flag(heading)}"
                )
            elif field == "cir" and re.search("[%<]", heading):
                yield (
                    f"{subject} looks like a share, where more is worse, and not like a ratio in dB; "
                    f"give {column_flag('co', heading)}"
                )
            elif field == "separation" and _ENDS_IN_UNIT.search(words_of(heading)):
                yield (
                    f"{subject} has a unit, but a separation is counted in channels. "
                    f"Convert it, or set it aside with {ignore_flag(heading)}"
                )


def _unmatched_ignores(export: Export) -> Iterator[str]:
    names = list(filter(None, names_and_headings(export.used)))
    for name in export.choices.unmatched_ignores():
        yield f"--ignore {as_argument(name)}: no column or table has that name{suggest(name, names)}"
