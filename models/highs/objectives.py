"""Each objective's part of the Pyomo model.

A function adds its rows and returns what to minimise. It lists each integer variable it adds in `model.derived`,
with a function of the channels in use that gives its value once `uses` is set, so that a start is complete.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from freqbench.instances.derived.traffic import blocking_costs
from freqbench.instances.pair_model.network import Network
from freqbench.instances.problem import Problem
from freqbench.models.goal import SolverGoal
from freqbench.models.leasing.capacities import Sharing

from .convex import convex_goal
from .demands import add_demands, channel_count, new_channels
from .interference import PairCounter, interference_goal
from .revenue import revenue_goal
from .separations import Window, add_separations


def _add_switches(model: Any) -> None:
    """Add uses[c, f] <= on[f]."""
    model.on = pyo.Var(model.channels, domain=pyo.Binary)
    model.switches = pyo.ConstraintList()
    for name, f in model.uses:
        model.switches.add(model.uses[name, f] <= model.on[f])


def _derive_switches_from_use(model: Any) -> None:
    """Let a start switch on just the channels that it uses."""
    for f in model.channels:
        model.derived.append((model.on[f], lambda used, f=f: f in used))


def span(model: Any, net: Network, problem: Problem) -> SolverGoal:
    """min sum of f * (on[f] - on[next f]), with on[f] >= on[next f]."""
    add_demands(model, net, problem)
    _add_switches(model)
    add_separations(model, net, capacity=lambda window: model.on[window[0]])
    channels = list(model.channels)
    switches = [model.on[f] for f in channels]
    for on, next_on in pairwise(switches):
        model.switches.add(on >= next_on)
    terms = []
    next_switches = [*switches[1:], 0]
    for f, on, next_on in zip(channels, switches, next_switches):
        model.derived.append((on, lambda used, f=f: f <= max(used, default=-1)))
        terms.append(f * (on - next_on))
    return SolverGoal(pyo.quicksum(terms))


def order(model: Any, net: Network, problem: Problem) -> SolverGoal:
    """min sum of on[f]."""

    def capacity(window: Window) -> Any:
        return model.on[window[0]] if len(window) == 1 else 1

    add_demands(model, net, problem)
    _add_switches(model)
    add_separations(model, net, capacity)
    _derive_switches_from_use(model)
    return SolverGoal(pyo.quicksum(model.on.values()))


def violations(model: Any, net: Network, problem: Problem) -> SolverGoal:
    """min the number of pairs of channels that are closer than their separation; see `PairCounter`."""
    add_demands(model, net, problem)
    counter = PairCounter(model, net, pyo.NonNegativeIntegers)
    within_cells = [(cell, cell, distance) for cell, distance in enumerate(net.co_cell)]
    separations = [*net.pairs(), *within_cells]
    too_near = (counter.total(a, b, 0, distance) for a, b, distance in separations)
    return SolverGoal(pyo.quicksum(too_near))


def interference(model: Any, net: Network, problem: Problem) -> SolverGoal:
    add_demands(model, net, problem)
    add_separations(model, net)
    return interference_goal(model, net, problem)


def blocking(model: Any, net: Network, problem: Problem) -> SolverGoal:
    """min sum of w[c] * B(load[c], carrier size * sum over f of uses[c, f])."""
    add_demands(model, net, problem)
    add_separations(model, net)
    counts = [channel_count(model, name, model.channels) for name in net.ids]
    return convex_goal(model, counts, blocking_costs(problem), upper_bound=1.0)


def changes(model: Any, net: Network, problem: Problem) -> SolverGoal:
    """Problem B: min sum of (now[c, f] - uses[c, f])^2, where `now` is the current plan.

    Both are 0 or 1 and `now` is a constant, so a term is now + (1 - 2 now) * uses. With the demands met, their sum is
    that of `now`, less the demands, plus twice the channels taken. A channel in a new role counts as taken.
    """
    add_demands(model, net, problem)
    add_separations(model, net)
    taken_by_cell = [new_channels(model, net, cell) for cell in range(len(net))]
    taken = pyo.quicksum(taken_by_cell)
    held_today = sum(map(len, net.current))
    return SolverGoal(held_today - sum(net.demand) + 2 * taken)


def reward(model: Any, net: Network, problem: Problem) -> SolverGoal:
    """share[f, S] >= 0 with sum over S <= on[f], and sum over the S that hold c = uses[c, f].

    With `uses` whole, these rows leave each channel one set.
    """
    add_demands(model, net, problem)
    _add_switches(model)
    add_separations(model, net)
    _derive_switches_from_use(model)
    sharing = Sharing(problem)
    masks = np.flatnonzero(sharing.permitted()).tolist()
    model.share = pyo.Var(model.channels, masks, bounds=(0, 1))
    model.sharers = pyo.ConstraintList()
    for f in model.channels:
        shares = [model.share[f, mask] for mask in masks]
        model.sharers.add(pyo.quicksum(shares) <= model.on[f])
        for cell, name in enumerate(net.ids):
            holding = [share for share, mask in zip(shares, masks) if mask >> cell & 1]
            model.sharers.add(pyo.quicksum(holding) == model.uses[name, f])
    amounts = []
    for mask in masks:
        shares = [model.share[f, mask] for f in model.channels]
        amounts.append(pyo.quicksum(shares))
    blocks = pyo.quicksum(model.on.values())
    return revenue_goal(model, sharing, masks, amounts, blocks, [])


BUILDERS: dict[str, Callable[[Any, Network, Problem], SolverGoal]] = {
    "span": span,
    "order": order,
    "violations": violations,
    "interference": interference,
    "robust": interference,
    "blocking": blocking,
    "changes": changes,
    "reward": reward,
}
