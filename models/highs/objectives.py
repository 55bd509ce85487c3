"""Each objective's part of the Pyomo model.

A function adds its rows and returns what to minimise. It lists each integer variable it adds in `model.derived`,
with a function of the channels in use that gives its value once `uses` is set, so that a start is complete.
"""

import itertools
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from ...instances.network import Network
from .packing import add_separations


def _add_demands(model: Any, net: Network) -> None:
    """sum over f of uses[c, f] = demand[c]"""
    model.demands = pyo.ConstraintList()
    for name, demand in zip(net.ids, net.demand):
        model.demands.add(pyo.quicksum(model.uses[name, f] for f in model.channels) == demand)


def _add_switches(model: Any) -> None:
    """uses[c, f] <= on[f]"""
    model.on = pyo.Var(model.channels, domain=pyo.Binary)
    model.switches = pyo.ConstraintList()
    for name, f in model.uses:
        model.switches.add(model.uses[name, f] <= model.on[f])


def span(model: Any, net: Network) -> Any:
    """min sum of f * (on[f] - on[next f]), with on[f] >= on[next f]."""
    _add_demands(model, net)
    _add_switches(model)
    add_separations(model, net, lambda window: model.on[window[0]])
    channels = list(model.channels)
    for f, following in itertools.pairwise(channels):
        model.switches.add(model.on[f] >= model.on[following])
    model.derived += [(model.on[f], lambda used, f=f: f <= max(used, default=-1)) for f in channels]
    after = [model.on[f] for f in channels[1:]] + [0]
    return pyo.quicksum(f * (model.on[f] - following) for f, following in zip(channels, after))


def order(model: Any, net: Network) -> Any:
    """min sum of on[f]."""
    _add_demands(model, net)
    _add_switches(model)
    add_separations(model, net, lambda window: model.on[window[0]] if len(window) == 1 else 1)
    model.derived += [(model.on[f], lambda used, f=f: f in used) for f in model.channels]
    return pyo.quicksum(model.on.values())


def violations(model: Any, net: Network) -> Any:
    """min sum of clashes[a, b, f], where M is the most channels near f that b can hold and

    clashes[a, b, f] >= sum over g near f of uses[b, g] - M * (1 - uses[a, f])

    Within a cell only g > f counts, so that each pair counts once.
    """
    _add_demands(model, net)
    model.clashes = pyo.VarList(domain=pyo.NonNegativeIntegers)
    model.counting = pyo.ConstraintList()
    channels = list(model.channels)
    for a, b, distance in [*net.pairs(), *((cell, cell, s) for cell, s in enumerate(net.co_cell))]:
        for f in channels:
            low, high = (bisect_left(channels, g) for g in (f + 1 if a == b else f - distance + 1, f + distance))
            near = [model.uses[net.ids[b], g] for g in channels[low:high]]
            if most := min(len(near), net.demand[b]):
                clashes, least = model.clashes.add(), pyo.quicksum(near) - most * (1 - model.uses[net.ids[a], f])
                model.counting.add(clashes >= least)
                model.derived.append((clashes, lambda used, least=least: max(0, pyo.value(least))))
    return pyo.quicksum(model.clashes.values())


BUILDERS: dict[str, Callable[[Any, Network], Any]] = {"span": span, "order": order, "violations": violations}
