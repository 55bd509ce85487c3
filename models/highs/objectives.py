"""Each objective's part of the Pyomo model.

A function adds its rows and returns what to minimise. It lists each integer variable it adds in `model.derived`,
with a function of the channels in use that gives its value once `uses` is set, so that a start is complete.
"""

import itertools
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from freqbench.instances.derived.traffic import blocking_costs
from freqbench.instances.pair_model.network import Network
from freqbench.instances.problem import Problem
from freqbench.models.goal import Goal
from freqbench.models.leasing.capacities import Sharing

from .convex import convex_goal
from .interference import Counter, interference_goal
from .revenue import revenue_goal
from .separations import add_firsts, add_forbidden_distances, add_separations, new_channels


def _add_demands(model: Any, net: Network, problem: Problem) -> None:
    """sum over f of uses[c, f] = demand[c], or at least that where the count is the decision"""
    model.demands = pyo.ConstraintList()
    for name, demand, most in zip(net.ids, net.demand, net.most):
        model.demands.add((demand, pyo.quicksum(model.uses[name, f] for f in model.channels), most))
    for cell, own in net.fixed.items():
        held = pyo.quicksum(model.uses[net.ids[cell], f] for f in model.channels if f in own)
        model.demands.add(held == len(own))
    add_firsts(model, net)
    add_forbidden_distances(model, net, problem)
    for a, b, distance in net.equalities:  # uses[a, f] <= uses[b, f - d] + uses[b, f + d], both ways
        for f, (one, two) in product(model.channels, ((a, b), (b, a))):
            partners = (model.uses[net.ids[two], g] for g in {f - distance, f + distance} if g in model.channels)
            model.demands.add(model.uses[net.ids[one], f] <= pyo.quicksum(partners))


def _add_switches(model: Any) -> None:
    """uses[c, f] <= on[f]"""
    model.on = pyo.Var(model.channels, domain=pyo.Binary)
    model.switches = pyo.ConstraintList()
    for name, f in model.uses:
        model.switches.add(model.uses[name, f] <= model.on[f])


def span(model: Any, net: Network, problem: Problem) -> Goal:
    """min sum of f * (on[f] - on[next f]), with on[f] >= on[next f]."""
    _add_demands(model, net, problem)
    _add_switches(model)
    add_separations(model, net, lambda window: model.on[window[0]])
    channels = list(model.channels)
    for f, following in itertools.pairwise(channels):
        model.switches.add(model.on[f] >= model.on[following])
    model.derived += [(model.on[f], lambda used, f=f: f <= max(used, default=-1)) for f in channels]
    after = [model.on[f] for f in channels[1:]] + [0]
    return Goal(pyo.quicksum(f * (model.on[f] - following) for f, following in zip(channels, after)))


def order(model: Any, net: Network, problem: Problem) -> Goal:
    """min sum of on[f]."""
    _add_demands(model, net, problem)
    _add_switches(model)
    add_separations(model, net, lambda window: model.on[window[0]] if len(window) == 1 else 1)
    model.derived += [(model.on[f], lambda used, f=f: f in used) for f in model.channels]
    return Goal(pyo.quicksum(model.on.values()))


def violations(model: Any, net: Network, problem: Problem) -> Goal:
    """min the number of pairs of channels that are closer than their separation; see `Counter`."""
    _add_demands(model, net, problem)
    counter = Counter(model, net, pyo.NonNegativeIntegers)
    own = [(cell, cell, distance) for cell, distance in enumerate(net.co_cell)]
    return Goal(pyo.quicksum(counter.total(a, b, 0, distance) for a, b, distance in [*net.pairs(), *own]))


def interference(model: Any, net: Network, problem: Problem) -> Goal:
    _add_demands(model, net, problem)
    add_separations(model, net, lambda window: 1)
    return interference_goal(model, net, problem)


def blocking(model: Any, net: Network, problem: Problem) -> Goal:
    """min sum of w[c] * B(load[c], carrier size * sum over f of uses[c, f])."""
    _add_demands(model, net, problem)
    add_separations(model, net, lambda window: 1)
    counts = [pyo.quicksum(model.uses[name, f] for f in model.channels) for name in net.ids]
    return convex_goal(model, counts, blocking_costs(problem), upper_bound=1.0)


def changes(model: Any, net: Network, problem: Problem) -> Goal:
    """Problem B: min sum of (now[c, f] - uses[c, f])^2, where `now` is the current plan.

    Both are 0 or 1 and `now` is a constant, so a term is now + (1 - 2 now) * uses. With the demands met, their sum is
    that of `now`, less the demands, plus twice the channels taken. A channel in a new role counts as taken.
    """
    _add_demands(model, net, problem)
    add_separations(model, net, lambda window: 1)
    taken = pyo.quicksum(new_channels(model, net, cell) for cell in range(len(net)))
    return Goal(sum(map(len, net.current)) - sum(net.demand) + 2 * taken)


def reward(model: Any, net: Network, problem: Problem) -> Goal:
    """share[f, S] >= 0 with sum over S <= on[f], and sum over the S that hold c = uses[c, f].

    With `uses` whole, these rows leave each channel one set.
    """
    _add_demands(model, net, problem)
    _add_switches(model)
    add_separations(model, net, lambda window: 1)
    model.derived += [(model.on[f], lambda used, f=f: f in used) for f in model.channels]
    sharing = Sharing(problem)
    masks = np.flatnonzero(sharing.permitted()).tolist()
    model.share, model.sharers = pyo.Var(model.channels, masks, bounds=(0, 1)), pyo.ConstraintList()
    for f in model.channels:
        model.sharers.add(pyo.quicksum(model.share[f, mask] for mask in masks) <= model.on[f])
        for cell, name in enumerate(net.ids):
            holding = pyo.quicksum(model.share[f, mask] for mask in masks if mask >> cell & 1)
            model.sharers.add(holding == model.uses[name, f])
    amounts = [pyo.quicksum(model.share[f, mask] for f in model.channels) for mask in masks]
    return revenue_goal(model, sharing, masks, amounts, pyo.quicksum(model.on.values()), [])


BUILDERS: dict[str, Callable[[Any, Network, Problem], Goal]] = {
    builder.__name__: builder for builder in (span, order, violations, interference, blocking, changes, reward)
} | {"robust": interference}
