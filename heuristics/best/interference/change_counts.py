"""What each place in the annealer's table adds to the counts of changes to a live network."""

import numpy as np

from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.problem.fields import has_bcch

from .budget_kernel import ANY_CHANGE, BCCH_CHANGE, KINDS
from .table_kernel import GroupCostTable


def change_counts(distances: DistanceTable, table: GroupCostTable) -> tuple[np.ndarray, np.ndarray]:
    """What a transceiver adds to each count, by [kind, entry of the table], and the counts before any is added.

    Every live BCCH counts as moved, until a transceiver on its channel takes 1 off.
    """
    groups = distances.groups
    live_bcch = _live_bcchs(distances)
    place_of = dict(zip(distances.channels.tolist(), table.place.tolist()))
    rows = len(table.rows) // table.stride
    adds = np.zeros((KINDS, rows, table.stride), np.int64)
    cells = groups.cell.tolist()
    ranks = groups.rank.tolist()
    adds[ANY_CHANGE][: len(cells), table.place] = ~distances.kept()
    for group, cell in enumerate(cells):
        may_hold_bcch = ranks[group] == 0 or cell not in distances.net.ordered
        bcch = live_bcch.get(cell)
        if may_hold_bcch and bcch in place_of:
            adds[BCCH_CHANGE, group, place_of[bcch]] = -1
    return adds.reshape(KINDS, -1), np.array([0, len(live_bcch)])


def _live_bcchs(distances: DistanceTable) -> dict[int, int]:
    """The channel of today's BCCH, in each cell that has one and still has a demand."""
    if not has_bcch(distances.problem):
        return {}
    net = distances.net
    channel_of = {}
    for cell, channel in net.bcch.items():
        if channel is not None and net.demand[cell]:
            channel_of[cell] = channel
    return channel_of
