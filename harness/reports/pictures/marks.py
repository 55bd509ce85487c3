"""What the parts of a plan's picture mark alike."""

from freqbench.instances.checking.retunes import current_plan
from freqbench.instances.checking.scores import new_channels
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import has_bcch

RED, BLUE, ORANGE, GREY = "#d62728", "#0072b2", "#e69f00", "#b8b8b8"
MOST_LABELS = 50

Held = set[tuple[str, int]]  # cells with a channel each


def changed_channels(problem: Problem, plan: Plan) -> Held:
    """None where there is no current plan, or this is it."""
    if all(cell.current is None for cell in problem.cells) or plan == current_plan(problem):
        return set()
    return {(cell.id, f) for cell in problem.cells for f in new_channels(problem, cell, plan.get(cell.id, []))}


def bcch_in(problem: Problem, cell: Cell, plan: Plan) -> list[int]:
    """The cell's BCCH, if it has one. Today's channels may all be TCHs."""
    held = plan.get(cell.id, [])
    return held[:1] if has_bcch(problem) and not (cell.no_bcch and tuple(held) == cell.current) else []
