"""A network as tables: CSV files in a folder, or the sheets of a workbook. The names are the native file's."""

import logging
import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.files import naming
from freqbench.instances.formats.text import decode, ending_of, read_bytes, read_text, require_decoded
from freqbench.instances.problem import Problem
from freqbench.instances.problem.relations import RELATIONS

from . import cell_table, parameter_table, relations, workbooks
from .csv_files import csv_bytes
from .delimited_text import MOST_TITLE_ROWS
from .fields import key_of
from .sheets import Sheet, first_rows, headings_in
from .unknown_tables import is_named_as_rules, sign_of_rules

SHEETS = ("cells", "parameters", *RELATIONS, "adjacent")
CSV_ENDINGS = (".csv", ".tsv")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")

_PLAN_HEADERS = (["id", "channels"], ["id", "channel"])
# The start of a message of `Problem` about one row of a list, such as separations[3][2].
_ROW_IN_MESSAGE = re.compile(r"(?P<key>\w+)\[(?P<row>\d+)\](\[\d+\])*\.?")

_log = logging.getLogger("freqbench")


def stem_of(path: Path) -> str:
    """The name of the table that a file holds."""
    return key_of(path.name.partition(".")[0])


def _role_of(sheet: Sheet) -> str:
    return stem_of(Path(sheet.name))


def sheets_in(folder: Path) -> list[Sheet]:
    """The tables in a folder's text files. There are none if no file is CSV or has the name of a network's table."""
    sheets = []
    for path in sorted(folder.iterdir()):
        if not path.is_file() or path.name[0] in ".~#":
            continue
        is_ours = stem_of(path) in SHEETS
        ending = ending_of(path)
        if ending in (*CSV_ENDINGS, ".txt"):
            with naming(path.name):
                text = read_text(path) if is_ours else decode(read_bytes(path))
            sheets.append(Sheet(path.name, text))
        elif ending in WORKBOOK_ENDINGS and (is_ours or is_named_as_rules(path.name)):
            raise InputError(
                f"{path.name}: a folder holds CSV files; save it as CSV, or put all sheets in one .xlsx, "
                "or start its name with # to skip it"
            )
    for sheet in sheets:
        if ending_of(sheet.name) in CSV_ENDINGS or _role_of(sheet) in SHEETS:
            return sheets
    return []


def one_sheet(data: bytes, wanted: str) -> Sheet:
    """A CSV file, or a workbook's sheet of that name or only sheet."""
    if not workbooks.is_workbook(data):
        return Sheet("", require_decoded(decode(data)))
    sheets = workbooks.parse(data)
    named = [sheet for sheet in sheets if key_of(sheet.name) == wanted]
    candidates = named or sheets
    if len(candidates) != 1:
        names = ", ".join(sheet.name for sheet in sheets)
        raise InputError(f"expected one sheet, or one named {wanted!r}; found {names}")
    return candidates[0]


def build(sheets: Iterable[Sheet], source: str, name: str, overrides: dict[str, Any]) -> Problem:
    """The network in these tables, with `overrides` in place of those arguments of `Problem`.

    The objective is `interference` if there are costs, and otherwise `span`, unless `parameters` says.
    """
    tables, other_sheets = _by_role(sheets)
    cells_by_place = _cells_by_place(tables, source)
    cells = list(cells_by_place.values())
    ids = dict.fromkeys(cell["id"] for cell in cells)
    for sheet in other_sheets:
        _leave_out(sheet, ids, source)
    if "adjacent" in tables and "interference" not in tables:
        raise InputError(f"{tables['adjacent'].name} goes with a matrix named interference, which is missing")

    arguments: dict[str, Any] = {"name": name, "cells": cells, "objective": "span"}
    places = {"cells": list(cells_by_place)}  # of each row of each argument
    for key, relation in RELATIONS.items():
        if key not in tables:
            continue
        adjacent = tables.get("adjacent") if key == "interference" else None
        located_rows = list(relations.rows_of(key, tables[key], ids, adjacent))
        places[key] = [place for place, _ in located_rows]
        arguments[key] = [row for _, row in located_rows]
        if located_rows and relation.has_costs:
            arguments["objective"] = "interference"

    settings = {}
    if "parameters" in tables:
        settings = dict(parameter_table.settings_in(tables["parameters"]))
    if settings.pop("format", None) is None:  # a file that states our format keeps that format's meaning
        cell_table.spell_sites_alike(cells)
    for key in parameter_table.PROBLEM_SETTINGS:
        if key in settings:
            arguments[key] = settings.pop(key)
    arguments["parameters"] = settings
    try:
        return Problem(**arguments | overrides)
    except InputError as error:
        raise InputError(_with_place(str(error), places)) from None


def _with_place(message: str, places: dict[str, list[str]]) -> str:
    """A message of `Problem`, with the table and line in place of the row's index."""
    start = _ROW_IN_MESSAGE.match(message)
    if start and start["key"] in places:
        row = int(start["row"])
        place = places[start["key"]][row]
        message = f"{place}: {message[start.end() :]}"
    return message.replace(": : ", ": ")


def _by_role(sheets: Iterable[Sheet]) -> tuple[dict[str, Sheet], list[Sheet]]:
    """The network's tables by their names in `SHEETS`, and the other sheets but for a plan and loads."""
    tables: dict[str, Sheet] = {}
    others = []
    for sheet in sheets:
        if sheet.name.startswith("#"):
            continue
        role = _role_of(sheet)
        if role in tables:
            raise InputError(f"{tables[role].name} and {sheet.name} both hold the {role}; keep one")
        if role in SHEETS:
            tables[role] = sheet
        elif close := get_close_matches(role, SHEETS, 1, cutoff=0.8):
            raise InputError(f"{sheet.name}: unknown table; did you mean {close[0]!r}? If not, start its name with #")
        else:
            others.append(sheet)
    has_other_table = any(ending_of(sheet.name) != ".txt" for sheet in others)
    separations_stand_alone = "separations" in tables and not has_other_table
    if "cells" not in tables and not separations_stand_alone:
        raise _missing_cells(others)
    return tables, [sheet for sheet in others if _role_of(sheet) not in ("plan", "loads")]


def _missing_cells(other_sheets: list[Sheet]) -> InputError:
    roles = set(map(_role_of, other_sheets))
    if roles == {"plan"} or roles >= {"plan", "retunes"}:
        return InputError("this is a plan, not an instance; give it after the instance, or as --current")
    if not other_sheets:
        return InputError("there is no table named cells")
    descriptions = []
    for sheet in other_sheets[:10]:
        descriptions.append(f"{sheet.name} ({headings_in(sheet)})")
    listed = ", ".join(descriptions)
    return InputError(f"there is no table named cells; found {listed}{cell_table.IMPORT_ADVICE}")


def _cells_by_place(tables: dict[str, Sheet], source: str) -> dict[str, dict[str, Any]]:
    """The cells, by what a message calls each. If they have no table, they are those that the separations name."""
    if "cells" in tables:
        return dict(cell_table.cells_in(tables["cells"]))
    separations = tables["separations"]
    separations.rows = list(separations.rows)  # those of a workbook are needed twice
    ids = relations.ids_in(separations)
    _log.warning("%s: there is no table named cells, so each has demand 1", source)
    return {f"cell {name!r}": {"id": name} for name in ids}


def _leave_out(sheet: Sheet, ids: Collection[str], source: str) -> None:
    """Warn that a sheet under an unknown name is not read, or refuse it if it may hold rules."""
    if sheet.text is None:
        sheet.rows = list(islice(sheet.rows, MOST_TITLE_ROWS))
    is_plan = any(map(_heads_a_plan, first_rows(sheet)))
    if is_plan and not is_named_as_rules(sheet.name):
        _log.warning("%s: %s is taken for a plan, and is not read", source, sheet.name)
        return
    parameters = [setting for setting in parameter_table.SETTINGS if setting != "name"]
    table_names = ", ".join(SHEETS)
    if sign := sign_of_rules(sheet, ids, parameters):
        raise InputError(
            f"{sheet.name}: this table {sign}, but a network has only {table_names}. "
            "Give it one of these names, or start its name with # to skip it"
        )
    if ending_of(sheet.name) != ".txt":
        _log.warning("%s: %s is not read; a network has %s", source, sheet.name, table_names)


def _heads_a_plan(fields: list[str]) -> bool:
    return [key_of(field) for field in fields[:2]] in _PLAN_HEADERS


def csv_folder(problem: Problem) -> dict[str, bytes]:
    """The content of each table's CSV file, by the file's name."""
    return {f"{name}.csv": csv_bytes(rows) for name, rows in _rows_by_table(problem).items()}


def workbook(problem: Problem) -> bytes:
    """An `.xlsx` file with a sheet for each table."""
    return workbooks.dumps(_rows_by_table(problem))


def _rows_by_table(problem: Problem) -> dict[str, list[list[Any]]]:
    tables = {
        "cells": cell_table.cell_rows(problem),
        "parameters": parameter_table.parameter_rows(problem),
    }
    for key in RELATIONS:
        if getattr(problem, key):
            tables[key] = relations.relation_rows(problem, key)
    return tables
