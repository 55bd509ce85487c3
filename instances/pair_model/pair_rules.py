"""The separations between different cells, with large sites kept whole."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cell_numbers import (
    co_site_groups,
    has_large_sites,
    merged_separations,
    separations_without_sites,
)
from freqbench.instances.problem.fields import per_problem


class PairRules:
    """The separation of two cells is the larger of `listed[a][b]` and, if one of `sites` has both, `co_site`.

    On an ordinary network `sites` is empty, and `listed` holds the pairs of its sites too.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.sites = co_site_groups(problem) if has_large_sites(problem) else []
        self.site_of = {cell: site for site, members in enumerate(self.sites) for cell in members}
        self.co_site = problem.parameters.co_site_separation if self.sites else 0
        merge = separations_without_sites if self.sites else merged_separations
        separations = merge(problem)
        self.number = separations.number
        self.co_cell = separations.co_cell
        self.listed = separations.neighbours
        self._by_role = separations.by_role

    def __eq__(self, other: object) -> bool:
        """Whether both ask the same of every pair, however they state it."""
        return isinstance(other, PairRules) and self.every_pair() == other.every_pair()

    def every_pair(self) -> list[dict[int, int]]:
        """The separations by [a][b], with the pairs of all sites. Raises an `InputError` if those are too many."""
        return merged_separations(self._problem).neighbours

    def share_a_site(self, a: int, b: int) -> bool:
        return a in self.site_of and self.site_of[a] == self.site_of.get(b)

    def between(self, a: int, b: int) -> int:
        """The separation of two different cells that holds whatever the roles are."""
        listed = self.listed[a].get(b, 0)
        return max(listed, self.co_site) if self.share_a_site(a, b) else listed

    def wider_by_role(self) -> dict[tuple[int, int], list[list[int]]]:
        """The handovers' tables that ask more of some roles than `between` asks of all."""
        wider = {}
        for pair, table in self._by_role.items():
            if max(map(max, table)) > self.between(*pair):
                wider[pair] = table
        return wider

    @cached_property
    def widest(self) -> int:
        """The widest separation of two different cells."""
        widest_by_cell = (max(row.values(), default=0) for row in self.listed)
        return max(self.co_site, *widest_by_cell)

    def count_by_separation(self, sizes: Sequence[int]) -> Counter[int]:
        """The number of pairs at each separation, where two cells count for the product of their `sizes`."""
        counts = Counter[int]()
        for a, row in enumerate(self.listed):
            for b, distance in row.items():
                if a < b:
                    counts[distance] += sizes[a] * sizes[b]
        for members in self.sites:
            total = sum(sizes[cell] for cell in members)
            squares = sum(sizes[cell] ** 2 for cell in members)
            counts[self.co_site] += (total**2 - squares) // 2
        for a in self.site_of:
            for b, distance in self.listed[a].items():
                if a < b and self.share_a_site(a, b):  # it was counted twice, and the wider separation holds
                    counts[min(distance, self.co_site)] -= sizes[a] * sizes[b]
        return +counts


pair_rules = per_problem(PairRules)
