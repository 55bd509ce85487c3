"""Listing the classes whose co-channel cost, less their groups' prices, is below a limit."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel


class ClassListing(NamedTuple):
    """A depth-first search that adds groups in rising order. Its stack has a row for each size of class."""

    together: np.ndarray  # [group, group]: the cost of sharing a channel
    added: np.ndarray  # [depth, group]: what each later group would add to the class
    members: np.ndarray  # by depth, like the next two
    cost: np.ndarray
    next_group: np.ndarray
    gain: np.ndarray  # [depth, group]: the most that this and later groups can take off
    floor: np.ndarray  # by group: the same at any depth, as the least cost of a class of those groups alone
    classes: np.ndarray  # those listed, like the next
    costs: np.ndarray
    now: Any  # depth, count, limit; with cheapest_only, each class listed lowers the limit and replaces the last


@kernel
def sum_gains(listing: ClassListing, depth: int) -> None:
    """Fill this depth's row of `gain`, from its next group on."""
    groups = len(listing.together)
    gain = 0.0
    listing.gain[depth, groups] = 0.0
    first_group = listing.next_group[depth]
    for group in range(groups - 1, first_group - 1, -1):
        gain += min(0.0, listing.added[depth, group])
        gain = max(gain, listing.floor[group])
        listing.gain[depth, group] = gain


@kernel
def advance(listing: ClassListing, steps: int) -> int:
    """Take up to so many steps, and return how many.

    It stops early when it is done, with a depth below 0, or has no room for another class.
    """
    groups = len(listing.together)
    now = listing.now
    for done in range(steps):
        depth = now.depth
        if depth < 0 or now.count == len(listing.classes):
            return done
        group = listing.next_group[depth]
        cost = 0.0
        while group < groups:
            cost = listing.cost[depth] + listing.added[depth, group]
            least_cost = cost + listing.gain[depth, group + 1]
            if not least_cost >= now.limit:
                break
            group += 1
        if group == groups:
            now.depth -= 1
            continue
        below = depth + 1
        members = listing.members[depth] | 1 << group
        listing.next_group[depth] = group + 1
        listing.next_group[below] = group + 1
        listing.members[below] = members
        listing.cost[below] = cost
        now.depth = below
        for later in range(group + 1, groups):
            shared_cost = listing.together[group, later]
            listing.added[below, later] = listing.added[depth, later] + shared_cost
        sum_gains(listing, below)
        if cost < now.limit:
            if now.cheapest_only:
                now.count = 0
                now.limit = cost
            listing.classes[now.count] = members
            listing.costs[now.count] = cost
            now.count += 1
    return steps


@inline
def _added_cost(together: np.ndarray, alone: np.ndarray, members: int, group: int) -> float:
    """What the group adds to the cost of the other members."""
    cost = alone[group]
    others = members & ~(1 << group)
    while others:
        cost += together[group, lowest_bit(others)]
        others &= others - 1
    return cost


@kernel
def descend(together: np.ndarray, alone: np.ndarray, members: int) -> int:
    """A class that is no dearer, by dropping a group, adding one, or both, for as long as that gains."""
    for _ in range(4 * len(alone)):
        best = members
        best_gain = 0.0
        for dropped in range(-1, len(alone)):  # -1 drops none
            kept = members
            saved = 0.0
            if dropped >= 0:
                if not members >> dropped & 1:
                    continue
                kept = members & ~(1 << dropped)
                saved = _added_cost(together, alone, kept, dropped)
            if saved > best_gain:
                best = kept
                best_gain = saved
            for group in range(len(alone)):
                if members >> group & 1:
                    continue
                gain = saved - _added_cost(together, alone, kept, group)
                if gain > best_gain:
                    best = kept | 1 << group
                    best_gain = gain
        if best == members:
            break
        members = best
    return members


@kernel
def price_classes(classes: np.ndarray, together: np.ndarray, alone: np.ndarray, costs: np.ndarray) -> None:
    """Write each class's cost to `costs`: `together` for each two of its groups, and `alone` for each."""
    for index in range(len(classes)):
        cost = 0.0
        rest = classes[index]
        while rest:
            one = lowest_bit(rest)
            rest &= rest - 1
            cost += alone[one]
            others = rest
            while others:
                cost += together[one, lowest_bit(others)]
                others &= others - 1
        costs[index] = cost
