"""A problem's separations and interference by cell number. Users' views and methods start here; no checker does."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from typing import TYPE_CHECKING, NamedTuple

from .fields import ProblemFields, objective_of, per_problem

if TYPE_CHECKING:
    import numpy as np


class Separations(NamedTuple):
    """`neighbours[a][b]` holds for every pair of channels of two different cells.

    `by_role[a, b][i][j]` is a handover's, by whether each transceiver is its cell's first (0) or not (1); a < b.
    """

    number: dict[str, int]
    co_cell: list[int]
    neighbours: list[dict[int, int]]
    by_role: dict[tuple[int, int], list[list[int]]]


@per_problem
def merged_separations(problem: ProblemFields) -> Separations:
    """The largest from any source: stated, co-site, handover, and soft where the objective makes those hard."""
    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    co_cell = [max(1, problem.parameters.co_cell_separation)] * len(number)
    neighbours: list[dict[int, int]] = [{} for _ in number]
    by_role = _handover_separations(problem, number)
    hardened = [] if objective_of(problem).weighted else [row[:3] for row in problem.soft_separations]
    least = [(problem.cells[a].id, problem.cells[b].id, min(map(min, table))) for (a, b), table in by_role.items()]
    for name_a, name_b, distance in (*problem.separations, *_co_site_pairs(problem), *hardened, *least):
        a, b = number[name_a], number[name_b]
        if a == b:
            co_cell[a] = max(co_cell[a], distance)
        elif distance > neighbours[a].get(b, 0):
            neighbours[a][b] = neighbours[b][a] = distance
    return Separations(number, co_cell, neighbours, by_role)


def _handover_separations(problem: ProblemFields, number: dict[str, int]) -> dict[tuple[int, int], list[list[int]]]:
    """A cell with one transceiver has no TCH, so its second role repeats its first."""
    has_tch = [cell.demand > 1 or objective_of(problem).least_channels is not None for cell in problem.cells]
    tables: dict[tuple[int, int], list[list[int]]] = {}
    for source, target in problem.handovers:
        a, b = sorted((number[source], number[target]))
        table = tables.setdefault((a, b), [[0, 0], [0, 0]])
        for i, j in product((0, 1), repeat=2):
            one, two = i * has_tch[a], j * has_tch[b]
            roles = 2 * one + two if a == number[source] else 2 * two + one
            table[i][j] = max(table[i][j], problem.parameters.handover_separation[roles])
    return tables


def _co_site_pairs(problem: ProblemFields) -> Iterator[tuple[str, str, int]]:
    distance = problem.parameters.co_site_separation
    sites = defaultdict(list)
    for cell in problem.cells:
        if distance and cell.site is not None:
            sites[cell.site].append(cell.id)
    for members in sites.values():
        yield from ((a, b, distance) for a, b in combinations(members, 2))


@per_problem
def interference_entries(problem: ProblemFields) -> "tuple[np.ndarray, np.ndarray, np.ndarray]":
    """Each entry's source and target cell, and its damage by [co-channel or adjacent, period], periods weighted."""
    import numpy as np

    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    rows = problem.interference if objective_of(problem).weighted else ()
    source, target = np.array([(number[a], number[b]) for a, b, _, _ in rows], np.int64).reshape(-1, 2).T
    if not rows:
        return source, target, np.zeros((0, 2, 1))
    return source, target, np.array([row[2:] for row in rows]) * (problem.parameters.period_weights or 1)
