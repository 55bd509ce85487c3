"""Symmetry breaking, as channels that a cell may not use. Some optimal plan always survives it.

Channels can be renamed at will only where every separation is 1 and nothing is blocked. With wider
separations, a plan on consecutive channels can still be turned upside down.
"""

from dataclasses import replace
from itertools import chain

from freqbench.instances.derived.first_plans.first_fit import highest
from freqbench.instances.derived.heavy_cliques import heavy_clique
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import has_pools, usable_channels


def _names_channels(problem: Problem) -> bool:
    """Whether some cell has a rule or a cost for particular channels."""
    if has_pools(problem):
        return True
    return any(cell.move_cost is not None or cell.fixed or cell.allowed is not None for cell in problem.cells)


def interchangeable(problem: Problem) -> bool:
    """Whether the channels of a plan can be renamed at will."""
    net = network(problem)
    if not net.co_channel_only() or any(net.blocked) or beyond_separations(problem):
        return False
    return not _names_channels(problem) and problem.objective in ("span", "order", "violations")


def without_symmetry(problem: Problem, plan: Plan | None) -> tuple[Problem, Plan | None]:
    """A problem with the same optimum, whose plans are all plans of this one, and `plan` in a form that fits it."""
    net = network(problem)
    if interchangeable(problem) and any(net.demand) and usable_channels(problem):
        return _in_order_of_first_use(problem, plan)
    if _can_be_mirrored(problem) and 1 in net.demand:
        return _with_a_cell_in_the_lower_half(problem, plan)
    return problem, plan


def _can_be_mirrored(problem: Problem) -> bool:
    channels = usable_channels(problem)
    if problem.objective != "span" or not channels:
        return False
    are_consecutive = channels[-1] - channels[0] + 1 == len(channels)
    return are_consecutive and not any(network(problem).blocked) and not _names_channels(problem)


def _with_a_cell_in_the_lower_half(problem: Problem, plan: Plan | None) -> tuple[Problem, Plan | None]:
    """Keep the most hemmed-in cell of one transceiver in the lower half of the band, and mirror the plan to fit."""
    net = network(problem)
    channels = usable_channels(problem) or ()

    def pressure(cell: int) -> int:
        separations = net.neighbours[cell].items()
        return sum(net.demand[other] * distance for other, distance in separations)

    singles = [cell for cell, demand in enumerate(net.demand) if demand == 1]
    anchor = max(singles, key=pressure)
    middle = (channels[0] + channels[-1]) // 2
    if plan and plan[net.ids[anchor]][0] > middle:
        sum_of_ends = channels[0] + highest(plan)
        mirrored = []
        for name in net.ids:
            mirrored.append([sum_of_ends - channel for channel in plan[name]])
        plan = net.plan(mirrored)
    lower_half = channels[: middle - channels[0] + 1]
    return _confined(problem, {anchor: lower_half}), plan


def _in_order_of_first_use(problem: Problem, plan: Plan | None) -> tuple[Problem, Plan | None]:
    """Name the channels as the cells of a heavy clique first use them. Unless they may clash, that fixes theirs."""
    net = network(problem)
    channels = usable_channels(problem) or ()
    may_clash = problem.objective == "violations"
    clique = heavy_clique(net.neighbours, net.demand)
    allowed = {}
    start = 0
    for cell in clique:
        end = start + net.demand[cell]
        allowed[cell] = channels[:end] if may_clash else channels[start:end]
        start = end
    if plan:
        held = [plan[name] for name in net.ids]
        clique_first = [held[cell] for cell in clique] + held
        by_first_use = dict.fromkeys(chain.from_iterable(clique_first))
        renamed = dict(zip(by_first_use, channels))
        plan = net.plan([[renamed[channel] for channel in cell_channels] for cell_channels in held])
    return _confined(problem, allowed), plan


def _confined(problem: Problem, allowed: dict[int, tuple[int, ...]]) -> Problem:
    """The problem in which these cells may use only these channels."""
    usable = set(usable_channels(problem) or ())
    cells = list(problem.cells)
    for cell, channels in allowed.items():
        blocked = tuple(usable - set(channels))
        cells[cell] = replace(cells[cell], blocked=blocked)
    return problem.replace(cells=cells)
