"""The separations that a problem states, and the channels of a plan that break them. A site is one rule, not pairs."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.arfcns import plan_by_frequency
from freqbench.instances.problem.fields import has_bcch, objective_of, per_problem

from .scores import closer_than, within

CO_SITE = "co-site separation"
CONFUSION = "confusion"
# A site with 100 transceivers has fewer pairs than this, so only a far larger one has any that are only counted.
MOST_LISTED_IN_A_SITE = 5000

Pair = tuple[str, str]
Requirement = tuple[int, str]  # a separation, and the name of the rule that asks it


def in_order(a: str, b: str) -> Pair:
    return (a, b) if a <= b else (b, a)


class SeparationRules:
    """The largest separation asked of any two cells, apart from what a handover or a confusion asks of their roles.

    Attributes:
        bcchs_differ: The confusions, in a network with roles. In any other they are separations of 1.
        co_cell: By cell, in the cells' order.
        sites: The cells of each site, if there is a co-site separation.
        within_sites: By site, its pairs that have a rule by role or a separation wider than the site's.
        between_sites: The other pairs that have a rule by role or a separation.
    """

    def __init__(self, problem: Problem) -> None:
        parameters = problem.parameters
        self.co_site = parameters.co_site_separation
        self.handovers = set(problem.handovers)
        self.co_cell = {cell.id: parameters.co_cell_separation for cell in problem.cells}
        self.site_of: dict[str, str] = {}
        if self.co_site:
            self.site_of = {cell.id: cell.site for cell in problem.cells if cell.site is not None}
        self.sites: dict[str, list[str]] = {}
        for cell, site in self.site_of.items():
            self.sites.setdefault(site, []).append(cell)
        self.within_sites: dict[str, dict[Pair, Requirement]] = {}
        self.between_sites: dict[Pair, Requirement] = {}
        for a, b, distance in problem.separations:
            self._ask(a, b, distance)
        if not objective_of(problem).weighted:
            for a, b, distance, _ in problem.soft_separations:
                self._ask(a, b, distance)
        self.bcchs_differ: set[Pair] = set()
        by_role = list(problem.handovers)
        for a, b in problem.confusions:
            if has_bcch(problem):
                self.bcchs_differ.add(in_order(a, b))
                by_role.append((a, b))
            else:
                self._ask(a, b, 1, CONFUSION)
        for a, b in by_role:
            table = self._table_of(a, b)
            table.setdefault(in_order(a, b), self.required(a, b))

    def _ask(self, a: str, b: str, distance: int, rule: str = "separation") -> None:
        if a == b:
            self.co_cell[a] = max(self.co_cell[a], distance)
        elif distance > self.required(a, b)[0]:
            self._table_of(a, b)[in_order(a, b)] = (distance, rule)

    def _table_of(self, a: str, b: str) -> dict[Pair, Requirement]:
        site = self.site_of.get(a)
        if site is None or site != self.site_of.get(b):
            return self.between_sites
        return self.within_sites.setdefault(site, {})

    def required(self, a: str, b: str) -> Requirement:
        """The separation of two cells, or of a cell with itself, and the rule that asks it."""
        if a == b:
            return self.co_cell[a], "co-cell separation"
        site = self.site_of.get(a)
        if site is None or site != self.site_of.get(b):
            return self.between_sites.get(in_order(a, b), (0, ""))
        stated = self.within_sites.get(site, {})
        return stated.get(in_order(a, b), (self.co_site, CO_SITE))


separation_rules = per_problem(SeparationRules)


def required_separations(problem: Problem) -> dict[Pair, Requirement]:
    """The separation of each pair of cells that has a rule. It lists every pair of every site."""
    rules = separation_rules(problem)
    pairs = [(cell, cell) for cell, distance in rules.co_cell.items() if distance]
    for members in rules.sites.values():
        pairs += [in_order(a, b) for a, b in combinations(members, 2)]
    return {pair: rules.required(*pair) for pair in pairs} | rules.between_sites


class Clash(NamedTuple):
    """One channel of the first cell, and those of the second that are too near it."""

    rule: str
    cells: Pair
    distance: int
    channel: int
    near: list[int]


class UnlistedClashes(NamedTuple):
    """The pairs of channels that break a site's separation, beyond those that were given as clashes."""

    site: str
    distance: int
    pairs: int


def clashes(problem: Problem, plan: Plan) -> Iterator[Clash | UnlistedClashes]:
    """Each pair of channels that is too close, once: those within cells, then within sites, then the others.

    The channels of a clash count as in `plan_by_frequency`.
    """
    rules = separation_rules(problem)
    finder = _ClashFinder(problem, plan_by_frequency(problem, plan))
    for cell in rules.co_cell:
        yield from finder.in_cell(cell)
    for site in rules.sites:
        yield from finder.in_site(site)
    for pair, requirement in rules.between_sites.items():
        if finder.may_clash(pair, requirement[0]):
            yield from finder.in_pair(pair, requirement)


class _ClashFinder:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.rules = separation_rules(problem)
        self.by_role = problem.parameters.handover_separation
        self.widest_by_role = max(self.by_role)
        self.plan = plan
        self.ascending = {cell: sorted(channels) for cell, channels in plan.items()}

    def in_cell(self, cell: str) -> Iterator[Clash]:
        distance, rule = self.rules.required(cell, cell)
        channels = sorted(set(self.plan[cell]))
        for f in channels[:-1]:
            near = within(channels, f + 1, f + distance)
            if near:
                yield Clash(rule, (cell, cell), distance, f, near)

    def may_clash(self, pair: Pair, distance: int) -> bool:
        """Whether any two of their channels are closer than this separation or the widest of a handover."""
        widest = max(distance, self.widest_by_role)
        others = self.ascending[pair[1]]
        for f in self.plan[pair[0]]:
            place = bisect_left(others, f - widest + 1)
            if place < len(others) and others[place] < f + widest:
                return True
        return False

    def in_pair(self, pair: Pair, requirement: Requirement) -> Iterator[Clash]:
        for channels, others, (distance, rule) in self._by_roles(pair, requirement):
            for f in channels:
                near = closer_than(distance, f, others)
                if near:
                    yield Clash(rule, pair, distance, f, near)

    def _by_roles(self, pair: Pair, requirement: Requirement) -> Iterator[tuple[list[int], list[int], Requirement]]:
        """Channels of the first cell, ascending ones of the second, and what is asked between those."""
        a, b = pair
        forward = (a, b) in self.rules.handovers
        backward = (b, a) in self.rules.handovers
        bcchs_differ = pair in self.rules.bcchs_differ
        if not forward and not backward and not bcchs_differ:
            yield self.plan[a], self.ascending[b], requirement
            return
        roles_of_a = _bcch_and_tchs(self.plan[a])
        roles_of_b = _bcch_and_tchs(self.plan[b])
        # The four values go BCCH-BCCH, BCCH-TCH, TCH-BCCH, TCH-TCH.
        for i, j in product((0, 1), repeat=2):
            asked_forward = self.by_role[2 * i + j] if forward else 0
            asked_backward = self.by_role[2 * j + i] if backward else 0
            asked = max(asked_forward, asked_backward)
            widest = (asked, "handover separation") if asked > requirement[0] else requirement
            if bcchs_differ and i == j == 0 and not widest[0]:
                widest = (1, CONFUSION)
            yield roles_of_a[i], roles_of_b[j], widest

    def in_site(self, site: str) -> Iterator[Clash | UnlistedClashes]:
        """The clashes between the cells of a site, pair by pair in the cells' order."""
        members = self.rules.sites[site]
        stated = self.rules.within_sites.get(site, {})
        place_of = {cell: place for place, cell in enumerate(members)}
        later_partners = defaultdict(set)
        for a, b in stated:
            first, second = sorted((place_of[a], place_of[b]))
            later_partners[first].add(second)
        held = []
        for place, cell in enumerate(members):
            held += [(f, place) for f in self.plan[cell]]
        held.sort()
        channels = [f for f, _ in held]
        holders = [place for _, place in held]
        distance = self.rules.co_site
        total = self._count_co_site_pairs(site, channels)
        listed = 0
        for first, cell in enumerate(members):
            partners = set(later_partners.get(first, ()))
            if listed < min(total, MOST_LISTED_IN_A_SITE):
                for f in self.plan[cell]:
                    low = bisect_left(channels, f - distance + 1)
                    high = bisect_left(channels, f + distance)
                    partners.update(holders[low:high])
            for second in sorted(place for place in partners if place > first):
                pair = in_order(cell, members[second])
                if pair in stated:
                    yield from self.in_pair(pair, stated[pair])
                    continue
                for clash in self.in_pair(pair, (distance, CO_SITE)):
                    if listed >= MOST_LISTED_IN_A_SITE:
                        break
                    listed += len(clash.near)
                    yield clash
        if listed < total:
            yield UnlistedClashes(site, distance, total - listed)

    def _count_co_site_pairs(self, site: str, channels: list[int]) -> int:
        """The site's pairs of channels that are too close, less those of one cell or of cells with a stated rule."""
        distance = self.rules.co_site
        count = _count_close_pairs(channels, distance)
        if not count:
            return 0
        for cell in self.rules.sites[site]:
            count -= _count_close_pairs(self.ascending[cell], distance)
        for a, b in self.rules.within_sites.get(site, ()):
            for f in self.plan[a]:
                count -= len(closer_than(distance, f, self.ascending[b]))
        return count


def _bcch_and_tchs(channels: list[int]) -> tuple[list[int], list[int]]:
    """A cell's first channel, which is its BCCH, and its others in ascending order."""
    return channels[:1], sorted(channels[1:])


def _count_close_pairs(ascending: Sequence[int], distance: int) -> int:
    """The pairs among these channels that are less than `distance` apart, which is at least 1."""
    count = 0
    for place, f in enumerate(ascending):
        first_far_enough = bisect_left(ascending, f + distance)
        count += first_far_enough - place - 1
    return count
