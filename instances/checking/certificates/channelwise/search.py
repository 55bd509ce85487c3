"""The search of one part: it sets up the four stages, and runs the last."""

import numpy as np

from freqbench.instances.checking.certificates.effort import StepCount, require_at_most

from . import search_kernel
from .classes import ClassList, possible_classes
from .graph import step_graph
from .hints import MOST_REMEMBERED, SearchHints
from .paths import ClassPaths
from .search_kernel import BEST, DEPTH, FarCosts, PlanAccounts, SearchStack, VainStates
from .tables import PartCosts
from .tallies import count_codes, digit_weights, tally_tables

STEPS_AT_ONCE = 20_000_000
FEWEST_ROWS = 1 << 12


def least_cost(costs: PartCosts, hints: SearchHints, work: StepCount) -> int:
    """The least cost of a plan, or the target if that is lower."""
    if not costs.groups:
        return 0
    if costs.demand.max() > len(costs.channels):  # there is no plan below the target
        return costs.target
    require_at_most(count_codes(costs.demand), 1 << 62, "ways in which demand can be left")
    class_prices = costs.prices(hints.class_prices, "class_prices")
    prices = costs.prices(hints.path_prices, "path_prices")
    offset = int(prices @ costs.demand)
    # The highest multiple of the divisor below the target is the dearest plan to look for.
    dearest = (costs.target - 1) // costs.divisor * costs.divisor
    reduced_limit = dearest + 1 - offset

    classes = possible_classes(costs, class_prices, dearest + 1, work)
    classes = ClassPaths(costs, classes, prices, work).useful_classes(reduced_limit)
    graph = step_graph(ClassPaths(costs, classes, prices, work), reduced_limit)
    tallies = tally_tables(costs.demand, classes, graph, hints, work)
    far = _far_costs(costs, classes)
    vain = _vain_states(far, hints)
    accounts = _plan_accounts(costs, offset)
    stack = _new_stack(costs, tallies.first, vain.rows.shape[1], dearest)
    while stack.counters[DEPTH] >= 0:
        work.add(search_kernel.search(classes, graph, tallies, far, vain, accounts, stack, STEPS_AT_ONCE))
    return min(int(stack.counters[BEST]), costs.target)


def _far_costs(costs: PartCosts, classes: ClassList) -> FarCosts:
    bits = 1 << np.arange(len(costs.groups), dtype=np.int64)
    forbids = (costs.pairs == costs.target) @ bits
    charges = (costs.pairs > 0) @ bits
    # A cost may rise again with distance, so a group stays of concern up to the last distance at which it has one.
    affects = np.bitwise_or.accumulate(charges[::-1])[::-1].copy()
    is_in_reach = affects.max(axis=1)[costs.apart] > 0
    return FarCosts(
        pairs=costs.pairs,
        target=costs.target,
        apart=costs.apart,
        in_reach=np.tril(is_in_reach, -1).sum(axis=1),
        forbids=np.array([classes.combined(row, np.bitwise_or) for row in forbids]),
        charges=np.array([classes.combined(row, np.bitwise_or) for row in charges]),
        affects=affects,
        latest=_latest_channels(costs),
        code=classes.combined(digit_weights(costs.demand)),
    )


def _latest_channels(costs: PartCosts) -> np.ndarray:
    """By [group, demand left], the last channel on which the group can start to meet that demand, or -1.

    Two channels of one group are forbidden only if they are too close. So taking the highest ones is never wrong.
    """
    latest = np.full((len(costs.groups), costs.demand.max() + 1), -1, np.int64)
    latest[:, 0] = len(costs.channels)
    for group, row in enumerate(latest):
        left = 1
        for channel in reversed(range(len(costs.channels))):
            if left > costs.demand[group] or costs.alone[group, channel] == costs.target:
                continue
            if left == 1 or costs.between(channel, row[left - 1])[group, group] < costs.target:
                row[left] = channel
                left += 1
    return latest


def _vain_states(far: FarCosts, hints: SearchHints) -> VainStates:
    width = int(far.in_reach.max()) + search_kernel.FIRST_CLASS
    wanted = min(max(hints.states, FEWEST_ROWS), MOST_REMEMBERED // width)
    bits = wanted.bit_length() - 1
    return VainStates(np.zeros((1 << bits, width), np.int64), bits)


def _plan_accounts(costs: PartCosts, offset: int) -> PlanAccounts:
    return PlanAccounts(
        offset=offset,
        divisor=costs.divisor,
        alone=np.ascontiguousarray(costs.alone),
        pairs=costs.accounts,
        station=costs.station,
        by_account=np.zeros(costs.accounts.shape[3], np.int64),
        by_station=np.zeros(costs.station.max() + 1, np.int64),
    )


def _new_stack(costs: PartCosts, first_codes: np.ndarray, key_width: int, dearest: int) -> SearchStack:
    depths = len(costs.channels) + 1
    stack = SearchStack(
        left=costs.demand.copy(),
        levels=np.zeros((depths, search_kernel.LEVEL_COLUMNS), np.int64),
        codes=np.tile(first_codes[1:] - 1, (depths, 1)),
        keys=np.zeros((depths, key_width), np.int64),
        counters=np.array([0, dearest + costs.divisor], np.int64),
    )
    stack.levels[0, search_kernel.ARC] = search_kernel.NOT_BEGUN
    stack.levels[0, search_kernel.UNSERVED] = (1 << len(costs.groups)) - 1
    stack.keys[0, search_kernel.DEMAND_LEFT] = count_codes(costs.demand) - 1
    return stack
