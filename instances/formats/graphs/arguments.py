"""A graph as the arguments of a `Problem`."""

from collections.abc import Iterable, Mapping
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.problem.validation import MAX_CELLS

from .number_words import are_whole

Arguments = dict[str, Any]
Edge = tuple[str, str, int]  # the two ends, and their separation
Edges = Mapping[tuple[str, str], int]  # the separation of each pair


def require_size(vertex_count: int) -> None:
    if not 0 < vertex_count <= MAX_CELLS:
        raise InputError(f"a graph has 1 to {MAX_CELLS:,} vertices, got {vertex_count:,}")


def in_order(ids: Iterable[str]) -> list[str]:
    """The different ids: numbers in ascending order, as a plan with a colour on each line expects.

    Names stay in the order in which they come.
    """
    distinct = list(dict.fromkeys(ids))
    if are_whole(distinct):
        distinct.sort(key=int)
    return distinct


def widest(edges: Iterable[Edge]) -> Edges:
    """The largest separation of each pair. An edge may be listed twice, and in both directions."""
    separations: dict[tuple[str, str], int] = {}
    for a, b, distance in edges:
        pair = (b, a) if (b, a) in separations else (a, b)
        separations[pair] = max(distance, separations.get(pair, 0))
    return separations


def graph_arguments(ids: Iterable[str], edges: Edges) -> Arguments:
    """The cells and separations of a graph. A self loop means something only as a co-cell separation above 1."""
    separations = []
    for (a, b), distance in edges.items():
        implied = 1 if a == b else 0
        if distance > implied:
            separations.append((a, b, distance))
    cells = [{"id": name} for name in ids]
    return {"cells": cells, "separations": separations}
