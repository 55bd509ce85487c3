"""The checker's value of a valid plan under each objective, written as the definitions read."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from freqbench.instances.problem import Plan, Problem

Score = tuple[float, dict[str, float]]  # the value and its parts


def within(ascending: list[int], low: int, high: int) -> list[int]:
    """The channels from `low` to below `high`. Two cells may hold 10,000 each, too many to try every pair."""
    return ascending[bisect_left(ascending, low) : bisect_left(ascending, high)]


def _used(plan: Plan) -> set[int]:
    return {channel for channels in plan.values() for channel in channels}


def _criteria(problem: Problem, plan: Plan) -> dict[str, float]:
    """Mabed, Caminada and Hao, eq. 4 to 6, and what soft separations and moves cost beside them."""
    by_period: dict[int, float] = defaultdict(float)
    by_station: dict[str, float] = defaultdict(float)
    weights = problem.parameters.period_weights
    ascending = {cell: sorted(channels) for cell, channels in plan.items()}
    for a, b, co, adjacent in problem.interference:
        for f in plan[a]:
            for g in within(ascending[b], f - 1, f + 2):
                for period, damage in enumerate(co if f == g else adjacent):
                    by_period[period] += damage * (weights[period] if weights else 1)
                    by_station[a] += damage * (weights[period] if weights else 1)
    penalties = 0.0
    for a, b, distance, cost in problem.soft_separations:
        penalties += cost * sum(len(within(ascending[b], f - distance + 1, f + distance)) for f in plan[a])
    for cell in problem.cells:
        penalties += (cell.move_cost or 0) * len(set(plan[cell.id]) - set(cell.current or ()))
    worst = [max(totals.values(), default=0.0) for totals in (by_period, by_station)]
    return {"F1": math.fsum(by_period.values()), "F2": worst[0], "F3": worst[1], "penalties": penalties}


def _interference(problem: Problem, plan: Plan) -> Score:
    parts = _criteria(problem, plan)
    return parts["F1"] + parts["penalties"], parts


def _robust(problem: Problem, plan: Plan) -> Score:
    parts, (one, two, three) = _criteria(problem, plan), problem.parameters.criteria_weights
    return one * parts["F1"] + two * parts["F2"] + three * parts["F3"] + parts["penalties"], parts


def _blocking(problem: Problem, plan: Plan) -> Score:
    """Tzifa et al., eq. 1 to 3. With no load at all, no call is lost."""
    offered, blocking = math.fsum(cell.load or 0.0 for cell in problem.cells), 0.0
    for cell in problem.cells:
        load, share = cell.load or 0.0, 1.0
        for servers in range(1, len(plan[cell.id]) * problem.parameters.channels_per_carrier + 1):
            share = load * share / (servers + load * share)
            if not share:
                break
        if load:
            blocking += load / offered * share  # in this order, or tiny loads would underflow
    return min(blocking, 1.0), {}


def _changes(problem: Problem, plan: Plan) -> Score:
    """A cell whose count goes from m to n has |m - n| changes that no plan avoids."""
    changes = sum(len(set(plan[cell.id]) ^ set(cell.current or ())) for cell in problem.cells)
    unavoidable = sum(abs(len(plan[cell.id]) - len(cell.current or ())) for cell in problem.cells)
    return changes, {"unavoidable": unavoidable, "unnecessary": changes - unavoidable}


def _reward(problem: Problem, plan: Plan) -> Score:
    """Kamal, Coupechoux and Godlewski, sections II-C and II-D, with the CIR capped."""
    given, revenue = problem.parameters, 0.0
    cells: Any = problem.cells
    holders = defaultdict(list)
    for cell in cells:
        for block in plan[cell.id]:
            holders[block].append(cell)
    for cell in cells:
        capacity = 0.0
        for block in plan[cell.id]:
            sharers = [other for other in holders[block] if other is not cell]
            distances = [math.hypot(other.x - cell.x, other.y - cell.y) for other in sharers]
            noise = sum((given.radius_km / (d - given.radius_km)) ** given.path_loss for d in distances)
            cir = min(1 / noise if noise else math.inf, 10 ** (given.cir_cap_db / 10))
            capacity += given.block_mhz * math.log1p(cir) / math.log(2)
        if cell.users:
            revenue -= cell.users * given.user_revenue * math.expm1(-capacity / cell.users / given.comfort_mbps)
    blocks = len(_used(plan))
    cost = given.cost_per_mhz * given.block_mhz * blocks
    return revenue - cost, {"revenue": revenue, "cost": cost, "blocks": blocks}


# Under `violations`, `check` adds the broken separations, at one each.
SCORES: dict[str, Callable[[Problem, Plan], Score]] = {
    "span": lambda problem, plan: (max(_used(plan), default=0), {}),
    "order": lambda problem, plan: (len(_used(plan)), {}),
    "violations": lambda problem, plan: (0, {}),
    "interference": _interference,
    "robust": _robust,
    "blocking": _blocking,
    "changes": _changes,
    "reward": _reward,
}
