"""The hard separations as set-packing rows.

For each separation s, cliques of cells at least s apart cover the pairs that are exactly s apart. Then

    sum over c in the clique of touches[c, W] <= 1      for each window W of channels narrower than s

where touches[c, W] is the sum of uses[c, f] over W, or an extra variable above each of them for a cell
that may hold two channels of W.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.derived.clique_cover import clique_cover
from freqbench.instances.pair_model.network import Network

Window = tuple[int, ...]


def windows(channels: Sequence[int], width: int) -> Iterator[Window]:
    """Each largest group of channels whose highest and lowest differ by less than `width`."""
    low = 0
    for high, channel in enumerate(channels):
        while channel - channels[low] >= width:
            low += 1
        stop = high + 1
        is_last = stop == len(channels)
        if is_last or channels[stop] - channels[low] >= width:
            yield tuple(channels[low:stop])


def add_separations(model: Any, net: Network, capacity: Callable[[Window], Any] = lambda window: 1) -> None:
    """Add the rows. `capacity(W)` stands for the 1 on the right; it lets an objective tighten them."""
    model.separations = pyo.ConstraintList()
    model.touches = pyo.VarList(bounds=(0, 1))
    extra: dict[tuple[int, Window], Any] = {}

    def touches(cell: int, window: Window) -> list[Any]:
        held = [model.uses[net.ids[cell], f] for f in window]
        width = window[-1] - window[0]
        if net.most[cell] <= 1 or width < net.co_cell[cell]:
            return held
        if (cell, window) not in extra:
            extra[cell, window] = model.touches.add()
            for variable in held:
                model.separations.add(variable <= extra[cell, window])
        return [extra[cell, window]]

    cliques = []
    for cell, distance in enumerate(net.co_cell):
        if distance > 1 and net.most[cell] > 1:
            cliques.append((distance, [cell]))
    cliques += clique_cover(net.neighbours, net.most)
    channels = list(model.channels)
    for distance, clique in cliques:
        for window in windows(channels, distance):
            terms = (term for cell in clique for term in touches(cell, window))
            model.separations.add(pyo.quicksum(terms) <= capacity(window))
    _add_roles(model, net)


def _add_roles(model: Any, net: Network) -> None:
    """Add a row for each two channels that are too close in their roles alone. Role 0 is a cell's first channel."""

    def in_role(cell: int, role: int, f: int) -> Any:
        name = net.ids[cell]
        is_first = model.first[name, f]
        return is_first if role == 0 else model.uses[name, f] - is_first

    for (a, b), table in net.roles.items():
        in_any_role = net.neighbours[a].get(b, 0)
        for i, j in product((0, 1), repeat=2):
            for f, g in product(model.channels, repeat=2):
                if in_any_role <= abs(f - g) < table[i][j]:
                    a_on_f = in_role(a, i, f)
                    b_on_g = in_role(b, j, g)
                    model.separations.add(a_on_f + b_on_g <= 1)
