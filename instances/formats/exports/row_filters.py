"""The rows that take no part: those of cells that are off air, and those that `--where` does not pick."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from freqbench.instances.errors import suggest
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.problem.cautions import name_key

from .choices import Choices, ignore_flag, where_flag
from .headings import plain
from .tables import Placed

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

Picks = dict[int, set[str]]  # the keys of the wanted values, by the place of their column


class Dropped(NamedTuple):
    off_air: list[SheetRow]
    not_picked: list[SheetRow]


def status_key(status: str) -> str:
    return re.sub(r"[\W_]", "", status.lower())


def picks_of(tables: list[Placed], choices: Choices, faults: list[str]) -> list[Picks]:
    """What `--where` asks of each table. It holds for those in which the column has one of the values."""
    picks: list[Picks] = [{} for _ in tables]
    for name, values in choices.where.items():
        columns = {number: _column_named(placed, name) for number, placed in enumerate(tables)}
        fields = {number: tables[number].values(column) for number, column in columns.items() if column is not None}
        if not fields:
            headings = [heading for placed in tables for heading in placed.table.header.fields if heading]
            faults.append(f"{where_flag(name, values[0])}: no sheet has that column{suggest(name, headings)}")
            continue
        wanted = _wanted(name, values, [field for own in fields.values() for field in own], faults)
        for number, column in columns.items():
            if column is not None and not wanted.isdisjoint(map(name_key, fields[number])):
                picks[number][column] = wanted
    return picks


def _column_named(placed: Placed, name: str) -> int | None:
    headings = list(map(name_key, placed.table.header.fields))
    if name_key(name) in headings:
        return headings.index(name_key(name))
    return placed.columns[plain(name)][0] if plain(name) in placed.columns else None


def _wanted(name: str, values: list[str], fields: list[str], faults: list[str]) -> set[str]:
    """The keys of the values. A value that no row has may list several, with commas."""
    present = {name_key(field): field for field in fields}
    wanted = [part for value in values for part in ([value] if name_key(value) in present else value.split(","))]
    for value in (value for value in wanted if name_key(value) not in present):
        faults.append(f"{where_flag(name, value)}: no row has that value; they have {_listed(present.values())}")
    return set(map(name_key, wanted))


def _listed(values: Iterable[str]) -> str:
    listed = list(map(repr, values))
    return ", ".join(listed if len(listed) <= MOST_VALUES_SHOWN else [*listed[:MOST_VALUES_SHOWN], "..."])


def drop_rows(placed: Placed, picks: Picks, faults: list[str]) -> Dropped:
    """Take the rows that take no part out of the table. Where `--where` picks by a status, it decides on that one."""
    dropped = Dropped([], [])
    statuses = [column for column in placed.columns.get("status", ()) if column not in picks]
    if not picks and not statuses:
        return dropped
    kept = []
    for row in placed.table.rows:
        if any(name_key(row.fields[column]) not in wanted for column, wanted in picks.items()):
            dropped.not_picked.append(row)
        elif any(status_key(row.fields[column]) in OFF_AIR for column in statuses):
            dropped.off_air.append(row)
        else:
            kept.append(row)
    placed.table.rows[:] = kept
    for column in statuses:
        _require_known_statuses(placed, column, faults)
    return dropped


def _require_known_statuses(placed: Placed, column: int, faults: list[str]) -> None:
    values = placed.values(column)
    if not (unknown := [value for value in values if status_key(value) not in ON_AIR]):
        return
    heading = placed.table.header.fields[column]
    line = next(row.line for row in placed.table.rows if row.fields[column] == unknown[0])
    picking = " ".join(where_flag(heading, value) for value in values[:MOST_VALUES_SHOWN])
    faults.append(
        f"{placed.table.place(line)}: it is not clear whether the {heading} {_listed(unknown)} is on air. "
        f"Pick the rows that take part, with some of {picking}. With {ignore_flag(heading)} no sheet's "
        "status counts"
    )
