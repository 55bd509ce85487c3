"""A plan with what a COST 259 assignment says beside it, and a problem that has it as its current plan."""

import logging
from dataclasses import replace
from typing import NamedTuple

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell, fixed_channels


class Assignment(NamedTuple):
    """`fixed` has the unchangeable channels by cell, and `no_bcch` the cells that have only TCHs."""

    plan: Plan
    fixed: Plan
    no_bcch: list[str]


def with_flags(plan: Plan, problem: Problem) -> Assignment:
    return Assignment(plan, {cell.id: list(fixed_channels(cell)) for cell in problem.cells if cell.fixed}, [])


def without_extra_cells(plan: Plan, problem: Problem, source: object) -> Plan:
    ids = {cell.id for cell in problem.cells}
    if extra := [cell for cell in plan if cell not in ids]:
        more = f" and {len(extra) - 1} more" * (len(extra) > 1)
        logging.getLogger("freqbench").warning(
            "%s: left out cell %s%s, which %s lacks", source, extra[0], more, problem.name
        )
    return {cell: channels for cell, channels in plan.items() if cell in ids}


def distinct(channels: list[int], place: object) -> tuple[int, ...]:
    """A live cell may have two transceivers on one channel. One of them then needs another."""
    if len(once := tuple(dict.fromkeys(channels))) < len(channels):
        logging.getLogger("freqbench").warning("%s: a channel stands twice, so one transceiver needs another", place)
    return once


def with_current(problem: Problem, given: Assignment, source: object) -> Problem:
    """A cell that the plan leaves out holds nothing, unless the problem has it fixed."""
    plan, no_bcch = without_extra_cells(given.plan, problem, source), set(given.no_bcch)

    def live(cell: Cell) -> Cell:
        if cell.fixed and cell.id not in plan:
            return cell
        current = distinct(plan.get(cell.id, []), f"{source}: cell {cell.id}")
        flagged = tuple(
            dict.fromkeys([*given.fixed.get(cell.id, ()), *(() if cell.fixed is True else cell.fixed or ())])
        )
        return replace(cell, current=current, fixed=cell.fixed is True or flagged, no_bcch=cell.id in no_bcch)

    return problem.replace(cells=[live(cell) for cell in problem.cells])
