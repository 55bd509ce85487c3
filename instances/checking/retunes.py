"""What a plan changes in a live network, transceiver by transceiver."""

from itertools import zip_longest
from typing import NamedTuple

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell, current_bcch
from freqbench.instances.problem.fields import has_bcch

from .scores import by_role, new_channels


class Tally(NamedTuple):
    """The transceivers that get a new channel, and how many of those replace a live BCCH."""

    changes: int
    bcch_changes: int

    def in_order(self, bcch_first: bool) -> tuple[int, int]:
        return (self.bcch_changes, self.changes) if bcch_first else (self.changes, self.bcch_changes)

    def within(self, budget: "Tally") -> bool:
        return self.changes <= budget.changes and self.bcch_changes <= budget.bcch_changes


class Retune(NamedTuple):
    """One entry to edit. `before` is None for a new transceiver, and `after` for one that is switched off."""

    cell: str
    role: str | None
    before: int | None
    after: int | None


def current_plan(problem: Problem) -> Plan:
    return {cell.id: list(cell.current or ()) for cell in problem.cells}


def moves_bcch(problem: Problem, cell: Cell, held: list[int]) -> bool:
    return has_bcch(problem) and bool(held) and current_bcch(cell) not in (None, held[0])


def _edited_cells(problem: Problem, plan: Plan) -> list[Cell]:
    """The cells that may have a change. A cell with no BCCH today has one even if it keeps its channels."""
    return [cell for cell in problem.cells if cell.no_bcch or tuple(plan[cell.id]) != cell.current]


def tally(problem: Problem, plan: Plan) -> Tally:
    edited = _edited_cells(problem, plan)
    changes = sum(len(new_channels(problem, cell, plan[cell.id])) for cell in edited)
    return Tally(changes, sum(moves_bcch(problem, cell, plan[cell.id]) for cell in edited))


def retunes(problem: Problem, plan: Plan) -> list[Retune]:
    found = []
    for cell in _edited_cells(problem, plan):
        for role, (before, after) in by_role(problem, cell, plan[cell.id]).items():
            pairs = zip_longest([f for f in before if f not in after], [f for f in after if f not in before])
            found += [Retune(cell.id, role, old, taken) for old, taken in pairs]
    return found
