"""Cliques that cover the interfering pairs. One row for each is tighter than one for each pair."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

Neighbours = Sequence[Mapping[int, int]]  # the separation of two cells, by [a][b]


def clique_cover(neighbours: Neighbours, weights: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Separations, each with a heavy maximal clique that keeps it, such that every stated pair is in one."""
    uncovered: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for a, row in enumerate(neighbours):
        for b, distance in row.items():
            if a < b:
                uncovered[distance].add((a, b))
    for distance, pairs in sorted(uncovered.items()):
        apart = [_at_least(distance, row) for row in neighbours]
        for a, b in sorted(pairs):
            if (a, b) in pairs:
                clique = _heavy_clique_around(a, b, apart, weights)
                pairs.difference_update(product(clique, clique))
                yield distance, clique


def _at_least(distance: int, separations: Mapping[int, int]) -> set[int]:
    return {cell for cell, separation in separations.items() if separation >= distance}


def _heavy_clique_around(a: int, b: int, apart: list[set[int]], weights: Sequence[int]) -> list[int]:
    """A maximal clique with both cells. It grows by the cell that leaves the heaviest candidates."""
    clique = [a, b]
    candidates = apart[a] & apart[b]
    while candidates:
        worth = {}
        for cell in sorted(candidates):
            left = candidates & apart[cell] | {cell}
            worth[cell] = sum(weights[other] for other in left)
        best = max(worth, key=worth.__getitem__)
        clique.append(best)
        candidates &= apart[best]
    return clique


def exclusive_groups(neighbours: Neighbours) -> list[list[int]]:
    """Groups of cells of which one at most may use any one channel; together they hold every such pair."""
    plain = [dict.fromkeys(row, 1) for row in neighbours]
    return [clique for _, clique in clique_cover(plain, [1] * len(plain))]
