"""The hexagonal network of Kamal, Coupechoux and Godlewski, with the user counts of their Table I."""

import math

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.runtime.options import option, options

from .layouts import hex_rings

# Users in the central cell, in each cell of the middle ring and in each of the outer ring.
TABLE_1 = [(33, 2, 1), (27, 3, 1), (21, 4, 1), (15, 5, 1), (9, 6, 1), (9, 4, 2), (3, 3, 3)]


@options
class Options:
    centre: int = option(3, "users in the central cell", ge=0, le=10**6)
    middle: int = option(3, "users in each cell of the first ring", ge=0, le=10**6)
    outer: int = option(3, "users in each cell further out", ge=0, le=10**6)
    rings: int = option(2, "rings around the central cell: 1 gives 7 cells and 2 gives 19", ge=0, le=20)


def name_of(row: tuple[int, int, int]) -> str:
    return "hex19-{}-{}-{}".format(*row)


def build(given: Options) -> Problem:
    users, step = (given.centre, given.middle, given.outer), math.sqrt(3)
    cells = [
        Cell(f"c{number}", x=step * x, y=step * y, users=users[min(ring, 2)])
        for number, (ring, (x, y)) in enumerate(hex_rings(given.rings))
    ]
    return Problem(cells, objective="reward", channels=6)


def build_row(row: tuple[int, int, int], _: object) -> Problem:
    return build(Options(*row))
