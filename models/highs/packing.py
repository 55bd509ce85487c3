"""The hard separations as set-packing rows.

For each separation s, cliques of cells at least s apart cover the pairs that are exactly s apart. Then

    sum over c in the clique of touches[c, W] <= 1      for each window W of channels narrower than s

where touches[c, W] is the sum of uses[c, f] over W, or an extra variable above each of them for a cell
that may hold two channels of W.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pyomo.environ as pyo

from ...instances.cliques import clique_cover
from ...instances.network import Network

Window = tuple[int, ...]


def windows(channels: Sequence[int], width: int) -> Iterator[Window]:
    """Each largest group of channels whose highest and lowest differ by less than `width`."""
    low = 0
    for high, channel in enumerate(channels):
        while channel - channels[low] >= width:
            low += 1
        if high + 1 == len(channels) or channels[high + 1] - channels[low] >= width:
            yield tuple(channels[low : high + 1])


def add_separations(model: Any, net: Network, capacity: Callable[[Window], Any]) -> None:
    """`capacity(W)` stands for the 1 on the right; it lets an objective tighten the rows."""
    model.separations = pyo.ConstraintList()
    model.touches = pyo.VarList(bounds=(0, 1))
    extra: dict[tuple[int, Window], Any] = {}

    def touches(cell: int, window: Window) -> list[Any]:
        held = [model.uses[net.ids[cell], f] for f in window]
        if net.most[cell] <= 1 or window[-1] - window[0] < net.co_cell[cell]:
            return held
        if (cell, window) not in extra:
            extra[cell, window] = model.touches.add()
            for variable in held:
                model.separations.add(variable <= extra[cell, window])
        return [extra[cell, window]]

    channels = list(model.channels)
    own = [(distance, [cell]) for cell, distance in enumerate(net.co_cell) if distance > 1 and net.most[cell] > 1]
    for distance, clique in [*own, *clique_cover(net.neighbours, net.most)]:
        for window in windows(channels, distance):
            terms = (term for cell in clique for term in touches(cell, window))
            model.separations.add(pyo.quicksum(terms) <= capacity(window))
