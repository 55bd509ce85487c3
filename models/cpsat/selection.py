"""Weighted set packing in CP-SAT: max sum of weight[i] * chosen[i], with at most one chosen in each group."""

import math
import pickle
from typing import Any

from ortools.sat.python.cp_model import CpModel, LinearExpr

from freqbench.instances.runtime.method import Run

from .engine import LINEAR, Values, optimise

SCALE = 1e11  # what the largest of real weights becomes


class CpsatPacking:
    """The model of a packing. Weights are scaled to whole numbers and rounded up, so the bound stays valid."""

    def __init__(self, weights: list[float], groups: list[list[int]]) -> None:
        self.native = CpModel()
        self.chosen = [self.native.new_bool_var("") for _ in weights]
        self.size = len(weights)
        for group in groups:
            members = [self.chosen[item] for item in group]
            self.native.add(LinearExpr.sum(members) <= 1)
        is_whole = all(weight == int(weight) for weight in weights)
        self.unit = 1.0 if is_whole else max(map(abs, weights)) / SCALE
        costs = [-math.ceil(weight / self.unit) for weight in weights]
        self.native.minimize(LinearExpr.weighted_sum(self.chosen, costs))
        self.objective = str(self.native.proto.objective)

    def objective_changed(self) -> bool:
        return str(self.native.proto.objective) != self.objective

    def solve(self, run: Run) -> tuple[list[int] | None, float]:
        """The items of the best choice found, if any, and a weight that no choice exceeds."""
        best_items: list[int] | None = None

        def keep(values: Values) -> None:
            nonlocal best_items
            best_items = [item for item in range(self.size) if values[item]]

        bound = -optimise(run, self.native, keep, tuning=LINEAR)
        return best_items, bound * self.unit

    def __getstate__(self) -> dict[str, Any]:
        return {"native": str(self.native.proto), "size": self.size, "unit": self.unit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.size = state["size"]
        self.unit = state["unit"]
        self.native = CpModel()
        self.native.proto.parse_text_format(state["native"])


def heaviest(run: Run, weights: list[float], groups: list[list[int]]) -> tuple[list[int], float]:
    """The items of the heaviest packing found, and a bound on the weight of any."""
    chosen, bound = CpsatPacking(weights, groups).solve(run)
    return chosen or [], bound


def solve_pickled(run: Run, pickled_packing: bytes) -> tuple[list[int] | None, float]:
    """Solve a user's `CpsatPacking`."""
    return pickle.loads(pickled_packing).solve(run)
