"""Plan files, read and written.

One holds `{"plan": {cell id: [channels]}}` with any other keys beside `plan`, a table, a COST 259 assignment, or what
a solver printed.
"""

import json
import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

from freqbench.instances.checking.plans import as_plan
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, write_bytes
from freqbench.instances.formats.cost259 import assignments
from freqbench.instances.formats.cost259.assignments import FlaggedPlan, without_extra_cells
from freqbench.instances.formats.cost259.sections import COMMENTS, is_cost259
from freqbench.instances.formats.spreadsheets import network_tables, workbooks
from freqbench.instances.formats.spreadsheets.csv_files import csv_bytes
from freqbench.instances.formats.spreadsheets.sheets import Sheet
from freqbench.instances.formats.syntax import parse_json, require_format
from freqbench.instances.formats.text import decode, ending_of, read_bytes, require_decoded
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.validation import Channel, Name, validated

from . import tables
from .limits import require_few_rows, require_short_log_lines, require_small_document
from .program_output import FORMS, Scanner, plans_in
from .translation import FORMAT, Numbering, StatedPlan, is_strict, with_lists

PLAN_ONLY = (".ass", ".csv", ".xlsx")  # endings of the files that hold nothing beside the plan

_NO_PLAN = "plan is null: the solve that wrote this file found no plan"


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
        ending = ending_of(path)
        if problem is None:
            if count_from == 0:
                raise InputError("counting from 0 needs the problem")
            return _parse(read_bytes(path), ending, None)
        content = read_bytes(path)
        numbering = Numbering(problem, count_from)
        plan = _parse(content, ending, numbering)
        _require_its_cells(plan, problem)
    if numbering.assumed:
        assumptions = "; ".join(numbering.assumed)
        logging.getLogger("freqbench").warning("%s: assumed that %s", path, assumptions)
    if ending == ".ass":
        return without_extra_cells(plan, problem, path)
    return plan


def read_assignment(path: PathLike, problem: Problem | None = None) -> FlaggedPlan:
    """A plan with its unchangeable channels, which a `.ass` file flags and a JSON file lists under `fixed`."""
    with naming(path):
        content = read_bytes(path)
        text = "" if workbooks.is_workbook(content) else decode(content)
        if is_cost259(text):
            flagged = _cost259_assignment(text)
            _require_its_cells(flagged.plan, problem)
            return flagged
    plan = read_plan(path, problem)
    with naming(path):
        is_our_json = re.match(rf'\s*{{\s*"format"\s*:\s*"{FORMAT}"', text)
        document = parse_json(text) if is_our_json else {}
        no_bcch = validated(list[Name], document.get("no_bcch", []), "no_bcch")
        fixed = validated(dict[Name, list[Channel]], document.get("fixed", {}), "fixed")
        return FlaggedPlan(plan, fixed, no_bcch)


def _cost259_assignment(text: str) -> FlaggedPlan:
    return assignments.parse(require_decoded(text, COMMENTS))


def _require_its_cells(plan: Plan, problem: Problem | None) -> None:
    if not plan or not problem:
        return
    if not any(cell.id in plan for cell in problem.cells):
        raise InputError(
            f"this plan is for another instance: it has cells such as {next(iter(plan))!r}, "
            f"and {problem.name} has cells such as {problem.cells[0].id!r}"
        )


def holds_plan(path: PathLike) -> bool:
    """Whether a file looks like a plan, and not like an instance."""
    with naming(path):
        content = read_bytes(path)
        ending = ending_of(path)
        if workbooks.is_workbook(content):
            return tables.workbook_holds_plan(workbooks.parse(content))
        if ending == ".ass":
            return True
        text = decode(content)
        if ending in network_tables.CSV_ENDINGS:
            return tables.csv_holds_plan(text)
        is_json = re.match(r'\s*\{\s*"', text) is not None
        return is_json and "plan" in parse_json(text)


def _parse(content: bytes, ending: str, numbering: Numbering | None) -> Plan:
    """The plan in a file's content. `numbering` is None if the instance is not known."""
    stated = _stated_plan(content, ending, numbering)
    if numbering is None:
        if stated is None or isinstance(stated.plan, list):
            raise InputError(
                "this file does not name its cells as a plan file does, so it can be read only with its instance"
            )
        return as_plan(with_lists(stated.plan))
    if stated is None:
        return _last_printed_plan(decode(content), numbering)
    return numbering.plan(stated.plan, stated.strict)


def _stated_plan(content: bytes, ending: str, numbering: Numbering | None) -> StatedPlan | None:
    """The plan in a file that is one document or table. None for what may be a solver's output."""
    if workbooks.is_workbook(content):
        return tables.parse(network_tables.one_sheet(content, "plan"))
    text = decode(content)
    if ending == ".ass" or is_cost259(text):
        return StatedPlan(_cost259_assignment(text).plan, strict=True)
    if ending in network_tables.CSV_ENDINGS:
        require_few_rows(text)
        tables.require_second_column(text)
        if numbering is None or tables.has_header(text):
            return tables.parse(Sheet("", require_decoded(text)))
        return None
    if ending == ".json" or text.lstrip().startswith("{"):
        return _stated_in_json(text, numbering)
    require_short_log_lines(text)
    return None


def _stated_in_json(text: str, numbering: Numbering | None) -> StatedPlan | None:
    """The plan in a JSON document. None if the text only starts like one, and holds a printed plan."""
    require_small_document(text)
    try:
        document = parse_json(require_decoded(text))
    except InputError:
        if numbering is not None and _has_printed_plan(text, numbering.problem):
            return None
        raise
    if "plan" in document:
        require_format(document.get("format", FORMAT), FORMAT)
        plan = document["plan"]
        if plan is None:
            raise InputError(_NO_PLAN)
        return StatedPlan(plan, is_strict(plan))
    if numbering and document and (numbering.names_cells(document) or numbering.from_classes(document)):
        return StatedPlan(document, strict=False)
    raise InputError('plan is missing; a plan file looks like {"plan": {"A": [1, 4], "B": [6]}}')


def _has_printed_plan(text: str, problem: Problem) -> bool:
    scanner = Scanner(Numbering(problem))
    return any(printed.plan for printed in plans_in(text, scanner))


def _last_printed_plan(text: str, numbering: Numbering) -> Plan:
    scanner = Scanner(numbering)
    plans = plans_in(text, scanner)
    if not plans:
        raise InputError(f"found no plan {scanner.lacks()}; expected {FORMS}")
    last = plans[-1]
    line = last.place.line
    if last.plan is None:
        raise InputError(f"line {line}: {last.fault or _NO_PLAN}")
    if len(plans) > 1:
        numbering.assume(f"the last of its {len(plans)} plans is meant, which ends in line {line}")
    if scanner.miss and scanner.miss.line > line:
        numbering.assume(f"what follows line {line} is no plan, as {scanner.miss.words}; is it cut short?")
    return last.plan


def plan_bytes(flagged: FlaggedPlan, path: PathLike, scenario: str = "unnamed") -> bytes:
    """The content of a plan file, in the format that the path's ending stands for. A table holds no flags."""
    with naming(path):
        flagged = flagged._replace(plan=as_plan(flagged.plan))
        ending = ending_of(path)
        if ending == ".ass":
            return assignments.dumps(flagged, scenario)
        if ending in PLAN_ONLY:
            return _table_bytes(flagged.plan, ending)
        return _json_bytes(flagged)


def _json_bytes(flagged: FlaggedPlan) -> bytes:
    document: dict[str, Any] = {"format": FORMAT, "plan": flagged.plan}
    if flagged.fixed:
        document["fixed"] = flagged.fixed
    if flagged.no_bcch:
        document["no_bcch"] = flagged.no_bcch
    return (json.dumps(document) + "\n").encode()


def _table_bytes(plan: Plan, ending: str) -> bytes:
    """A CSV file or a workbook, which is read back to see that it holds the plan."""
    rows = tables.plan_rows(plan)
    content = csv_bytes(rows) if ending == ".csv" else workbooks.dumps({"plan": rows})
    copy = _parse(content, ending, None)
    for cell, channels in plan.items():
        if copy.get(cell) != channels:
            what = "the channels of cell" if cell in copy else "the cell id"
            raise InputError(f"{what} {cell!r} cannot be written in a table; use .json")
    return content


def write_plan(plan: Mapping[str, Sequence[int]], path: PathLike, *, scenario: str = "unnamed") -> None:
    """Save a plan file, whole or not at all.

    Args:
        plan: `{cell id: [channels]}`.
        path: By its ending a table (`.csv`, `.xlsx`), a COST 259 assignment (`.ass`), or else JSON.
        scenario: The name of the scenario, which an assignment states.

    Raises:
        InputError: The format cannot hold the plan, or the file cannot be written.
    """
    flagged = FlaggedPlan(plan, fixed={}, no_bcch=[])  # type: ignore[arg-type]
    write_bytes(path, plan_bytes(flagged, path, scenario))
