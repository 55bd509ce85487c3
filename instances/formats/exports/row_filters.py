"""The rows that take no part: those of cells that are off air, and those that `--where` does not pick."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from freqbench.instances.errors import suggest
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.problem.cautions import name_key

from .choices import ImportChoices, ignore_flag, where_flag
from .headings import plain
from .mapped_tables import MappedTable, all_headings

# A cell that is locked, halted or down may return on its channels, so the user must say whether it counts.
_ON_AIR = (
    "onair online connected on active activated live inservice up enabled unlock unlocked "
    "operational inoperation working running existing "
    "commissioned integrated planned new proposed yes y true booltrue x 1"
)
_NO = "no n false boolfalse 0 off"
_OFF_AIR = (
    "offair notonair inactive deactivated disabled dismantled decommissioned removed deleted delete dead retired "
    "cancelled canceled outofservice switchedoff shutdown"
)
ON_AIR = frozenset(["", *_ON_AIR.split()])
PLAINLY_OFF_AIR = frozenset(_OFF_AIR.split())  # in a column of any name
OFF_AIR = PLAINLY_OFF_AIR | frozenset(_NO.split())
MOST_VALUES_SHOWN = 8

Picks = dict[int, set[str]]  # what `--where` asks of one table: the keys of the wanted values, by their column


class DroppedRows(NamedTuple):
    off_air: list[SheetRow]
    not_picked: list[SheetRow]


def status_key(status: str) -> str:
    """The status in lower case, with letters and digits alone."""
    return re.sub(r"[\W_]", "", status.lower())


def picks_of(tables: list[MappedTable], choices: ImportChoices, faults: list[str]) -> list[Picks]:
    """What `--where` asks of each table. It holds for those in which the column has one of the values."""
    picks: list[Picks] = [{} for _ in tables]
    for name, values in choices.where.items():
        holders = []  # the picks, column and texts of each table that has the column
        all_texts = []
        for mapped, table_picks in zip(tables, picks):
            column = _column_named(mapped, name)
            if column is not None:
                texts = mapped.values(column)
                holders.append((table_picks, column, texts))
                all_texts += texts
        if not holders:
            headings = list(filter(None, all_headings(tables)))
            flag = where_flag(name, values[0])
            faults.append(f"{flag}: no sheet has that column{suggest(name, headings)}")
            continue
        wanted = _wanted_keys(name, values, all_texts, faults)
        for table_picks, column, texts in holders:
            if not wanted.isdisjoint(map(name_key, texts)):
                table_picks[column] = wanted
    return picks


def _column_named(mapped: MappedTable, name: str) -> int | None:
    """The column with that heading, or else the one of our field of that name."""
    heading_keys = list(map(name_key, mapped.headings))
    if name_key(name) in heading_keys:
        return heading_keys.index(name_key(name))
    field = plain(name)
    return mapped.first_column(field) if field in mapped.columns else None


def _wanted_keys(name: str, values: list[str], texts: list[str], faults: list[str]) -> set[str]:
    """The keys of the values. A value that is none of the column's `texts` may list several, with commas."""
    present = {name_key(text): text for text in texts}
    wanted = []
    for value in values:
        if name_key(value) in present:
            wanted.append(value)
        else:
            wanted += value.split(",")
    for value in wanted:
        if name_key(value) not in present:
            flag = where_flag(name, value)
            faults.append(f"{flag}: no row has that value; they have {_listed(present.values())}")
    return set(map(name_key, wanted))


def _listed(values: Iterable[str]) -> str:
    """The first few values, in quotes."""
    quoted = list(map(repr, values))
    if len(quoted) > MOST_VALUES_SHOWN:
        quoted[MOST_VALUES_SHOWN:] = ["..."]
    return ", ".join(quoted)


def drop_rows(mapped: MappedTable, picks: Picks, faults: list[str]) -> DroppedRows:
    """Take the rows that take no part out of the table. Where `--where` picks by a status, it decides on that one."""
    dropped = DroppedRows(off_air=[], not_picked=[])
    all_status_columns = mapped.columns.get("status", ())
    status_columns = [column for column in all_status_columns if column not in picks]
    if not picks and not status_columns:
        return dropped
    kept = []
    for row in mapped.table.rows:
        texts = row.fields
        if any(name_key(texts[column]) not in wanted for column, wanted in picks.items()):
            dropped.not_picked.append(row)
        elif any(status_key(texts[column]) in OFF_AIR for column in status_columns):
            dropped.off_air.append(row)
        else:
            kept.append(row)
    mapped.table.rows[:] = kept
    for column in status_columns:
        _note_unknown_statuses(mapped, column, faults)
    return dropped


def _note_unknown_statuses(mapped: MappedTable, column: int, faults: list[str]) -> None:
    statuses = mapped.values(column)
    unknown = [status for status in statuses if status_key(status) not in ON_AIR]
    if not unknown:
        return
    table = mapped.table
    heading = mapped.headings[column]
    first_row = next(row for row in table.rows if row.fields[column] in unknown)
    place = table.place(first_row.line)
    flags = [where_flag(heading, status) for status in statuses[:MOST_VALUES_SHOWN]]
    faults.append(
        f"{place}: it is not clear whether the {heading} {_listed(unknown)} is on air. "
        f"Pick the rows that take part, with some of {' '.join(flags)}. "
        f"With {ignore_flag(heading)} no sheet's status counts"
    )
