"""Plan files: `{"plan": {cell id: [channels]}}` with any other keys beside `plan`, a table, or COST 259's `.ass`."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from freqbench.instances.checking.plans import as_plan
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, write_bytes
from freqbench.instances.problem import Plan, Problem

from . import cost259, writers
from .parsing import parse_json, require_format
from .spreadsheets import network_tables, workbooks
from .spreadsheets.sheets import Sheet, Table, csv_bytes, with_columns
from .text import decode, ending_of, read_bytes, require_decoded

FORMAT = "freqbench-plan/1"
PLAN_ONLY = (".ass", ".csv", ".xlsx")  # endings of the files that hold nothing beside the plan


def read_plan(path: PathLike, problem: Problem | None = None) -> Plan:
    """Read a plan file, such as the output of `solve --json`.

    Args:
        path: A JSON file, a table or a COST 259 assignment.
        problem: If given, the plan must name at least one of its cells.

    Returns:
        `{cell id: [channels]}`. It is not checked against the rules.

    Raises:
        InputError: The file is missing or invalid, holds no plan, or is for another instance.
    """
    with naming(path):
        plan = parse_plan(read_bytes(path), ending_of(path))
        if plan is None:
            raise InputError("plan is null: the solve that wrote this file found no plan")
        if problem is not None and plan and not any(cell.id in plan for cell in problem.cells):
            raise InputError(
                f"this plan is for another instance: it has cells such as {next(iter(plan))!r}, "
                f"and {problem.name} has cells such as {problem.cells[0].id!r}"
            )
        return plan


def holds_plan(path: PathLike) -> bool:
    with naming(path):
        data, ending = read_bytes(path), ending_of(path)
        if workbooks.is_workbook(data):
            return all(sheet.name.strip().lower() != "cells" for sheet in workbooks.parse(data))
        if ending in network_tables.CSV_ENDINGS:
            return re.search(r"(?i)\bchannels?\b", decode(data)[:2000]) is not None
        return ending == ".ass" or (decode(data).lstrip().startswith("{") and "plan" in parse_json(decode(data)))


def parse_plan(content: bytes, ending: str = "") -> Plan | None:
    if workbooks.is_workbook(content) or ending in network_tables.CSV_ENDINGS:
        return as_plan(_in_table(network_tables.one_sheet(content, "plan")))
    text = decode(content)
    if ending == ".ass" or cost259.is_cost259(text):
        return as_plan(cost259.parse_assignment(require_decoded(text, cost259.COMMENTS)))
    document = parse_json(require_decoded(text))
    if "plan" not in document:
        raise InputError('plan is missing; a plan file looks like {"plan": {"A": [1, 4], "B": [6]}}')
    require_format(document.get("format", FORMAT), FORMAT)
    return None if document["plan"] is None else as_plan(document["plan"])


def _in_table(sheet: Sheet) -> Plan:
    """A row for each cell with its `channels`, or a row for each `channel`."""
    table = Table(sheet, with_columns(*network_tables.ID, "channels"), "id and channels")
    for heading in (heading for heading in table.header.fields if heading.startswith("# freqbench-plan/")):
        require_format(heading[2:], FORMAT)
    columns = table.columns(network_tables.ID | {"channels": "channels", "channel": "channel"}, ["id"])
    if ("channel" in columns) == ("channels" in columns):
        table.fail(table.header.line, "expected either the column 'channels' or the column 'channel'")
    name = "channel" if "channel" in columns else "channels"
    plan: Plan = {}
    for line, fields in table.rows:
        if (cell := network_tables.text_of(table, line, "id", fields[columns["id"]])) in plan and name == "channels":
            table.fail(line, f"a second row for cell {cell!r}; for a row a channel, name the column 'channel'")
        plan.setdefault(cell, []).extend(table.channels(line, fields[columns[name]], name))
    return plan


def plan_bytes(plan: Mapping[str, Sequence[int]], path: PathLike, scenario: str = "unnamed") -> bytes:
    with naming(path):
        checked, ending = as_plan(plan), ending_of(path)
        if ending not in PLAN_ONLY:
            return (json.dumps({"format": FORMAT, "plan": checked}) + "\n").encode()
        if ending == ".ass":
            return writers.assignment(checked, scenario)
        content = csv_bytes(_rows(checked)) if ending == ".csv" else workbooks.dumps({"plan": _rows(checked)})
        copy = parse_plan(content, ending) or {}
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
    write_bytes(path, plan_bytes(plan, path, scenario))
