"""Moves of single cells among all values. A cell's costs for every value are worked out when it is to move.

A *repair step* takes a broken rule, raises its weight, and moves the one of its two cells that loses less by that.
An *episode* moves a cell, makes a few repair steps, and is undone unless the plan is valid and passes the test
of Metropolis.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed, unsigned
from freqbench.instances.kernels.rng import below, uniform

from .links import NOWHERE, SAME

HOME_CHANCE = 0.5  # under costs, that an episode sends a changed cell back to its value of today
RANDOM_CHANCE = 0.1  # that it sends a cell to any value
LEAST_STEPS = 4  # that an episode may make. It may make k times as many with the chance 1 / k
PRICE_STEP = 1.04  # the factor by which the price of a change follows the limit, in each sweep


class LinkLists(NamedTuple):
    """Links by cell, as in `Adjacency`. `period` numbers a link's modulus, or is -1."""

    start: np.ndarray
    other: np.ndarray
    link: np.ndarray
    low: np.ndarray
    high: np.ndarray
    period: np.ndarray
    weight: np.ndarray  # by link: its cost, or for a rule how much it counts at present


class ValueState(NamedTuple):
    """A plan with its broken rules, and what an episode needs in order to be undone."""

    rules: LinkLists
    costs: LinkLists
    ends: np.ndarray  # [rule, 0 or 1]: its cells
    column: np.ndarray  # [modulus, place]: the entry of `by_residue` for that place's residue
    closed: np.ndarray
    domain: np.ndarray
    home: np.ndarray
    move_costs: np.ndarray
    place: np.ndarray
    best: np.ndarray
    broken: np.ndarray  # the first `now.broken` entries are the broken rules
    rank: np.ndarray  # by rule: its entry of `broken`
    moved: np.ndarray  # the first `now.moved` entries are the cells that this episode has moved
    before: np.ndarray  # by cell: its place before this episode, or NOWHERE if it has not moved
    raised: np.ndarray  # the first `now.raised` entries are the rules whose weight is above 1
    row: np.ndarray  # scratch, by place
    by_residue: np.ndarray  # scratch
    rng: np.ndarray
    now: Any  # see `new_value_state`


@inline
def _holds(state: ValueState, lists: LinkLists, entry: int, place: int, other_place: int) -> bool:
    period = lists.period[entry]
    if period >= 0:
        return state.column[period, unsigned(place)] == state.column[period, unsigned(other_place)]
    distance = abs(place - other_place)
    return (lists.low[entry] <= distance) & (distance < lists.high[entry])


@inline
def _add_range(row: np.ndarray, first: int, end: int, amount: float) -> None:
    """Add to the places from `first` to below `end`, in a row of differences."""
    width = len(row) - 1
    row[unsigned(min(max(first, 0), width))] += amount
    row[unsigned(min(max(end, 0), width))] -= amount


@inline
def _add_links(state: ValueState, lists: LinkLists, cell: int, factor: float) -> None:
    for entry in range(lists.start[cell], lists.start[cell + 1]):
        there = state.place[unsigned(lists.other[entry])]
        if there == NOWHERE:
            continue
        amount = factor * lists.weight[unsigned(lists.link[entry])]
        period = lists.period[entry]
        low = signed(lists.low[entry])
        high = signed(lists.high[entry])
        if period >= 0:
            state.by_residue[unsigned(state.column[period, unsigned(there)])] += amount
        elif low == 0:
            _add_range(state.row, there - high + 1, there + high, amount)
        else:
            _add_range(state.row, there - high + 1, there - low + 1, amount)
            _add_range(state.row, there + low, there + high, amount)


@inline
def fill_row(state: ValueState, cell: int) -> None:
    """Price each place for the cell: the weights of the broken rules, and the costs and a change at their rates."""
    row = state.row
    now = state.now
    for place in range(len(row)):
        row[place] = 0
    for entry in range(len(state.by_residue)):
        state.by_residue[entry] = 0
    _add_links(state, state.rules, cell, 1.0)
    _add_links(state, state.costs, cell, now.cost_rate)
    width = len(row) - 1
    total = 0.0
    domain = state.domain[cell]
    for place in range(width):
        total += row[place]
        row[place] = np.inf if state.closed[domain, place] else total
    for modulus in range(len(state.column)):
        for place in range(width):
            row[place] += state.by_residue[unsigned(state.column[modulus, place])]
    home = state.home[cell]
    if home != NOWHERE:
        row[home] -= now.change_rate + now.cost_rate * state.move_costs[cell]


@inline
def cheapest_place(state: ValueState, first: int, step: int) -> int:
    """One of the cheapest among the row's places `first`, `first + step`, ..., or NOWHERE if all are closed.

    It is at an end of a stretch of such places, as close to another cell as the rules allow. That leaves most room.
    """
    row = state.row
    width = len(row) - 1
    least = np.inf
    for place in range(first, width, step):
        least = min(least, row[unsigned(place)])
    if least == np.inf:
        return NOWHERE
    limit = least + SAME * (1 + abs(least))
    chosen = NOWHERE
    count = 0
    was_cheap = False
    for place in range(first, width + step, step):
        is_cheap = place < width and row[unsigned(place)] <= limit
        if is_cheap != was_cheap:
            count += 1
            if below(state.rng, count) == 0:
                chosen = place if is_cheap else place - step
            was_cheap = is_cheap
    return chosen


@inline
def move(state: ValueState, cell: int, new: int) -> None:
    """Give the cell a place, and keep the broken rules, the cost and the changes up to date."""
    now = state.now
    old = state.place[cell]
    rules = state.rules
    for entry in range(rules.start[cell], rules.start[cell + 1]):
        there = state.place[unsigned(rules.other[entry])]
        if there == NOWHERE:
            continue
        was_broken = old != NOWHERE and _holds(state, rules, entry, old, there)
        if was_broken == _holds(state, rules, entry, new, there):
            continue
        rule = rules.link[entry]
        if was_broken:
            now.broken -= 1
            last = state.broken[now.broken]
            state.broken[state.rank[rule]] = last
            state.rank[last] = state.rank[rule]
        else:
            state.broken[now.broken] = rule
            state.rank[rule] = now.broken
            now.broken += 1
    costs = state.costs
    for entry in range(costs.start[cell], costs.start[cell + 1]):
        there = state.place[unsigned(costs.other[entry])]
        if there == NOWHERE:
            continue
        paid = old != NOWHERE and _holds(state, costs, entry, old, there)
        if paid != _holds(state, costs, entry, new, there):
            cost = costs.weight[unsigned(costs.link[entry])]
            now.cost += -cost if paid else cost
    home = state.home[cell]
    change = signed(new != home) - signed(old != NOWHERE and old != home)
    now.changes += change
    now.cost += change * state.move_costs[cell]
    state.place[cell] = new


@inline
def _move_and_note(state: ValueState, cell: int, new: int) -> None:
    if state.before[cell] == NOWHERE:
        state.before[cell] = state.place[cell]
        state.moved[state.now.moved] = cell
        state.now.moved += 1
    move(state, cell, new)


@inline
def _repair_step(state: ValueState) -> None:
    """Mend a broken rule. The cell `now.pinned` stays. So does `now.last`, which has just moved, if it can."""
    now = state.now
    rule = state.broken[below(state.rng, now.broken)]
    weight = state.rules.weight
    if weight[rule] == 1:
        state.raised[now.raised] = rule
        now.raised += 1
    weight[rule] += 1
    mover = NOWHERE
    target = NOWHERE
    least_loss = np.inf
    first_end = below(state.rng, 2)
    if state.ends[rule, first_end] == now.last:
        first_end = 1 - first_end
    for end in (first_end, 1 - first_end):
        cell = state.ends[rule, end]
        if cell == now.pinned or (cell == now.last and mover != NOWHERE):
            continue
        fill_row(state, cell)
        present = state.row[state.place[cell]]
        state.row[state.place[cell]] = np.inf
        place = cheapest_place(state, 0, 1)
        if place != NOWHERE and state.row[place] - present < least_loss:
            least_loss = state.row[place] - present
            mover = cell
            target = place
    now.last = mover
    if mover != NOWHERE:
        _move_and_note(state, mover, target)


@inline
def _forget(state: ValueState, undo: bool) -> None:
    """End an episode or a repair: the weights are 1 again, and the moves stay or are undone."""
    now = state.now
    for entry in range(now.raised):
        state.rules.weight[state.raised[entry]] = 1
    for entry in range(now.moved):
        cell = state.moved[entry]
        if undo:
            move(state, cell, state.before[cell])
        state.before[cell] = NOWHERE
    now.raised = 0
    now.moved = 0
    now.pinned = NOWHERE
    now.last = NOWHERE


@kernel_with_short_loops
def place_cells(state: ValueState, wanted: np.ndarray, residue: np.ndarray, modulus: int) -> None:
    """Make a plan anew. Cells get their `wanted` places, and those with none a cheapest place with their residue."""
    now = state.now
    _forget(state, False)
    now.broken = 0
    now.cost = 0
    now.changes = 0
    for cell in range(len(wanted)):
        state.place[cell] = NOWHERE
    for is_wanted in (True, False):
        for cell in range(len(wanted)):
            place = wanted[cell]
            if is_wanted != (place != NOWHERE):
                continue
            if not is_wanted:
                fill_row(state, cell)
                place = cheapest_place(state, residue[cell], modulus)
            move(state, cell, place)


@kernel_with_short_loops
def repair(state: ValueState, steps: int) -> int:
    """Make so many repair steps, or fewer if the plan is then valid. Returns their number."""
    for step in range(steps):
        if not state.now.broken:
            _forget(state, False)
            return step
        _repair_step(state)
    return steps


@inline
def _kept_rivals(state: ValueState, cell: int) -> int:
    """The number of rules that the cell would break at home, with cells that are at home."""
    rules = state.rules
    count = 0
    for entry in range(rules.start[cell], rules.start[cell + 1]):
        other = unsigned(rules.other[entry])
        there = state.place[other]
        count += there == state.home[other] and _holds(state, rules, entry, state.home[cell], there)
    return count


@inline
def _first_target(state: ValueState, cell: int, allowance: float) -> int:
    """The place with which an episode begins, or NOWHERE if none is worth trying."""
    now = state.now
    home = state.home[cell]
    may_go_home = home != NOWHERE and home != state.place[cell]
    if not now.unit:  # only the changes count
        return home if may_go_home and (_kept_rivals(state, cell) - 1) * now.price <= allowance else NOWHERE
    chance = uniform(state.rng)
    if may_go_home and now.price > 0 and chance < HOME_CHANCE:
        return home
    if chance > 1 - RANDOM_CHANCE:
        place = below(state.rng, len(state.row) - 1)
        return NOWHERE if state.closed[state.domain[cell], place] else place
    fill_row(state, cell)
    state.row[state.place[cell]] = np.inf
    return cheapest_place(state, 0, 1)


@inline
def _episode(state: ValueState, cell: int) -> None:
    now = state.now
    allowance = -now.temperature * math.log(1 - uniform(state.rng))
    # What a cost and a change count beside a broken rule varies, so that each is sometimes put first.
    rate = math.exp(3 * uniform(state.rng) - 2) / (now.unit + now.price)
    now.cost_rate = rate
    now.change_rate = 2 * rate * now.price
    target = _first_target(state, cell, allowance)
    if target == NOWHERE:
        return
    cost_before = now.cost
    changes_before = now.changes
    now.pinned = cell
    _move_and_note(state, cell, target)
    steps_left = min(LEAST_STEPS / (1 - uniform(state.rng)), now.most_steps)
    while True:
        loss = now.cost - cost_before + now.price * (now.changes - changes_before)
        if not now.broken or steps_left < 1 or loss > allowance + now.price + now.unit:
            break
        _repair_step(state)
        steps_left -= 1
    is_refused = now.broken > 0 or loss > allowance or now.changes > now.most_changes
    _forget(state, is_refused)
    if is_refused:
        now.cost = cost_before  # free of rounding errors


@inline
def _keep_if_best(state: ValueState) -> None:
    now = state.now
    margin = SAME * abs(now.best_cost)
    if now.cost < now.best_cost - margin or (now.cost <= now.best_cost + margin and now.changes < now.best_changes):
        now.best_cost = now.cost
        now.best_changes = now.changes
        for cell in range(len(state.place)):
            state.best[cell] = state.place[cell]


@inline
def follow_the_limit(now: Any) -> None:
    """Raise the price of a change while the plan is at its limit, and lower it otherwise."""
    if now.changes >= now.most_changes - 1:
        now.price = min(now.price * PRICE_STEP, now.cost)  # no change can gain more than that
    else:
        now.price /= PRICE_STEP
    now.price = max(now.price, now.temperature)


@kernel_with_short_loops
def anneal(state: ValueState, episodes: int) -> int:
    """Make so many episodes from a valid plan. Each sweep over the cells lowers the temperature."""
    now = state.now
    for _ in range(episodes):
        _episode(state, now.cell)
        _keep_if_best(state)
        now.cell += 1
        if now.cell == len(state.place):
            now.cell = 0
            now.temperature *= now.cooling
            if now.follows_limit:
                follow_the_limit(now)
            elif now.unit:
                now.price *= now.cooling
    return episodes
