"""Cell centres and the separations that follow from their distances."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product

Point = tuple[float, float]
Metric = Callable[[Point, Point], float]

EPSILON = 1e-9  # so that rounding brings no cell closer than a distance at which it lies exactly


def hex_centre(row: int, half_steps: int) -> Point:
    """The centre of a hexagon. Neighbouring centres are one unit apart."""
    return half_steps / 2, row * math.sqrt(3) / 2


def hex_rings(rings: int) -> Iterator[tuple[int, Point]]:
    """The ring number and centre of a middle cell and of the rings around it, inside out."""
    span = range(-rings, rings + 1)
    hexagons = []
    for row, diagonal in product(span, span):  # axial coordinates
        ring = max(abs(row), abs(diagonal), abs(row + diagonal))
        if ring <= rings:
            hexagons.append((ring, row, diagonal))
    for ring, row, diagonal in sorted(hexagons):
        yield ring, hex_centre(row, 2 * diagonal + row)


def manhattan(a: Point, b: Point) -> float:
    a_x, a_y = a
    b_x, b_y = b
    return abs(a_x - b_x) + abs(a_y - b_y)


def separations(
    ids: Sequence[str],
    centres: Sequence[Point],
    reuse: float,
    adjacent: float = 0,
    metric: Metric = math.dist,
) -> list[tuple[str, str, int]]:
    """Separation 2 for cells closer than `adjacent`, and 1 for the others closer than `reuse`."""
    reach = max(reuse, adjacent)
    # The plane is cut into tiles so wide that cells within reach of each other lie in tiles that touch.
    width = max(reach, 1)
    tiles = [(math.floor(x / width), math.floor(y / width)) for x, y in centres]
    cells_by_tile = defaultdict(list)
    for cell, tile in enumerate(tiles):
        cells_by_tile[tile].append(cell)
    rows = []
    for a, (column, row) in enumerate(tiles):
        later_cells = []
        for right, up in product((-1, 0, 1), repeat=2):
            members = cells_by_tile.get((column + right, row + up), ())
            later_cells += [b for b in members if b > a]
        for b in sorted(later_cells):
            distance = metric(centres[a], centres[b]) + EPSILON
            if distance < reach:
                separation = 2 if distance < adjacent else 1
                rows.append((ids[a], ids[b], separation))
    return rows
