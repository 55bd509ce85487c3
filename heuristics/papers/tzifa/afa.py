"""Aggregate frequency allocation, from Tzifa et al., "Adaptive Radio Spectrum Allocation through Mid-Term
Reconfigurations for Cellular Communications Systems".

Each carrier in turn goes to the set of cells whose blocking it lowers most: any set for `afa-greedy`
(section 3.1), one of a family made beforehand for `afa-partition` (3.2). The paper has co-channel reuse
only. Here a cell also passes on a carrier that is blocked for it or too near an earlier one.
"""

from collections.abc import Callable
from typing import Literal

import networkx as nx
import numpy as np
from scipy import optimize, sparse

from freqbench.heuristics.moves import plan_flags
from freqbench.instances.derived.clique_cover import exclusive_groups
from freqbench.instances.derived.independent_sets import maximal_sets
from freqbench.instances.derived.traffic import blocking_costs
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.pair_model.support import Support
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options


@options
class PartitionOptions:
    sets: Literal["covering", "colouring"] = option(
        "covering", "colouring: DSATUR's colour classes; covering: each grown into maximal sets"
    )


def _allocate(run: Run, choose: Callable[[np.ndarray], np.ndarray]) -> None:
    """`choose` picks an independent set, given each cell's gain from one more carrier."""
    problem, net = run.problem, network(run.problem)
    costs, allowed, cells = blocking_costs(problem), plan_flags.allowed(problem), np.arange(len(net))
    held, count, free_from = np.zeros_like(allowed), np.zeros(len(net), int), np.zeros(len(net), int)
    for index, carrier in enumerate(usable_channels(problem) or ()):
        if run.interrupted():
            break
        able = allowed[:, index] & (free_from <= carrier)
        gains = np.where(able, costs[cells, count] - costs[cells, count + 1], 0)
        held[:, index] = choose(gains) & (gains > 0)
        count += held[:, index]
        for cell in np.flatnonzero(held[:, index]).tolist():
            for other, distance in [(cell, net.co_cell[cell]), *net.neighbours[cell].items()]:
                free_from[other] = max(free_from[other], carrier + distance)
    run.findings.offer(plan_flags.plan_of(problem, held))


def _allocate_among(run: Run, sets: np.ndarray) -> None:
    members = sets.astype(float)
    _allocate(run, lambda gains: sets[np.argmax(members @ gains)])


def _grown(net: Network, members: np.ndarray, order: np.ndarray) -> np.ndarray:
    """An independent set, made maximal by trying the cells in this order."""
    members = members.copy()
    for cell in order:
        members[cell] = members[cell] or not members[list(net.neighbours[cell])].any()
    return members


def _greedy(run: Run, _: object) -> None:
    """Problem A is a scan of the maximal sets where those can be listed, and otherwise an integer program."""
    net = network(run.problem)
    if (sets := maximal_sets(net, run.interrupted)) is not None:
        return _allocate_among(run, sets)
    groups = exclusive_groups(net.neighbours) or [[0]]
    starts = np.cumsum([0, *map(len, groups)], dtype=np.int32)  # `milp` of SciPy 1.13 takes no wider indices
    members = np.concatenate(groups, dtype=np.int32)
    rows = sparse.csr_array((np.ones(starts[-1]), members, starts), shape=(len(groups), len(net)))

    def problem_a(gains: np.ndarray) -> np.ndarray:
        chosen = optimize.milp(
            -gains / (gains.max() or 1) * 1e6,
            integrality=np.ones(len(net)),
            bounds=optimize.Bounds(0, gains > 0),
            constraints=optimize.LinearConstraint(rows, ub=1),
            options={"mip_rel_gap": 0, "time_limit": min(run.seconds_left(), 1e9)},
        ).x
        # Gains too small for the solver to see are still worth a free carrier.
        order = np.argsort(-gains)[: np.count_nonzero(gains > 0)]
        return _grown(net, np.zeros(len(net), bool) if chosen is None else chosen > 0.5, order)

    _allocate(run, problem_a)


def _partition(run: Run, given: PartitionOptions) -> None:
    net, rng = network(run.problem), np.random.default_rng(run.seed)
    graph = nx.Graph()
    graph.add_nodes_from(rng.permutation(len(net)).tolist())
    graph.add_edges_from((a, b) for a, b, _ in net.pairs())
    # NetworkX's DSATUR takes cubic time.
    colour = nx.greedy_color(graph, "DSATUR" if len(net) <= 300 else "smallest_last")
    colours = np.array([colour[cell] for cell in range(len(net))])
    family = [colours == number for number in range(colours.max() + 1)]
    if given.sets == "covering":
        family = [_grown(net, members, rng.permutation(len(net))) for members in family for _ in range(4)]
    _allocate_among(run, np.array(family))


AFA_GREEDY = Method(
    "afa-greedy",
    "Tzifa et al.: the best set of cells for each carrier",
    Support(("blocking",)),
    _greedy,
    obstacle=plan_flags.size_obstacle,
)
AFA_PARTITION = Method(
    "afa-partition",
    "Tzifa et al.: the best of some sets made beforehand",
    Support(("blocking",)),
    _partition,
    PartitionOptions,
    plan_flags.size_obstacle,
)
