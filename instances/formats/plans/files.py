"""Plan files: `{"plan": {cell id: [channels]}}` with any other keys beside `plan`, a table, COST 259's `.ass`, or
what a solver printed.
"""

import json
import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

from freqbench.instances.checking.plans import as_plan
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, write_bytes
from freqbench.instances.formats import graph_writers
from freqbench.instances.formats.cost259 import scenarios
from freqbench.instances.formats.cost259.assignments import Assignment, without_extra_cells
from freqbench.instances.formats.spreadsheets import network_tables, workbooks
from freqbench.instances.formats.spreadsheets.sheets import Sheet, Table, csv_bytes, first_rows, key_of, with_columns
from freqbench.instances.formats.syntax import parse_json, require_format
from freqbench.instances.formats.text import decode, ending_of, read_bytes, require_decoded
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.validation import Channel, Name, validated

from . import replan_sheet
from .limits import require_few_channels, require_few_rows, require_short_log_lines, require_small_document
from .program_output import FORMAT, FORMS, Scanner, plans_in
from .translation import Numbering, is_strict, with_lists

PLAN_ONLY = (".ass", ".csv", ".xlsx")  # endings of the files that hold nothing beside the plan
_NO_PLAN = "plan is null: the solve that wrote this file found no plan"
_CELL = network_tables.ID | {"node": "id", "vertex": "id"}
_HELD = {"channels": "channels", "channel": "channel", "color": "channel", "colour": "channel"}


def read_plan(path: PathLike, problem: Problem | None = None, *, count_from: int | None = None) -> Plan:
    """Read a plan file, such as the output of `solve --json` or of another solver. What is assumed gets a warning.

    Args:
        path: A JSON file, a table, a COST 259 assignment, or what a solver printed.
        problem: The plan must name at least one of its cells. Printed plans and counting from 0 need it. An
            assignment may have cells that it lacks, which are left out.
        count_from: 0 if the file numbers the channels on offer from 0, and 1 if it gives them as they are. By default
            a 0 in another solver's form shows the first.

    Returns:
        `{cell id: [channels]}`. It is not checked against the rules.

    Raises:
        InputError: The file is missing or invalid, holds no plan, or is for another instance.
    """
    with naming(path):
        if problem is None:
            if count_from == 0:
                raise InputError("counting from 0 needs the problem")
            return _parse(read_bytes(path), ending_of(path), None)
        plan = _parse(read_bytes(path), ending_of(path), numbering := Numbering(problem, count_from))
        _require_its_cells(plan, problem)
    if numbering.assumed:
        logging.getLogger("freqbench").warning("%s: assumed that %s", path, "; ".join(numbering.assumed))
    return without_extra_cells(plan, problem, path) if ending_of(path) == ".ass" else plan


def read_assignment(path: PathLike, problem: Problem | None = None) -> Assignment:
    """With the unchangeable channels, which a `.ass` file flags and a JSON file lists under `fixed`."""
    with naming(path):
        text = "" if workbooks.is_workbook(content := read_bytes(path)) else decode(content)
        if scenarios.is_cost259(text):
            found = scenarios.parse_assignment(require_decoded(text, scenarios.COMMENTS))
            _require_its_cells(found.plan, problem)
            return found
    plan = read_plan(path, problem)
    with naming(path):
        document = parse_json(text) if re.match(rf'\s*{{\s*"format"\s*:\s*"{FORMAT}"', text) else {}
        no_bcch = validated(list[Name], document.get("no_bcch", []), "no_bcch")
        return Assignment(plan, validated(dict[Name, list[Channel]], document.get("fixed", {}), "fixed"), no_bcch)


def _require_its_cells(plan: Plan, problem: Problem | None) -> None:
    if plan and problem and not any(cell.id in plan for cell in problem.cells):
        raise InputError(
            f"this plan is for another instance: it has cells such as {next(iter(plan))!r}, "
            f"and {problem.name} has cells such as {problem.cells[0].id!r}"
        )


def holds_plan(path: PathLike) -> bool:
    with naming(path):
        data, ending = read_bytes(path), ending_of(path)
        if workbooks.is_workbook(data):
            sheets = workbooks.parse(data)
            if {key_of(sheet.name) for sheet in sheets} & {"cells", "separations"}:
                return False
            rows = (row for sheet in sheets for row in first_rows(sheet))
            return any(_HELD.keys() & map(key_of, row) or replan_sheet.is_header(row) for row in rows)
        if ending in network_tables.CSV_ENDINGS:
            return re.search(r"(?i)\b(channels?|colou?r|BCCH after)\b", decode(data)[:2000]) is not None
        return ending == ".ass" or (
            re.match(r'\s*\{\s*"', decode(data)) is not None and "plan" in parse_json(decode(data))
        )


def _parse(content: bytes, ending: str, numbering: Numbering | None) -> Plan:
    given, strict = _stated(content, ending, numbering)
    if given is None and numbering is not None:
        return _printed(decode(content), numbering)
    if numbering is not None:
        return numbering.plan(given, strict)
    if given is None or isinstance(given, list):
        raise InputError(
            "this file does not name its cells as a plan file does, so it can be read only with its instance"
        )
    return as_plan(with_lists(given))


def _stated(content: bytes, ending: str, numbering: Numbering | None) -> tuple[Any, bool]:
    """The plan in a file that is one document or table, or None. And whether the form is our own."""
    if workbooks.is_workbook(content):
        return _in_table(network_tables.one_sheet(content, "plan"))
    text = decode(content)
    if ending == ".ass" or scenarios.is_cost259(text):
        return scenarios.parse_assignment(require_decoded(text, scenarios.COMMENTS)).plan, True
    if ending in network_tables.CSV_ENDINGS:
        require_few_rows(text)
        rows = first_rows(Sheet("", text))
        headed = any(len(row) > 1 and (_CELL.keys() & map(key_of, row) or replan_sheet.is_header(row)) for row in rows)
        if re.fullmatch(r"(?:\s*+\d++[,;])++\s*", text):
            raise InputError("the second column is empty; expected a cell and its channel in each row")
        return _in_table(Sheet("", require_decoded(text))) if headed or numbering is None else (None, False)
    is_json = ending == ".json" or text.lstrip().startswith("{")
    if is_json:
        require_small_document(text)
    else:
        require_short_log_lines(text)
    try:
        document = parse_json(require_decoded(text)) if is_json else {}
    except InputError:
        if numbering is None or not any(each.plan for each in plans_in(text, Scanner(Numbering(numbering.problem)))):
            raise
        return None, False
    if "plan" in document:
        require_format(document.get("format", FORMAT), FORMAT)
        if document["plan"] is None:
            raise InputError(_NO_PLAN)
        return document["plan"], is_strict(document["plan"])
    if is_json and not (
        numbering and document and (numbering.names_cells(document) or numbering.from_classes(document))
    ):
        raise InputError('plan is missing; a plan file looks like {"plan": {"A": [1, 4], "B": [6]}}')
    return document or None, False


def _printed(text: str, numbering: Numbering) -> Plan:
    if not (found := plans_in(text, scanner := Scanner(numbering))):
        raise InputError(f"found no plan {scanner.lacks()}; expected {FORMS}")
    (line, _), plan, fault, _ = found[-1]
    if plan is None:
        raise InputError(f"line {line}: {fault or _NO_PLAN}")
    if len(found) > 1:
        numbering.assumed[f"the last of its {len(found)} plans is meant, which ends in line {line}"] = None
    if scanner.miss and scanner.miss[0] > line:
        numbering.assumed[f"what follows line {line} is no plan, as {scanner.miss[1]}; is it cut short?"] = None
    return plan


def _in_table(sheet: Sheet) -> tuple[Plan, bool]:
    """A row for each cell with its `channels`, or a row for each `channel`."""
    if sheet.text is None:
        sheet.rows = list(sheet.rows)
    if any(map(replan_sheet.is_header, first_rows(sheet))):
        return replan_sheet.parse(sheet), True
    table = Table(sheet, with_columns(*_CELL, "channels"), "id and channels")
    for heading in (heading for heading in table.header.fields if heading.startswith("# freqbench-plan/")):
        require_format(heading[2:], FORMAT)
    if not table.header.fields[0] and [row.fields[0] for row in table.rows] == list(map(str, range(len(table.rows)))):
        table.header.fields[0] = "# the index of a pandas frame"
    columns = table.columns(_CELL | _HELD, ["id"])
    if ("channel" in columns) == ("channels" in columns):
        table.fail(table.header.line, "expected either the column 'channels' or the column 'channel'")
    name = "channel" if "channel" in columns else "channels"
    plan: Plan = {}
    channel_count = 0
    for line, fields in table.rows:
        if (cell := network_tables.text_of(table, line, "id", fields[columns["id"]])) in plan and name == "channels":
            table.fail(line, f"a second row for cell {cell!r}; for a row a channel, name the column 'channel'")
        channels = table.channels(line, fields[columns[name]], name)
        channel_count += len(channels)
        require_few_channels(channel_count)
        plan.setdefault(cell, []).extend(channels)
    ours = {key_of(table.header.fields[place]) for place in columns.values()} <= {*network_tables.ID, name}
    return plan, ours


def plan_bytes(given: Assignment, path: PathLike, scenario: str = "unnamed") -> bytes:
    """A table holds the plan alone."""
    with naming(path):
        checked, ending = as_plan(given.plan), ending_of(path)
        if ending not in PLAN_ONLY:
            flags = {key: value for key, value in given._asdict().items() if value}
            return (json.dumps({"format": FORMAT, "plan": None} | flags | {"plan": checked}) + "\n").encode()
        if ending == ".ass":
            return graph_writers.assignment(given._replace(plan=checked), scenario)
        content = csv_bytes(_rows(checked)) if ending == ".csv" else workbooks.dumps({"plan": _rows(checked)})
        copy = _parse(content, ending, None)
        for cell in (cell for cell, own in checked.items() if copy.get(cell) != own):
            what = "the channels of cell" if cell in copy else "the cell id"
            raise InputError(f"{what} {cell!r} cannot be written in a table; use .json")
        return content


def _rows(plan: Plan) -> list[list[Any]]:
    """A row for each cell or, if Excel would cut a field short, for each channel."""
    fields = {cell: " ".join(map(str, own)) for cell, own in plan.items()}
    if all(len(field) <= workbooks.MOST_CHARACTERS for field in fields.values()):
        return [["id", "channels", f"# {FORMAT}"], *([cell, field, None] for cell, field in fields.items())]
    rows = ([cell, channel, None] for cell in plan for channel in fields[cell].split(" "))
    return [["id", "channel", f"# {FORMAT}"], *rows]


def write_plan(plan: Mapping[str, Sequence[int]], path: PathLike, *, scenario: str = "unnamed") -> None:
    """Save a plan file, whole or not at all.

    Args:
        plan: `{cell id: [channels]}`.
        path: By its ending a table (`.csv`, `.xlsx`), a COST 259 assignment (`.ass`), or else JSON.
        scenario: The name of the scenario, which an assignment states.

    Raises:
        InputError: The format cannot hold the plan, or the file cannot be written.
    """
    write_bytes(path, plan_bytes(Assignment(plan, {}, []), path, scenario))  # type: ignore[arg-type]
