"""A problem's rules as certificates refer to them, read from the problem as stated."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, product
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from freqbench.instances.checking.separations import in_order, separation_rules
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem, usable_channels

from .stated_cells import StatedCells

Whole = Annotated[int, Field(ge=0, le=10**18, strict=True)]
Signed = Annotated[int, Field(ge=-(10**18), le=10**18, strict=True)]
Scale = Annotated[Whole, Field(ge=1)]
Price = Annotated[float, Field(ge=0, strict=True)]

MOST_NAMED = 25


class Refused(ValueError):
    """A certificate that does not hold for the problem. The message says where it fails."""


class UnknownRule(Refused):
    """The problem states a rule for which this kind of certificate has not been shown to hold."""


class TooMuchToCheck(Refused):
    """The certificate may hold, but checking it would take more time or memory than the checker allows."""


class Proof(NamedTuple):
    """What a certificate proves: that no plan is better than `bound`, or with None that there is no plan at all."""

    bound: Any
    method: str
    words: str


class StatedRules(StatedCells):
    """What a problem asks of its cells and between them, by their ids, and the conclusions that a certificate can draw.

    Attributes:
        partners: The other cell and the distance of each equality that pairs the channels.
        pair_distance: The distance at which every cell has a partner, or else 0. If it is not 0, a plan uses both
            channels of a pair or neither.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._separations = separation_rules(problem)
        self._handovers = self._separations.handovers
        self.partners = _partners(problem) if self.objective.least_channels is None else {}
        self.pair_distance = self._common_partner_distance()

    def _common_partner_distance(self) -> int:
        distances = set()
        for cell in self.cells:
            if not self.demand(cell):
                continue
            if cell not in self.partners:
                return 0
            _, distance = self.partners[cell]
            distances.add(distance)
        return distances.pop() if len(distances) == 1 else 0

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

    def asked(self, a: str, b: str) -> int:
        """The separation asked of every pair of their channels, whatever the roles of the two."""
        has_handover = (a, b) in self._handovers or (b, a) in self._handovers
        if not has_handover and in_order(a, b) not in self._separations.bcchs_differ:
            return self._stated(a, b)
        roles = product(self.roles_of(a), self.roles_of(b))
        return min(self.asked_of_roles(a, i, b, j) for i, j in roles)

    def asked_of_roles(self, a: str, i: int, b: str, j: int) -> int:
        """The separation asked of role i in cell a and role j in cell b. Role 0 is a cell's first channel."""
        by_roles = self.problem.parameters.handover_separation
        asked = self._stated(a, b)
        if (a, b) in self._handovers:
            asked = max(asked, by_roles[2 * i + j])
        if (b, a) in self._handovers:
            asked = max(asked, by_roles[2 * j + i])
        if i == j == 0 and in_order(a, b) in self._separations.bcchs_differ:
            asked = max(asked, 1)
        return asked

    def cells_with_rules_by_role(self) -> set[str]:
        return {cell for pair in self._handovers | self._separations.bcchs_differ for cell in pair}

    def _stated(self, a: str, b: str) -> int:
        separation, _ = self._separations.required(a, b)
        return separation or int(a == b)  # a cell never holds a channel twice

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
        crosswise = max(self.asked(a, partner_of_b), self.asked(b, partner_of_a))
        return crosswise > distance

    def separated_pairs(self, groups: Iterable[Iterable[str]]) -> Iterator[tuple[str, str]]:
        """Each pair within a group of which a separation may be asked, once. Every cell makes one with itself.

        The groups share no cell.
        """
        group_of: dict[str, int] = {}
        for number, cells in enumerate(groups):
            for members in self.by_site(cells):
                group_of.update(dict.fromkeys(members, number))
                for a, b in combinations_with_replacement(members, 2):
                    yield in_order(a, b)
        for a, b in self._separations.between_sites:
            if a in group_of and group_of[a] == group_of.get(b):
                yield a, b

    def by_site(self, cells: Iterable[str]) -> list[list[str]]:
        """The cells in groups that keep the co-site separation. A cell that keeps none is a group of its own."""
        groups = defaultdict(list)
        for cell in cells:
            site = self._separations.site_of.get(cell)
            key = ("cell", cell) if site is None else ("site", site)
            groups[key].append(cell)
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
        bound_by_objective = {"span": top, "order": distinct}
        bound = bound_by_objective.get(self.objective.name, 0)
        return Proof(bound, method, words)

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
    distances = {distance for _, _, distance in problem.equalities}
    pairing_distances = {distance for distance in distances if _leaves_no_choice(offered, distance)}
    partners = {}
    for a, b, distance in problem.equalities:
        if distance in pairing_distances:
            partners[a] = (b, distance)
            partners[b] = (a, distance)
    return partners


def _leaves_no_choice(offered: set[int], distance: int) -> bool:
    """Whether no channel has another at this distance both below and above it. An open spectrum leaves a choice."""
    for channel in offered:
        if channel - distance in offered and channel + distance in offered:
            return False
    return bool(offered)


def listed(cells: Sequence[str]) -> str:
    """The first of these cells in words, such as "cells A, B and 3 more"."""
    noun = "cells" if len(cells) > 1 else "cell"
    words = f"{noun} {', '.join(cells[:MOST_NAMED])}"
    if len(cells) > MOST_NAMED:
        words += f" and {len(cells) - MOST_NAMED} more"
    return words
