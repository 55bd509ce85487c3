"""Symmetry breaking, as channels that a cell may not use. Some optimal plan always survives it.

Channels can be renamed at will only where every separation is 1 and nothing is blocked. With wider
separations, a plan on consecutive channels can still be turned upside down.
"""

from dataclasses import replace

from freqbench.instances.derived.first_plans.first_fit import highest
from freqbench.instances.derived.heavy_cliques import heavy_clique
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import usable_channels


def _names_channels(problem: Problem) -> bool:
    return any(cell.move_cost is not None or cell.fixed or cell.allowed is not None for cell in problem.cells)


def interchangeable(problem: Problem) -> bool:
    net = network(problem)
    plain = net.co_channel_only() and not any(net.blocked) and not beyond_separations(problem)
    return plain and not _names_channels(problem) and problem.objective in ("span", "order", "violations")


def without_symmetry(problem: Problem, plan: Plan | None) -> tuple[Problem, Plan | None]:
    """A problem with the same optimum, whose plans are all plans of this one, and `plan` in a form that fits it."""
    net, channels = network(problem), usable_channels(problem) or ()
    if interchangeable(problem) and any(net.demand) and channels:
        return _in_order_of_first_use(problem, plan)
    single = [cell for cell, demand in enumerate(net.demand) if demand == 1]
    consecutive = bool(channels) and channels[-1] - channels[0] + 1 == len(channels)
    if problem.objective != "span" or not single or not consecutive or any(net.blocked) or _names_channels(problem):
        return problem, plan
    anchor = max(single, key=lambda a: sum(net.demand[b] * distance for b, distance in net.neighbours[a].items()))
    middle = (channels[0] + channels[-1]) // 2
    if plan and plan[net.ids[anchor]][0] > middle:
        plan = net.plan([[channels[0] + highest(plan) - f for f in plan[name]] for name in net.ids])
    return _confined(problem, {anchor: channels[: middle - channels[0] + 1]}), plan


def _in_order_of_first_use(problem: Problem, plan: Plan | None) -> tuple[Problem, Plan | None]:
    """Name the channels as the cells of a heavy clique first use them. Unless they may clash, that fixes theirs."""
    net, channels, start, allowed = network(problem), usable_channels(problem) or (), 0, {}
    clique = heavy_clique(net.neighbours, net.demand)
    for cell in clique:
        allowed[cell] = channels[0 if problem.objective == "violations" else start : start + net.demand[cell]]
        start += net.demand[cell]
    if plan:
        met = dict.fromkeys(f for cell in [*clique, *range(len(net))] for f in plan[net.ids[cell]])
        renamed = dict(zip(met, channels))
        plan = net.plan([[renamed[f] for f in plan[name]] for name in net.ids])
    return _confined(problem, allowed), plan


def _confined(problem: Problem, allowed: dict[int, tuple[int, ...]]) -> Problem:
    cells = list(problem.cells)
    for cell, own in allowed.items():
        cells[cell] = replace(cells[cell], blocked=tuple(set(usable_channels(problem) or ()) - set(own)))
    return problem.replace(cells=cells)
