"""The checker's value of a valid plan under each objective, written as the definitions read."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from operator import mul
from typing import Any

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell, current_bcch
from freqbench.instances.problem.fields import has_bcch

Score = tuple[float, dict[str, float]]  # the value and its parts


def within(ascending: list[int], low: int, high: int) -> list[int]:
    """The channels from `low` to below `high`. Two cells may hold 10,000 each, too many to try every pair."""
    return ascending[bisect_left(ascending, low) : bisect_left(ascending, high)]


def _used(plan: Plan) -> set[int]:
    return {channel for channels in plan.values() for channel in channels}


def _near_any(used: list[int], ascending: list[int], reach: int) -> set[int]:
    """Those of the `used` channels that lie within `reach` of one of a cell's. Each is looked at once."""
    near: set[int] = set()
    done_below = -reach
    for f in ascending:
        near.update(within(used, max(f - reach, done_below), f + reach + 1))
        done_below = f + reach + 1
    return near


def by_role(problem: Problem, cell: Cell, held: list[int]) -> dict[str | None, tuple[list[int], list[int]]]:
    """The cell's channels today, and in a plan."""
    today, first = list(cell.current or ()), int(current_bcch(cell) is not None)
    if not has_bcch(problem):
        return {None: (today, held)}
    return {"BCCH": (today[:first], held[:1]), "TCH": (today[first:], held[1:])}


def new_channels(problem: Problem, cell: Cell, held: list[int]) -> list[int]:
    """Those that the cell does not hold today, or not in that role."""
    return [f for today, planned in by_role(problem, cell, held).values() for f in set(planned).difference(today)]


def pair_interference(problem: Problem, plan: Plan) -> Iterator[tuple[str, int, str, int, Sequence[float]]]:
    """From a cell and channel to another that is the same or adjacent: the damage in each period."""
    weights, reach = problem.parameters.period_weights, problem.parameters.adjacent_distance
    ascending = {cell: sorted(channels) for cell, channels in plan.items()}
    used = sorted(_used(plan))
    disturbed = {cell: _near_any(used, channels, reach) for cell, channels in ascending.items()}
    for a, b, co, adjacent in problem.interference:
        if disturbed[a].isdisjoint(plan[b]):  # as it is for most pairs
            continue
        for f in plan[a]:
            for g in within(ascending[b], f - reach, f + reach + 1):
                damages = co if f == g else adjacent
                yield a, f, b, g, list(map(mul, damages, weights)) if weights else damages


def soft_costs(problem: Problem, plan: Plan) -> Iterator[tuple[str, str, float]]:
    """What each row of `soft_separations` and of `distance_costs` makes its two cells pay."""
    ascending = {cell: sorted(channels) for cell, channels in plan.items()}
    for a, b, distance, cost in problem.soft_separations:
        yield a, b, cost * sum(len(within(ascending[b], f - distance + 1, f + distance)) for f in plan[a])
    for a, b, costs in problem.distance_costs:
        paid = 0.0
        for f in plan[a]:
            for g in within(ascending[b], f - len(costs) + 1, f + len(costs)):
                paid += costs[abs(f - g)]
        yield a, b, paid


def move_costs(problem: Problem, plan: Plan) -> Iterator[tuple[str, float]]:
    for cell in problem.cells:
        if cell.move_cost:
            yield cell.id, cell.move_cost * len(new_channels(problem, cell, plan[cell.id]))


def _criteria(problem: Problem, plan: Plan) -> dict[str, float]:
    """Mabed, Caminada and Hao, eq. 4 to 6, and what soft separations, distances and moves cost beside them."""
    by_period: dict[int, float] = defaultdict(float)
    by_station: dict[str, float] = defaultdict(float)
    for station, _, _, _, damages in pair_interference(problem, plan):
        for period, damage in enumerate(damages):
            by_period[period] += damage
            by_station[station] += damage
    penalties = sum((cost for *_, cost in soft_costs(problem, plan)), 0.0)
    penalties = sum((cost for _, cost in move_costs(problem, plan)), penalties)
    worst = [max(totals.values(), default=0.0) for totals in (by_period, by_station)]
    return {"F1": math.fsum(by_period.values()), "F2": worst[0], "F3": worst[1], "penalties": penalties}


def _interference(problem: Problem, plan: Plan) -> Score:
    parts = _criteria(problem, plan)
    return parts["F1"] + parts["penalties"], parts


def _robust(problem: Problem, plan: Plan) -> Score:
    parts, (one, two, three) = _criteria(problem, plan), problem.parameters.criteria_weights
    return one * parts["F1"] + two * parts["F2"] + three * parts["F3"] + parts["penalties"], parts


def cell_blocking(problem: Problem, plan: Plan) -> Iterator[tuple[str, float]]:
    """Tzifa et al., eq. 1 to 3. With no load at all, no call is lost."""
    offered = math.fsum(cell.load or 0.0 for cell in problem.cells)
    for cell in problem.cells:
        load, share = cell.load or 0.0, 1.0
        for servers in range(1, len(plan[cell.id]) * problem.parameters.channels_per_carrier + 1):
            share = load * share / (servers + load * share)
            if not share:
                break
        if load:
            yield cell.id, load / offered * share  # in this order, or tiny loads would underflow


def _blocking(problem: Problem, plan: Plan) -> Score:
    return min(sum((part for _, part in cell_blocking(problem, plan)), 0.0), 1.0), {}


def cell_changes(problem: Problem, plan: Plan) -> Iterator[tuple[str, int]]:
    """The channels taken, and those given up."""
    for cell in problem.cells:
        taken = len(new_channels(problem, cell, plan[cell.id]))
        kept = len(plan[cell.id]) - taken
        yield cell.id, taken + len(cell.current or ()) - kept


def _changes(problem: Problem, plan: Plan) -> Score:
    """A cell whose count goes from m to n has |m - n| changes that no plan avoids."""
    changes = sum(count for _, count in cell_changes(problem, plan))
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
