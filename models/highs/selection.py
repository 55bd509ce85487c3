"""Weighted set packing in Pyomo: max sum of weight[i] * chosen[i], with sum of chosen <= 1 in each group."""

import math
import pickle
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.runtime.method import Run

from .engine import Values, optimise
from .model import minimises

SCALE = 1e4  # what the largest weight becomes
SMALLEST_WEIGHT = 1e-7  # HiGHS does not see a scaled weight below this


class HighsPacking:
    """The model of a packing, with weights in multiples of `unit`."""

    def __init__(self, weights: list[float], groups: list[list[int]]) -> None:
        self.native: Any = pyo.ConcreteModel()
        self.native.chosen = pyo.Var(range(len(weights)), domain=pyo.Binary)
        self.chosen = list(self.native.chosen.values())
        self.native.groups = pyo.ConstraintList()
        for group in groups:
            if group:
                members = [self.chosen[item] for item in group]
                self.native.groups.add(pyo.quicksum(members) <= 1)
        self.unit = max(map(abs, weights), default=0) / SCALE
        costs = []
        for weight, chosen in zip(weights, self.chosen):
            if weight:
                costs.append(-weight / self.unit * chosen)
        # With no variable at all, HiGHS would answer "unknown".
        self.native.zero = pyo.Var(bounds=(0, 0), domain=pyo.Integers)
        self.native.objective = pyo.Objective(expr=pyo.quicksum(costs) + self.native.zero)
        self.objective = self.native.objective.expr

    def objective_changed(self) -> bool:
        return not minimises(self.native, self.objective)

    def solve(self, run: Run) -> tuple[list[int] | None, float]:
        """The items of the best choice found, if any, and a weight that no choice exceeds."""
        best_items: list[int] | None = None

        def keep(value_of: Values) -> None:
            nonlocal best_items
            best_items = [item for item, chosen in enumerate(self.chosen) if value_of(chosen) > 0.5]

        bound = -optimise(run, self.native, keep)
        if not math.isfinite(bound):
            return best_items, bound
        unseen_weight = SMALLEST_WEIGHT * len(self.chosen)
        return best_items, (bound + unseen_weight) * self.unit


def heaviest(run: Run, weights: list[float], groups: list[list[int]]) -> tuple[list[int], float]:
    """The items of the heaviest packing found, and a bound on the weight of any."""
    chosen, bound = HighsPacking(weights, groups).solve(run)
    return chosen or [], bound


def solve_pickled(run: Run, pickled_packing: bytes) -> tuple[list[int] | None, float]:
    """Solve a user's `HighsPacking`."""
    from .additions import make_linear

    packing = pickle.loads(pickled_packing)
    make_linear(packing.native)
    return packing.solve(run)
