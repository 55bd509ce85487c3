"""The rows that hold under every objective: all but the separations."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.pair_model.network import Network
from freqbench.instances.pair_model.profiles import forbidden_steps, periodic_rules
from freqbench.instances.problem import Problem


def channel_count(model: Any, name: str, channels: Iterable[int]) -> Any:
    """The number of these channels that the cell with this id uses, as a linear expression."""
    return pyo.quicksum(model.uses[name, f] for f in channels)


def add_demands(model: Any, net: Network, problem: Problem) -> None:
    """Add sum over f of uses[c, f] = demand[c], or at least that where the count is the decision, and the rest."""
    model.demands = pyo.ConstraintList()
    for name, demand, most in zip(net.ids, net.demand, net.most):
        count = channel_count(model, name, model.channels)
        model.demands.add((demand, count, most))
    for cell, fixed in net.fixed.items():
        name = net.ids[cell]
        offered = [f for f in model.channels if f in fixed]
        held = channel_count(model, name, offered)
        model.demands.add(held == len(fixed))
    _add_firsts(model, net)
    _add_forbidden_distances(model, net, problem)
    _add_modular_separations(model, net, problem)
    for a, b, distance in net.equalities:
        name_a = net.ids[a]
        name_b = net.ids[b]
        for f in model.channels:
            _require_partner(model, name_a, f, name_b, distance)
            _require_partner(model, name_b, f, name_a, distance)


def _require_partner(model: Any, name: str, f: int, partner: str, distance: int) -> None:
    """Add uses[name, f] <= uses[partner, f - distance] + uses[partner, f + distance]."""
    wanted = {f - distance, f + distance}
    offered = [g for g in wanted if g in model.channels]
    partner_uses = channel_count(model, partner, offered)
    model.demands.add(model.uses[name, f] <= partner_uses)


def _add_firsts(model: Any, net: Network) -> None:
    """Add first[c, f] <= uses[c, f], which marks the cell's first channel; uses - first are its others."""
    cells = sorted(net.ordered)
    names = [net.ids[cell] for cell in cells]
    model.first = pyo.Var(names, model.channels, domain=pyo.Binary)
    model.firsts = pyo.ConstraintList()
    for cell, name in zip(cells, names):
        fixed_first, fixed_others = net.fixed_roles(cell)
        first_count = pyo.quicksum(model.first[name, f] for f in model.channels)
        least_count = min(1, net.demand[cell])
        model.firsts.add((least_count, first_count, 1))
        for f in model.channels:
            is_first = model.first[name, f]
            is_used = model.uses[name, f]
            model.firsts.add(is_first <= is_used)
            if f in fixed_first:
                model.firsts.add(is_first == 1)
            elif f in fixed_others:
                model.firsts.add(is_first == 0)
            if f in net.closed_to(cell, first=True):
                model.firsts.add(is_first == 0)
            if f in net.closed_to(cell, first=False):
                model.firsts.add(is_first == is_used)
            if not net.demand[cell]:  # it may have no channel, but if it has any, one is its first
                model.firsts.add(is_used <= first_count)


def new_channels(model: Any, net: Network, cell: int) -> Any:
    """The number of the cell's channels that it does not hold today, or not in that role."""
    name = net.ids[cell]
    kept_as_first = net.kept(cell, first=True)
    kept_as_other = net.kept(cell, first=False)
    not_kept = [f for f in model.channels if f not in kept_as_other]
    new_as_other = channel_count(model, name, not_kept)
    # That sum takes every channel for one of the others, so the first is corrected.
    corrections = []
    for f in model.channels:
        sign = (f in kept_as_other) - (f in kept_as_first)
        if sign:
            corrections.append(sign * model.first[name, f])
    return new_as_other + pyo.quicksum(corrections)


def at_distance(channels: list[int], channel: int, low: int, high: int) -> list[int]:
    """The ascending channels whose distance from this one is at least `low` and below `high`."""
    below_start = bisect_right(channels, channel - high)
    below_stop = bisect_right(channels, channel - low)
    above_start = bisect_left(channels, channel + max(low, 1))
    above_stop = bisect_left(channels, channel + high)
    return channels[below_start:below_stop] + channels[above_start:above_stop]


def _add_forbidden_distances(model: Any, net: Network, problem: Problem) -> None:
    """Add the rows: sum of uses[b, g] over the g that f rules out <= M * (1 - uses[a, f])."""
    model.forbidden = pyo.ConstraintList()
    channels = list(model.channels)
    for a, b, low, high, _ in forbidden_steps(problem):
        name_a = net.ids[a]
        name_b = net.ids[b]
        for f in channels:
            ruled_out = at_distance(channels, f, low, high)
            if ruled_out:
                most = min(len(ruled_out), net.most[b])
                room = most * (1 - model.uses[name_a, f])
                model.forbidden.add(channel_count(model, name_b, ruled_out) <= room)


def equal_residues(model: Any, net: Network, a: int, b: int, modulus: int) -> Iterator[tuple[Any, Any, int]]:
    """The ways in which two cells can have equal residues.

    Each says whether a has some channel, how many b has of that residue, and the most that b can have. If a has one
    transceiver, all its channels of a residue count together.
    """
    by_residue = defaultdict(list)
    for f in model.channels:
        by_residue[f % modulus].append(f)
    for channels in by_residue.values():
        count_of_b = channel_count(model, net.ids[b], channels)
        most = min(len(channels), net.most[b])
        choices = [channels] if net.most[a] <= 1 else [[f] for f in channels]
        for chosen in choices:
            yield channel_count(model, net.ids[a], chosen), count_of_b, most


def _add_modular_separations(model: Any, net: Network, problem: Problem) -> None:
    for a, b, modulus, _ in periodic_rules(problem):
        for used_by_a, count_of_b, most in equal_residues(model, net, a, b, modulus):
            model.forbidden.add(count_of_b <= most * (1 - used_by_a))
