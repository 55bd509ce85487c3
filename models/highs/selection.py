"""Weighted set packing in Pyomo: max sum of weight[i] * chosen[i], with sum of chosen <= 1 in each group."""

import pickle
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.runtime.method import Run

from .engine import Values, optimise
from .model import minimises


class SetPacking:
    def __init__(self, weights: list[float], groups: list[list[int]]) -> None:
        self.native: Any = pyo.ConcreteModel()
        self.native.chosen = pyo.Var(range(len(weights)), domain=pyo.Binary)
        self.chosen = list(self.native.chosen.values())
        self.native.groups = pyo.ConstraintList()
        for group in filter(None, groups):
            self.native.groups.add(pyo.quicksum(self.chosen[item] for item in group) <= 1)
        self.unit = max(map(abs, weights), default=0) / 1e4
        scaled = (-weight / self.unit * chosen for weight, chosen in zip(weights, self.chosen) if weight)
        # With no variable at all, HiGHS would answer "unknown".
        self.native.zero = pyo.Var(bounds=(0, 0), domain=pyo.Integers)
        self.native.objective = pyo.Objective(expr=pyo.quicksum(scaled) + self.native.zero)
        self.objective = self.native.objective.expr

    def objective_changed(self) -> bool:
        return not minimises(self.native, self.objective)

    def solve(self, run: Run) -> tuple[list[int] | None, float]:
        found: list[list[int] | None] = [None]

        def keep(values: Values) -> None:
            found.append([item for item, chosen in enumerate(self.chosen) if values(chosen) > 0.5])

        bound = -optimise(run, self.native, keep)
        # The margin covers the weights that are too small for HiGHS to see.
        return found[-1], (bound + 1e-7 * len(self.chosen)) * self.unit if abs(bound) < float("inf") else bound


def heaviest(run: Run, weights: list[float], groups: list[list[int]]) -> tuple[list[int], float]:
    chosen, bound = SetPacking(weights, groups).solve(run)
    return chosen or [], bound


def solve_pickled(run: Run, selector: bytes) -> tuple[list[int] | None, float]:
    from .additions import make_linear

    own = pickle.loads(selector)
    make_linear(own.native)
    return own.solve(run)
