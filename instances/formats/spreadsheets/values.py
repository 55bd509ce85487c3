"""The value of a cell's field or of a parameter, from a table's field and back. Its name tells its type."""

import re
from typing import Any

from freqbench.instances.problem.cells import CHANNEL_LISTS

from .fields import NOT_TEXT_OR_NUMBER, flag_in
from .sheets import SheetTable

TEXTS = ("id", "site", "sector", "floor")
FLAGS = ("no_bcch", "fewest_changes", "arfcn_wrap")
NUMBER_LISTS = ("period_loads", "handover_separation", "criteria_weights", "period_weights")
NO_CHANNELS = "none"  # an empty field would mean the default

_TYPED_VALUE = re.compile(rf"<({NOT_TEXT_OR_NUMBER}) .*>")


def value_of(table: SheetTable, line: int, name: str, field: str) -> Any:
    """The value that a field holds for the cell's field or the parameter of this name."""
    if name in FLAGS:
        flag = flag_in(field)
        return field if flag is None else flag
    if name in CHANNEL_LISTS:
        return [] if field == NO_CHANNELS else table.channels(line, field, name)
    if name in NUMBER_LISTS:
        return table.numbers(line, field, name)
    if name in TEXTS:
        return text_of(table, line, name, field)
    return table.number(line, field, name)


def text_of(table: SheetTable, line: int, name: str, field: str) -> str:
    """The text of a field, which may be neither empty nor what Excel has turned into a date or the like."""
    if not field:
        table.fail(line, f"{name} is empty")
    if table.unit == "row" and _TYPED_VALUE.fullmatch(field):
        table.fail(line, f"{name} is stored as a {field[1:-1]}; format the column as text, and type it again")
    return str(field)


def as_field(value: Any) -> Any:
    """The value as a table holds it. A list has spaces between its entries, and an empty one is None."""
    if value is True:
        return "yes"
    if not isinstance(value, tuple):
        return value
    if len(value) == 1:
        return value[0]
    return " ".join(map(str, value)) or None
