"""Cliques that cover the interfering pairs. One row for each is tighter than one for each pair."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence


def clique_cover(neighbours: Sequence[Mapping[int, int]], weights: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Separations, each with a heavy maximal clique that keeps it, such that every stated pair is in one."""
    uncovered: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for a, row in enumerate(neighbours):
        for b, distance in row.items():
            if a < b:
                uncovered[distance].add((a, b))
    for distance, pairs in sorted(uncovered.items()):
        apart = [{other for other, s in row.items() if s >= distance} for row in neighbours]
        for a, b in sorted(pairs):
            if (a, b) in pairs:
                clique, common = [a, b], apart[a] & apart[b]
                while common:
                    worth = {c: sum(weights[d] for d in common & apart[c] | {c}) for c in sorted(common)}
                    clique.append(max(worth, key=worth.__getitem__))
                    common &= apart[clique[-1]]
                pairs.difference_update((c, d) for c in clique for d in clique)
                yield distance, clique


def exclusive_groups(neighbours: Sequence[Mapping[int, int]]) -> list[list[int]]:
    """Groups of cells of which one at most may use any one channel; together they hold every such pair."""
    plain = [dict.fromkeys(row, 1) for row in neighbours]
    return [clique for _, clique in clique_cover(plain, [1] * len(plain))]
