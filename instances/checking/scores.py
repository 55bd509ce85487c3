"""The checker's value of a valid plan under each objective, written as the definitions read."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from operator import mul
from typing import Any

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.arfcns import as_stated, plan_by_frequency
from freqbench.instances.problem.cells import Cell, current_bcch
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.parameters import Parameters

Score = tuple[float, dict[str, float]]  # the value and its parts
TodayAndPlanned = tuple[list[int], list[int]]
InterferingPair = tuple[str, int, str, int, Sequence[float]]


def within(ascending: list[int], low: int, high: int) -> list[int]:
    """The channels from `low` to below `high`. Two cells may hold 10,000 each, too many to try every pair."""
    return ascending[bisect_left(ascending, low) : bisect_left(ascending, high)]


def closer_than(distance: int, channel: int, ascending: list[int]) -> list[int]:
    """The channels that are less than `distance` from this one."""
    low = bisect_left(ascending, channel - distance + 1)
    high = bisect_left(ascending, channel + distance)
    return ascending[low:high]


def _used(plan: Plan) -> set[int]:
    return {channel for channels in plan.values() for channel in channels}


def _near_any(used: list[int], ascending: list[int], reach: int) -> set[int]:
    """The `used` channels that lie within `reach` of one of a cell's. Each is looked at once."""
    near: set[int] = set()
    done_below = -reach
    for f in ascending:
        low = max(f - reach, done_below)
        done_below = f + reach + 1
        near.update(within(used, low, done_below))
    return near


def by_role(problem: Problem, cell: Cell, held: list[int]) -> dict[str | None, TodayAndPlanned]:
    """The cell's channels today, and in a plan."""
    today = list(cell.current or ())
    if not has_bcch(problem):
        return {None: (today, held)}
    first_tch = 0 if current_bcch(cell) is None else 1
    return {
        "BCCH": (today[:first_tch], held[:1]),
        "TCH": (today[first_tch:], held[1:]),
    }


def new_channels(problem: Problem, cell: Cell, held: list[int]) -> list[int]:
    """The channels of a plan that the cell does not hold today, or not in that role."""
    new: list[int] = []
    for today, planned in by_role(problem, cell, held).values():
        new += set(planned).difference(today)
    return new


def pair_interference(problem: Problem, plan: Plan) -> Iterator[InterferingPair]:
    """Each two channels that interfere, as (from cell, its channel, to cell, its channel, damage by period)."""
    weights = problem.parameters.period_weights
    reach = problem.parameters.adjacent_distance
    plan = plan_by_frequency(problem, plan)
    ascending = {cell: sorted(channels) for cell, channels in plan.items()}
    used = sorted(_used(plan))
    disturbed = {cell: _near_any(used, channels, reach) for cell, channels in ascending.items()}
    for a, b, co, adjacent in problem.interference:
        if disturbed[a].isdisjoint(plan[b]):  # as it is for most pairs
            continue
        for f in plan[a]:
            for g in closer_than(reach + 1, f, ascending[b]):
                damages = co if f == g else adjacent
                weighted = list(map(mul, damages, weights)) if weights else damages
                yield a, as_stated(problem, f), b, as_stated(problem, g), weighted


def soft_costs(problem: Problem, plan: Plan) -> Iterator[tuple[str, str, float]]:
    """What each row of `soft_separations`, `distance_costs` and `modular_costs` makes its two cells pay."""
    plan = plan_by_frequency(problem, plan)
    ascending = {cell: sorted(channels) for cell, channels in plan.items()}
    for a, b, distance, cost in problem.soft_separations:
        close_pairs = 0
        for f in plan[a]:
            close_pairs += len(closer_than(distance, f, ascending[b]))
        yield a, b, cost * close_pairs
    for a, b, costs in problem.distance_costs:
        paid = 0.0
        for f in plan[a]:
            for g in closer_than(len(costs), f, ascending[b]):
                paid += costs[abs(f - g)]
        yield a, b, paid
    for a, b, modulus, cost in problem.modular_costs:
        yield a, b, cost * count_equal_modulo(modulus, plan[a], plan[b])


def count_equal_modulo(modulus: int, channels: list[int], others: list[int]) -> int:
    """The pairs of one of `channels` and one of `others` that are equal modulo the modulus."""
    if len(channels) == len(others) == 1:  # as with identities, of which there may be millions of rows
        return int(channels[0] % modulus == others[0] % modulus)
    by_residue = Counter(g % modulus for g in others)
    return sum(by_residue[f % modulus] for f in channels)


def move_costs(problem: Problem, plan: Plan) -> Iterator[tuple[str, float]]:
    """What each cell with a move cost pays for its new channels."""
    for cell in problem.cells:
        if cell.move_cost:
            moves = len(new_channels(problem, cell, plan[cell.id]))
            yield cell.id, cell.move_cost * moves


def _criteria(problem: Problem, plan: Plan) -> dict[str, float]:
    """The three criteria of Mabed, Caminada and Hao (eq. 4 to 6), and the penalties beside them."""
    by_period: dict[int, float] = defaultdict(float)
    by_station: dict[str, float] = defaultdict(float)
    for station, _, _, _, damages in pair_interference(problem, plan):
        for period, damage in enumerate(damages):
            by_period[period] += damage
            by_station[station] += damage
    between_cells = (cost for _, _, cost in soft_costs(problem, plan))
    for_moves = (cost for _, cost in move_costs(problem, plan))
    penalties = sum(between_cells, 0.0)
    penalties = sum(for_moves, penalties)
    return {
        "F1": math.fsum(by_period.values()),
        "F2": max(by_period.values(), default=0.0),
        "F3": max(by_station.values(), default=0.0),
        "penalties": penalties,
    }


def _interference(problem: Problem, plan: Plan) -> Score:
    parts = _criteria(problem, plan)
    return parts["F1"] + parts["penalties"], parts


def _robust(problem: Problem, plan: Plan) -> Score:
    parts = _criteria(problem, plan)
    total_weight, period_weight, station_weight = problem.parameters.criteria_weights
    interference = total_weight * parts["F1"] + period_weight * parts["F2"] + station_weight * parts["F3"]
    return interference + parts["penalties"], parts


def cell_blocking(problem: Problem, plan: Plan) -> Iterator[tuple[str, float]]:
    """Each cell's part of the blocking (Tzifa et al., eq. 1 to 3). With no load at all, no call is lost."""
    offered = math.fsum(cell.load or 0.0 for cell in problem.cells)
    for cell in problem.cells:
        load = cell.load
        if not load:
            continue
        server_count = len(plan[cell.id]) * problem.parameters.channels_per_carrier
        lost_share = 1.0
        for servers in range(1, server_count + 1):
            lost_share = load * lost_share / (servers + load * lost_share)
            if not lost_share:
                break
        yield cell.id, load / offered * lost_share  # in this order, or tiny loads would underflow


def _blocking(problem: Problem, plan: Plan) -> Score:
    blocking = sum((part for _, part in cell_blocking(problem, plan)), 0.0)
    return min(blocking, 1.0), {}


def cell_changes(problem: Problem, plan: Plan) -> Iterator[tuple[str, int]]:
    """The number of channels that each cell takes or gives up."""
    for cell in problem.cells:
        taken = len(new_channels(problem, cell, plan[cell.id]))
        kept = len(plan[cell.id]) - taken
        yield cell.id, taken + len(cell.current or ()) - kept


def _changes(problem: Problem, plan: Plan) -> Score:
    """The changes. A cell whose count goes from m to n has |m - n| that no plan avoids."""
    changes = sum(count for _, count in cell_changes(problem, plan))
    unavoidable = 0
    for cell in problem.cells:
        count_today = len(cell.current or ())
        unavoidable += abs(len(plan[cell.id]) - count_today)
    return changes, {"unavoidable": unavoidable, "unnecessary": changes - unavoidable}


def _reward(problem: Problem, plan: Plan) -> Score:
    """The reward of Kamal, Coupechoux and Godlewski (sections II-C and II-D), with the CIR capped."""
    parameters = problem.parameters
    holders = defaultdict(list)
    for cell in problem.cells:
        for block in plan[cell.id]:
            holders[block].append(cell)
    revenue = 0.0
    for cell in problem.cells:
        if not cell.users:
            continue
        capacity = 0.0
        for block in plan[cell.id]:
            sharers = [other for other in holders[block] if other is not cell]
            cir = _cir(parameters, cell, sharers)
            capacity += parameters.block_mhz * math.log1p(cir) / math.log(2)
        comfort = capacity / cell.users / parameters.comfort_mbps
        revenue -= cell.users * parameters.user_revenue * math.expm1(-comfort)
    blocks = len(_used(plan))
    cost = parameters.cost_per_mhz * parameters.block_mhz * blocks
    return revenue - cost, {"revenue": revenue, "cost": cost, "blocks": blocks}


def _cir(parameters: Parameters, cell: Any, sharers: list[Any]) -> float:
    """The carrier-to-interference ratio at the cell's edge, on a block that these cells share with it."""
    radius = parameters.radius_km
    distances = [math.hypot(other.x - cell.x, other.y - cell.y) for other in sharers]
    noise = sum((radius / (distance - radius)) ** parameters.path_loss for distance in distances)
    cap = 10 ** (parameters.cir_cap_db / 10)
    return min(1 / noise, cap) if noise else cap


# Under `violations`, `check` adds the broken separations, at one each.
SCORES: dict[str, Callable[[Problem, Plan], Score]] = {
    "span": lambda problem, plan: (max(_used(plan_by_frequency(problem, plan)), default=0), {}),
    "order": lambda problem, plan: (len(_used(plan)), {}),
    "violations": lambda problem, plan: (0, {}),
    "interference": _interference,
    "robust": _robust,
    "blocking": _blocking,
    "changes": _changes,
    "reward": _reward,
}
