"""Depth-first search through the graph for a plan whose reduced cost is below a limit. Depth is the channel index.

Threads walk the first channels alike, and number the partial plans there. Each takes the next number that no other
has. They share a table of the states that have been searched in vain, each with the cost at which it was reached.
"""

import numpy as np

from freqbench.instances.kernels.atomics import exchange, fetch_and_add, release
from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import scramble

from .state import PlanSearch
from .tallies_kernel import weigh

LOCKED = -1


@inline
def _distant_costs(search: PlanSearch, depth: int, members: int) -> float:
    """What this class costs with the channels before the last."""
    rules = search.rules
    total = 0.0
    for earlier in range(depth - rules.memory[depth], depth - 1):
        table = rules.apart[earlier, depth]
        ones = search.chosen[earlier]
        while ones:
            one = lowest_bit(ones)
            ones &= ones - 1
            twos = members & rules.charges[table, one]
            while twos:
                total += rules.tables[table, one, lowest_bit(twos)]
                twos &= twos - 1
    return total


@inline
def _add_damage(search: PlanSearch, distance: int, sources: int, targets: int) -> None:
    """Add the interference from one class to another to the totals by period and by station."""
    while sources:
        source = lowest_bit(sources)
        sources &= sources - 1
        rest = targets
        while rest:
            damage = search.worst.damage[distance, source, lowest_bit(rest)]
            rest &= rest - 1
            for period in range(len(damage)):
                search.periods[period] += damage[period]
                search.stations[search.worst.station[source]] += damage[period]


@inline
def _beyond_shares(totals: np.ndarray, shares: np.ndarray) -> float:
    """How far the highest total passes the mean by these shares. It also clears the totals."""
    highest = 0.0
    mean = 0.0
    for index in range(len(totals)):
        highest = max(highest, totals[index])
        mean += shares[index] * totals[index]
        totals[index] = 0.0
    return highest - mean


@inline
def _cost_of_the_worst(search: PlanSearch) -> float:
    """What the chosen plan pays for its worst period and station, beyond what the graph has counted."""
    worst = search.worst
    if len(search.periods):
        for depth in range(len(search.chosen)):
            members = search.chosen[depth]
            _add_damage(search, 0, members, members)
            if worst.adjacent[depth]:
                previous = search.chosen[depth - 1]
                _add_damage(search, 1, members, previous)
                _add_damage(search, 1, previous, members)
    periods = _beyond_shares(search.periods, worst.period_shares)
    stations = _beyond_shares(search.stations, worst.station_shares)
    return worst.weights[0] * periods + worst.weights[1] * stations


@inline
def _write_key(search: PlanSearch, depth: int) -> None:
    """Complete the state's key with the earlier groups that affect an unserved one, and find its row of `seen`."""
    rules = search.rules
    key = search.keys[depth]
    for age in range(1, len(key)):
        key[age] = 0
        earlier = depth - age
        ones = search.chosen[earlier] if age <= rules.memory[depth] else 0
        while ones:
            one = lowest_bit(ones)
            ones &= ones - 1
            table = rules.apart[earlier, depth]
            affected = rules.affects[table, one] & search.unserved[depth]
            key[age] |= signed(affected != 0) << one
    mixed = unsigned(depth)
    for word in range(len(key)):
        mixed = scramble(mixed + unsigned(key[word]))
    row_number = signed(mixed & unsigned(search.shared.rows - 1))
    search.row[depth] = row_number * search.shared.width


@inline
def _was_searched(search: PlanSearch, depth: int) -> bool:
    """Whether this state was searched in vain at no higher cost. A row that another thread holds is passed over."""
    shared = search.shared
    row = search.row[depth]
    if shared.seen[row] != depth:
        return False
    if shared.seen[row + 1] != search.keys[depth, 0]:
        return False
    seen_depth = exchange(shared.seen, row, LOCKED)
    if seen_depth == LOCKED:
        return False
    cost_place = row + shared.width - 1
    same = seen_depth == depth and shared.seen_cost[cost_place] <= search.spent[depth]
    for word in range(shared.width - 2):
        seen_word = shared.seen[row + 1 + word]
        same &= seen_word == search.keys[depth, word]
    release(shared.seen, row, seen_depth)
    return same


@inline
def _note_searched(search: PlanSearch, depth: int) -> None:
    shared = search.shared
    row = search.row[depth]
    if exchange(shared.seen, row, LOCKED) != LOCKED:
        for word in range(shared.width - 2):
            shared.seen[row + 1 + word] = search.keys[depth, word]
        shared.seen_cost[row + shared.width - 1] = search.spent[depth]
        release(shared.seen, row, depth)


@inline
def _take(search: PlanSearch, members: int, times: int) -> int:
    """Lower the demand that these groups have left. Returns those that it leaves with none."""
    served = 0
    while members:
        group = lowest_bit(members)
        members &= members - 1
        search.left[unsigned(group)] -= times
        served |= signed(search.left[unsigned(group)] == 0) << group
    return served


@kernel
def enter(search: PlanSearch, depth: int, node: int) -> None:
    """Find which groups may and must take this channel, and the arcs to try."""
    rules = search.rules
    graph = search.graph
    unserved = search.unserved[depth]
    allowed = unserved
    for earlier in range(depth - rules.memory[depth], depth - 1):
        ones = search.chosen[earlier]
        while ones:
            table = rules.apart[earlier, depth]
            allowed &= ~rules.forbids[table, lowest_bit(ones)]
            ones &= ones - 1

    # Where channels are interchangeable, the lowest unserved group takes the next one.
    entry = node * graph.fan
    if graph.fan != 1:
        entry += lowest_bit(unserved) if unserved else graph.fan - 1
    search.arc[depth] = graph.first[entry]
    search.end[depth] = graph.first[entry + 1]

    needed = 0
    while unserved:
        group = lowest_bit(unserved)
        unserved &= unserved - 1
        left = search.left[unsigned(group)]
        latest = rules.latest[unsigned(group), unsigned(left)]
        needed |= signed(latest <= depth) << group
    search.allowed[depth] = allowed
    search.needed[depth] = needed
    search.met_plan[depth] = False
    search.now.depth = depth


@inline
def _next_arc(search: PlanSearch, depth: int, limit: float) -> int:
    """The next arc that may lead to a plan below the limit, or -1.

    Of a plan and its mirror image, it follows the one whose first half is no dearer than its second.
    """
    graph = search.graph
    slack = limit - search.spent[depth]
    half_slack = limit / 2 - search.spent[depth]
    barred = ~search.allowed[depth]
    needed = search.needed[depth]
    first = unsigned(search.arc[depth])
    end = unsigned(search.end[depth])
    for arc in range(first, end):
        if graph.bound[arc] >= slack:
            break
        members = graph.members[arc]
        misfits = (members & barred) | (needed & ~members)
        if misfits == 0 and graph.half_bound[arc] < half_slack:
            search.arc[depth] = signed(arc) + 1
            return signed(arc)
    return -1


@inline
def _passes_tallies(search: PlanSearch, depth: int, arc: int, slack: float) -> bool:
    """Whether each tally can reach the end for less than the slack. It also sets their codes at the next depth."""
    tallies = search.tallies
    members = search.graph.members[arc]
    for tally in range(len(tallies.weight)):
        taken = weigh(tallies.weight[tally], members)
        code = search.codes[depth, tally] - taken
        search.codes[depth + 1, tally] = code
        target = search.graph.target[arc]
        if tallies.rest[unsigned(target), unsigned(code)] >= slack:
            return False
    return True


@inline
def _claims_next_number(search: PlanSearch) -> bool:
    """Whether the next partial plan is this thread's to search."""
    now = search.now
    now.number += 1
    if now.claimed_number < now.number:
        now.claimed_number = fetch_and_add(search.shared.taken, 0, 1) + 1
    return now.claimed_number == now.number


@inline
def _follow(search: PlanSearch, depth: int, arc: int, limit: float) -> None:
    """Put the arc's class on the channel, and go one deeper unless that is of no use or completes a plan."""
    graph = search.graph
    members = graph.members[arc]
    below = depth + 1
    distant = _distant_costs(search, depth, members)
    spent = search.spent[depth] + graph.cost[arc] + distant
    bound = search.spent[depth] + graph.bound[arc] + distant
    if bound >= limit or not _passes_tallies(search, depth, arc, limit - spent):
        return
    if below == search.shared.split and not _claims_next_number(search):
        return
    search.chosen[depth] = members
    search.spent[below] = spent
    served = _take(search, members, 1)
    search.unserved[below] = search.unserved[depth] & ~served
    if below != len(search.chosen):
        taken = weigh(search.rules.radix, members)
        search.keys[below, 0] = search.keys[depth, 0] - taken
        _write_key(search, below)
        if below < search.shared.split or not _was_searched(search, below):
            enter(search, below, graph.target[arc])
            return
    elif not search.unserved[below]:
        search.met_plan[depth] = True
        search.now.has_plan = spent + _cost_of_the_worst(search) < search.now.limit
    _take(search, members, -1)


@kernel
def advance(search: PlanSearch, steps: int) -> int:
    """Take up to so many steps, and return how many.

    It stops early when it `has_plan` in `chosen`, or when it is done, with a depth below 0.
    """
    for done in range(steps):
        depth = search.now.depth
        if depth < 0 or search.now.has_plan:
            return done
        split = search.shared.split
        limit = search.shared.first_limit if depth < split else search.now.limit
        arc = _next_arc(search, depth, limit)
        if arc >= 0:
            _follow(search, depth, arc, limit)
            continue
        # Under `robust`, a plan that was no better may be so after another start with the same shares of the worst.
        may_gain_later = search.met_plan[depth] and len(search.periods) > 0
        if depth >= max(1, split) and not may_gain_later:
            _note_searched(search, depth)
        if depth:
            search.met_plan[depth - 1] |= search.met_plan[depth]
            _take(search, search.chosen[depth - 1], -1)
        search.now.depth -= 1
    return steps
