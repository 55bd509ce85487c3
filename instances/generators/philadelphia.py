"""The Philadelphia instances: Anderson's 21 cells (1973), with the variants that FAP web calls P1 to P9."""

from math import sqrt

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell

from .layouts import Point, hex_centre, separations

# Per row of hexagons: where the first centre lies, in half steps, and how many cells follow.
_ROWS = [(5, 5), (2, 7), (1, 6), (6, 3)]


def _centres() -> list[Point]:
    centres = []
    for row, (first, cell_count) in enumerate(_ROWS):
        for place in range(cell_count):
            centres.append(hex_centre(row, first + 2 * place))
    return centres


CENTRES = _centres()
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


def cells_with(demands: list[int]) -> list[Cell]:
    """The 21 cells, with these demands."""
    cells = []
    for name, demand, (x, y) in zip(IDS, demands, CENTRES):
        cells.append(Cell(name, demand=demand, x=x, y=y))
    return cells


def build(name: str) -> Problem:
    demands, reuse, adjacent = VARIANTS[name]
    pairs = separations(IDS, CENTRES, sqrt(reuse), sqrt(adjacent))
    return Problem(cells_with(demands), pairs, parameters={"co_cell_separation": 5})
