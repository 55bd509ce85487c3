"""Depth-first search through the graph for a plan whose reduced cost is below a limit. Depth is the channel index.

Threads walk the first channels alike, and number the partial plans there. Each takes the next number that no other
has. They share a table of the states that have been searched in vain, each with the cost at which it was reached.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.atomics import exchange, fetch_and_add, release
from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import scramble

from .graph import Graph
from .tallies_kernel import Tallies, weigh

LOCKED = -1


class Rules(NamedTuple):
    """What the graph leaves out."""

    tables: np.ndarray  # as in `DenseCosts`, like the next
    apart: np.ndarray
    memory: np.ndarray  # by depth: how many earlier channels still matter
    forbids: np.ndarray  # [table, group]: the groups that it has an infinite cost with
    charges: np.ndarray  # the same for finite costs above 0
    affects: np.ndarray  # the same for any cost, at this distance or a longer one
    latest: np.ndarray  # [group, demand left]: the last depth at which it can take its next channel
    radix: np.ndarray  # by group: its weight in the code of the demand that is left


class Worst(NamedTuple):
    """What `robust` adds for the worst period and station, beyond their shares. Without periods, nothing."""

    damage: np.ndarray  # [distance, group, group, period]
    adjacent: np.ndarray  # by depth: whether the channel is adjacent to the one before
    station: np.ndarray  # by group
    weights: tuple[float, float]
    period_shares: np.ndarray
    station_shares: np.ndarray


class Shared(NamedTuple):
    """A row of `seen` is a state's depth, which is also its lock, then the rest of its key, and then its cost."""

    seen: np.ndarray
    seen_cost: np.ndarray  # the same memory, as floats
    width: int
    rows: int  # a power of two
    taken: np.ndarray  # how many numbers have been given out
    split: int  # the depth at which partial plans are numbered
    first_limit: float  # holds above that depth, so that all threads count alike


class Search(NamedTuple):
    """One thread's. All but the last four go by depth."""

    graph: Graph
    tallies: Tallies
    rules: Rules
    worst: Worst
    shared: Shared
    arc: np.ndarray  # the next to try
    end: np.ndarray
    chosen: np.ndarray
    spent: np.ndarray
    unserved: np.ndarray  # the groups with demand left
    allowed: np.ndarray
    needed: np.ndarray
    codes: np.ndarray  # [depth, tally]
    keys: np.ndarray  # [depth, word]: the code of the demand left, and the earlier classes as far as they matter
    row: np.ndarray  # into `seen`
    met_plan: np.ndarray
    left: np.ndarray  # demand, by group
    periods: np.ndarray  # scratch, like the next
    stations: np.ndarray
    now: Any  # depth, limit, found, number, own_number


@inline
def _distant_costs(s: Search, depth: int, members: int) -> float:
    """Those to the channels before the last."""
    r, total = s.rules, 0.0
    for earlier in range(depth - r.memory[depth], depth - 1):
        table, ones = r.apart[earlier, depth], s.chosen[earlier]
        while ones:
            one = lowest_bit(ones)
            ones &= ones - 1
            twos = members & r.charges[table, one]
            while twos:
                total += r.tables[table, one, lowest_bit(twos)]
                twos &= twos - 1
    return total


@inline
def _add_damage(s: Search, distance: int, ones: int, others: int) -> None:
    while ones:
        one, twos = lowest_bit(ones), others
        ones &= ones - 1
        while twos:
            damage = s.worst.damage[distance, one, lowest_bit(twos)]
            twos &= twos - 1
            for period in range(len(damage)):
                s.periods[period] += damage[period]
                s.stations[s.worst.station[one]] += damage[period]


@inline
def _beyond_shares(totals: np.ndarray, shares: np.ndarray) -> float:
    """It also clears the totals."""
    most, shared = 0.0, 0.0
    for index in range(len(totals)):
        most, shared, totals[index] = max(most, totals[index]), shared + shares[index] * totals[index], 0.0
    return most - shared


@inline
def _cost_of_the_worst(s: Search) -> float:
    w = s.worst
    for depth in range(len(s.chosen) if len(s.periods) else 0):
        _add_damage(s, 0, s.chosen[depth], s.chosen[depth])
        if w.adjacent[depth]:
            _add_damage(s, 1, s.chosen[depth], s.chosen[depth - 1])
            _add_damage(s, 1, s.chosen[depth - 1], s.chosen[depth])
    periods, stations = _beyond_shares(s.periods, w.period_shares), _beyond_shares(s.stations, w.station_shares)
    return w.weights[0] * periods + w.weights[1] * stations


@inline
def _write_key(s: Search, depth: int) -> None:
    r, key, mixed = s.rules, s.keys[depth], unsigned(depth)
    for age in range(1, len(key)):
        key[age] = 0
        ones = s.chosen[depth - age] if age <= r.memory[depth] else 0
        while ones:
            one = lowest_bit(ones)
            ones &= ones - 1
            key[age] |= signed(r.affects[r.apart[depth - age, depth], one] & s.unserved[depth] != 0) << one
    for word in range(len(key)):
        mixed = scramble(mixed + unsigned(key[word]))
    s.row[depth] = signed(mixed & unsigned(s.shared.rows - 1)) * s.shared.width


@inline
def _was_searched(s: Search, depth: int) -> bool:
    """At no higher cost. A row that another thread holds is passed over."""
    t, row = s.shared, s.row[depth]
    if t.seen[row] != depth or t.seen[row + 1] != s.keys[depth, 0]:
        return False
    held = exchange(t.seen, row, LOCKED)
    if held == LOCKED:
        return False
    same = held == depth and t.seen_cost[row + t.width - 1] <= s.spent[depth]
    for word in range(t.width - 2):
        same &= t.seen[row + 1 + word] == s.keys[depth, word]
    release(t.seen, row, held)
    return same


@inline
def _note_searched(s: Search, depth: int) -> None:
    t, row = s.shared, s.row[depth]
    if exchange(t.seen, row, LOCKED) != LOCKED:
        for word in range(t.width - 2):
            t.seen[row + 1 + word] = s.keys[depth, word]
        t.seen_cost[row + t.width - 1] = s.spent[depth]
        release(t.seen, row, depth)


@inline
def _take(s: Search, members: int, times: int) -> int:
    """Returns the groups that this leaves with no demand."""
    served = 0
    while members:
        group = lowest_bit(members)
        members &= members - 1
        s.left[unsigned(group)] -= times
        served |= signed(s.left[unsigned(group)] == 0) << group
    return served


@kernel
def enter(s: Search, depth: int, node: int) -> None:
    """Find which groups may and must take this channel, and the arcs to try."""
    r, allowed, needed, rest = s.rules, s.unserved[depth], 0, s.unserved[depth]
    for earlier in range(depth - r.memory[depth], depth - 1):
        ones = s.chosen[earlier]
        while ones:
            allowed &= ~r.forbids[r.apart[earlier, depth], lowest_bit(ones)]
            ones &= ones - 1
    at = node * s.graph.fan + (0 if s.graph.fan == 1 else lowest_bit(rest) if rest else s.graph.fan - 1)
    s.arc[depth], s.end[depth] = s.graph.first[at], s.graph.first[at + 1]
    while rest:
        group = lowest_bit(rest)
        rest &= rest - 1
        needed |= signed(r.latest[unsigned(group), unsigned(s.left[unsigned(group)])] <= depth) << group
    s.allowed[depth], s.needed[depth], s.met_plan[depth], s.now.depth = allowed, needed, False, depth


@inline
def _next_arc(s: Search, depth: int, limit: float) -> int:
    """Or -1. Of a plan and its mirror image, it follows the one whose first half is no dearer than its second."""
    g, slack, half_slack = s.graph, limit - s.spent[depth], limit / 2 - s.spent[depth]
    barred, needed = ~s.allowed[depth], s.needed[depth]
    for arc in range(unsigned(s.arc[depth]), unsigned(s.end[depth])):
        if g.bound[arc] >= slack:
            break
        if (g.members[arc] & barred) | (needed & ~g.members[arc]) == 0 and g.half_bound[arc] < half_slack:
            s.arc[depth] = signed(arc) + 1
            return signed(arc)
    return -1


@inline
def _passes_tallies(s: Search, depth: int, arc: int, slack: float) -> bool:
    t, members = s.tallies, s.graph.members[arc]
    for tally in range(len(t.weight)):
        code = s.codes[depth + 1, tally] = s.codes[depth, tally] - weigh(t.weight[tally], members)
        if t.rest[unsigned(s.graph.target[arc]), unsigned(code)] >= slack:
            return False
    return True


@inline
def _is_own(s: Search) -> bool:
    s.now.number += 1
    if s.now.own_number < s.now.number:
        s.now.own_number = fetch_and_add(s.shared.taken, 0, 1) + 1
    return s.now.own_number == s.now.number


@inline
def _follow(s: Search, depth: int, arc: int, limit: float) -> None:
    members, below, last = s.graph.members[arc], depth + 1, depth + 1 == len(s.chosen)
    distant = _distant_costs(s, depth, members)
    spent = s.spent[depth] + s.graph.cost[arc] + distant
    if s.spent[depth] + s.graph.bound[arc] + distant >= limit or not _passes_tallies(s, depth, arc, limit - spent):
        return
    if below == s.shared.split and not _is_own(s):
        return
    s.chosen[depth], s.spent[below] = members, spent
    s.unserved[below] = s.unserved[depth] & ~_take(s, members, 1)
    if last and not s.unserved[below]:
        s.met_plan[depth], s.now.found = True, spent + _cost_of_the_worst(s) < s.now.limit
    elif not last:
        s.keys[below, 0] = s.keys[depth, 0] - weigh(s.rules.radix, members)
        _write_key(s, below)
        if below < s.shared.split or not _was_searched(s, below):
            enter(s, below, s.graph.target[arc])
            return
    _take(s, members, -1)


@kernel
def advance(s: Search, steps: int) -> int:
    """It stops early with a plan `found` in `chosen`, or when it is done, with a depth below 0."""
    for done in range(steps):
        depth = s.now.depth
        if depth < 0 or s.now.found:
            return done
        limit = s.shared.first_limit if depth < s.shared.split else s.now.limit
        arc = _next_arc(s, depth, limit)
        if arc >= 0:
            _follow(s, depth, arc, limit)
            continue
        # Under `robust`, a plan that was no better may be so after another start with the same shares of the worst.
        if depth >= max(1, s.shared.split) and not (s.met_plan[depth] and len(s.periods)):
            _note_searched(s, depth)
        if depth:
            s.met_plan[depth - 1] |= s.met_plan[depth]
            _take(s, s.chosen[depth - 1], -1)
        s.now.depth -= 1
    return steps
