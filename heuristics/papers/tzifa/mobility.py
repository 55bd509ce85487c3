"""Where calls hand over to. As in Tzifa et al., a cell's load already includes the effect of mobility."""

import numpy as np
from scipy import sparse, spatial

from freqbench.heuristics.moves.plan_flags import separation_matrix
from freqbench.instances.problem import Problem


def _adjacent(problem: Problem) -> sparse.csr_array:
    """The nearest cells on the map, give or take a fifth; without a map, the interfering cells."""
    if len(problem.cells) < 2 or any(cell.x is None or cell.y is None for cell in problem.cells):
        return (separation_matrix(problem) > 0).astype(float)
    centres = np.array([(cell.x, cell.y) for cell in problem.cells])
    places = np.unique(centres, axis=0)  # sectors share a place
    nearest = spatial.KDTree(places).query(centres, k=2)[0][:, 1]
    near = spatial.KDTree(centres).query_ball_point(centres, 1.2 * np.nan_to_num(nearest, posinf=0))
    pairs = np.array([(a, b) for a, found in enumerate(near) for b in found if a != b]).T
    one_way = sparse.csr_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(centres),) * 2)
    return (one_way + one_way.T > 0).astype(float)


def handover_shares(problem: Problem) -> sparse.csr_array:
    """[a, b]: the share of the calls leaving cell a that go to b.

    As many calls go from a to b as from b to a, so every cell keeps its load. A cell with more load than its
    neighbours can match has shares that add up to less than 1, and its other calls stay where they are.
    """
    loads = np.array([cell.load for cell in problem.cells], float)
    links = _adjacent(problem) + 1e-3 * sparse.eye_array(len(loads))
    scale = np.sqrt(loads)
    for _ in range(500):  # Sinkhorn: flow[a, b] = scale[a] * links[a, b] * scale[b] has the loads as row sums
        scale = np.sqrt(scale * loads / np.maximum(links @ scale, 1e-300))
    shares = sparse.csr_array(
        sparse.diags_array(1 / np.maximum(links @ scale, 1e-300)) @ links @ sparse.diags_array(scale)
    )
    shares.setdiag(0)
    shares.eliminate_zeros()
    return shares
