"""Weighted set packing in CP-SAT: max sum of weight[i] * chosen[i], with at most one chosen in each group."""

import math
import pickle
from typing import Any

from ortools.sat.python.cp_model import CpModel, LinearExpr

from freqbench.instances.runtime.method import Run

from .engine import LINEAR, Values, optimise


class SetPacking:
    """Weights are scaled to whole numbers and rounded up, so the bound stays valid."""

    def __init__(self, weights: list[float], groups: list[list[int]]) -> None:
        self.native = CpModel()
        self.chosen = [self.native.new_bool_var("") for _ in weights]
        self.size = len(weights)
        for group in groups:
            self.native.add(LinearExpr.sum([self.chosen[item] for item in group]) <= 1)
        whole = all(weight == int(weight) for weight in weights)
        self.unit = 1.0 if whole else max(map(abs, weights)) / 1e11
        self.native.minimize(LinearExpr.weighted_sum(self.chosen, [-math.ceil(w / self.unit) for w in weights]))
        self.objective = str(self.native.proto.objective)

    def objective_changed(self) -> bool:
        return str(self.native.proto.objective) != self.objective

    def solve(self, run: Run) -> tuple[list[int] | None, float]:
        found: list[list[int] | None] = [None]

        def keep(values: Values) -> None:
            found.append([item for item in range(self.size) if values[item]])

        bound = -optimise(run, self.native, keep, tuning=LINEAR)
        return found[-1], bound * self.unit

    def __getstate__(self) -> dict[str, Any]:
        return {"native": str(self.native.proto), "size": self.size, "unit": self.unit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, native=CpModel())
        self.native.proto.parse_text_format(state["native"])


def heaviest(run: Run, weights: list[float], groups: list[list[int]]) -> tuple[list[int], float]:
    chosen, bound = SetPacking(weights, groups).solve(run)
    return chosen or [], bound


def solve_pickled(run: Run, selector: bytes) -> tuple[list[int] | None, float]:
    return pickle.loads(selector).solve(run)
