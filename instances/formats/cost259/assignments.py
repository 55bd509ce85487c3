"""COST 259 assignments, `.ass`: a plan with flags beside it, and a problem that has it as its current plan."""

import logging
import re
from dataclasses import replace
from typing import NamedTuple

from freqbench.instances.formats.writer_support import as_word
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell, fixed_channels

from .sections import read_sections, write_sections

_CARRIER = r"\(\s*(\d{1,7}|-)\s*,([^(),]*)\)"  # its channel and its flag
_NO_CHANNEL = "-"
_UNCHANGEABLE = "0"
_CHANGEABLE = "+"

_log = logging.getLogger("freqbench")


class FlaggedPlan(NamedTuple):
    """A plan, with the unchangeable channels by cell in `fixed`, and the cells that have only TCHs in `no_bcch`."""

    plan: Plan
    fixed: Plan
    no_bcch: list[str]


def parse(text: str) -> FlaggedPlan:
    """The plan in an assignment. A cell's first carrier is its BCCH."""
    sections = read_sections(text, "ASSIGNMENT", ("CELLS",))
    flagged = FlaggedPlan({}, {}, [])
    for block in sections["CELLS"]:
        if len(block.head) != 1 or block.head[0] in flagged.plan:
            block.fail(f"expected one new cell id, got {block.quoted_head!r}")
        if not re.fullmatch(rf"(\s*{_CARRIER}|\s*;)*\s*", block.body):
            block.fail("a cell's carriers are written (23, +) (16, 0) (-, +);")
        _add_cell(flagged, block.head[0], re.findall(_CARRIER, block.body))
    return flagged


def _add_cell(flagged: FlaggedPlan, cell: str, carriers: list[tuple[str, str]]) -> None:
    channels = [int(channel) for channel, _ in carriers if channel != _NO_CHANNEL]
    unchangeable = [channel for channel, flag in carriers if flag.strip() == _UNCHANGEABLE]
    fixed = [int(channel) for channel in unchangeable if channel != _NO_CHANNEL]
    flagged.plan[cell] = channels
    if fixed:
        flagged.fixed[cell] = fixed
    if channels and carriers[0][0] == _NO_CHANNEL:
        flagged.no_bcch.append(cell)
    if _NO_CHANNEL in unchangeable:
        _log.warning("cell %s has an unchangeable carrier with no channel; it counts as one that needs a channel", cell)


def dumps(flagged: FlaggedPlan, scenario: str) -> bytes:
    """An assignment for the scenario of this name."""
    entries = [_cell_entry(flagged, cell) for cell in flagged.plan]
    return write_sections("ASSIGNMENT", scenario, ["NAME |freqbench|;"], {"CELLS": entries})


def _cell_entry(flagged: FlaggedPlan, cell: str) -> str:
    channels = flagged.plan[cell]
    fixed = flagged.fixed.get(cell, ())
    carriers = []
    if cell in flagged.no_bcch or not channels:
        carriers.append(f"({_NO_CHANNEL}, {_CHANGEABLE})")
    for channel in channels:
        flag = _UNCHANGEABLE if channel in fixed else _CHANGEABLE
        carriers.append(f"({channel}, {flag})")
    name = as_word(cell, "cell id")
    return f"{name} {{ {' '.join(carriers)}; }}"


def with_flags(plan: Plan, problem: Problem) -> FlaggedPlan:
    """The plan, with the problem's fixed channels flagged as unchangeable."""
    fixed = {}
    for cell in problem.cells:
        if cell.fixed:
            fixed[cell.id] = list(fixed_channels(cell))
    return FlaggedPlan(plan, fixed, [])


def without_extra_cells(plan: Plan, problem: Problem, source: object) -> Plan:
    """The plan for the problem's cells alone. Any others get a warning."""
    ids = {cell.id for cell in problem.cells}
    extra = [cell for cell in plan if cell not in ids]
    if extra:
        more = f" and {len(extra) - 1} more" if len(extra) > 1 else ""
        _log.warning("%s: left out cell %s%s, which %s lacks", source, extra[0], more, problem.name)
    return {cell: channels for cell, channels in plan.items() if cell in ids}


def distinct(channels: list[int], place: object) -> tuple[int, ...]:
    """Each channel once. A live cell may have two transceivers on one channel, and one of them then needs another."""
    once = tuple(dict.fromkeys(channels))
    if len(once) < len(channels):
        _log.warning("%s: a channel stands twice, so one transceiver needs another", place)
    return once


def with_current(problem: Problem, flagged: FlaggedPlan, source: object) -> Problem:
    """The problem with this current plan. A cell that the plan leaves out holds nothing, unless it is fixed."""
    plan = without_extra_cells(flagged.plan, problem, source)
    no_bcch = set(flagged.no_bcch)

    def updated(cell: Cell) -> Cell:
        if cell.fixed and cell.id not in plan:
            return cell
        current = distinct(plan.get(cell.id, []), f"{source}: cell {cell.id}")
        fixed = cell.fixed
        if fixed is not True:
            unchangeable = flagged.fixed.get(cell.id, ())
            fixed = tuple(dict.fromkeys([*unchangeable, *(fixed or ())]))
        return replace(cell, current=current, fixed=fixed, no_bcch=cell.id in no_bcch)

    return problem.replace(cells=[updated(cell) for cell in problem.cells])
