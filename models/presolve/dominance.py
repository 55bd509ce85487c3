"""Dominated cells: those that may always take another cell's channel, which has all their separations and more."""

from collections.abc import Sequence

from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.problem import Problem

from .easy_cells import peel

MOST_CELLS = 12_000  # its bit sets grow with the square
ALL_CELLS = -1  # as a bit mask


def peel_dominated(problem: Problem, channels: Sequence[int]) -> tuple[list[int], list[int]]:
    """What `peel` returns, with dominated cells removed too. The problem must have no costs.

    `put_back` finds a channel for a dominated cell as for an easy one.
    """
    core, removed = peel(problem, channels)
    while len(core) <= MOST_CELLS:
        dominated = _dominated(network(problem), core)
        if not dominated:
            break
        core, removed = peel(problem, channels, removed + dominated)
    return core, removed


def _dominated(net: Network, cells: list[int]) -> list[int]:
    """The dominated ones among these cells, in the order of their removal."""
    # A set of cells is a bit mask over their places in `cells`.
    bit = {}
    for place, cell in enumerate(cells):
        if net.demand[cell]:
            bit[cell] = 1 << place
    left = sum(bit.values())
    around = {}  # the neighbours of each cell that is left
    for cell in bit:
        neighbours = net.neighbours[cell]
        around[cell] = sum(bit.get(other, 0) for other in neighbours)

    def dominates(other: int, cell: int) -> bool:
        if not net.blocked[cell] <= net.blocked[other]:
            return False
        separations = net.neighbours[other]
        for neighbour, distance in net.neighbours[cell].items():
            if neighbour in around and separations[neighbour] < distance:
                return False
        return True

    def is_dominated(cell: int) -> bool:
        candidates = left ^ bit[cell]
        for neighbour in net.neighbours[cell]:
            candidates &= around.get(neighbour, ALL_CELLS)
            if not candidates:
                return False
        while candidates:
            lowest_place = (candidates & -candidates).bit_length() - 1
            if dominates(cells[lowest_place], cell):
                return True
            candidates &= candidates - 1
        return False

    removable = bit.keys() - _cells_with_further_rules(net)
    dominated = []
    for cell in sorted(removable, key=lambda cell: (len(net.neighbours[cell]), cell)):
        if net.demand[cell] == 1 and is_dominated(cell):
            dominated.append(cell)
            left ^= bit[cell]
            del around[cell]
    return dominated


def _cells_with_further_rules(net: Network) -> set[int]:
    """The cells with a fixed channel, a separation by role or an equality."""
    cells = set(net.fixed)
    for pair in net.roles:
        cells.update(pair)
    for a, b, _ in net.equalities:
        cells.update((a, b))
    return cells
