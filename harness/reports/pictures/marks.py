"""What the parts of a plan's picture mark alike."""

from freqbench.instances.checking.retunes import current_plan
from freqbench.instances.checking.scores import new_channels
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import has_bcch

RED = "#d62728"  # what breaks a rule
ORANGE = "#e69f00"  # what changes
BLUE = "#0072b2"  # all else that is held
GREY = "#b8b8b8"
DARK_GREY = "#555555"
MOST_LABELS = 50

CellChannels = set[tuple[str, int]]  # ids of cells, with a channel each


def changed_channels(problem: Problem, plan: Plan) -> CellChannels:
    """The channels that are new to their cells. There are none where there is no current plan, or this is it."""
    has_current = any(cell.current is not None for cell in problem.cells)
    if not has_current or plan == current_plan(problem):
        return set()
    changed = set()
    for cell in problem.cells:
        for channel in new_channels(problem, cell, plan.get(cell.id, [])):
            changed.add((cell.id, channel))
    return changed


def bcch_in(problem: Problem, cell: Cell, plan: Plan) -> list[int]:
    """A list of the cell's BCCH, which is empty if it has none. Today's channels may all be TCHs."""
    if not has_bcch(problem):
        return []
    channels = plan.get(cell.id, [])
    if cell.no_bcch and tuple(channels) == cell.current:
        return []
    return channels[:1]
