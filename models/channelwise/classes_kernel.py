"""Listing the classes whose co-channel cost, less their groups' prices, is below a limit."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel


class Listing(NamedTuple):
    """A depth-first search that adds groups in rising order. Its stack has a row for each size of class."""

    together: np.ndarray  # [group, group]: the cost of sharing a channel
    added: np.ndarray  # [depth, group]: what each later group would add to the class
    members: np.ndarray
    cost: np.ndarray
    next_group: np.ndarray
    gain: np.ndarray  # [depth, group]: the most that this and later groups can take off
    floor: np.ndarray  # by group: the same at any depth, as the least cost of a class of those groups alone
    classes: np.ndarray  # those found, like the next
    costs: np.ndarray
    now: Any  # depth, found, limit; with cheapest_only, each class found lowers the limit and replaces the last


@kernel
def sum_gains(s: Listing, depth: int) -> None:
    groups, gain = len(s.together), 0.0
    s.gain[depth, groups] = 0.0
    for group in range(groups - 1, s.next_group[depth] - 1, -1):
        gain = s.gain[depth, group] = max(gain + min(0.0, s.added[depth, group]), s.floor[group])


@kernel
def advance(s: Listing, steps: int) -> int:
    """It stops early when it is done, with a depth below 0, or has no room for another class."""
    groups = len(s.together)
    for done in range(steps):
        depth = s.now.depth
        if depth < 0 or s.now.found == len(s.classes):
            return done
        group = s.next_group[depth]
        while group < groups and s.cost[depth] + s.added[depth, group] + s.gain[depth, group + 1] >= s.now.limit:
            group += 1
        if group == groups:
            s.now.depth -= 1
            continue
        s.next_group[depth] = s.next_group[depth + 1] = group + 1
        members, cost = s.members[depth] | 1 << group, s.cost[depth] + s.added[depth, group]
        s.members[depth + 1], s.cost[depth + 1], s.now.depth = members, cost, depth + 1
        for later in range(group + 1, groups):
            s.added[depth + 1, later] = s.added[depth, later] + s.together[group, later]
        sum_gains(s, depth + 1)
        if cost < s.now.limit:
            if s.now.cheapest_only:
                s.now.found, s.now.limit = 0, cost
            s.classes[s.now.found], s.costs[s.now.found] = members, cost
            s.now.found += 1
    return steps


@inline
def _added(together: np.ndarray, alone: np.ndarray, members: int, group: int) -> float:
    cost, others = alone[group], members & ~(1 << group)
    while others:
        cost += together[group, lowest_bit(others)]
        others &= others - 1
    return cost


@kernel
def descend(together: np.ndarray, alone: np.ndarray, members: int) -> int:
    """A class that is no dearer, by dropping a group, adding one, or both, for as long as that gains."""
    for _ in range(4 * len(alone)):
        best, gain = members, 0.0
        for dropped in range(-1, len(alone)):
            if dropped >= 0 and not members >> dropped & 1:
                continue
            kept = members if dropped < 0 else members & ~(1 << dropped)
            saved = 0.0 if dropped < 0 else _added(together, alone, kept, dropped)
            if saved > gain:
                best, gain = kept, saved
            for group in range(len(alone)):
                if not members >> group & 1 and saved - _added(together, alone, kept, group) > gain:
                    best, gain = kept | 1 << group, saved - _added(together, alone, kept, group)
        if best == members:
            break
        members = best
    return members


@kernel
def price_classes(classes: np.ndarray, together: np.ndarray, alone: np.ndarray, costs: np.ndarray) -> None:
    """Each class's cost: `together` for each two of its groups, and `alone` for each."""
    for index in range(len(classes)):
        cost, rest = 0.0, classes[index]
        while rest:
            one = lowest_bit(rest)
            rest &= rest - 1
            cost += alone[one]
            others = rest
            while others:
                cost += together[one, lowest_bit(others)]
                others &= others - 1
        costs[index] = cost
