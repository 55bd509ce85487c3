"""The cells that the relaxation takes, in an order that keeps the checker's factor within a narrow band."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from freqbench.instances.pair_model.steps import CostSteps

MOST_PEELINGS = 50


def ordered_core(steps: CostSteps, demand: np.ndarray, channel_count: int, layers: int) -> np.ndarray:
    """The cells that are left once those that always find free channels are taken out, again and again.

    The steps start below the distance `layers`. The order is that of Cuthill and McKee, reversed.
    """
    shape = len(demand), len(demand)
    is_wide = (steps.high > 1) & (layers > 1)
    is_within = steps.one == steps.two

    def linked(chosen: np.ndarray) -> csr_array:
        graph = coo_array((np.ones(chosen.sum()), (steps.one[chosen], steps.two[chosen])), shape).tocsr()
        return (graph + graph.T).sign()

    # The channels that one transceiver of a neighbour can close, and those that a cell needs for itself.
    closes = linked(~is_within) + 2 * linked(~is_within & is_wide)
    needs = np.where(linked(is_within & is_wide).diagonal() > 0, 3 * demand - 2, demand)
    is_left = demand > 0
    for _ in range(MOST_PEELINGS):
        closed = closes @ (demand * is_left)
        is_free = is_left & (closed + needs <= channel_count)
        if not is_free.any():
            break
        is_left &= ~is_free
    cells = np.flatnonzero(is_left)
    if not len(cells):
        return cells
    return cells[reverse_cuthill_mckee(closes[cells][:, cells], symmetric_mode=True)]
