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

from .labels import MOST_NAMED, TrialLayout, shown

# What each heading means. Of two columns that mean the same, that whose heading comes first here is read.
_MEANINGS = {
    **dict.fromkeys(["instance", "name", "file", "graph"], "instance"),
    **dict.fromkeys(["value", "best", "best_known", "known", "optimum"], "value"),
    "objective": "objective",
    "options": "options",
    "status": "status",
    "source": "source",
}
_NO_VALUE = ("", "-", "?")
_TOO_LARGE = 1e300
_ENDINGS = re.compile(r"(\.[a-z][a-z0-9]{0,7})+$", re.IGNORECASE)
# An instance's name in a study, such as `net.col (demand=1) #2`.
_NAME_AND_OVERRIDES = re.compile(r"(.*?)(?: \(((?:objective|channels|demand)=.*)\))?(?: #\d+)?", re.DOTALL)
_OPTION = re.compile(r"(channels|demand)[ =]+(\[.*?\]|\d+(?:[,-]\d+)*)")


class _PublishedRow(NamedTuple):
    line: int
    name: str
    objective: str  # empty if the table does not state it
    options: dict[str, str] | None  # None if the table does not state them
    published: Published


def with_published(layouts: list[TrialLayout], path: PathLike | None) -> list[TrialLayout]:
    """The layouts, each with its value from the table under `published`. A warning names those that have none."""
    if path is None:
        return layouts
    with naming(path):
        rows = list(_read_rows(path))
        layouts = [layout | {"published": _published_for(layout, rows)} for layout in layouts]

    missing = [shown(layout) for layout in layouts if layout["published"] is None]
    if missing:
        names = ", ".join(missing[:MOST_NAMED])
        if len(missing) > MOST_NAMED:
            names += f" and {len(missing) - MOST_NAMED} more"
        logging.getLogger("freqbench").warning("%s: it has no value for %s", path, names)
    return layouts


def _read_rows(path: PathLike) -> Iterator[_PublishedRow]:
    """The rows that have a value. Columns with other headings are the user's own."""
    sheet = one_sheet(read_bytes(path), "known")
    table = SheetTable(sheet, with_columns(*_MEANINGS), "instance and value")
    headings = [key_of(name) for name in table.header.fields]
    columns: dict[str, int] = {}
    for heading, meaning in _MEANINGS.items():
        if heading in headings:
            columns.setdefault(meaning, headings.index(heading))
    for meaning in ("instance", "value"):
        if meaning not in columns:
            table.fail(table.header.line, f"the column {meaning!r} is missing")
    table.learn_decimal_mark([columns["value"]])
    default_status = "optimal" if headings[columns["value"]] == "optimum" else None

    for line, fields in table.rows:
        texts = {meaning: fields[column] for meaning, column in columns.items()}
        if texts["value"] in _NO_VALUE:
            continue
        value = table.number(line, texts["value"], "the value")
        if not abs(value) < _TOO_LARGE:
            table.fail(line, f"the value {texts['value'][:40]} is too large")
        status = texts.get("status") or default_status
        source = texts.get("source") or None
        published = Published(value, _precision(value), status, source)
        objective = texts.get("objective", "").lower()
        options = _options(texts["options"]) if "options" in texts else None
        yield _PublishedRow(line, texts["instance"], objective, options, published)


def _precision(value: float) -> float:
    """Half a unit of the value's last decimal place, and at most a half."""
    exponent = int(Decimal(str(value)).as_tuple().exponent)
    return 10.0 ** min(0, exponent) / 2


def _options(text: str) -> dict[str, str]:
    """The channels and the demand that a text sets, as `--demand 1` or as `demand=1`."""
    return {key: re.sub(r"[\[\] ]", "", value) for key, value in _OPTION.findall(text)}


def _file_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def stem_of(name: str) -> str:
    """A file's name with no folder or ending. The 5 of DSJC125.5.col is no ending."""
    file_name = _file_name(name.rstrip("/\\"))
    return _ENDINGS.sub("", file_name)


def _published_for(layout: TrialLayout, rows: list[_PublishedRow]) -> Published | None:
    """The value of an instance. All the rows that name it must agree."""
    matching = _matching_rows(layout, rows)
    if not matching:
        return None
    first = matching[0]
    for other in matching:
        if other.published.value != first.published.value:
            raise InputError(f"lines {first.line} and {other.line} give different values for {layout['name']}")
    return first.published


def _matching_rows(layout: TrialLayout, rows: list[_PublishedRow]) -> list[_PublishedRow]:
    """The rows with the instance's whole name or label, or else with its file's name without folder and ending."""
    parts = _NAME_AND_OVERRIDES.fullmatch(layout["name"])
    assert parts is not None
    file_name, overrides = parts.groups()
    options = _options(overrides or "")
    stem = stem_of(file_name).casefold()

    of_objective = [row for row in rows if row.objective in ("", layout["objective"])]
    fitting = [row for row in of_objective if row.options in (None, options)]
    # A whole name with overrides in it states the options itself.
    for_whole_name = of_objective if overrides else fitting
    return (
        [row for row in for_whole_name if row.name == layout["name"]]
        or [row for row in fitting if row.name == shown(layout)]
        or [row for row in fitting if _file_name(row.name) == file_name]
        or [row for row in fitting if stem_of(row.name).casefold() == stem]
    )
