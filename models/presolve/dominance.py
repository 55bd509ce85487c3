"""Dominated cells: those that may always take another cell's channel, which has all their separations and more."""

from collections.abc import Sequence

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem

from .easy_cells import peel

MOST_CELLS = 12_000  # its bit sets grow with the square


def peel_dominated(problem: Problem, channels: Sequence[int]) -> tuple[list[int], list[int]]:
    """As `peel`, for a problem without costs. `put_back` finds a channel for a dominated cell too."""
    core, removed = peel(problem, channels)
    while len(core) <= MOST_CELLS and (dominated := _dominated(problem, core)):
        core, removed = peel(problem, channels, removed + dominated)
    return core, removed


def _dominated(problem: Problem, cells: list[int]) -> list[int]:
    """In the order of their removal."""
    net, bit = network(problem), {cell: 1 << place for place, cell in enumerate(cells) if network(problem).demand[cell]}
    special = {cell for pair in [*net.roles, *(row[:2] for row in net.equalities)] for cell in pair} | net.fixed.keys()
    around = {cell: sum(bit.get(other, 0) for other in net.neighbours[cell]) for cell in bit}
    left, found = sum(bit.values()), []

    def dominates(other: int, cell: int) -> bool:
        wider = (net.neighbours[other][b] >= distance for b, distance in net.neighbours[cell].items() if b in around)
        return net.blocked[cell] <= net.blocked[other] and all(wider)

    for cell in sorted(bit.keys() - special, key=lambda cell: (len(net.neighbours[cell]), cell)):
        candidates = left ^ bit[cell] if net.demand[cell] == 1 else 0
        for other in net.neighbours[cell]:
            if not (candidates := candidates & around.get(other, -1)):
                break
        while candidates and not dominates(cells[(candidates & -candidates).bit_length() - 1], cell):
            candidates &= candidates - 1
        if candidates:
            found.append(cell)
            left ^= bit[cell]
            del around[cell]
    return found
