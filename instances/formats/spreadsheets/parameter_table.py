"""The table `parameters` of a network, read and written. Its settings are the parameters, and a few more."""

import dataclasses
import re
from collections.abc import Iterator
from typing import Any

from freqbench.instances.errors import suggest
from freqbench.instances.formats import native
from freqbench.instances.formats.syntax import require_format
from freqbench.instances.problem import Problem
from freqbench.instances.problem.parameters import Parameters

from .fields import key_of
from .sheets import Sheet, SheetTable, with_columns
from .values import as_field, text_of, value_of

PROBLEM_SETTINGS = ("name", "objective", "channels")  # arguments of `Problem` itself
SETTINGS = [*PROBLEM_SETTINGS, "format", *(field.name for field in dataclasses.fields(Parameters))]

_HEADINGS = {"parameter": "parameter", "name": "parameter", "value": "value"}


def settings_in(sheet: Sheet) -> Iterator[tuple[str, Any]]:
    """The name and the value of each setting."""
    table = SheetTable(sheet, with_columns("value"), "parameter and value")
    place_of = table.columns(_HEADINGS, ["parameter", "value"])
    table.learn_decimal_mark([place_of["value"]])
    seen = set()
    for line, fields in table.rows:
        name = key_of(fields[place_of["parameter"]])
        if name in seen:
            table.fail(line, f"{name} stands twice")
        if name not in SETTINGS:
            table.fail(line, f"unknown parameter {name!r}{suggest(name, SETTINGS)}")
        seen.add(name)
        field = fields[place_of["value"]]
        yield name, _setting(table, line, name, field)


def _setting(table: SheetTable, line: int, name: str, field: str) -> Any:
    if name == "format":
        require_format(field.lower(), native.FORMAT)
        return native.FORMAT
    if name in ("objective", "channel_kind"):
        return text_of(table, line, name, field.lower())
    if name in ("name", "estimated_from"):
        return text_of(table, line, name, field)
    if name == "channels":
        table.require_ungrouped(line, field, name)
        is_list = re.search(r"\d[\s;|–-]|,.*,", text_of(table, line, name, field))
        if is_list:
            return table.channels(line, field, name)
        return table.number(line, field, name)
    return value_of(table, line, name, field)


def parameter_rows(problem: Problem) -> list[list[Any]]:
    """The header and a row for each setting. There is none for a parameter that holds its default."""
    rows: list[list[Any]] = [
        ["parameter", "value"],
        ["format", native.FORMAT],
        ["name", problem.name],
        ["objective", problem.objective],
    ]
    if problem.channels:
        rows.append(["channels", _channels_field(problem.channels)])
    defaults = Parameters()
    for name, value in vars(problem.parameters).items():
        if value != getattr(defaults, name):
            rows.append([name, as_field(value)])
    return rows


def _channels_field(channels: tuple[int, ...]) -> Any:
    """The count of the channels if they are 1..N, and otherwise their range or their list."""
    lowest = channels[0]
    highest = channels[-1]
    are_consecutive = highest - lowest + 1 == len(channels)
    if not are_consecutive:
        return as_field(channels)
    return len(channels) if lowest == 1 else f"{lowest}-{highest}"
