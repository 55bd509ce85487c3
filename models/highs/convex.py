"""Convex costs of counts, and the pattern model that is made of them.

A count y with costs c[0] >= c[1] >= ... has a shortfall s[j] in [0, 1] for each step:

    y + sum of s[j] >= number of steps,    cost = c[last] + sum of (c[j] - c[j + 1]) * s[j]
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from freqbench.instances.runtime.method import Run
from freqbench.models.goal import Goal, solve_and_refine
from freqbench.models.patterns.master import Master, PatternColumn

from .engine import rounds

SCALE = 1e4


def convex_goal(
    model: Any, counts: list[Any], costs: np.ndarray, upper_bound: float | None, whole: bool = False
) -> Goal:
    """Real costs are scaled so that `upper_bound`, which no optimum exceeds, is far above HiGHS's tolerances.

    Whole costs have none and stay as they are. An infinite cost forbids a count. `whole` makes the
    shortfalls binary, so that HiGHS branches on counts; in the pattern model that is several times faster.
    """
    model.shortfall, model.steps = pyo.VarList(domain=pyo.Binary if whole else pyo.UnitInterval), pyo.ConstraintList()
    terms = []
    for count, row in zip(counts, costs):
        least = int(np.isinf(row).sum())
        drops = np.trim_zeros(-np.diff(row[least:]), "b")
        own = [(float(drop), model.shortfall.add()) for drop in drops]
        if least or own:
            model.steps.add(count + pyo.quicksum(shortfall for _, shortfall in own) >= least + len(own))
        terms += own
    base = float(costs[:, -1].sum())

    def weighed(weight: Callable[[float], float]) -> Any:
        return pyo.quicksum(weight(drop) * shortfall for drop, shortfall in terms)

    def scaled(unit: float) -> Goal:
        # Capping a cost and dropping a tiny one both lower the objective, so the bound stays valid.
        weights = ((min(drop, 2 * unit) / unit * SCALE, shortfall) for drop, shortfall in terms)
        return Goal(
            pyo.quicksum(weight * shortfall for weight, shortfall in weights if weight > 1e-7),
            lambda bound: base + max(0, bound - 1e-4) / SCALE * unit,
            lambda plan, value: scaled(value) if 0 < value < unit / 4 else None,
            unit / SCALE,
            base,
            costs=[drop for drop, _ in terms],
            weighed=weighed,
        )

    if upper_bound is None:
        return Goal(weighed(lambda drop: drop), lambda bound: base + bound, offset=base)
    return scaled(upper_bound)


def solve_patterns(run: Run, master: Master, columns: Sequence[PatternColumn]) -> float:
    if np.isinf(master.costs[:, -1]).any():
        return math.inf
    model = pyo.ConcreteModel()
    model.n = pyo.Var(
        range(len(columns)), domain=pyo.Integers, bounds=lambda _, i: (0, int(master.sizes[columns[i].group]))
    )
    model.zero = pyo.Var(bounds=(0, 0), domain=pyo.Integers)  # keeps a row with no column a row
    model.channels = pyo.ConstraintList()
    for group, size in enumerate(master.sizes.tolist()):
        own = (model.n[i] for i, column in enumerate(columns) if column.group == group)
        model.channels.add(pyo.quicksum(own) + model.zero <= size)
    counts = [
        pyo.quicksum(model.n[i] for i in np.flatnonzero(row).tolist()) + model.zero for row in master.entries(columns).T
    ]
    goal = convex_goal(model, counts, master.costs, None if master.integral else run.findings.value or 1.0, whole=True)
    solve = rounds(run, model, lambda values: master.plan(zip(columns, (round(values(n)) for n in model.n.values()))))
    return solve_and_refine(run, goal, solve)
