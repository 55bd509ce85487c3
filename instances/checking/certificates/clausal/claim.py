"""What a clausal proof is about: some cells and their rules, read from the problem as stated.

Any plan is also a plan for some of its cells, so a proof may leave the others out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product, takewhile
from typing import Annotated, Literal

from pydantic import Field, with_config

from freqbench.instances.checking.certificates.rules import Refused, StatedRules
from freqbench.instances.problem.cells import current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.validation import CHECKED, MAX_CHANNEL, Name

MOST_CLAUSES = 6_000_000
MOST_PROOF_BYTES = 200_000_000

Clause = tuple[int, ...]


@with_config(CHECKED)
@dataclass(frozen=True)
class Clausal:
    """No plan has a value `below` this one or, if that is None, there is no plan."""

    encoding: Literal["channels", "slots"]
    below: Annotated[int, Field(ge=1, le=MAX_CHANNEL + 1, strict=True)] | None
    cells: tuple[Name, ...]
    proof: str
    clique: tuple[Name, ...] = ()
    mirror: Name | None = None


class Claim:
    """Transceivers are numbered from 0, cell by cell. `own[cell]` has their numbers, with the cell's first in front."""

    def __init__(self, rules: StatedRules, given: Clausal) -> None:
        objective = rules.objective
        if not objective.hard_separations or objective.least_channels is not None:
            raise Refused(f"it says nothing about {objective.name}")
        if given.below is not None and objective.name not in ("span", "order"):
            raise Refused(f"under {objective.name} it can only show that there is no plan")
        if given.below is None and rules.problem.channels is None:
            raise Refused("the instance's channels have no end, so it cannot show that there is no plan")
        self.rules, self.given = rules, given
        self.own: dict[str, range] = {}
        self.transceivers = 0
        for cell in rules.named(given.cells):
            self.own[cell] = range(self.transceivers, self.transceivers + rules.demand(cell))
            self.transceivers += rules.demand(cell)
        for cell in rules.named(given.clique) if given.clique else ():
            if cell not in self.own:
                raise Refused(f"cell {cell} of the clique is not among the proof's cells")
        rules.require_apart(given.clique, 1)
        require_size(sum(math.comb(len(members), 2) for members in rules.by_site(self.own)))
        self._related = sorted(rules.separated_pairs([self.own]))
        require_size(sum(len(self.own[a]) * len(self.own[b]) for a, b in self._related))
        self.handing_over = {cell for pair in rules.problem.handovers for cell in pair}
        self.equalities = [(a, b, d) for a, b, d in rules.problem.equalities if a in self.own and b in self.own]

    def channels(self) -> list[int]:
        """Those that a plan with a value below the claimed one may use."""
        below = self.given.below if self.rules.objective.name == "span" else None
        return list(takewhile(lambda channel: below is None or channel < below, self.rules.spectrum))

    def allowed(self, cell: str, channels: list[int]) -> tuple[bool, ...]:
        return tuple(self.rules.allows(cell, channel) for channel in channels)

    def kept(self, name: str) -> tuple[list[int], list[int]]:
        """The channels that the cell holds in every plan: its BCCH, if that is one, and the others, ascending."""
        cell, rules = self.rules.cells[name], self.rules
        bcch, fixed = current_bcch(cell) if has_bcch(rules.problem) else None, fixed_channels(cell)
        stays = cell.move_cost is not None and not rules.objective.weighted
        first = [bcch] if bcch is not None and self.own[name] and (stays or bcch in fixed) else []
        return first, sorted(set(fixed).difference(first))

    def separations(self) -> Iterator[tuple[int, int, int]]:
        """Each two transceivers of different cells that must lie apart, the lower number first, and how far."""
        for a, b in self._related:
            for one, two in product(self.own[a], self.own[b]) if a != b else ():
                if distance := self.rules.asked_of_roles(a, one > self.own[a][0], b, two > self.own[b][0]):
                    yield min(one, two), max(one, two), distance

    def co_cell_separations(self) -> Iterator[tuple[int, int, int]]:
        for cell, own in self.own.items():
            yield from ((one, two, self.rules.asked(cell, cell)) for one, two in combinations(own, 2))


def require_size(count: int) -> None:
    """Of clauses, or of the variables or pairs that they are about."""
    if count > MOST_CLAUSES:
        raise Refused(f"its formula is too large; the limit is {MOST_CLAUSES:,} clauses")
