"""One search of all plans below a threshold, on every worker."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import record
from freqbench.instances.runtime.method import Run, side_by_side
from freqbench.instances.runtime.slices import in_slices
from freqbench.models.channelwise.costs import DenseCosts
from freqbench.models.channelwise.early_ends import SearchStopped
from freqbench.models.channelwise.paths import ShortestPaths

from . import kernel
from .graph import LayeredGraph, new_graph
from .state import DistantRules, PlanSearch, SharedProgress, WorstCases
from .tallies import chosen_tallies, new_tallies
from .tallies_kernel import DemandTallies

SPLIT = 2  # the depth at which threads share out the partial plans
MOST_SEEN = 1 << 25  # words of 8 bytes
TALLY_WORK = 20  # for each step that the search is expected to take
FEW_STEPS = 50_000  # are not worth a thread


class SearchRecord(NamedTuple):
    """The steps that a search has taken, and the tallies that it had."""

    steps: int
    has_tally_of_all: bool
    tally_sets: list[list[int]]


def search_below(run: Run, paths: ShortestPaths, threshold: Callable[[], float], expected_steps: int) -> SearchRecord:
    """Offer better plans until none is left below the threshold, which falls as they come."""

    def limit() -> float:
        return threshold() - paths.offset

    first_limit = limit()
    rules = _new_rules(paths)
    graph = new_graph(paths, first_limit)
    has_tally_of_all, tally_sets = chosen_tallies(paths, graph, TALLY_WORK * expected_steps)
    tallies = new_tallies(paths, graph, has_tally_of_all, tally_sets)
    worst = _new_worst_cases(paths)
    shared = _new_shared_progress(rules, first_limit, expected_steps)
    threads = run.workers if expected_steps > FEW_STEPS else 1
    searches = [_new_search(paths.costs, graph, tallies, rules, worst, shared) for _ in range(threads)]
    whole = run.part()
    jobs = []
    for search in searches:
        work = partial(_work, paths.costs, search, limit)
        jobs.append((work, whole.part(iteration_limit=None, until=run.over)))
    side_by_side(*jobs)
    if any(search.now.depth >= 0 for search in searches):
        raise SearchStopped
    return SearchRecord(whole.iterations or 0, has_tally_of_all, tally_sets)


def _work(costs: DenseCosts, search: PlanSearch, limit: Callable[[], float], run: Run) -> None:
    now = search.now

    def report() -> None:
        if now.has_plan:
            run.findings.offer(costs.plan(search.chosen))
        now.has_plan = 0
        now.limit = min(now.limit, limit())

    while now.depth >= 0 and not run.over():
        in_slices(run, partial(kernel.advance, search), report)


def _latest_depths(costs: DenseCosts) -> np.ndarray:
    """The last depth at which a group can take its next channel, by [group, demand left]; -1 if there is none."""
    view = costs.view
    channels = view.channels
    separations_are_hard = view.model.breach == np.inf
    shape = costs.groups, costs.demand.max() + 1
    latest = np.full(shape, -1)
    for group, row in enumerate(latest):
        separation = int(view.groups.co_cell[group]) if separations_are_hard else 1
        open_indices = np.flatnonzero(costs.channel_costs[group] < np.inf)
        left = 1
        for index in reversed(open_indices.tolist()):
            if left == len(row):
                break
            next_higher = row[left - 1]
            if left == 1 or channels[next_higher] - channels[index] >= separation:
                row[left] = index
                left += 1
    return latest


def _new_rules(paths: ShortestPaths) -> DistantRules:
    costs = paths.costs
    tables = paths.tables
    bits = 1 << np.arange(costs.groups)
    # A cost that has no share in the relaxation still counts in the worst period or station.
    costs_with = (costs.highest_pair_costs() > 0) @ bits
    # Costs may rise again with distance, so each table also takes in all later ones.
    affects = np.flipud(np.bitwise_or.accumulate(np.flipud(costs_with)))
    table_matters = affects.max(axis=1) > 0
    earlier_matters = np.tril(table_matters[costs.apart], -1)
    return DistantRules(
        tables=tables,
        apart=costs.apart,
        memory=earlier_matters.sum(axis=1),
        forbids=(tables == np.inf) @ bits,
        charges=((tables > 0) & (tables < np.inf)) @ bits,
        affects=np.ascontiguousarray(affects),
        latest=_latest_depths(costs),
        radix=np.cumprod(np.r_[1, costs.demand[:-1] + 1]),
    )


def _new_worst_cases(paths: ShortestPaths) -> WorstCases:
    view = paths.costs.view
    _, period_weight, station_weight = view.interference.criteria
    return WorstCases(
        damage=paths.costs.damage(),
        adjacent=np.r_[False, np.diff(view.channels) == 1],
        station=view.groups.cell,
        weights=(float(period_weight), float(station_weight)),
        period_shares=paths.prices.periods,
        station_shares=paths.prices.stations,
    )


def _new_shared_progress(rules: DistantRules, limit: float, steps: int) -> SharedProgress:
    # Beside the earlier classes, a row holds the depth, the code of the demand left, and the cost.
    width = int(rules.memory.max()) + 3
    wanted_rows = min(steps, MOST_SEEN // width)
    rows = 1 << max(8, wanted_rows.bit_length() - 1)
    seen = np.zeros(rows * width, np.int64)
    return SharedProgress(
        seen=seen,
        seen_cost=seen.view(float),
        width=width,
        rows=rows,
        taken=np.zeros(1, np.int64),
        split=min(SPLIT, len(rules.memory) - 1),
        first_limit=limit,
    )


def _new_search(
    costs: DenseCosts,
    graph: LayeredGraph,
    tallies: DemandTallies,
    rules: DistantRules,
    worst: WorstCases,
    shared: SharedProgress,
) -> PlanSearch:
    depths = costs.channels + 1
    search = PlanSearch(
        graph,
        tallies,
        rules,
        worst,
        shared,
        arc=np.zeros(depths, np.int64),
        end=np.zeros(depths, np.int64),
        chosen=np.zeros(costs.channels, np.int64),
        spent=np.zeros(depths),
        unserved=np.zeros(depths, np.int64),
        allowed=np.zeros(depths, np.int64),
        needed=np.zeros(depths, np.int64),
        codes=np.tile(tallies.first[1:] - 1, (depths, 1)),
        keys=np.zeros((depths, shared.width - 2), np.int64),
        row=np.zeros(depths, np.int64),
        met_plan=np.zeros(depths, bool),
        left=costs.demand.copy(),
        periods=np.zeros(worst.damage.shape[3]),
        stations=np.zeros(len(worst.station_shares)),
        now=record(depth=0, limit=shared.first_limit, has_plan=0, number=0, claimed_number=0),
    )
    search.unserved[0] = (1 << costs.groups) - 1
    search.keys[0, 0] = rules.radix @ costs.demand
    kernel.enter(search, 0, 0)
    return search
