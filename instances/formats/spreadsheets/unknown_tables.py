"""Tables under a name that says nothing to us. Without one that holds rules, we would solve another network."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import chain

from .fields import key_of
from .relations import heads_pairs
from .sheets import Sheet, first_rows

_RULE_WORDS = re.compile(
    r"separat|interfer|constraint|restrict|forbid|(?<![a-z])(blocked|allowed|rules?|pools?)(?![a-z])"
    r"|neighbou?r|handover|adjacenc|\badce\b"
)
MOST_WORDS = 5  # in a line of a table that is set apart by spaces; prose has more


def is_named_as_rules(name: str) -> bool:
    return _RULE_WORDS.search(name.lower()) is not None


def sign_of_rules(sheet: Sheet, ids: Collection[str], parameters: Collection[str]) -> str | None:
    """Why the sheet may hold rules, as the end of a sentence that starts with "it". None if nothing points to that."""
    rows = _sample_rows(sheet)
    fields = list(chain.from_iterable(rows))
    if any(_relates_cells(row, ids) for row in rows):
        return "relates cells"
    for key in map(key_of, fields):
        if key in parameters:
            return f"names the parameter {key}"
    if cell := _named_cell(rows, ids):
        return f"names the cell {cell!r}"
    has_numbers = any(field[:1].isdigit() for field in fields)
    if has_numbers:
        short_fields = [field for field in fields if len(field.split()) <= MOST_WORDS]
        for name in [sheet.name, *short_fields]:
            if is_named_as_rules(name):
                return f"has numbers under the name {name!r}"
    if fields and is_named_as_rules(sheet.name):
        return "has the name of a table of rules"
    return None


def _sample_rows(sheet: Sheet) -> list[list[str]]:
    """The sheet's first rows, and then the words of those that have one field with a few words."""
    rows = list(first_rows(sheet))
    lone_fields = [fields[0] for fields in rows if len(fields) == 1]
    for field in lone_fields:
        words = re.split(r"[\s=:]+", field)
        if 1 < len(words) <= MOST_WORDS:
            rows.append(words)
    return rows


def _relates_cells(fields: list[str], ids: Collection[str]) -> bool:
    """Whether the row is the header of a list of pairs, or of a matrix."""
    names_all_cells = len(ids) > 1 and set(fields).issuperset(ids)
    return names_all_cells or heads_pairs(fields)


def _named_cell(rows: list[list[str]], ids: Collection[str]) -> str | None:
    """A cell that the rows name, if any.

    A number may be any count, so it names a cell only in a column that has mostly such numbers.
    """
    numbers_by_column: Counter[int] = Counter()
    cells_by_column: dict[int, list[str]] = {}
    for fields in rows:
        for column, field in enumerate(fields):
            if field.isdigit():
                numbers_by_column[column] += 1
            if field in ids:
                cells_by_column.setdefault(column, []).append(field)
    for column, cells in cells_by_column.items():
        are_numbers = all(map(str.isdigit, cells))
        if not are_numbers or 2 * len(cells) > numbers_by_column[column]:
            return cells[0]
    return None
