"""Stronger bounds for the search, which know what demand is left: in all, and in sets of closely coupled groups."""

from typing import NamedTuple

import numpy as np

from freqbench.models.channelwise.early_ends import raise_if_over
from freqbench.models.channelwise.paths import ShortestPaths

from . import tallies_kernel
from .graph import LayeredGraph
from .tallies_kernel import DemandTallies

MOST_ENTRIES = 16_000_000
SLICE = 20_000_000  # arcs times codes


class _TallyLayout(NamedTuple):
    """One tally's part of the arrays of these names in `DemandTallies`."""

    weight: np.ndarray
    open_groups: np.ndarray


def _count_nodes(graph: LayeredGraph) -> int:
    return (len(graph.first) - 1) // graph.fan


def chosen_tallies(paths: ShortestPaths, graph: LayeredGraph, work: int) -> tuple[bool, list[list[int]]]:
    """Whether to tally the total demand, and which sets of groups, as far as so many arcs times codes allow."""
    codes = min(work // max(1, len(graph.cost)), MOST_ENTRIES // _count_nodes(graph))
    demand = paths.costs.demand
    total_demand = int(demand.sum())
    if codes <= 4 * total_demand:
        return codes > total_demand, []
    codes_in_a_set = codes
    sets = _coupled_sets(paths, codes_in_a_set)
    radix = demand + 1
    while sum(radix[groups].prod() for groups in sets) > codes:
        codes_in_a_set = codes_in_a_set * 2 // 3
        sets = _coupled_sets(paths, codes_in_a_set)
    return True, sets


def new_tallies(paths: ShortestPaths, graph: LayeredGraph, of_all: bool, sets: list[list[int]]) -> DemandTallies:
    """The tally of the total demand if `of_all`, and those of these sets of groups."""
    nodes = _count_nodes(graph)
    arcs = len(graph.cost)
    demand = paths.costs.demand
    layouts = [_layout_of_set(demand, groups) for groups in sets]
    if of_all:
        always_open = np.full(demand.sum() + 1, -1)
        layouts.insert(0, _TallyLayout(np.ones(len(demand), np.int64), always_open))
    weights = [layout.weight for layout in layouts]
    open_groups = [layout.open_groups for layout in layouts]
    first = np.cumsum([0, *map(len, open_groups)])
    codes = first[-1]
    tallies = DemandTallies(
        weight=np.array(weights, np.int64).reshape(-1, paths.costs.groups),
        first=first,
        open_groups=np.concatenate([np.zeros(0, np.int64), *open_groups]),
        rest=np.full((nodes, codes), np.inf),
    )
    tallies.rest[-1, first[:-1]] = 0.0  # at the end, no demand may be left
    chunk = max(1, SLICE * nodes // max(1, arcs * codes))
    for high in range(nodes - 1, 0, -chunk):
        raise_if_over(paths.run)
        tallies_kernel.fill(tallies, graph, max(0, high - chunk), high)
    return tallies


def _layout_of_set(demand: np.ndarray, groups: list[int]) -> _TallyLayout:
    """A tally whose code has one digit for each of these groups: the demand that it has left."""
    radix = demand[groups] + 1
    products = np.cumprod(np.r_[1, radix])
    digit_values = products[:-1]
    weight = np.zeros(len(demand), np.int64)
    weight[groups] = digit_values
    codes = np.arange(products[-1])
    is_served = codes[:, None] // digit_values % radix == 0
    served_groups = is_served @ (1 << np.array(groups))
    return _TallyLayout(weight, ~served_groups)


def _coupled_sets(paths: ShortestPaths, most_codes: int) -> list[list[int]]:
    """All groups, in sets that each grow by the group with the highest costs to it."""
    costs = paths.tables[:2].sum(axis=0)
    dearest = costs[costs < np.inf].max(initial=1)
    costs = np.minimum(costs, dearest)
    radix = paths.costs.demand + 1
    left = np.argsort(-paths.prices.groups, kind="stable").tolist()
    sets: list[list[int]] = []
    while left:
        chosen = [left.pop(0)]
        while True:
            codes = radix[chosen].prod()
            fitting = [group for group in left if codes * radix[group] <= most_codes]
            if not fitting:
                break
            closest = max(fitting, key=lambda group: costs[group, chosen].sum())
            chosen.append(closest)
            left.remove(closest)
        sets.append(chosen)
    return sets
