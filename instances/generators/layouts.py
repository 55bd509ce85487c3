"""Cell centres and the separations that follow from their distances."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product

Point = tuple[float, float]
EPSILON = 1e-9


def hex_centre(row: int, half_steps: int) -> Point:
    """Neighbouring centres are one unit apart."""
    return half_steps / 2, row * math.sqrt(3) / 2


def hex_rings(rings: int) -> Iterator[tuple[int, Point]]:
    """The ring number and centre of a middle cell and of the rings around it, inside out."""
    span = range(-rings, rings + 1)
    for ring, row, q in sorted((max(abs(q), abs(r), abs(q + r)), r, q) for q, r in product(span, span)):
        if ring <= rings:
            yield ring, hex_centre(row, 2 * q + row)


def manhattan(a: Point, b: Point) -> float:
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def separations(
    ids: Sequence[str],
    centres: Sequence[Point],
    reuse: float,
    adjacent: float = 0,
    metric: Callable[[Point, Point], float] = math.dist,
) -> list[tuple[str, str, int]]:
    """Separation 2 for cells closer than `adjacent`, and 1 for the others closer than `reuse`."""
    reach = max(reuse, adjacent, 1)
    tiles = [(math.floor(x / reach), math.floor(y / reach)) for x, y in centres]
    members = defaultdict(list)
    for cell, tile in enumerate(tiles):
        members[tile].append(cell)
    found = []
    for a, (column, row) in enumerate(tiles):
        around = product(range(column - 1, column + 2), range(row - 1, row + 2))
        for b in sorted(b for tile in around for b in members.get(tile, ()) if b > a):
            distance = metric(centres[a], centres[b]) + EPSILON
            if distance < max(reuse, adjacent):
                found.append((ids[a], ids[b], 2 if distance < adjacent else 1))
    return found
