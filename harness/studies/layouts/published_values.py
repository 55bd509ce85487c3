"""A user's table of published values. They reach reports alone: no method, bound or proof ever sees them."""

import logging
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from freqbench.harness.engine.summaries import Published
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming
from freqbench.instances.formats.spreadsheets.fields import key_of
from freqbench.instances.formats.spreadsheets.network_tables import one_sheet
from freqbench.instances.formats.spreadsheets.sheets import SheetTable, with_columns
from freqbench.instances.formats.text import read_bytes

from .labels import Layout, shown

_COLUMNS = dict.fromkeys(["instance", "name", "file", "graph"], "instance")
_COLUMNS |= dict.fromkeys(["value", "best", "best_known", "known", "optimum"], "value")
_COLUMNS |= {name: name for name in ("objective", "options", "status", "source")}
_ENDINGS = re.compile(r"(\.[a-z][a-z0-9]{0,7})+$", re.IGNORECASE)
_OVERRIDES = re.compile(r"(.*?)(?: \(((?:objective|channels|demand)=.*)\))?(?: #\d+)?", re.DOTALL)


class _Row(NamedTuple):
    """`options` is None if the table does not state them."""

    line: int
    name: str
    objective: str
    options: dict[str, str] | None
    published: Published


def with_published(layouts: list[Layout], path: PathLike | None) -> list[Layout]:
    if path is None:
        return layouts
    with naming(path):
        rows = list(_rows(path))
        found = [_row_for(layout, rows) for layout in layouts]
    if missing := [shown(layout) for layout, entry in zip(layouts, found) if entry is None]:
        more = f" and {len(missing) - 5} more" * (len(missing) > 5)
        logging.getLogger("freqbench").warning("%s: it has no value for %s%s", path, ", ".join(missing[:5]), more)
    return [layout | {"published": entry} for layout, entry in zip(layouts, found)]


def _rows(path: PathLike) -> Iterator[_Row]:
    """Other columns are the user's own."""
    table = SheetTable(one_sheet(read_bytes(path), "known"), with_columns(*_COLUMNS), "instance and value")
    keys = [key_of(name) for name in table.header.fields]
    columns = {meaning: keys.index(key) for key, meaning in reversed(_COLUMNS.items()) if key in keys}
    for name in (name for name in ("instance", "value") if name not in columns):
        table.fail(table.header.line, f"the column {name!r} is missing")
    table.learn_decimal_mark([columns["value"]])
    for line, fields in table.rows:
        given = {name: fields[place] for name, place in columns.items()}
        if given["value"] in ("", "-", "?"):
            continue
        value = table.number(line, given["value"], "the value")
        if not abs(value) < 1e300:
            table.fail(line, f"the value {given['value'][:40]} is too large")
        precision = 10.0 ** min(0, int(Decimal(str(value)).as_tuple().exponent)) / 2
        status = given.get("status") or "optimal" * (keys[columns["value"]] == "optimum")
        options = _options(given["options"]) if "options" in given else None
        entry = Published(value, precision, status or None, given.get("source") or None)
        yield _Row(line, given["instance"], given.get("objective", "").lower(), options, entry)


def _options(text: str) -> dict[str, str]:
    """From `--demand 1` or `demand=1`."""
    found = re.findall(r"(channels|demand)[ =]+(\[.*?\]|\d+(?:[,-]\d+)*)", text)
    return {key: re.sub(r"[\[\] ]", "", value) for key, value in found}


def stem_of(name: str) -> str:
    """With no folder or ending. The 5 of DSJC125.5.col is no ending."""
    return _ENDINGS.sub("", re.split(r"[/\\]", name.rstrip("/\\"))[-1])


def _row_for(layout: Layout, rows: list[_Row]) -> Published | None:
    """By its whole name or label, or else by its file's name without folder and ending."""
    parts = _OVERRIDES.fullmatch(layout["name"])
    assert parts is not None
    name, options = parts[1], _options(parts[2] or "")
    rows = [row for row in rows if row.objective in ("", layout["objective"])]
    fitting = [row for row in rows if row.options in (None, options)]
    found = (
        [row for row in (rows if parts[2] else fitting) if row.name == layout["name"]]
        or [row for row in fitting if row.name == shown(layout)]
        or [row for row in fitting if re.split(r"[/\\]", row.name)[-1] == name]
        or [row for row in fitting if stem_of(row.name).casefold() == stem_of(name).casefold()]
    )
    for other in (row for row in found if row.published.value != found[0].published.value):
        raise InputError(f"lines {found[0].line} and {other.line} give different values for {layout['name']}")
    return found[0].published if found else None
