"""A problem's rules as certificates refer to them, read from the problem as stated."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from freqbench.instances.checking.separations import in_order, separation_rules
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch, needed_when_fixed, objective_of, per_problem, usable_channels

Whole = Annotated[int, Field(ge=0, le=10**18, strict=True)]
Signed = Annotated[int, Field(ge=-(10**18), le=10**18, strict=True)]
Scale = Annotated[Whole, Field(ge=1)]
Price = Annotated[float, Field(ge=0, strict=True)]

MOST_NAMED = 25
_UNNAMED_CHANNEL = -1  # stands for any channel that is in none of a cell's lists
MOST_STEPS = 100_000_000  # of the loops whose length a certificate decides
MOST_PAIRS = 10_000_000  # of cells, whose rules or costs are looked up


class Refused(ValueError):
    """A certificate that does not hold for the problem. The message says where it fails."""


class UnknownRule(Refused):
    """The problem states a rule for which this kind of certificate has not been shown to hold."""


class Proof(NamedTuple):
    """No plan is better than `bound`. None means that there is no plan at all."""

    bound: Any
    method: str
    words: str


class _Lists(NamedTuple):
    """A cell's lists of channels as sets, in which a channel is found at once."""

    fixed: frozenset[int]
    current: frozenset[int]
    allowed: frozenset[int] | None
    blocked: frozenset[int]


class Usable(NamedTuple):
    """The channels that some cells can use between them: those of `channels`, which ascend, less the `closed` ones."""

    channels: Sequence[int]
    closed: frozenset[int]

    def spaced(self, distance: int) -> Iterator[int]:
        """The lowest, and then each time the lowest that lies at least `distance` above the last."""
        place = 0
        while place < len(self.channels):
            channel = self.channels[place]
            if channel in self.closed:
                place += 1
                continue
            yield channel
            place = bisect_left(self.channels, channel + distance, place, min(len(self.channels), place + distance))


class Rules:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.objective = problem, objective_of(problem)
        self.cells = {cell.id: cell for cell in problem.cells}
        self.spectrum: Sequence[int] = usable_channels(problem) or range(1, 1 << 62)
        self.not_on_offer = set(usable_channels(problem) or ()).difference(problem.channels or ())
        self._lists: dict[str, _Lists] = {}
        self._separations = separation_rules(problem)
        self._handovers = self._separations.handovers
        self.partners = _partners(problem) if self.objective.least_channels is None else {}
        steps = {self.partners.get(cell, ("", 0))[1] for cell in self.cells if self.demand(cell)}
        # If every cell has a partner at this one distance, a plan uses both channels of a pair or neither.
        self.pair_distance = steps.pop() if len(steps) == 1 else 0

    def named(self, cells: Iterable[str]) -> list[str]:
        """The cells of a certificate, which must exist and differ."""
        names = list(cells)
        for name in names:
            if name not in self.cells:
                raise Refused(f"the instance has no cell {name}")
        if not names or len(set(names)) < len(names):
            raise Refused("a group of cells is empty or lists a cell twice")
        return names

    def demand(self, cell: str) -> int:
        least, own = self.objective.least_channels, self.cells[cell]
        return own.demand if least is None else max(least, needed_when_fixed(self.problem, own))

    def _lists_of(self, name: str) -> _Lists:
        if name not in self._lists:
            cell = self.cells[name]
            allowed = None if cell.allowed is None else frozenset(cell.allowed)
            fixed, current = frozenset(fixed_channels(cell)), frozenset(cell.current or ())
            self._lists[name] = _Lists(fixed, current, allowed, frozenset(cell.blocked))
        return self._lists[name]

    def allows(self, name: str, channel: int) -> bool:
        cell, lists = self.cells[name], self._lists_of(name)
        has_demand = self.objective.least_channels is None
        if channel in lists.fixed:
            return True
        kept = len(lists.fixed)
        if cell.move_cost is not None and not self.objective.weighted:
            if channel not in lists.current:
                return False
            if has_demand and cell.demand and has_bcch(self.problem) and channel != (bcch := current_bcch(cell)):
                if bcch is None or not self._in_spectrum(bcch) or not self.allows(name, bcch):
                    return False
                if bcch not in lists.fixed:
                    kept += 1
        if kept and (kept == cell.demand if has_demand else cell.fixed is True):
            return False
        if channel in self.not_on_offer or (lists.allowed is not None and channel not in lists.allowed):
            return False
        return channel not in lists.blocked

    def _in_spectrum(self, channel: int) -> bool:
        place = bisect_left(self.spectrum, channel)
        return place < len(self.spectrum) and self.spectrum[place] == channel

    def listed_channels(self, name: str) -> int:
        """How many channels the cell's rules name, which is what `usable` has to look at."""
        return sum(len(channels or ()) for channels in self._lists_of(name))

    def usable(self, cells: Iterable[str]) -> Usable:
        """The channels that any of the cells may use. A cell treats all that its rules do not name alike."""
        named: set[int] = set()
        closed: frozenset[int] | None = None
        for name in cells:
            lists = self._lists_of(name)
            if self.allows(name, _UNNAMED_CHANNEL):
                closed = lists.blocked if closed is None else closed & lists.blocked
            candidates = lists.fixed.union(lists.current, lists.allowed or ())
            named.update(f for f in candidates if self.allows(name, f) and self._in_spectrum(f))
        if closed is None:
            return Usable(tuple(sorted(named)), frozenset())
        return Usable(self.spectrum, (closed | self.not_on_offer) - named)

    def asked(self, a: str, b: str) -> int:
        """The separation asked of every pair of their channels, whatever the roles of the two."""
        if (a, b) not in self._handovers and (b, a) not in self._handovers:
            return self._stated(a, b)
        any_number = self.objective.least_channels is not None
        roles = product(*(range(1 + (any_number or self.demand(cell) > 1)) for cell in (a, b)))
        return min(self.asked_of_roles(a, i, b, j) for i, j in roles)

    def asked_of_roles(self, a: str, i: int, b: str, j: int) -> int:
        """A role is 0 for a cell's first channel, and 1 for its others."""
        given, handovers = self.problem.parameters.handover_separation, self._handovers
        by_role = max(given[2 * i + j] * ((a, b) in handovers), given[2 * j + i] * ((b, a) in handovers))
        return max(self._stated(a, b), by_role)

    def _stated(self, a: str, b: str) -> int:
        return self._separations.required(a, b)[0] or int(a == b)

    def apart(self, a: str, b: str) -> int:
        """The separation that every valid plan keeps."""
        if not self.objective.hard_separations:
            return int(a == b)
        return self.asked(a, b) or int(self._partners_differ(a, b))

    def _partners_differ(self, a: str, b: str) -> bool:
        """On one channel, the two would have their partners on one channel too, a known distance from theirs."""
        if a not in self.partners or b not in self.partners:
            return False
        (c, distance), (d, other) = self.partners[a], self.partners[b]
        crossed = max(self.asked(a, d), self.asked(b, c))
        return distance == other and (c == b or self.asked(c, d) > 0 or crossed > distance)

    def separated_pairs(self, groups: Iterable[Iterable[str]]) -> Iterator[tuple[str, str]]:
        """Each pair within a group of which a separation may be asked, once. Every cell makes one with itself.

        The groups share no cell.
        """
        group_of: dict[str, int] = {}
        for number, cells in enumerate(groups):
            for members in self.by_site(cells):
                group_of.update(dict.fromkeys(members, number))
                yield from (in_order(a, b) for a, b in combinations_with_replacement(members, 2))
        for a, b in self._separations.between_sites:
            if a in group_of and group_of[a] == group_of.get(b):
                yield a, b

    def by_site(self, cells: Iterable[str]) -> list[list[str]]:
        """These cells in groups that keep the co-site separation. A cell that keeps none is a group of its own."""
        groups = defaultdict(list)
        for cell in cells:
            site = self._separations.site_of.get(cell)
            groups[("cell", cell) if site is None else ("site", site)].append(cell)
        return list(groups.values())

    def require_apart(self, cells: Sequence[str], distance: int) -> None:
        """Refuse unless every valid plan keeps these cells, which differ, so far apart."""
        if self.objective.hard_separations and self._separations.co_site >= distance:
            groups = self.by_site(cells)
        else:
            groups = [[cell] for cell in cells]
        for one, two in combinations(groups, 2):
            for a, b in product(one, two):
                if self.apart(a, b) < distance:
                    raise Refused(f"cells {a} and {b} need not be {distance} apart")

    def conclude(self, top: int | None, distinct: int, method: str, words: str) -> Proof:
        """From a channel that every plan reaches, None if it is past the last, and a number of channels it uses."""
        if top is None:
            return Proof(None, method, f"{words}, which the channels on offer do not allow")
        if self.objective.sense == "max":
            raise Refused(f"it says nothing about {self.objective.name}")
        if self.objective.name == "order" and self.pair_distance and distinct % 2:
            distinct, words = distinct + 1, f"{words}; equalities pair the channels, so their number is even"
        return Proof({"span": top, "order": distinct}.get(self.objective.name, 0), method, words)

    def conclude_count(self, count: int, method: str, words: str) -> Proof:
        """From a number of channels that every plan uses."""
        top = None if count > len(self.spectrum) else self.spectrum[count - 1] if count else 0
        return self.conclude(top, count, method, words)

    def conclude_width(self, width: int, method: str, words: str) -> Proof:
        """From the length of a stretch that starts at the first channel and that every plan fills."""
        if width <= 0:
            return self.conclude(0, 0, method, words)
        end = self.spectrum[0] + width - 1
        top = end if self.problem.channels is None else next((f for f in self.spectrum if f >= end), None)
        return self.conclude(top, 0, method, words)


rules_of = per_problem(Rules)


def _partners(problem: Problem) -> dict[str, tuple[str, int]]:
    """The other cell and the distance of each equality under which a channel leaves the other cell no choice."""
    offered, distances = set(usable_channels(problem) or ()), {distance for _, _, distance in problem.equalities}
    pairing = {d for d in distances if offered and not any(f - d in offered and f + d in offered for f in offered)}
    return {one: (two, d) for a, b, d in problem.equalities if d in pairing for one, two in ((a, b), (b, a))}


def require_few_steps(steps: int, most: int = MOST_STEPS) -> None:
    if steps > most:
        raise Refused(f"checking it would take {steps:,} steps; the limit is {most:,}")


def pair_count(cells: int) -> int:
    """The pairs among so many cells, with each cell's pair with itself."""
    return cells * (cells + 1) // 2


def shared_weights(groups: Iterable[tuple[Sequence[str], int]]) -> Iterator[tuple[str, dict[str, int]]]:
    """For each cell of some weighted groups, and each cell not before it by name, the weight of the groups with both.

    It takes a step for each pair within a group, and holds the sums of one cell at a time.
    """
    places: dict[str, list[tuple[list[str], int, int]]] = defaultdict(list)
    for cells, weight in groups:
        ordered = sorted(cells)
        for place, cell in enumerate(ordered):
            places[cell].append((ordered, place, weight))
    for cell, memberships in places.items():
        sums: dict[str, int] = defaultdict(int)
        for ordered, place, weight in memberships:
            for other in ordered[place:]:
                sums[other] += weight
        yield cell, sums


def listed(cells: Sequence[str]) -> str:
    more = f" and {len(cells) - MOST_NAMED} more" if len(cells) > MOST_NAMED else ""
    return f"cell{'s' * (len(cells) > 1)} {', '.join(cells[:MOST_NAMED])}{more}"


def over_one_denominator(numbers: Iterable[float | Fraction]) -> tuple[list[int], int]:
    """Whole numbers and their common denominator. A float stands for the exact fraction that it is."""
    ratios = [number.as_integer_ratio() for number in numbers]
    denominator = math.lcm(*(below for _, below in ratios))
    return [above * (denominator // below) for above, below in ratios], denominator
