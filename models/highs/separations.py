"""The hard separations as set-packing rows.

For each separation s, cliques of cells at least s apart cover the pairs that are exactly s apart. Then

    sum over c in the clique of touches[c, W] <= 1      for each window W of channels narrower than s

where touches[c, W] is the sum of uses[c, f] over W, or an extra variable above each of them for a cell
that may hold two channels of W.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.derived.clique_cover import clique_cover
from freqbench.instances.pair_model.network import Network
from freqbench.instances.pair_model.profiles import forbidden_steps
from freqbench.instances.problem import Problem

Window = tuple[int, ...]


def windows(channels: Sequence[int], width: int) -> Iterator[Window]:
    """Each largest group of channels whose highest and lowest differ by less than `width`."""
    low = 0
    for high, channel in enumerate(channels):
        while channel - channels[low] >= width:
            low += 1
        if high + 1 == len(channels) or channels[high + 1] - channels[low] >= width:
            yield tuple(channels[low : high + 1])


def add_separations(model: Any, net: Network, capacity: Callable[[Window], Any]) -> None:
    """`capacity(W)` stands for the 1 on the right; it lets an objective tighten the rows."""
    model.separations = pyo.ConstraintList()
    model.touches = pyo.VarList(bounds=(0, 1))
    extra: dict[tuple[int, Window], Any] = {}

    def touches(cell: int, window: Window) -> list[Any]:
        held = [model.uses[net.ids[cell], f] for f in window]
        if net.most[cell] <= 1 or window[-1] - window[0] < net.co_cell[cell]:
            return held
        if (cell, window) not in extra:
            extra[cell, window] = model.touches.add()
            for variable in held:
                model.separations.add(variable <= extra[cell, window])
        return [extra[cell, window]]

    channels = list(model.channels)
    own = [(distance, [cell]) for cell, distance in enumerate(net.co_cell) if distance > 1 and net.most[cell] > 1]
    for distance, clique in [*own, *clique_cover(net.neighbours, net.most)]:
        for window in windows(channels, distance):
            terms = (term for cell in clique for term in touches(cell, window))
            model.separations.add(pyo.quicksum(terms) <= capacity(window))
    _add_roles(model, net)


def add_firsts(model: Any, net: Network) -> None:
    """first[c, f] <= uses[c, f] marks the cell's first channel; uses - first are its others."""
    model.first = pyo.Var([net.ids[cell] for cell in sorted(net.ordered)], model.channels, domain=pyo.Binary)
    model.firsts = pyo.ConstraintList()
    for cell in sorted(net.ordered):
        name, (must, must_not) = net.ids[cell], net.fixed_roles(cell)
        count = pyo.quicksum(model.first[name, f] for f in model.channels)
        model.firsts.add((min(1, net.demand[cell]), count, 1))
        for f in model.channels:
            model.firsts.add(model.first[name, f] <= model.uses[name, f])
            if f in must or f in must_not:
                model.firsts.add(model.first[name, f] == int(f in must))
            if not net.demand[cell]:
                model.firsts.add(model.uses[name, f] <= count)


def new_channels(model: Any, net: Network, cell: int) -> Any:
    """The number of its channels that it does not hold today, or not in that role."""
    name, (as_first, as_other) = net.ids[cell], (net.kept(cell, first) for first in (True, False))
    new = pyo.quicksum(model.uses[name, f] for f in model.channels if f not in as_other)
    roles = ((f, (f in as_other) - (f in as_first)) for f in model.channels)
    return new + pyo.quicksum(sign * model.first[name, f] for f, sign in roles if sign)


def _add_roles(model: Any, net: Network) -> None:
    def in_role(cell: int, role: int, f: int) -> Any:
        first = model.first[net.ids[cell], f]
        return model.uses[net.ids[cell], f] - first if role else first

    for (a, b), table in net.roles.items():
        for i, j, f, g in product((0, 1), (0, 1), model.channels, model.channels):
            if net.neighbours[a].get(b, 0) <= abs(f - g) < table[i][j]:
                model.separations.add(in_role(a, i, f) + in_role(b, j, g) <= 1)


def at_distance(channels: list[int], channel: int, low: int, high: int) -> list[int]:
    """Those of the ascending channels whose distance from this one is at least `low` and below `high`."""
    below = channels[bisect_right(channels, channel - high) : bisect_right(channels, channel - low)]
    above = channels[bisect_left(channels, channel + max(low, 1)) : bisect_left(channels, channel + high)]
    return below + above


def add_forbidden_distances(model: Any, net: Network, problem: Problem) -> None:
    """Add the rows: sum of uses[b, g] over the g that f rules out <= M * (1 - uses[a, f])."""
    model.forbidden = pyo.ConstraintList()
    channels = list(model.channels)
    for a, b, low, high, _ in forbidden_steps(problem):
        for f in channels:
            ruled_out = [model.uses[net.ids[b], g] for g in at_distance(channels, f, low, high)]
            if ruled_out:
                most = min(len(ruled_out), net.most[b])
                model.forbidden.add(pyo.quicksum(ruled_out) <= most * (1 - model.uses[net.ids[a], f]))
