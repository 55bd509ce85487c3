"""What each place in the annealer's table adds to the counts of changes to a live network."""

import numpy as np

from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.problem.fields import has_bcch

from .budget_kernel import KINDS
from .table_kernel import CostTable


def change_counts(view: DistanceTable, table: CostTable) -> tuple[np.ndarray, np.ndarray]:
    """What a transceiver adds to each count, by [kind, like the table's rows], and the counts before any is added.

    Every live BCCH counts as moved, until a transceiver on its channel takes 1 off.
    """
    net = view.net
    live = {cell: f for cell, f in net.bcch.items() if f is not None and net.demand[cell] and has_bcch(view.problem)}
    place_of = dict(zip(view.channels.tolist(), table.place.tolist()))
    adds = np.zeros((KINDS, len(table.rows) // table.stride, table.stride), np.int64)
    adds[0][: len(view.groups.cell), table.place] = ~view.kept()
    for group, (cell, rank) in enumerate(zip(view.groups.cell.tolist(), view.groups.rank.tolist())):
        if live.get(cell) in place_of and (rank == 0 or cell not in net.ordered):
            adds[1, group, place_of[live[cell]]] = -1
    return adds.reshape(KINDS, -1), np.array([0, len(live)])
