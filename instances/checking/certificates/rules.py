"""A problem's rules as certificates refer to them, read from the problem as stated."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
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


class Refused(ValueError):
    """A certificate that does not hold for the problem. The message says where it fails."""


class UnknownRule(Refused):
    """The problem states a rule for which this kind of certificate has not been shown to hold."""


class Proof(NamedTuple):
    """What a certificate proves: that no plan is better than `bound`, or with None that there is no plan at all."""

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
        """The lowest channel, and then each time the lowest that lies at least `distance` above the last."""
        place = 0
        while place < len(self.channels):
            channel = self.channels[place]
            if channel in self.closed:
                place += 1
                continue
            yield channel
            furthest = min(len(self.channels), place + distance)
            place = bisect_left(self.channels, channel + distance, place, furthest)


class StatedRules:
    """What a problem asks of its cells, by their ids, and the conclusions that a certificate can draw."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.objective = objective_of(problem)
        self.cells = {cell.id: cell for cell in problem.cells}
        self.spectrum: Sequence[int] = usable_channels(problem) or range(1, 1 << 62)
        self.not_on_offer = set(usable_channels(problem) or ()).difference(problem.channels or ())
        self._lists: dict[str, _Lists] = {}
        self._separations = separation_rules(problem)
        self._handovers = self._separations.handovers
        self.partners = _partners(problem) if self.objective.least_channels is None else {}
        distances = {self.partners.get(cell, ("", 0))[1] for cell in self.cells if self.demand(cell)}
        # If every cell has a partner at this one distance, a plan uses both channels of a pair or neither.
        self.pair_distance = distances.pop() if len(distances) == 1 else 0

    def require_objective(self, *objectives: str) -> None:
        """Refuse the certificate under any other objective."""
        if self.objective.name not in objectives:
            raise Refused(f"it says nothing about {self.objective.name}")

    def named(self, cells: Iterable[str]) -> list[str]:
        """The cells of a certificate, which must exist and differ."""
        names = list(cells)
        for name in names:
            if name not in self.cells:
                raise Refused(f"the instance has no cell {name}")
        if not names or len(set(names)) < len(names):
            raise Refused("a group of cells is empty or lists a cell twice")
        return names

    def demand(self, name: str) -> int:
        """The fewest channels that the cell holds in any valid plan."""
        cell = self.cells[name]
        if self.objective.least_channels is None:
            return cell.demand
        return max(self.objective.least_channels, needed_when_fixed(self.problem, cell))

    def _lists_of(self, name: str) -> _Lists:
        if name not in self._lists:
            cell = self.cells[name]
            self._lists[name] = _Lists(
                fixed=frozenset(fixed_channels(cell)),
                current=frozenset(cell.current or ()),
                allowed=None if cell.allowed is None else frozenset(cell.allowed),
                blocked=frozenset(cell.blocked),
            )
        return self._lists[name]

    def allows(self, name: str, channel: int) -> bool:
        """Whether the cell's own rules let it use this channel of the spectrum."""
        cell = self.cells[name]
        lists = self._lists_of(name)
        if channel in lists.fixed:
            return True
        has_demand = self.objective.least_channels is None
        kept = len(lists.fixed)
        if cell.move_cost is not None and not self.objective.weighted:
            if channel not in lists.current:
                return False
            bcch = current_bcch(cell)
            must_keep_its_bcch = has_demand and cell.demand and has_bcch(self.problem)
            if must_keep_its_bcch and channel != bcch:
                if bcch is None or not self._in_spectrum(bcch) or not self.allows(name, bcch):
                    return False
                if bcch not in lists.fixed:
                    kept += 1
        takes_no_more = kept == cell.demand if has_demand else cell.fixed is True
        if kept and takes_no_more:
            return False
        if channel in self.not_on_offer or channel in lists.blocked:
            return False
        return lists.allowed is None or channel in lists.allowed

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
        roles = product(self._roles_of(a), self._roles_of(b))
        return min(self.asked_of_roles(a, i, b, j) for i, j in roles)

    def _roles_of(self, cell: str) -> tuple[int, ...]:
        may_have_a_tch = self.objective.least_channels is not None or self.demand(cell) > 1
        return (0, 1) if may_have_a_tch else (0,)

    def asked_of_roles(self, a: str, i: int, b: str, j: int) -> int:
        """The separation asked of role i in cell a and role j in cell b. Role 0 is a cell's first channel."""
        by_roles = self.problem.parameters.handover_separation
        asked = self._stated(a, b)
        if (a, b) in self._handovers:
            asked = max(asked, by_roles[2 * i + j])
        if (b, a) in self._handovers:
            asked = max(asked, by_roles[2 * j + i])
        return asked

    def _stated(self, a: str, b: str) -> int:
        return self._separations.required(a, b)[0] or int(a == b)

    def apart(self, a: str, b: str) -> int:
        """The separation that every valid plan keeps."""
        if not self.objective.hard_separations:
            return int(a == b)
        return self.asked(a, b) or int(self._partners_differ(a, b))

    def _partners_differ(self, a: str, b: str) -> bool:
        """Whether equalities keep two cells off one channel.

        On one channel, the two would have their partners on one channel too, a known distance from theirs.
        """
        if a not in self.partners or b not in self.partners:
            return False
        partner_of_a, distance = self.partners[a]
        partner_of_b, other_distance = self.partners[b]
        if distance != other_distance:
            return False
        if partner_of_a == b or self.asked(partner_of_a, partner_of_b) > 0:
            return True
        return max(self.asked(a, partner_of_b), self.asked(b, partner_of_a)) > distance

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
        """The cells in groups that keep the co-site separation. A cell that keeps none is a group of its own."""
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
        """The proof that every plan reaches the channel `top`, and uses `distinct` channels.

        A `top` of None is past the last channel, so that there is no plan.
        """
        if top is None:
            return Proof(None, method, f"{words}, which the channels on offer do not allow")
        if self.objective.sense == "max":
            raise Refused(f"it says nothing about {self.objective.name}")
        if self.objective.name == "order" and self.pair_distance and distinct % 2:
            distinct += 1
            words += "; equalities pair the channels, so their number is even"
        return Proof({"span": top, "order": distinct}.get(self.objective.name, 0), method, words)

    def conclude_count(self, count: int, method: str, words: str) -> Proof:
        """The proof that every plan uses so many channels."""
        if count > len(self.spectrum):
            return self.conclude(None, count, method, words)
        top = self.spectrum[count - 1] if count else 0
        return self.conclude(top, count, method, words)

    def conclude_width(self, width: int, method: str, words: str) -> Proof:
        """The proof that every plan fills a stretch of this width, counted from the first channel."""
        if width <= 0:
            return self.conclude(0, 0, method, words)
        end = self.spectrum[0] + width - 1
        if self.problem.channels is None:
            return self.conclude(end, 0, method, words)
        top = next((channel for channel in self.spectrum if channel >= end), None)
        return self.conclude(top, 0, method, words)


rules_of = per_problem(StatedRules)


def _partners(problem: Problem) -> dict[str, tuple[str, int]]:
    """The other cell and the distance of each equality under which a channel leaves the other cell no choice."""
    offered = set(usable_channels(problem) or ())
    pairing_distances = set()
    for distance in {distance for _, _, distance in problem.equalities}:
        has_a_choice = any(f - distance in offered and f + distance in offered for f in offered)
        if offered and not has_a_choice:
            pairing_distances.add(distance)
    partners = {}
    for a, b, distance in problem.equalities:
        if distance in pairing_distances:
            partners[a] = (b, distance)
            partners[b] = (a, distance)
    return partners


def listed(cells: Sequence[str]) -> str:
    """The first of these cells in words, such as "cells A, B and 3 more"."""
    noun = "cells" if len(cells) > 1 else "cell"
    words = f"{noun} {', '.join(cells[:MOST_NAMED])}"
    if len(cells) > MOST_NAMED:
        words += f" and {len(cells) - MOST_NAMED} more"
    return words
