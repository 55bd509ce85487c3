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
        """Both counts, the one that matters more first."""
        if bcch_first:
            return self.bcch_changes, self.changes
        return self.changes, self.bcch_changes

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
    """Whether these channels replace a BCCH that the cell has today."""
    if not has_bcch(problem) or not held:
        return False
    bcch = current_bcch(cell)
    return bcch is not None and bcch != held[0]


def _edited_cells(problem: Problem, plan: Plan) -> list[Cell]:
    """The cells that may have a change. A cell with no BCCH today has one even if it keeps its channels."""
    return [cell for cell in problem.cells if cell.no_bcch or tuple(plan[cell.id]) != cell.current]


def tally(problem: Problem, plan: Plan) -> Tally:
    """The changes that a plan makes."""
    changes = 0
    bcch_changes = 0
    for cell in _edited_cells(problem, plan):
        held = plan[cell.id]
        changes += len(new_channels(problem, cell, held))
        if moves_bcch(problem, cell, held):
            bcch_changes += 1
    return Tally(changes, bcch_changes)


def retunes(problem: Problem, plan: Plan) -> list[Retune]:
    """The entries to edit, to get from today's plan to this one."""
    entries = []
    for cell in _edited_cells(problem, plan):
        for role, (before, after) in by_role(problem, cell, plan[cell.id]).items():
            released = [channel for channel in before if channel not in after]
            taken = [channel for channel in after if channel not in before]
            for old, new in zip_longest(released, taken):
                entries.append(Retune(cell.id, role, old, new))
    return entries
