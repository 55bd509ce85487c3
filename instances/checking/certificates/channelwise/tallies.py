"""Tallies: the least cost from each node to the end, for a path that meets the demands of some groups exactly.

A tally's code stands for the demand that is left: that of each of its groups, as one digit each, or that of all groups
together.
"""

import math
from typing import NamedTuple

import numpy as np

from freqbench.instances.checking.certificates.effort import StepCount, require_at_most
from freqbench.instances.checking.certificates.rules import Refused

from . import search_kernel
from .classes import ClassList
from .graph import StepGraph
from .hints import MOST_TALLY_ENTRIES, UNREACHABLE, SearchHints
from .search_kernel import TallyTables

STEPS_AT_ONCE = 20_000_000


class _TallyCodes(NamedTuple):
    weights: np.ndarray  # by group: what a channel for it takes off the code
    served: np.ndarray  # by code: the groups that are known to have no demand left


def digit_weights(demand: np.ndarray) -> np.ndarray:
    """The weight of each group's digit, in a number that tells how much demand each has left."""
    return np.cumprod(np.r_[1, demand + 1])[:-1]


def count_codes(demand: np.ndarray) -> int:
    return math.prod(left + 1 for left in demand.tolist())


def tally_tables(
    demand: np.ndarray, classes: ClassList, graph: StepGraph, hints: SearchHints, work: StepCount
) -> TallyTables:
    """The tables of the tallies that the hints name."""
    sets = [list(groups) for groups in hints.tallies]
    for groups in sets:
        if len(set(groups)) < len(groups) or max(groups, default=0) >= len(demand):
            raise Refused("tallies: one lists a group twice, or one that the part lacks")
    code_count = sum(count_codes(demand[groups]) for groups in sets)
    if hints.tally_of_all:
        code_count += int(demand.sum()) + 1
    entries = max(graph.node_count * code_count, len(classes.masks) * (len(sets) + 1))
    require_at_most(entries, MOST_TALLY_ENTRIES, "entries of tallies")
    work.add(5 * entries + 10 * code_count * max(map(len, sets), default=1))

    tallies = [_tally_of_set(demand, groups) for groups in sets]
    if hints.tally_of_all:
        tallies.insert(0, _TallyCodes(np.ones_like(demand), np.zeros(demand.sum() + 1, np.int64)))
    taken = np.zeros((len(classes.masks), len(tallies)), np.int64)
    for column, tally in zip(taken.T, tallies):
        column[:] = classes.combined(tally.weights)
    tables = TallyTables(
        first=np.cumsum([0, *(len(tally.served) for tally in tallies)]),
        taken=taken,
        served=np.concatenate([np.zeros(0, np.int64), *(tally.served for tally in tallies)]),
        rest=np.full((graph.node_count, code_count), UNREACHABLE, np.int64),
    )
    tables.rest[-1, tables.first[:-1]] = 0  # at the end no demand is left

    # An arc leads to a later node, so going through the arcs backwards finds each node's row before it is needed.
    source = np.repeat(np.arange(graph.node_count, dtype=np.int32), np.diff(graph.first[:: graph.lists]))
    arcs_at_once = max(1, STEPS_AT_ONCE // max(1, code_count))
    for end in range(len(source), 0, -arcs_at_once):
        start = max(0, end - arcs_at_once)
        search_kernel.fill_tallies(tables, graph, source, start, end)
        work.add((end - start) * code_count // 2)
    return tables


def _tally_of_set(demand: np.ndarray, groups: list[int]) -> _TallyCodes:
    weights = np.zeros_like(demand)
    weights[groups] = digit_weights(demand[groups])
    codes = np.arange(count_codes(demand[groups]))
    served = np.zeros_like(codes)
    for group in groups:
        left = codes // weights[group] % (demand[group] + 1)
        served[left == 0] |= 1 << group
    return _TallyCodes(weights, served)
