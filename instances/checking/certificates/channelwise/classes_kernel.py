"""The loops over classes: listing them, their costs, and the steps from one channel's class to the next one's."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.plain import inline, kernel

from .hints import UNREACHABLE

# The entries of `counters`.
DEPTH = 0
COUNT = 1
LIMIT = 2


class Enumeration(NamedTuple):
    """A depth-first search that adds groups to a class in rising order. The depth is the size of the class."""

    together: np.ndarray  # [group, group]: the cost of sharing a channel
    target: int
    floors: np.ndarray  # by group: the most that this and later groups can take off a reduced cost
    added: np.ndarray  # [depth, group]: what each later group would add to the reduced cost
    next_group: np.ndarray  # by depth, like the next two
    mask: np.ndarray
    cost: np.ndarray
    masks: np.ndarray  # the classes that are listed
    counters: np.ndarray


@kernel
def enumerate_classes(state: Enumeration, most_steps: int) -> int:
    """Go on for about so many steps, or until `masks` is full. Returns the steps."""
    together, target, floors, added, next_group, mask, cost, masks, counters = state
    group_count = len(together)
    steps = 0
    while counters[DEPTH] >= 0 and steps < most_steps:
        depth = counters[DEPTH]
        group = next_group[depth]
        steps += 10 + group_count - group
        if group == group_count or cost[depth] + floors[group] >= counters[LIMIT]:
            counters[DEPTH] -= 1
            continue
        next_group[depth] += 1
        below = depth + 1
        cost[below] = cost[depth] + added[depth, group]
        if cost[below] + floors[group + 1] >= counters[LIMIT]:
            continue
        gain = 0
        for later in range(group + 1, group_count):
            shared = together[group, later]
            added[below, later] = UNREACHABLE if shared == target else added[depth, later] + shared
            gain += min(0, added[below, later])
        if cost[below] + gain >= counters[LIMIT]:
            continue
        mask[below] = mask[depth] | 1 << group
        next_group[below] = group + 1
        counters[DEPTH] = below
        if cost[below] >= counters[LIMIT]:
            continue
        if len(masks) == 0:
            counters[LIMIT] = cost[below]
            continue
        masks[counters[COUNT]] = mask[below]
        counters[COUNT] += 1
        if counters[COUNT] == len(masks):
            break
    return steps


@kernel
def cost_within(first: np.ndarray, members: np.ndarray, together: np.ndarray, costs: np.ndarray) -> None:
    """Set each class's cost to what its groups pay for sharing a channel."""
    for one in range(len(costs)):
        costs[one] = 0
        for i in range(first[one], first[one + 1]):
            for j in range(first[one], i):
                costs[one] += together[members[i], members[j]]


@inline
def _fill_row(row: np.ndarray, first: np.ndarray, members: np.ndarray, between: np.ndarray, one: int) -> None:
    """Set `row` to what each group on the other channel pays with this class."""
    for group in range(len(row)):
        row[group] = 0
    for i in range(first[one], first[one + 1]):
        for group in range(len(row)):
            row[group] += between[members[i], group]


@inline
def _sum_over(row: np.ndarray, first: np.ndarray, members: np.ndarray, one: int) -> int:
    total = 0
    for i in range(first[one], first[one + 1]):
        total += row[members[i]]
    return total


class Successors(NamedTuple):
    """The classes that the next channel may have, in rising order of what a plan costs from there on."""

    first: np.ndarray  # of all classes, like the next
    members: np.ndarray
    between: np.ndarray  # [group, group]: the costs between the two channels
    target: int
    classes: np.ndarray
    onward: np.ndarray
    row: np.ndarray  # scratch, by group


@kernel
def lower_to_cheapest(successors: Successors, factor: int, sources: np.ndarray, least: np.ndarray) -> int:
    """Lower each source's `least` to the cheapest step, times the factor, plus what follows. Returns the steps."""
    first, members, between, target, classes, onward, row = successors
    scanned = 0
    for place in range(len(sources)):
        _fill_row(row, first, members, between, sources[place])
        for other in range(len(classes)):
            if onward[other] >= least[place]:
                break
            scanned += 2 + first[classes[other] + 1] - first[classes[other]]
            step = _sum_over(row, first, members, classes[other])
            if step < target:
                least[place] = min(least[place], factor * step + onward[other])
    return scanned + 100 * len(sources)


@kernel
def list_steps(successors: Successors, sources: np.ndarray, allowance: np.ndarray, arcs: np.ndarray) -> int:
    """List each step that, with what follows, costs less than its source's allowance. Returns their number.

    A row of `arcs` gets the place of the source, the next class, and the cost of the step.
    """
    first, members, between, target, classes, onward, row = successors
    count = 0
    for place in range(len(sources)):
        _fill_row(row, first, members, between, sources[place])
        for other in range(len(classes)):
            if onward[other] >= allowance[place]:
                break
            step = _sum_over(row, first, members, classes[other])
            if step < target and step + onward[other] < allowance[place]:
                arcs[count, 0] = place
                arcs[count, 1] = classes[other]
                arcs[count, 2] = step
                count += 1
    return count
