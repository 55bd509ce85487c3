"""The cells that calls hand over to. As in Tzifa et al., a cell's load already includes the effect of mobility."""

import numpy as np
from scipy import sparse, spatial

from freqbench.heuristics.moves.plan_flags import separation_matrix
from freqbench.instances.problem import Problem

NEARLY_AS_NEAR = 1.2  # times the distance to the nearest place
STAYING_WEIGHT = 1e-3  # of a cell's link to itself, which takes the load that its neighbours cannot match
SINKHORN_ROUNDS = 500
TINY = 1e-300  # in place of a divisor of 0


def _adjacent(problem: Problem) -> sparse.csr_array:
    """The nearest cells on the map, give or take a fifth; without a map, the interfering cells."""
    cells = len(problem.cells)
    lacks_map = any(cell.x is None or cell.y is None for cell in problem.cells)
    if cells < 2 or lacks_map:
        return (separation_matrix(problem) > 0).astype(float)
    centres = np.array([(cell.x, cell.y) for cell in problem.cells])
    places = np.unique(centres, axis=0)  # sectors share a place
    distances, _ = spatial.KDTree(places).query(centres, k=2)
    to_nearest = np.nan_to_num(distances[:, 1], posinf=0)
    near = spatial.KDTree(centres).query_ball_point(centres, NEARLY_AS_NEAR * to_nearest)
    pairs = []
    for a, near_cells in enumerate(near):
        pairs += [(a, b) for b in near_cells if a != b]
    sources, targets = np.array(pairs).T
    ones = np.ones(len(pairs))
    one_way = sparse.csr_array((ones, (sources, targets)), shape=(cells, cells))
    return (one_way + one_way.T > 0).astype(float)


def handover_shares(problem: Problem) -> sparse.csr_array:
    """The share of the calls leaving cell a that go to b, at [a, b].

    As many calls go from a to b as from b to a, so every cell keeps its load. A cell with more load than its
    neighbours can match has shares that add up to less than 1, and its other calls stay where they are.
    """
    loads = np.array([cell.load for cell in problem.cells], float)
    links = _adjacent(problem) + STAYING_WEIGHT * sparse.eye_array(len(loads))
    # Sinkhorn: flow[a, b] = scale[a] * links[a, b] * scale[b] has the loads as row sums.
    scale = np.sqrt(loads)
    for _ in range(SINKHORN_ROUNDS):
        row_sums = np.maximum(links @ scale, TINY)
        scale = np.sqrt(scale * loads / row_sums)
    row_sums = np.maximum(links @ scale, TINY)
    row_factors = sparse.diags_array(1 / row_sums)
    column_factors = sparse.diags_array(scale)
    shares = sparse.csr_array(row_factors @ links @ column_factors)
    shares.setdiag(0)
    shares.eliminate_zeros()
    return shares
