"""A problem's separations and interference by cell number. Users' views and methods start here; no checker does."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from freqbench.instances.errors import InputError

from .fields import ProblemFields, has_bcch, objective_of, per_problem
from .validation import MAX_RELATIONS

if TYPE_CHECKING:
    import numpy as np

# Real networks stay far below the sum of these. A lone site passes it with 153 cells.
FEW_SITE_PAIRS = 10_000
SITE_PAIRS_PER_CELL = 10
BCCHS_DIFFER = (1, 0, 0, 0)  # as a handover's four separations

TablesByRole = dict[tuple[int, int], list[list[int]]]


class MergedSeparations(NamedTuple):
    """The separations from all sources.

    `neighbours[a][b]` holds for every pair of channels of two different cells.
    `by_role[a, b][i][j]` is that of a handover or a confusion, by whether each transceiver is its cell's first (0) or
    not (1); a < b.
    """

    number: dict[str, int]
    co_cell: list[int]
    neighbours: list[dict[int, int]]
    by_role: TablesByRole


@per_problem
def co_site_groups(problem: ProblemFields) -> list[list[int]]:
    """The cells of each site that keeps two or more apart."""
    sites = defaultdict(list)
    for index, cell in enumerate(problem.cells):
        if problem.parameters.co_site_separation and cell.site is not None:
            sites[cell.site].append(index)
    return [members for members in sites.values() if len(members) > 1]


@per_problem
def count_site_pairs(problem: ProblemFields) -> int:
    return sum(math.comb(len(members), 2) for members in co_site_groups(problem))


def has_large_sites(problem: ProblemFields) -> bool:
    """Whether the pairs of cells that share a site are too many to list before a method asks for them."""
    few = FEW_SITE_PAIRS + SITE_PAIRS_PER_CELL * len(problem.cells)
    return count_site_pairs(problem) > min(MAX_RELATIONS, few)


@per_problem
def merged_separations(problem: ProblemFields) -> MergedSeparations:
    """The largest separations from any source: stated, co-site, handover, confusion, and soft where those are hard.

    Raises:
        InputError: The pairs of cells that share a site are too many to list.
    """
    pairs = count_site_pairs(problem)
    if pairs > MAX_RELATIONS:
        raise InputError(
            f"{problem.name}: {pairs:,} pairs of cells share a site, and this method or format lists each pair; "
            f"the limit is {MAX_RELATIONS:,}"
        )
    return _merged(problem, co_site_groups(problem))


def separations_without_sites(problem: ProblemFields) -> MergedSeparations:
    """The largest separations from any source but the co-site separation."""
    return _merged(problem, [])


def _merged(problem: ProblemFields, sites: list[list[int]]) -> MergedSeparations:
    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    co_cell = [max(1, problem.parameters.co_cell_separation)] * len(number)
    neighbours: list[dict[int, int]] = [{} for _ in number]
    by_role = _separations_by_role(problem, number)

    def merge(rows: Iterable[tuple[str, str, int]]) -> None:
        for name_a, name_b, distance in rows:
            a = number[name_a]
            b = number[name_b]
            if a == b:
                co_cell[a] = max(co_cell[a], distance)
            elif distance > neighbours[a].get(b, 0):
                neighbours[a][b] = neighbours[b][a] = distance

    merge(problem.separations)
    if not has_bcch(problem):
        merge((a, b, 1) for a, b in problem.confusions)
    for members in sites:
        _merge_site(neighbours, members, problem.parameters.co_site_separation)
    if not objective_of(problem).weighted:
        merge(row[:3] for row in problem.soft_separations)
    ids = list(number)
    for_any_roles = []
    for (a, b), table in by_role.items():
        narrowest = min(map(min, table))
        for_any_roles.append((ids[a], ids[b], narrowest))
    merge(for_any_roles)
    return MergedSeparations(number, co_cell, neighbours, by_role)


def _merge_site(neighbours: list[dict[int, int]], members: list[int], distance: int) -> None:
    whole_site = dict.fromkeys(members, distance)
    for cell in members:
        row = neighbours[cell]
        wider = {other: stated for other, stated in row.items() if stated > distance}
        row.update(whole_site)
        row.update(wider)
        del row[cell]


def _separations_by_role(problem: ProblemFields, number: dict[str, int]) -> TablesByRole:
    """Those of handovers and confusions. A cell with one transceiver has no TCH: its second role repeats its first."""
    if not has_bcch(problem):
        return {}
    count_is_free = objective_of(problem).least_channels is not None
    has_tch = [cell.demand > 1 or count_is_free for cell in problem.cells]
    rows = [(*pair, problem.parameters.handover_separation) for pair in problem.handovers]
    rows += [(*pair, BCCHS_DIFFER) for pair in problem.confusions]
    tables: TablesByRole = {}
    for source, target, by_roles in rows:
        a, b = sorted((number[source], number[target]))
        table = tables.setdefault((a, b), [[0, 0], [0, 0]])
        for i, j in product((0, 1), repeat=2):
            role_in_a = i if has_tch[a] else 0
            role_in_b = j if has_tch[b] else 0
            if a == number[source]:
                separation = by_roles[2 * role_in_a + role_in_b]
            else:
                separation = by_roles[2 * role_in_b + role_in_a]
            table[i][j] = max(table[i][j], separation)
    return tables


@per_problem
def interference_entries(problem: ProblemFields) -> "tuple[np.ndarray, np.ndarray, np.ndarray]":
    """Each entry's source and target cell, and its damage by [co-channel or adjacent, period], periods weighted."""
    import numpy as np

    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    rows = problem.interference if objective_of(problem).weighted else ()
    source = np.array([number[row[0]] for row in rows], np.int64)
    target = np.array([number[row[1]] for row in rows], np.int64)
    if not rows:
        return source, target, np.zeros((0, 2, 1))
    weights = np.array([weight for _, _, co, adjacent in rows for weight in co + adjacent])
    period_weights = problem.parameters.period_weights or 1
    damage = weights.reshape(len(rows), 2, -1) * period_weights
    return source, target, damage
