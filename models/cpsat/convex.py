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

from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SolverGoal, solve_and_refine
from freqbench.models.patterns.master import Master, PatternColumn

from .engine import Values, rounds

SCALE = 10**11


def shortfalls(model: CpModel, count: Any, costs: list[float]) -> tuple[list[Any], list[float]]:
    """The literal of each step of one count, and the costs that the steps lead through, down to the last.

    `costs` go by the count's value, and an infinite one forbids that value.
    """
    finite = [cost for cost in costs if cost < math.inf]
    least_count = len(costs) - len(finite)
    levels = [cost for cost in finite if cost > costs[-1]]
    short = [model.new_bool_var("") for _ in levels]
    for fewer, more in pairwise(short):
        model.add_implication(fewer, more)
    step_count = least_count + len(levels)
    model.add(count + LinearExpr.sum(short) >= step_count)
    return short, [*levels, costs[-1]]


def falling_goal(model: CpModel, counts: list[Any], costs: np.ndarray, upper_bound: float | None) -> SolverGoal:
    """The goal of minimising the sum of `costs[i, counts[i]]`.

    Real costs become whole numbers, with `upper_bound`, which no optimum exceeds, as SCALE. They are capped and
    rounded down, so the bound stays valid. Whole costs have no `upper_bound`, and stay as they are.
    """
    literals = []
    drops = []
    for count, row in zip(counts, costs.tolist()):
        short, levels = shortfalls(model, count, row)
        literals += short
        drops += [before - after for before, after in pairwise(levels)]
    base = float(costs[:, -1].sum())

    def scaled(reference: float) -> SolverGoal:
        """The goal in which a cost of `reference` counts as SCALE."""

        def refine(_: Plan, value: float) -> SolverGoal | None:
            return scaled(value) if 0 < value < reference / 4 else None

        weights = []
        for drop in drops:
            capped = min(drop, 2 * reference)
            weights.append(int(capped / reference * SCALE))
        return SolverGoal(
            LinearExpr.weighted_sum(literals, weights),
            lower_bound=lambda bound: base + bound / SCALE * reference,
            refine=refine,
            unit=reference / SCALE,
            offset=base,
        )

    if upper_bound is not None:
        return scaled(upper_bound)
    expression = LinearExpr.weighted_sum(literals, [round(drop) for drop in drops])
    return SolverGoal(expression, lower_bound=lambda bound: base + bound, offset=base)


def solve_patterns(run: Run, master: Master, columns: Sequence[PatternColumn]) -> float:
    """Choose how many channels get each of these patterns. Returns a bound on the cost of such plans."""
    if np.isinf(master.costs[:, -1]).any():
        return math.inf
    model = CpModel()
    sizes = master.sizes.tolist()
    amounts = [model.new_int_var(0, sizes[column.group], "") for column in columns]
    for group, size in enumerate(sizes):
        in_group = [amount for amount, column in zip(amounts, columns) if column.group == group]
        model.add(LinearExpr.sum(in_group) <= size)
    counts = []
    for row in master.entries(columns).T:
        with_cell = [amounts[i] for i in np.flatnonzero(row)]
        counts.append(LinearExpr.sum(with_cell))
    upper_bound = None if master.integral else (run.findings.value or 1.0)
    goal = falling_goal(model, counts, master.costs, upper_bound)

    def read_plan(values: Values) -> Plan:
        return master.plan(zip(columns, values))  # the amounts are the model's first variables

    return solve_and_refine(run, goal, rounds(run, model, read_plan))
