"""Aggregate frequency allocation, from Tzifa et al., "Adaptive Radio Spectrum Allocation through Mid-Term
Reconfigurations for Cellular Communications Systems".

Each carrier in turn goes to the set of cells whose blocking it lowers most: any set for `afa-greedy`
(section 3.1), one of a family made beforehand for `afa-partition` (3.2). The paper has co-channel reuse
only. Here a cell also passes on a carrier that is blocked for it or too near an earlier one.
"""

from collections.abc import Callable
from functools import partial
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

MOST_CELLS_FOR_DSATUR = 300  # NetworkX's DSATUR takes cubic time
SETS_PER_COLOUR = 4  # in a covering
LARGEST_COEFFICIENT = 1e6  # of the integer program's objective


@options
class AfaPartitionOptions:
    sets: Literal["covering", "colouring"] = option(
        "covering", "colouring: DSATUR's colour classes; covering: each grown into maximal sets"
    )


def _allocate(run: Run, choose: Callable[[np.ndarray], np.ndarray]) -> None:
    """Hand out the carriers and offer the plan. `choose` picks an independent set, given each cell's gain from one."""
    problem = run.problem
    net = network(problem)
    costs = blocking_costs(problem)
    allowed = plan_flags.allowed(problem)
    cells = np.arange(len(net))
    held = np.zeros_like(allowed)
    carriers_held = np.zeros(len(net), int)
    free_from = np.zeros(len(net), int)  # by cell: the lowest carrier that is far enough from the earlier ones
    for index, carrier in enumerate(usable_channels(problem) or ()):
        if run.interrupted():
            break
        able = allowed[:, index] & (free_from <= carrier)
        savings = costs[cells, carriers_held] - costs[cells, carriers_held + 1]
        gains = np.where(able, savings, 0)
        takers = choose(gains) & (gains > 0)
        held[:, index] = takers
        carriers_held += held[:, index]
        for cell in np.flatnonzero(takers).tolist():
            separations = [(cell, net.co_cell[cell]), *net.neighbours[cell].items()]
            for other, distance in separations:
                free_from[other] = max(free_from[other], carrier + distance)
    run.findings.offer(plan_flags.plan_of(problem, held))


def _allocate_among(run: Run, sets: np.ndarray) -> None:
    """Give each carrier to the best of these sets, which are rows of flags by cell."""
    members = sets.astype(float)

    def best_set(gains: np.ndarray) -> np.ndarray:
        return sets[np.argmax(members @ gains)]

    _allocate(run, best_set)


def _grown(net: Network, members: np.ndarray, order: np.ndarray) -> np.ndarray:
    """An independent set, made maximal by trying the cells in this order."""
    members = members.copy()
    for cell in order:
        if not members[cell]:
            neighbours = list(net.neighbours[cell])
            members[cell] = not members[neighbours].any()
    return members


def _clique_rows(net: Network) -> sparse.csr_array:
    """A row of ones for each group of cells in which one at most may have a carrier."""
    groups = exclusive_groups(net.neighbours) or [[0]]
    sizes = [len(group) for group in groups]
    starts = np.cumsum([0, *sizes], dtype=np.int32)  # `milp` of SciPy 1.13 takes no wider indices
    members = np.concatenate(groups, dtype=np.int32)
    ones = np.ones(starts[-1])
    return sparse.csr_array((ones, members, starts), shape=(len(groups), len(net)))


def _best_independent_set(run: Run, cliques: sparse.csr_array, gains: np.ndarray) -> np.ndarray:
    """The paper's problem A, solved as an integer program."""
    net = network(run.problem)
    largest_gain = gains.max() or 1
    has_gain = gains > 0
    solution = optimize.milp(
        -gains / largest_gain * LARGEST_COEFFICIENT,
        integrality=np.ones(len(net)),
        bounds=optimize.Bounds(0, has_gain),
        constraints=optimize.LinearConstraint(cliques, ub=1),
        options={"mip_rel_gap": 0, "time_limit": min(run.seconds_left(), 1e9)},
    )
    chosen = np.zeros(len(net), bool)
    if solution.x is not None:
        chosen = solution.x > 0.5
    # Gains too small for the solver to see are still worth a free carrier.
    order = np.argsort(-gains)[: np.count_nonzero(has_gain)]
    return _grown(net, chosen, order)


def _run_greedy(run: Run, _: object) -> None:
    """Solve problem A by a scan of the maximal sets where those can be listed, and otherwise as an integer program."""
    net = network(run.problem)
    sets = maximal_sets(net, run.interrupted)
    if sets is None:
        _allocate(run, partial(_best_independent_set, run, _clique_rows(net)))
    else:
        _allocate_among(run, sets)


def _colour_classes(net: Network, rng: np.random.Generator) -> list[np.ndarray]:
    """The classes of a greedy colouring, as flags by cell."""
    cells = len(net)
    graph = nx.Graph()
    graph.add_nodes_from(rng.permutation(cells).tolist())
    graph.add_edges_from((a, b) for a, b, _ in net.pairs())
    strategy = "DSATUR" if cells <= MOST_CELLS_FOR_DSATUR else "smallest_last"
    colour_of = nx.greedy_color(graph, strategy)
    colours = np.array([colour_of[cell] for cell in range(cells)])
    return [colours == colour for colour in range(colours.max() + 1)]


def _covering(net: Network, classes: list[np.ndarray], rng: np.random.Generator) -> list[np.ndarray]:
    """Several maximal sets for each colour class, grown from it in random orders."""
    sets = []
    for members in classes:
        for _ in range(SETS_PER_COLOUR):
            order = rng.permutation(len(net))
            sets.append(_grown(net, members, order))
    return sets


def _run_partition(run: Run, settings: AfaPartitionOptions) -> None:
    net = network(run.problem)
    rng = np.random.default_rng(run.seed)
    family = _colour_classes(net, rng)
    if settings.sets == "covering":
        family = _covering(net, family, rng)
    _allocate_among(run, np.array(family))


AFA_GREEDY = Method(
    "afa-greedy",
    "Tzifa et al.: the best set of cells for each carrier",
    Support(("blocking",)),
    _run_greedy,
    obstacle=plan_flags.size_obstacle,
)
AFA_PARTITION = Method(
    "afa-partition",
    "Tzifa et al.: the best of some sets made beforehand",
    Support(("blocking",)),
    _run_partition,
    AfaPartitionOptions,
    plan_flags.size_obstacle,
)
