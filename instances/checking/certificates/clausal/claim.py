"""What a clausal proof is about: some cells and their rules, read from the problem as stated.

Any plan is also a plan for some of its cells, so a proof may leave the others out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product, takewhile
from typing import Annotated, Literal

from pydantic import Field, with_config

from freqbench.instances.checking.certificates.rules import Refused, StatedRules, TooMuchToCheck
from freqbench.instances.problem.cells import current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.validation import CHECKED, MAX_CHANNEL, Name

MOST_CLAUSES = 6_000_000
MOST_PROOF_BYTES = 200_000_000

Clause = tuple[int, ...]


@with_config(CHECKED)
@dataclass(frozen=True)
class Clausal:
    """A certificate that no plan has a value `below` this one or, if that is None, that there is no plan."""

    encoding: Literal["channels", "slots"]
    below: Annotated[int, Field(ge=1, le=MAX_CHANNEL + 1, strict=True)] | None
    cells: tuple[Name, ...]
    proof: str
    clique: tuple[Name, ...] = ()
    mirror: Name | None = None


class ClausalClaim:
    """The cells of a certificate, with their transceivers and the rules between them.

    Transceivers are numbered from 0, cell by cell. `transceivers_of[cell]` has their numbers, with the cell's first in
    front.
    """

    def __init__(self, rules: StatedRules, certificate: Clausal) -> None:
        _require_provable(rules, certificate)
        self.rules = rules
        self.certificate = certificate
        self.transceivers_of: dict[str, range] = {}
        self.transceiver_count = 0
        for cell in rules.named(certificate.cells):
            first = self.transceiver_count
            self.transceiver_count += rules.demand(cell)
            self.transceivers_of[cell] = range(first, self.transceiver_count)
        self._require_clique()
        self._related = self._related_pairs()
        self.handing_over = rules.cells_with_rules_by_role()
        self.equalities = []
        for a, b, distance in rules.problem.equalities:
            if a in self.transceivers_of and b in self.transceivers_of:
                self.equalities.append((a, b, distance))

    def _require_clique(self) -> None:
        clique = self.certificate.clique
        if clique:
            for cell in self.rules.named(clique):
                if cell not in self.transceivers_of:
                    raise Refused(f"cell {cell} of the clique is not among the proof's cells")
        self.rules.require_apart(clique, 1)

    def _related_pairs(self) -> list[tuple[str, str]]:
        """The pairs of cells of which a separation may be asked, unless there are too many."""
        cells = self.transceivers_of
        sites = self.rules.by_site(cells)
        co_site_pairs = sum(math.comb(len(members), 2) for members in sites)
        require_size(co_site_pairs)
        related = sorted(self.rules.separated_pairs([cells]))
        transceiver_pairs = 0
        for a, b in related:
            transceiver_pairs += len(cells[a]) * len(cells[b])
        require_size(transceiver_pairs)
        return related

    def channels(self) -> list[int]:
        """The channels that a plan with a value below the claimed one may use."""
        spectrum = self.rules.spectrum
        below = self.certificate.below
        if below is None or self.rules.objective.name != "span":
            return list(spectrum)
        return list(takewhile(lambda channel: channel < below, spectrum))

    def allowed(self, cell: str, channels: list[int]) -> tuple[bool, ...]:
        """Whether the cell may use each of the channels."""
        return tuple(self.rules.allows(cell, channel) for channel in channels)

    def kept(self, name: str) -> tuple[list[int], list[int]]:
        """The channels that the cell holds in every plan: its BCCH, if that is one, and the others, ascending."""
        rules = self.rules
        cell = rules.cells[name]
        bcch = current_bcch(cell) if has_bcch(rules.problem) else None
        fixed = fixed_channels(cell)
        stays = cell.move_cost is not None and not rules.objective.weighted
        first = []
        if bcch is not None and self.transceivers_of[name] and (stays or bcch in fixed):
            first.append(bcch)
        others = set(fixed).difference(first)
        return first, sorted(others)

    def first_transceiver(self, cell: str) -> int:
        return self.transceivers_of[cell][0]

    def clique_transceivers(self) -> list[int]:
        """The transceivers of the clique's cells, in the order of the certificate."""
        transceivers: list[int] = []
        for cell in self.certificate.clique:
            transceivers += self.transceivers_of[cell]
        return transceivers

    def separations(self) -> Iterator[tuple[int, int, int]]:
        """Each two transceivers of different cells that must lie apart, the lower number first, and how far."""
        for a, b in self._related:
            if a == b:
                continue
            of_a = self.transceivers_of[a]
            of_b = self.transceivers_of[b]
            for one, two in product(of_a, of_b):
                # A role is 0 for a cell's first transceiver, and 1 for its others.
                role_in_a = one > of_a.start
                role_in_b = two > of_b.start
                distance = self.rules.asked_of_roles(a, role_in_a, b, role_in_b)
                if distance:
                    yield min(one, two), max(one, two), distance

    def co_cell_separations(self) -> Iterator[tuple[int, int, int]]:
        """Each two transceivers of one cell, and how far they must lie apart."""
        for cell, transceivers in self.transceivers_of.items():
            for one, two in combinations(transceivers, 2):
                yield one, two, self.rules.asked(cell, cell)


def _require_provable(rules: StatedRules, certificate: Clausal) -> None:
    """Refuse a claim that clauses cannot make under this objective."""
    objective = rules.objective
    if not objective.hard_separations or objective.least_channels is not None:
        raise Refused(f"it says nothing about {objective.name}")
    if certificate.below is not None and objective.name not in ("span", "order"):
        raise Refused(f"under {objective.name} it can only show that there is no plan")
    if certificate.below is None and rules.problem.channels is None:
        raise Refused("the instance's channels have no end, so it cannot show that there is no plan")


def require_size(count: int) -> None:
    """Refuse too many clauses, or too many of the variables or pairs that they are about."""
    if count > MOST_CLAUSES:
        raise TooMuchToCheck(f"its formula is too large; the limit is {MOST_CLAUSES:,} clauses")
