"""A network as tables: CSV files in a folder, or the sheets of a workbook. The names are the native file's."""

import dataclasses
import logging
import re
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import naming
from freqbench.instances.formats import native
from freqbench.instances.formats.syntax import require_format
from freqbench.instances.formats.text import decode, ending_of, read_bytes, read_text, require_decoded
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cautions import name_key
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.parameters import Parameters
from freqbench.instances.problem.relations import RELATIONS
from freqbench.instances.problem.validation import MAX_CELLS, MAX_DEMAND

from . import relations, workbooks
from .delimited_text import MOST_TITLE_ROWS, column_of
from .sheets import Sheet, Table, as_stored, first_rows, flag_in, headings_in, key_of, with_columns
from .unknown_tables import is_named_as_rules, sign_of_rules

SHEETS = ("cells", "parameters", *RELATIONS, "adjacent")
CSV_ENDINGS = (".csv", ".tsv")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
ID = {"id": "id", "cell": "id", "cell_id": "id"}

_CELL_FIELDS = [field.name for field in dataclasses.fields(Cell) if field.name != "columns"]
SETTINGS = ["name", "objective", "channels", "format", *(field.name for field in dataclasses.fields(Parameters))]
_TEXT, _CHANNELS = ("id", "site", "sector"), ("blocked", "current", "proposed", "allowed", "fixed")
_LISTS = ("period_loads", "handover_separation", "criteria_weights", "period_weights")
_PLAN_HEADERS = (["id", "channels"], ["id", "channel"])
_IMPORT = "; for a planning tool's export, use freqbench import"


def stem_of(path: Path) -> str:
    return key_of(path.name.partition(".")[0])


def sheets_in(folder: Path) -> list[Sheet]:
    """The tables in a folder's text files."""
    sheets = []
    for path in sorted(path for path in folder.iterdir() if path.is_file() and path.name[0] not in ".~#"):
        is_ours = stem_of(path) in SHEETS
        if ending_of(path) in (*CSV_ENDINGS, ".txt"):
            with naming(path.name):
                sheets.append(Sheet(path.name, read_text(path) if is_ours else decode(read_bytes(path))))
        elif ending_of(path) in WORKBOOK_ENDINGS and (is_ours or is_named_as_rules(path.name)):
            raise InputError(
                f"{path.name}: a folder holds CSV files; save it as CSV, or put all sheets in one .xlsx, "
                "or start its name with # to skip it"
            )
    has_table = any(ending_of(sheet.name) in CSV_ENDINGS or stem_of(Path(sheet.name)) in SHEETS for sheet in sheets)
    return sheets if has_table else []


def one_sheet(data: bytes, wanted: str) -> Sheet:
    """A CSV file, or a workbook's sheet of that name or only sheet."""
    if not workbooks.is_workbook(data):
        return Sheet("", require_decoded(decode(data)))
    sheets = workbooks.parse(data)
    named = [sheet for sheet in sheets if key_of(sheet.name) == wanted] or sheets
    if len(named) != 1:
        raise InputError(f"expected one sheet, or one named {wanted!r}; found {', '.join(s.name for s in sheets)}")
    return named[0]


def _by_role(sheets: Iterable[Sheet]) -> tuple[dict[str, Sheet], list[Sheet]]:
    """The network's tables, and the others."""
    found: dict[str, Sheet] = {}
    others = []
    for sheet in (sheet for sheet in sheets if not sheet.name.startswith("#")):
        role = stem_of(Path(sheet.name))
        if role in found:
            raise InputError(f"{found[role].name} and {sheet.name} both hold the {role}; keep one")
        if role in SHEETS:
            found[role] = sheet
        elif close := get_close_matches(role, SHEETS, 1, cutoff=0.8):
            raise InputError(f"{sheet.name}: unknown table; did you mean {close[0]!r}? If not, start its name with #")
        else:
            others.append(sheet)
    tables = [sheet for sheet in others if ending_of(sheet.name) != ".txt"]
    if "cells" not in found and ("separations" not in found or tables):
        names = {stem_of(Path(sheet.name)) for sheet in others}
        is_plan = names == {"plan"} or names >= {"plan", "retunes"}
        raise InputError(
            "this is a plan, not an instance; give it after the instance, or as --current"
            if is_plan
            else f"there is no table named cells{_instead(others)}"
        )
    return found, [sheet for sheet in others if stem_of(Path(sheet.name)) not in ("plan", "loads")]


def _instead(sheets: list[Sheet]) -> str:
    found = ", ".join(f"{sheet.name} ({headings_in(sheet)})" for sheet in sheets[:10])
    return found and f"; found {found}{_IMPORT}"


def _leave_out(sheet: Sheet, ids: Collection[str], source: str) -> None:
    if sheet.text is None:
        sheet.rows = list(islice(sheet.rows, MOST_TITLE_ROWS))
    is_plan = any(list(map(key_of, fields[:2])) in _PLAN_HEADERS for fields in first_rows(sheet))
    if is_plan and not is_named_as_rules(sheet.name):
        logging.getLogger("freqbench").warning("%s: %s is taken for a plan, and is not read", source, sheet.name)
    elif sign := sign_of_rules(sheet, ids, SETTINGS[1:]):
        raise InputError(
            f"{sheet.name}: this table {sign}, but a network has only {', '.join(SHEETS)}. "
            "Give it one of these names, or start its name with # to skip it"
        )
    elif ending_of(sheet.name) != ".txt":
        logging.getLogger("freqbench").warning(
            "%s: %s is not read; a network has %s", source, sheet.name, ", ".join(SHEETS)
        )


def spell_sites_alike(cells: Iterable[dict[str, Any]]) -> None:
    """Give each site its first spelling, since people who type South and SOUTH mean one site."""
    spelling: dict[str, str] = {}
    for cell in cells:
        if "site" in cell:
            cell["site"] = spelling.setdefault(name_key(cell["site"]), cell["site"])


def build(sheets: Iterable[Sheet], source: str, name: str, overrides: dict[str, Any]) -> Problem:
    """The objective is `interference` if there are costs, and otherwise `span`, unless `parameters` says."""
    (found, others), places = _by_role(sheets), {}
    if "cells" in found:
        cells = dict(_cells(found["cells"]))
    else:
        found["separations"].rows = list(found["separations"].rows)  # those of a workbook are needed twice
        cells = {f"cell {name!r}": {"id": name} for name in relations.ids_in(found["separations"])}
        logging.getLogger("freqbench").warning("%s: there is no table named cells, so each has demand 1", source)
    ids = dict.fromkeys(cell["id"] for cell in cells.values())
    for sheet in others:
        _leave_out(sheet, ids, source)
    arguments: dict[str, Any] = {"name": name, "cells": list(cells.values())}
    places["cells"] = list(cells)
    if "adjacent" in found and "interference" not in found:
        raise InputError(f"{found['adjacent'].name} goes with a matrix named interference, which is missing")
    for key in (key for key in RELATIONS if key in found):
        rows = list(relations.rows_of(key, found[key], ids, found.get("adjacent") if key == "interference" else None))
        places[key], arguments[key] = [place for place, _ in rows], [row for _, row in rows]
    has_costs = any(arguments.get(key) for key, relation in RELATIONS.items() if relation.has_costs)
    arguments["objective"] = "interference" if has_costs else "span"
    settings = dict(settings_in(found["parameters"])) if "parameters" in found else {}
    if settings.pop("format", None) is None:  # a file that states our format keeps that format's meaning
        spell_sites_alike(cells.values())
    arguments |= {key: settings.pop(key) for key in SETTINGS[:3] if key in settings} | {"parameters": settings}
    try:
        return Problem(**arguments | overrides)
    except InputError as error:
        located = re.sub(r"^(\w+)\[(\d+)\](\[\d+\])*\.?", lambda at: _located(places, at), str(error))
        raise InputError(located.replace(": : ", ": ")) from None


def _located(places: dict[str, list[str]], at: re.Match[str]) -> str:
    return f"{places[at[1]][int(at[2])]}: " if at[1] in places else at[0]


def _value(table: Table, line: int, name: str, field: str) -> Any:
    if name == "no_bcch":
        return field if (flag := flag_in(field)) is None else flag
    if name in _CHANNELS:
        return [] if field == "none" else table.channels(line, field, name)
    if name in _LISTS:
        return table.numbers(line, field, name)
    return text_of(table, line, name, field) if name in _TEXT else table.number(line, field, name)


def text_of(table: Table, line: int, name: str, field: str) -> str:
    if not field:
        table.fail(line, f"{name} is empty")
    if table.unit == "row" and re.fullmatch(r"<(date|datetime|time|timedelta|bool) .*>", field):
        table.fail(line, f"{name} is stored as a {field[1:-1]}; format the column as text, and type it again")
    return str(field)


def is_total(field: str) -> bool:
    return re.fullmatch(r"(grand )?totals?:?|sum(me)?:?", field, re.IGNORECASE) is not None


def _cells(sheet: Sheet) -> Iterator[tuple[str, dict[str, Any]]]:
    table = Table(sheet, with_columns(*ID, "demand"), "id, demand and so on")
    table.require_at_most(MAX_CELLS, "cells")
    _require_few_transceivers(table)
    columns = table.columns(ID | {name: name for name in _CELL_FIELDS}, ["id"], _IMPORT)
    own = {at: name[1:].strip() for at, name in enumerate(table.header.fields) if re.match(r"#\s*\S", name)}
    flags = fixed_flags(table, columns["fixed"]) if "fixed" in columns else {}
    table.learn_decimal_mark(place for name, place in columns.items() if name not in _TEXT + _CHANNELS)
    for line, fields in table.rows:
        cell: dict[str, Any] = {
            name: flags[line] if name == "fixed" and line in flags else _value(table, line, name, fields[at])
            for name, at in columns.items()
            if fields[at] or name == "id"
        }
        if own:
            cell["columns"] = {name: as_stored(fields[at], table.unit == "row") for at, name in own.items()}
        if line == table.rows[-1].line and is_total(cell["id"]):
            table.fail(line, f"{cell['id']!r} looks like a sum, not a cell; remove the row, or move it up if it is one")
        if fields == table.header.fields:
            table.fail(line, "the header stands twice")
        yield table.place(line), cell


def _require_few_transceivers(table: Table) -> None:
    """Add up the demands of a CSV table before its rows are built."""
    headings = list(map(key_of, table.header.fields))
    if table.text is None or "demand" not in headings:
        return
    demands = column_of(table.text, table.delimiter, headings.index("demand"))
    numbers = (int(demand) for demand in demands if demand.isdecimal() and len(demand) <= len(str(MAX_DEMAND)))
    require_few_transceivers(sum(numbers), table.name)


def fixed_flags(table: Table, place: int) -> dict[int, bool]:
    """By line, where `fixed` says yes or no. In a column that has other numbers, 0 and 1 are channels."""
    flags = {line: flag_in(fields[place]) for line, fields in table.rows if fields[place]}
    has_channels = None in flags.values()
    kept = (line for line, fields in table.rows if not (has_channels and fields[place].isdigit()))
    return {line: flag for line in kept if (flag := flags.get(line)) is not None}


def settings_in(sheet: Sheet) -> Iterator[tuple[str, Any]]:
    table, seen = Table(sheet, with_columns("value"), "parameter and value"), set()
    columns = table.columns({"parameter": "parameter", "name": "parameter", "value": "value"}, ["parameter", "value"])
    table.learn_decimal_mark([columns["value"]])
    for line, fields in table.rows:
        name, field = key_of(fields[columns["parameter"]]), fields[columns["value"]]
        if name not in SETTINGS or name in seen:
            table.fail(
                line,
                f"{name} stands twice" if name in seen else f"unknown parameter {name!r}{suggest(name, SETTINGS)}",
            )
        seen.add(name)
        if name == "format":
            require_format(field.lower(), native.FORMAT)
            yield name, native.FORMAT
        elif name in ("name", "objective", "estimated_from"):
            yield name, text_of(table, line, name, field.lower() if name == "objective" else field)
        elif name == "channels":
            table.require_ungrouped(line, field, name)
            several = re.search(r"\d[\s;|–-]|,.*,", text_of(table, line, name, field))
            yield name, table.channels(line, field, name) if several else table.number(line, field, name)
        else:
            yield name, _value(table, line, name, field)


def rows_of(problem: Problem) -> dict[str, list[list[Any]]]:
    """Each table, with its header. No column that holds only its default."""
    used = (name for name in _CELL_FIELDS[1:] if any(getattr(c, name) != getattr(Cell, name) for c in problem.cells))
    names, own = ["id", *used], own_headings(problem)
    cells = [
        [*(_cell_field(name, getattr(cell, name)) for name in names), *own_values(cell, own)] for cell in problem.cells
    ]
    settings: dict[str, Any] = {"format": native.FORMAT, "name": problem.name, "objective": problem.objective}
    if channels := problem.channels:
        consecutive = channels[-1] - channels[0] + 1 == len(channels)
        settings["channels"] = f"{channels[0]}-{channels[-1]}" if consecutive else channels
        settings["channels"] = len(channels) if consecutive and channels[0] == 1 else settings["channels"]
    settings |= {key: value for key, value in vars(problem.parameters).items() if value != getattr(Parameters(), key)}
    tables = {
        "cells": [[*names, *(f"#{heading}" for heading in own)], *cells],
        "parameters": [["parameter", "value"], *([k, _field(v)] for k, v in settings.items())],
    }
    for key in (key for key in RELATIONS if getattr(problem, key)):
        tables[key] = [
            ["from", "to", *relations.value_headings(key)],
            *(list(map(_field, row)) for row in getattr(problem, key)),
        ]
    return tables


def own_headings(problem: Problem) -> list[str]:
    return list(dict.fromkeys(heading for cell in problem.cells for heading, _ in cell.columns or ()))


def own_values(cell: Cell, headings: list[str]) -> list[Any]:
    values = dict(cell.columns or ())
    return [None if (value := values.get(heading)) == "" else value for heading in headings]


def _cell_field(name: str, value: Any) -> Any:
    if value is True:
        return "yes"
    if name == "fixed" and value in ((0,), (1,)):
        return f"[{value[0]}]"  # bare, it would read as no or yes
    return "none" if name != "blocked" and value == () else _field(value)


def _field(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    return value[0] if len(value) == 1 else " ".join(map(str, value)) or None
