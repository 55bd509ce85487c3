"""Tables under a name that says nothing to us. Without one that holds rules, we would solve another network."""

import re
from collections import Counter
from collections.abc import Collection

from .relations import heads_pairs
from .sheets import Sheet, first_rows, key_of

_RULE_WORDS = re.compile(
    r"separat|interfer|constraint|restrict|forbid|(?<![a-z])(blocked|allowed|rules?|pools?)(?![a-z])|neighbou?r|handover|adjacenc|\badce\b"
)
MOST_WORDS = 5  # in a line of a table that is set apart by spaces; prose has more


def is_named_as_rules(name: str) -> bool:
    return _RULE_WORDS.search(name.lower()) is not None


def sign_of_rules(sheet: Sheet, ids: Collection[str], parameters: Collection[str]) -> str | None:
    """Why the sheet may hold rules, as the end of a sentence that starts with "it". None if nothing points to that."""
    rows = list(first_rows(sheet))
    words = (re.split(r"[\s=:]+", fields[0]) for fields in rows if len(fields) == 1)
    rows += [fields for fields in words if 1 < len(fields) <= MOST_WORDS]
    if any(map(heads_pairs, rows)) or any(len(ids) > 1 and set(fields).issuperset(ids) for fields in rows):
        return "relates cells"
    if parameter := next((field for fields in rows for field in fields if key_of(field) in parameters), None):
        return f"names the parameter {key_of(parameter)}"
    if cell := _named_cell(rows, ids):
        return f"names the cell {cell!r}"
    fields = [field for fields in rows for field in fields]
    names = [sheet.name, *(field for field in fields if len(field.split()) <= MOST_WORDS)]
    if any(field[:1].isdigit() for field in fields) and (name := next(filter(is_named_as_rules, names), None)):
        return f"has numbers under the name {name!r}"
    return "has the name of a table of rules" if is_named_as_rules(sheet.name) and fields else None


def _named_cell(rows: list[list[str]], ids: Collection[str]) -> str | None:
    """A number may be any count, so it names a cell only in a column that has mostly such numbers."""
    in_column: Counter[int] = Counter()
    named: dict[int, list[str]] = {}
    for fields in rows:
        for column, field in enumerate(fields):
            in_column[column] += field.isdigit()
            if field in ids:
                named.setdefault(column, []).append(field)
    for column, cells in named.items():
        if not all(map(str.isdigit, cells)) or 2 * len(cells) > in_column[column]:
            return cells[0]
    return None
