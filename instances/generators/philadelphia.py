"""The Philadelphia instances: Anderson's 21 cells (1973), with the variants that FAP web calls P1 to P9."""

from math import sqrt

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell

from .layouts import hex_centre, separations

# Per row of hexagons: where the first centre lies, in half steps, and how many cells follow.
_ROWS = [(5, 5), (2, 7), (1, 6), (6, 3)]
CENTRES = [hex_centre(row, first + 2 * i) for row, (first, cells) in enumerate(_ROWS) for i in range(cells)]
IDS = [str(number + 1) for number in range(len(CENTRES))]

_PEAKED = [8, 25, 8, 8, 8, 15, 18, 52, 77, 28, 13, 15, 31, 15, 36, 57, 28, 8, 10, 13, 8]
_SPREAD = [5, 5, 5, 8, 12, 25, 30, 25, 30, 40, 40, 45, 20, 30, 25, 15, 15, 30, 20, 20, 25]
_EVEN = [20] * 21

# Demands, then the squares of the distances at which the same and the adjacent channel may be reused.
VARIANTS = {
    "P1": (_PEAKED, 12, 3),
    "P2": (_PEAKED, 7, 3),
    "P3": (_SPREAD, 12, 3),
    "P4": (_SPREAD, 7, 3),
    "P5": (_EVEN, 12, 3),
    "P6": (_EVEN, 7, 3),
    "P7": ([2 * demand for demand in _PEAKED], 12, 3),
    "P8": (_PEAKED, 12, 4),
    "P9": ([4 * demand for demand in _PEAKED], 12, 3),
}


def summary(name: str) -> str:
    demands, reuse, adjacent = VARIANTS[name]
    return f"Philadelphia: {sum(demands)} transceivers, reuse at sqrt({reuse}), adjacent at sqrt({adjacent})"


def build(name: str, _: object) -> Problem:
    demands, reuse, adjacent = VARIANTS[name]
    cells = [Cell(cell, demand=demand, x=x, y=y) for cell, demand, (x, y) in zip(IDS, demands, CENTRES)]
    return Problem(cells, separations(IDS, CENTRES, sqrt(reuse), sqrt(adjacent)), parameters={"co_cell_separation": 5})
