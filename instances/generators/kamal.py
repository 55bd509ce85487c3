"""The hexagonal network of Kamal, Coupechoux and Godlewski, with the user counts of their Table I."""

import math

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.runtime.options import option, options

from .layouts import hex_rings

# Users in the central cell, in each cell of the middle ring and in each of the outer ring.
UsersByRing = tuple[int, int, int]

TABLE_1: list[UsersByRing] = [(33, 2, 1), (27, 3, 1), (21, 4, 1), (15, 5, 1), (9, 6, 1), (9, 4, 2), (3, 3, 3)]


@options
class KamalRings:
    centre: int = option(3, "users in the central cell", ge=0, le=10**6)
    middle: int = option(3, "users in each cell of the first ring", ge=0, le=10**6)
    outer: int = option(3, "users in each cell further out", ge=0, le=10**6)
    rings: int = option(2, "rings around the central cell: 1 gives 7 cells and 2 gives 19", ge=0, le=20)


def name_of(row: UsersByRing) -> str:
    return "hex19-{}-{}-{}".format(*row)


def build(settings: KamalRings) -> Problem:
    users_by_ring = {0: settings.centre, 1: settings.middle}
    spacing = math.sqrt(3)  # of hexagons with the radius 1
    cells = []
    for number, (ring, (x, y)) in enumerate(hex_rings(settings.rings)):
        users = users_by_ring.get(ring, settings.outer)
        cell = Cell(f"c{number}", x=spacing * x, y=spacing * y, users=users)
        cells.append(cell)
    return Problem(cells, objective="reward", channels=6)


def build_row(row: UsersByRing) -> Problem:
    return build(KamalRings(*row))
