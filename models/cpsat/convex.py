"""Falling costs of counts, and the pattern model that is made of them.

A count y with costs c[0] >= c[1] >= ... has a literal for each step, short[j] => short[j + 1]:

    y + sum of short[j] >= number of steps,    cost = c[last] + sum of (c[j] - c[j + 1]) * short[j]
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from freqbench.instances.runtime.method import Run
from freqbench.models.goal import Goal, solve_and_refine
from freqbench.models.patterns.master import Master, PatternColumn

from .engine import rounds

SCALE = 10**11


def shortfalls(model: CpModel, count: Any, row: list[float]) -> tuple[list[Any], list[float]]:
    """The literal of each step of one count, and the costs that the steps lead through, down to the last."""
    finite = [cost for cost in row if cost < math.inf]
    levels = [cost for cost in finite if cost > row[-1]]
    short = [model.new_bool_var("") for _ in levels]
    for fewer, more in pairwise(short):
        model.add_implication(fewer, more)
    model.add(count + LinearExpr.sum(short) >= len(row) - len(finite) + len(levels))
    return short, [*levels, row[-1]]


def falling_goal(model: CpModel, counts: list[Any], costs: np.ndarray, upper_bound: float | None) -> Goal:
    """Real costs become whole numbers, with `upper_bound`, which no optimum exceeds, as SCALE.

    They are capped and rounded down, so the bound stays valid. Whole costs have none and stay as they are.
    """
    literals, steps = [], []
    for count, row in zip(counts, costs.tolist()):
        short, levels = shortfalls(model, count, row)
        literals += short
        steps += [before - after for before, after in pairwise(levels)]
    base = float(costs[:, -1].sum())

    def scaled(unit: float) -> Goal:
        return Goal(
            LinearExpr.weighted_sum(literals, [int(min(step, 2 * unit) / unit * SCALE) for step in steps]),
            lambda bound: base + bound / SCALE * unit,
            lambda plan, value: scaled(value) if 0 < value < unit / 4 else None,
            unit / SCALE,
            base,
        )

    if upper_bound is None:
        return Goal(LinearExpr.weighted_sum(literals, list(map(round, steps))), lambda bound: base + bound, offset=base)
    return scaled(upper_bound)


def solve_patterns(run: Run, master: Master, columns: Sequence[PatternColumn]) -> float:
    if np.isinf(master.costs[:, -1]).any():
        return math.inf
    model, sizes = CpModel(), master.sizes.tolist()
    amounts = [model.new_int_var(0, sizes[column.group], "") for column in columns]
    for group, size in enumerate(sizes):
        model.add(LinearExpr.sum([n for n, column in zip(amounts, columns) if column.group == group]) <= size)
    counts = [LinearExpr.sum([amounts[i] for i in np.flatnonzero(row)]) for row in master.entries(columns).T]
    goal = falling_goal(model, counts, master.costs, None if master.integral else run.findings.value or 1.0)
    # The amounts are the model's first variables.
    return solve_and_refine(run, goal, rounds(run, model, lambda values: master.plan(zip(columns, values))))
