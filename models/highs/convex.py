"""Convex costs of counts, and the pattern model that is made of them.

A count y with costs c[0] >= c[1] >= ... has a shortfall s[j] in [0, 1] for each step:

    y + sum of s[j] >= number of steps,    cost = c[last] + sum of (c[j] - c[j + 1]) * s[j]
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SolverGoal, solve_and_refine
from freqbench.models.patterns.master import Master, PatternColumn

from .engine import Values, rounds

SCALE = 1e4
SMALLEST_WEIGHT = 1e-7  # of a scaled cost
BOUND_MARGIN = 1e-4  # comes off a scaled bound, for HiGHS's tolerances


def _add_shortfalls(model: Any, counts: list[Any], costs: np.ndarray, whole: bool) -> list[tuple[float, Any]]:
    """Add each count's row. Returns the drop in cost and the shortfall of every step."""
    model.shortfall = pyo.VarList(domain=pyo.Binary if whole else pyo.UnitInterval)
    model.steps = pyo.ConstraintList()
    steps: list[tuple[float, Any]] = []
    for count, row in zip(counts, costs):
        least_count = int(np.isinf(row).sum())
        drops = np.trim_zeros(-np.diff(row[least_count:]), "b")
        shortfalls = [model.shortfall.add() for _ in drops]
        step_count = least_count + len(drops)
        if step_count:
            model.steps.add(count + pyo.quicksum(shortfalls) >= step_count)
        steps += zip(map(float, drops), shortfalls)
    return steps


def convex_goal(
    model: Any, counts: list[Any], costs: np.ndarray, upper_bound: float | None, whole: bool = False
) -> SolverGoal:
    """The goal of minimising the sum of `costs[i, counts[i]]`. An infinite cost forbids a count.

    Real costs are scaled so that `upper_bound`, which no optimum exceeds, is far above HiGHS's tolerances.
    Whole costs have no `upper_bound`, and stay as they are. `whole` makes the shortfalls binary, so that HiGHS
    branches on counts; in the pattern model that is several times faster.
    """
    steps = _add_shortfalls(model, counts, costs, whole)
    base = float(costs[:, -1].sum())

    def weighed(weight: Callable[[float], float]) -> Any:
        return pyo.quicksum(weight(drop) * shortfall for drop, shortfall in steps)

    def scaled(reference: float) -> SolverGoal:
        """The goal in which a cost of `reference` counts as SCALE."""

        def lower_bound(bound: float) -> float:
            return base + max(0, bound - BOUND_MARGIN) / SCALE * reference

        def refine(_: Plan, value: float) -> SolverGoal | None:
            return scaled(value) if 0 < value < reference / 4 else None

        # Capping a cost and dropping a tiny one both lower the objective, so the bound stays valid.
        terms = []
        for drop, shortfall in steps:
            weight = min(drop, 2 * reference) / reference * SCALE
            if weight > SMALLEST_WEIGHT:
                terms.append(weight * shortfall)
        return SolverGoal(
            pyo.quicksum(terms),
            lower_bound=lower_bound,
            refine=refine,
            unit=reference / SCALE,
            offset=base,
            costs=[drop for drop, _ in steps],
            weighed=weighed,
        )

    if upper_bound is not None:
        return scaled(upper_bound)
    return SolverGoal(weighed(lambda drop: drop), lower_bound=lambda bound: base + bound, offset=base)


def solve_patterns(run: Run, master: Master, columns: Sequence[PatternColumn]) -> float:
    """Choose how many channels get each of these patterns. Returns a bound on the cost of such plans."""
    if np.isinf(master.costs[:, -1]).any():
        return math.inf
    model = pyo.ConcreteModel()
    most = [int(master.sizes[column.group]) for column in columns]
    numbers = range(len(columns))
    model.n = pyo.Var(numbers, domain=pyo.Integers, bounds=lambda _, i: (0, most[i]))
    amounts = list(model.n.values())
    model.zero = pyo.Var(bounds=(0, 0), domain=pyo.Integers)  # keeps a row with no column a row
    model.channels = pyo.ConstraintList()
    for group, size in enumerate(master.sizes.tolist()):
        in_group = [amount for amount, column in zip(amounts, columns) if column.group == group]
        model.channels.add(pyo.quicksum(in_group) + model.zero <= size)
    counts = []
    for row in master.entries(columns).T:
        with_cell = [amounts[i] for i in np.flatnonzero(row).tolist()]
        counts.append(pyo.quicksum(with_cell) + model.zero)
    upper_bound = None if master.integral else (run.findings.value or 1.0)
    goal = convex_goal(model, counts, master.costs, upper_bound, whole=True)

    def read_plan(value_of: Values) -> Plan:
        whole_amounts = [round(value_of(amount)) for amount in amounts]
        return master.plan(zip(columns, whole_amounts))

    return solve_and_refine(run, goal, rounds(run, model, read_plan))
