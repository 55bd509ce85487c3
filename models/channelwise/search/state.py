"""The state of the depth-first search in `kernel.py`. Depth is the channel index."""

from typing import Any, NamedTuple

import numpy as np

from .graph import LayeredGraph
from .tallies_kernel import DemandTallies


class DistantRules(NamedTuple):
    """What the graph leaves out: the demands, and the costs between channels that are not neighbours."""

    tables: np.ndarray  # as in `DenseCosts`, like the next
    apart: np.ndarray
    memory: np.ndarray  # by depth: how many earlier channels still matter
    forbids: np.ndarray  # [table, group]: the groups that it has an infinite cost with
    charges: np.ndarray  # the same for finite costs above 0
    affects: np.ndarray  # the same for any cost, at this distance or a longer one
    latest: np.ndarray  # [group, demand left]: the last depth at which it can take its next channel
    radix: np.ndarray  # by group: its weight in the code of the demand that is left


class WorstCases(NamedTuple):
    """What `robust` adds for the worst period and station, beyond their shares. Without periods, nothing."""

    damage: np.ndarray  # [distance, group, group, period]
    adjacent: np.ndarray  # by depth: whether the channel is adjacent to the one before
    station: np.ndarray  # by group
    weights: tuple[float, float]  # of the worst period and of the worst station
    period_shares: np.ndarray
    station_shares: np.ndarray


class SharedProgress(NamedTuple):
    """What all threads share: the states that were searched in vain, and the partial plans that were claimed.

    A row of `seen` is a state's depth, which is also its lock, then the rest of its key, and then its cost.
    """

    seen: np.ndarray
    seen_cost: np.ndarray  # the same memory, as floats
    width: int
    rows: int  # a power of two
    taken: np.ndarray  # how many numbers have been given out
    split: int  # the depth at which partial plans are numbered
    first_limit: float  # holds above that depth, so that all threads count alike


class PlanSearch(NamedTuple):
    """One thread's search. The arrays from `arc` to `met_plan` go by depth."""

    graph: LayeredGraph
    tallies: DemandTallies
    rules: DistantRules
    worst: WorstCases
    shared: SharedProgress
    arc: np.ndarray  # the next to try
    end: np.ndarray  # of the arcs to try
    chosen: np.ndarray  # the class on the channel
    spent: np.ndarray  # on the earlier channels
    unserved: np.ndarray  # the groups with demand left
    allowed: np.ndarray  # the groups that may take the channel
    needed: np.ndarray  # the groups that must
    codes: np.ndarray  # [depth, tally]
    keys: np.ndarray  # [depth, word]: the code of the demand left, and the earlier classes as far as they matter
    row: np.ndarray  # into `seen`
    met_plan: np.ndarray  # whether a whole plan was reached from here
    left: np.ndarray  # demand, by group
    periods: np.ndarray  # scratch, like the next
    stations: np.ndarray
    now: Any  # depth, limit, has_plan, number (of the last partial plan), claimed_number
