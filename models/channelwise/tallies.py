"""Stronger bounds for the search, which know what demand is left: in all, and in sets of closely coupled groups."""

import numpy as np

from . import tallies_kernel
from .early_ends import go_on
from .graph import Graph
from .paths import Paths
from .tallies_kernel import Tallies

MOST_ENTRIES = 16_000_000
SLICE = 20_000_000  # arcs times codes


def _coupled_sets(paths: Paths, most_codes: int) -> list[list[int]]:
    """All groups, in sets that each grow by the group with the highest costs to it."""
    costs = paths.tables[:2].sum(axis=0)
    costs = np.minimum(costs, costs[costs < np.inf].max(initial=1))
    radix, left = paths.costs.demand + 1, np.argsort(-paths.prices.groups, kind="stable").tolist()
    sets: list[list[int]] = []
    while left:
        chosen = [left.pop(0)]
        while fitting := [group for group in left if radix[[*chosen, group]].prod() <= most_codes]:
            chosen.append(max(fitting, key=lambda group: costs[group, chosen].sum()))
            left.remove(chosen[-1])
        sets.append(chosen)
    return sets


def _layout(paths: Paths, codes: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """The weights and open groups of the largest tallies that have no more than so many codes in all."""
    demand, layout = paths.costs.demand, []
    if codes > demand.sum():
        layout.append((np.ones(len(demand), np.int64), np.full(demand.sum() + 1, -1)))
    while codes > 4 * demand.sum():
        sets = _coupled_sets(paths, most := codes)
        while sum((demand[groups] + 1).prod() for groups in sets) > codes:
            sets = _coupled_sets(paths, most := most * 2 // 3)
        for groups in sets:
            weight, steps = np.zeros(len(demand), np.int64), np.cumprod(np.r_[1, demand[groups] + 1])
            weight[groups] = steps[:-1]
            spent = np.arange(steps[-1])[:, None] // steps[:-1] % (demand[groups] + 1) == 0
            layout.append((weight, ~(spent @ (1 << np.array(groups)))))
        break
    return layout


def new_tallies(paths: Paths, graph: Graph, work: int) -> Tallies:
    """As large as so much work allows, in arcs times codes."""
    nodes = (len(graph.first) - 1) // graph.fan
    layout = _layout(paths, min(work // max(1, len(graph.cost)), MOST_ENTRIES // nodes))
    first = np.cumsum([0, *(len(open_groups) for _, open_groups in layout)])
    tallies = Tallies(
        weight=np.array([weight for weight, _ in layout], np.int64).reshape(-1, paths.costs.groups),
        first=first,
        open_groups=np.concatenate([np.zeros(0, np.int64), *(open_groups for _, open_groups in layout)]),
        rest=np.full((nodes, first[-1]), np.inf),
    )
    tallies.rest[-1, first[:-1]] = 0.0
    chunk = max(1, SLICE * nodes // max(1, len(graph.cost) * first[-1]))
    for high in range(nodes - 1, 0, -chunk):
        go_on(paths.run)
        tallies_kernel.fill(tallies, graph, max(0, high - chunk), high)
    return tallies
