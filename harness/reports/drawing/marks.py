"""What the parts of a plan's picture mark alike."""

from freqbench.instances.checking.scoring import new_channels
from freqbench.instances.problem import Plan, Problem

RED, BLUE, ORANGE, GREY = "#d62728", "#0072b2", "#e69f00", "#b8b8b8"
MOST_LABELS = 50

Held = set[tuple[str, int]]  # cells with a channel each


def changed_channels(problem: Problem, plan: Plan) -> Held:
    """None where there is no current plan."""
    if all(cell.current is None for cell in problem.cells):
        return set()
    return {(cell.id, f) for cell in problem.cells for f in new_channels(problem, cell, plan.get(cell.id, []))}
