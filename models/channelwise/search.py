"""One search of all plans below a threshold, on every worker."""

from collections.abc import Callable
from functools import partial

import numpy as np

from freqbench.instances.kernels.jit import record
from freqbench.instances.runtime.method import Run, side_by_side
from freqbench.instances.runtime.slices import in_slices

from . import search_kernel
from .costs import DenseCosts
from .early_ends import Interrupted
from .graph import Graph, new_graph
from .paths import Paths
from .search_kernel import Rules, Search, Shared, Worst
from .tallies import new_tallies
from .tallies_kernel import Tallies

SPLIT = 2
MOST_SEEN = 1 << 25  # words of 8 bytes
TALLY_WORK = 20  # for each step that the search is expected to take
FEW_STEPS = 50_000  # are not worth a thread


def _latest(costs: DenseCosts) -> np.ndarray:
    view, latest = costs.view, np.full((costs.groups, costs.demand.max() + 1), -1)
    for group, row in enumerate(latest):
        apart, left = int(view.groups.co_cell[group]) if view.model.breach == np.inf else 1, 1
        for index in np.flatnonzero(costs.own[group] < np.inf)[::-1].tolist():
            if left < len(row) and (left == 1 or view.channels[row[left - 1]] - view.channels[index] >= apart):
                row[left], left = index, left + 1
    return latest


def _new_rules(paths: Paths) -> Rules:
    costs, tables = paths.costs, paths.tables
    bits = 1 << np.arange(costs.groups)
    # A cost that has no share in the relaxation still counts in the worst period or station.
    affects = np.bitwise_or.accumulate(((costs.highest_pair_costs() > 0) @ bits)[::-1])[::-1]
    return Rules(
        tables=tables,
        apart=costs.apart,
        memory=np.tril((affects.max(axis=1) > 0)[costs.apart], -1).sum(axis=1),
        forbids=(tables == np.inf) @ bits,
        charges=((tables > 0) & (tables < np.inf)) @ bits,
        affects=np.ascontiguousarray(affects),
        latest=_latest(costs),
        radix=np.cumprod(np.r_[1, costs.demand[:-1] + 1]),
    )


def _new_worst(paths: Paths) -> Worst:
    view, damage = paths.costs.view, paths.costs.damage()
    adjacent, (_, two, three) = np.r_[False, np.diff(view.channels) == 1], view.interference.criteria
    return Worst(damage, adjacent, view.groups.cell, (float(two), float(three)), *paths.prices[1:])


def _new_shared(rules: Rules, limit: float, steps: int) -> Shared:
    width = int(rules.memory.max()) + 3
    rows = 1 << max(8, min(steps, MOST_SEEN // width).bit_length() - 1)
    seen = np.zeros(rows * width, np.int64)
    return Shared(seen, seen.view(float), width, rows, np.zeros(1, np.int64), min(SPLIT, len(rules.memory) - 1), limit)


def _new_search(
    costs: DenseCosts, graph: Graph, tallies: Tallies, rules: Rules, worst: Worst, shared: Shared
) -> Search:
    depths = costs.channels + 1
    by_depth = {name: np.zeros(depths, np.int64) for name in ("arc", "end", "unserved", "allowed", "needed", "row")}
    s = Search(
        graph,
        tallies,
        rules,
        worst,
        shared,
        **by_depth,
        chosen=np.zeros(costs.channels, np.int64),
        spent=np.zeros(depths),
        codes=np.tile(tallies.first[1:] - 1, (depths, 1)),
        keys=np.zeros((depths, shared.width - 2), np.int64),
        met_plan=np.zeros(depths, bool),
        left=costs.demand.copy(),
        periods=np.zeros(worst.damage.shape[3]),
        stations=np.zeros(len(worst.station_shares)),
        now=record(depth=0, limit=shared.first_limit, found=0, number=0, own_number=0),
    )
    s.unserved[0], s.keys[0, 0] = (1 << costs.groups) - 1, rules.radix @ costs.demand
    search_kernel.enter(s, 0, 0)
    return s


def _work(costs: DenseCosts, s: Search, limit: Callable[[], float], run: Run) -> None:
    def report() -> None:
        if s.now.found:
            run.findings.offer(costs.plan(s.chosen))
        s.now.found, s.now.limit = 0, min(s.now.limit, limit())

    while s.now.depth >= 0 and not run.over():
        in_slices(run, partial(search_kernel.advance, s), report)


def search_below(run: Run, paths: Paths, threshold: Callable[[], float], expected_steps: int) -> int:
    """Offer better plans until none is left below the threshold, which falls as they come. Returns the steps taken."""

    def limit() -> float:
        return threshold() - paths.offset

    first_limit, rules = limit(), _new_rules(paths)
    graph = new_graph(paths, first_limit)
    tallies = new_tallies(paths, graph, TALLY_WORK * expected_steps)
    parts = graph, tallies, rules, _new_worst(paths), _new_shared(rules, first_limit, expected_steps)
    searches = [_new_search(paths.costs, *parts) for _ in range(run.workers if expected_steps > FEW_STEPS else 1)]
    whole = run.part()
    side_by_side(
        *((partial(_work, paths.costs, s, limit), whole.part(iteration_limit=None, until=run.over)) for s in searches)
    )
    if any(s.now.depth >= 0 for s in searches):
        raise Interrupted
    return whole.iterations or 0
