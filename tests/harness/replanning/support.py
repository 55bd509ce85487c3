"""What the tests of `replan` share."""

import random
from dataclasses import replace

from freqbench.instances import Cell, Problem, check
from freqbench.instances.checking.retunes import Tally, tally
from freqbench.instances.derived.live.restatements import as_interference, with_move_costs
from tests.strategies import live_problems
from tests.support import every_plan

TINY = live_problems(["interference", "interference", "span"], cells=3, channels=5).filter(
    lambda problem: sum(cell.demand for cell in problem.cells) <= 5
)


def scored(problem):
    """Each valid plan, after its changes and its interference."""
    costs = as_interference(problem)
    return [(tally(problem, plan), check(costs, plan).value, plan) for plan, _ in every_plan(problem)]


def least(plans, changes, bcch_changes=None):
    budget = Tally(changes, changes if bcch_changes is None else bcch_changes)
    return min((value for used, value, _ in plans if used.within(budget)), default=None)


def priced(problem):
    """As `replan` hands it to its methods."""
    return with_move_costs(as_interference(problem))


def ring(size=120, new=(), channels=12):
    """Cells in a ring that disturb the next eight. Today's plan is valid and poor, but the `new` cells have none."""
    rng = random.Random(size)
    cells = [Cell(f"C{n}", demand=2, current=(1 + n % 2, 5 + n % 2)) for n in range(size)]
    for n in new:
        cells[n] = replace(cells[n], current=None)
    pairs = [(f"C{n}", f"C{(n + step) % size}") for n in range(size) for step in range(1, 9)]
    return Problem(
        cells,
        objective="interference",
        channels=channels,
        interference=[(a, b, rng.uniform(0.5, 1), rng.uniform(0, 0.1)) for a, b in pairs],
        handovers=pairs[::8],
        parameters={"handover_separation": (1, 1, 1, 1), "co_cell_separation": 2},
    )
