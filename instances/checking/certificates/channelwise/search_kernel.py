"""The loops of the search: filling the tallies, and trying the sequences of steps, channel by channel.

The depth is the channel. A state is the depth, the demand that is left, and the earlier classes as far as they can
still cost something. If no path from a state ends below the limit, none does when it is reached at a higher cost.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.checking.certificates.whole_costs import FIRST_PERIOD, STATION, TOTAL
from freqbench.instances.kernels.plain import inline, kernel

from .classes import ClassList
from .graph import StepGraph

# The entries of `counters`.
DEPTH = 0
BEST = 1  # the least cost of a plan so far, or else of one that is not looked for

# The columns of `levels`.
NODE = 0
SPENT = 1  # the reduced cost of the earlier channels
UNSERVED = 2  # the groups with demand left
BARRED = 3  # those that may not take the channel
NEEDED = 4  # those that must
ARC = 5  # the next to try
END = 6
CHOSEN = 7  # the class on the channel
ROW = 8  # of the state, among the vain ones
HAS_MET_PLAN = 9
LEVEL_COLUMNS = 10
NOT_BEGUN = -1  # in place of an arc

# The columns of a state's key, and of a row of the vain states.
COST = 0  # no part of the key
CHANNEL = 1
DEMAND_LEFT = 2
FIRST_CLASS = 3

signed: Any = np.int64
unsigned: Any = np.uint64  # an unsigned index spares Numba's test for a negative one
MIXER = unsigned(0x9E3779B97F4A7C15)


class TallyTables(NamedTuple):
    first: np.ndarray  # by tally, and one more: where its codes start
    taken: np.ndarray  # [class, tally]: what the class takes off the code
    served: np.ndarray  # by code: groups that may take no channel
    rest: np.ndarray  # [node, code]: the least reduced cost to the end


class FarCosts(NamedTuple):
    """What the graph leaves out: the demands, and the costs between channels that are not neighbours."""

    pairs: np.ndarray  # as in `PartCosts`, like the next two
    target: int
    apart: np.ndarray
    in_reach: np.ndarray  # by channel: how many earlier ones can cost something with this or a later one
    forbids: np.ndarray  # [table, class]: the groups with which it costs the target
    charges: np.ndarray  # [table, class]: those with which it costs anything
    affects: np.ndarray  # [table, group]: those with which it costs anything, at this distance or a longer one
    latest: np.ndarray  # [group, demand left]: the last channel on which it can start to meet that demand
    code: np.ndarray  # by class: what it takes off the number that tells the demand left


class VainStates(NamedTuple):
    """A hash table of states from which no path ends below the limit. A new state replaces the one in its row."""

    rows: np.ndarray
    bits: int


class PlanAccounts(NamedTuple):
    """What gives a whole plan its value."""

    offset: int  # the prices of all demands
    divisor: int  # as in `PartCosts`, like the next three
    alone: np.ndarray
    pairs: np.ndarray  # its `accounts`
    station: np.ndarray
    by_account: np.ndarray  # scratch, like the next
    by_station: np.ndarray


class SearchStack(NamedTuple):
    left: np.ndarray  # the demand, by group
    levels: np.ndarray  # by depth, like the next two
    codes: np.ndarray  # of each tally
    keys: np.ndarray
    counters: np.ndarray


@kernel
def fill_tallies(tallies: TallyTables, graph: StepGraph, source: np.ndarray, start: int, end: int) -> None:
    """Lower the rows of `rest` by the arcs from `start` to below `end`, the last first."""
    first, taken, served, rest = tallies
    for arc in range(end - 1, start - 1, -1):
        here = rest[source[arc]]
        there = rest[graph.node[arc]]
        mask = graph.mask[arc]
        cost = graph.cost[arc]
        for tally in range(len(first) - 1):
            lowered_by = unsigned(taken[graph.chosen[arc], tally])
            for code in range(unsigned(first[tally]) + lowered_by, unsigned(first[tally + 1])):
                onward = here[code] if mask & served[code] else cost + there[code - lowered_by]
                here[code] = min(here[code], onward)


@inline
def _open_level(graph: StepGraph, far: FarCosts, left: np.ndarray, levels: np.ndarray, depth: int) -> None:
    """Find the groups that may not and that must take this channel, and the arcs to try."""
    unserved = levels[depth, UNSERVED]
    barred = ~unserved
    for earlier in range(depth - far.in_reach[depth], depth - 1):
        barred |= far.forbids[far.apart[earlier, depth], levels[earlier, CHOSEN]]
    needed = 0
    for group in range(len(left)):
        needed |= (far.latest[group, unsigned(left[group])] <= depth) << group
    # If channels are alike, the classes may as well ascend by their lowest groups.
    lowest = 0
    while lowest < graph.lists - 1 and not unserved >> lowest & 1:
        lowest += 1
    arc_list = levels[depth, NODE] * graph.lists + lowest
    levels[depth, BARRED] = barred
    levels[depth, NEEDED] = needed
    levels[depth, ARC] = graph.first[arc_list]
    levels[depth, END] = graph.first[arc_list + 1]
    levels[depth, HAS_MET_PLAN] = False


@inline
def _next_arc(graph: StepGraph, levels: np.ndarray, depth: int, limit: int) -> int:
    """The next arc that may lie on a path below the limit, or the end of the list.

    Of a plan and its reverse, only one whose first half costs less than half the limit is looked for.
    """
    slack = limit - levels[depth, SPENT]
    half_slack = limit - 2 * levels[depth, SPENT]
    needed = levels[depth, NEEDED]
    decided = levels[depth, BARRED] | needed
    if levels[depth, BARRED] & needed:
        return levels[depth, END]
    for arc in range(unsigned(levels[depth, ARC]), unsigned(levels[depth, END])):
        if graph.bound[arc] >= slack:
            levels[depth, END] = arc
            break
        if graph.mask[arc] & decided == needed and graph.twice_half[arc] < half_slack:
            return signed(arc)
    return levels[depth, END]


@inline
def _far_cost(classes: ClassList, far: FarCosts, levels: np.ndarray, depth: int, chosen: int) -> tuple[int, int]:
    """What the class pays with the channels before the last, up to the target, and the steps of finding that."""
    total = 0
    steps = 0
    for earlier in range(depth - far.in_reach[depth], depth - 1):
        table = far.apart[earlier, depth]
        other = levels[earlier, CHOSEN]
        if far.charges[table, other] & classes.masks[chosen]:
            for i in range(classes.first[other], classes.first[other + 1]):
                for j in range(classes.first[chosen], classes.first[chosen + 1]):
                    total += far.pairs[table, classes.members[i], classes.members[j]]
                    steps += 1
            total = min(total, far.target)
    return total, steps


@inline
def _passes_tallies(tallies: TallyTables, codes: np.ndarray, depth: int, chosen: int, node: int, slack: int) -> bool:
    """Whether each tally can reach the end for less than the slack. It also sets their codes at the next depth."""
    for tally in range(codes.shape[1]):
        code = codes[depth, tally] - tallies.taken[unsigned(chosen), tally]
        codes[depth + 1, tally] = code
        if tallies.rest[unsigned(node), unsigned(code)] >= slack:
            return False
    return True


@inline
def _serve(classes: ClassList, left: np.ndarray, chosen: int, channels: int) -> int:
    """Give the groups of the class so many channels. Returns those that have no demand left then."""
    served = 0
    for i in range(unsigned(classes.first[chosen]), unsigned(classes.first[chosen + 1])):
        group = classes.members[i]
        left[group] -= channels
        served |= (left[group] == 0) << signed(group)
    return served


@inline
def _write_key(classes: ClassList, far: FarCosts, levels: np.ndarray, keys: np.ndarray, depth: int) -> None:
    """Complete the state's key with the earlier groups that can cost something with one that has demand left."""
    keys[depth, COST] = levels[depth, SPENT]
    keys[depth, CHANNEL] = depth
    for earlier in range(depth - far.in_reach[depth], depth):
        table = far.apart[earlier, depth]
        other = levels[earlier, CHOSEN]
        of_concern = 0
        for i in range(unsigned(classes.first[other]), unsigned(classes.first[other + 1])):
            group = classes.members[i]
            of_concern |= (far.affects[table, group] & levels[depth, UNSERVED] != 0) << signed(group)
        keys[depth, FIRST_CLASS + depth - 1 - earlier] = of_concern


@inline
def _is_vain(vain: VainStates, levels: np.ndarray, keys: np.ndarray, depth: int) -> bool:
    """Whether the state was searched in vain at no higher cost. It also notes the state's row."""
    digest = unsigned(0)
    for column in range(CHANNEL, keys.shape[1]):
        digest = (digest ^ digest >> unsigned(32) ^ unsigned(keys[depth, column])) * MIXER
    row = digest >> unsigned(64 - vain.bits)
    levels[depth, ROW] = row
    is_vain = vain.rows[row, COST] <= keys[depth, COST]
    for column in range(CHANNEL, keys.shape[1]):
        is_vain &= vain.rows[row, column] == keys[depth, column]
    return is_vain


@inline
def _robust_value(
    classes: ClassList, far: FarCosts, accounts: PlanAccounts, levels: np.ndarray, most: int
) -> tuple[int, int]:
    """The total, the worst station and the worst period of the chosen plan, added up, and the steps of finding that.

    Each account ends at `most`.
    """
    steps = 0
    by_account = accounts.by_account
    by_station = accounts.by_station
    by_account[:] = 0
    by_station[:] = 0
    for channel in range(len(far.apart)):
        chosen = levels[channel, CHOSEN]
        for i in range(classes.first[chosen], classes.first[chosen + 1]):
            one = classes.members[i]
            by_account[TOTAL] += accounts.alone[one, channel]
            for earlier in range(channel, -1, -1):
                table = far.apart[earlier, channel]
                if table == len(far.pairs) - 1:
                    break
                other = levels[earlier, CHOSEN]
                steps += 2
                for j in range(classes.first[other], i if earlier == channel else classes.first[other + 1]):
                    two = classes.members[j]
                    steps += 5 + len(by_account)
                    for account in range(len(by_account)):
                        by_account[account] = min(most, by_account[account] + accounts.pairs[table, one, two, account])
                    for source, victim in ((one, two), (two, one)):
                        station = accounts.station[source]
                        paid = accounts.pairs[table, source, victim, STATION]
                        by_station[station] = min(most, by_station[station] + paid)
    return by_account[TOTAL] + by_station.max() + by_account[FIRST_PERIOD:].max(), steps


@kernel
def search(
    classes: ClassList,
    graph: StepGraph,
    tallies: TallyTables,
    far: FarCosts,
    vain: VainStates,
    accounts: PlanAccounts,
    stack: SearchStack,
    most_steps: int,
) -> int:
    """Go on for about so many steps, and return them. The search is done when its depth is below 0."""
    left, levels, codes, keys, counters = stack
    has_worst_cases = len(accounts.by_account) > 1
    depth = counters[DEPTH]
    steps = 0
    while depth >= 0 and steps < most_steps:
        if levels[depth, ARC] == NOT_BEGUN:
            _open_level(graph, far, left, levels, depth)
        limit = counters[BEST] - accounts.divisor + 1 - accounts.offset
        arc = _next_arc(graph, levels, depth, limit)
        steps += 50 + 20 * far.in_reach[depth] + arc - levels[depth, ARC]

        if arc == levels[depth, END]:
            # With worst cases, a plan that was no better may be so after other classes that cost as much.
            if not (has_worst_cases and levels[depth, HAS_MET_PLAN]):
                for column in range(keys.shape[1]):
                    vain.rows[levels[depth, ROW], column] = keys[depth, column]
            depth -= 1
            if depth >= 0:
                levels[depth, HAS_MET_PLAN] |= levels[depth + 1, HAS_MET_PLAN]
                _serve(classes, left, levels[depth, CHOSEN], -1)
            continue

        levels[depth, ARC] = arc + 1
        chosen = graph.chosen[arc]
        far_cost, far_steps = _far_cost(classes, far, levels, depth, chosen)
        steps += far_steps + codes.shape[1]
        before = levels[depth, SPENT] + far_cost
        spent = before + graph.cost[arc]
        if before + graph.bound[arc] >= limit:
            continue
        if not _passes_tallies(tallies, codes, depth, chosen, graph.node[arc], limit - spent):
            continue

        below = depth + 1
        levels[depth, CHOSEN] = chosen
        levels[below, NODE] = graph.node[arc]
        levels[below, SPENT] = spent
        levels[below, UNSERVED] = levels[depth, UNSERVED] & ~_serve(classes, left, chosen, 1)
        if below < len(far.apart):
            keys[below, DEMAND_LEFT] = keys[depth, DEMAND_LEFT] - far.code[chosen]
            _write_key(classes, far, levels, keys, below)
            steps += keys.shape[1] + far.in_reach[below] * (classes.first[chosen + 1] - classes.first[chosen])
            if not _is_vain(vain, levels, keys, below):
                levels[below, ARC] = NOT_BEGUN
                depth = below
                continue
        elif not levels[below, UNSERVED]:
            levels[depth, HAS_MET_PLAN] = True
            value = spent + accounts.offset
            if has_worst_cases:
                value, steps_of_value = _robust_value(classes, far, accounts, levels, counters[BEST])
                steps += steps_of_value
            counters[BEST] = min(counters[BEST], value)
        _serve(classes, left, chosen, -1)
    counters[DEPTH] = depth
    return steps
