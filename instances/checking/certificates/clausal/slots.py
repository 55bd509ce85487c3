"""The clauses of the encoding `slots`, for `order`. Each of S slots has a channel of its own, on a ladder, and each
transceiver takes a slot. A plan on fewer channels leaves some slots unused.

After the ladders come "t takes slot i" at t S + i, and then a table of S × S variables for each *property*: that two
slots are at least a separation apart, that they are exactly a distance apart, or that a slot suits a kind of cell.

Slots can be renamed at will, so the transceivers of the `clique` take the first ones. Where a plan uses both channels
of a pair or neither, the slots 2i and 2i + 1 are such a pair, and the cells of the clique take one pair each.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import chain, combinations, permutations, product

from freqbench.instances.checking.certificates.rules import Refused

from .claim import ClausalClaim, Clause, require_size
from .ladders import CheckerLadders, places_of


def slot_clauses(claim: ClausalClaim) -> Iterator[Clause]:
    """The clauses that a plan on fewer channels than the claim says would satisfy."""
    certificate = claim.certificate
    is_order = claim.rules.objective.name == "order"
    if not is_order or certificate.below is None or certificate.mirror is not None:
        raise Refused("the encoding slots is for a bound on order, and takes no mirror")
    encoding = _SlotClauses(claim, certificate.below - 1)
    return chain(
        encoding.properties(),
        encoding.transceivers(),
        encoding.kept(),
        encoding.separations(),
        encoding.equalities(),
        encoding.clique(),
    )


class _SlotClauses:
    """The variables and clauses for plans on at most so many channels.

    The properties are numbered: wide separations and exact distances, both ascending, and kinds as they first appear.
    """

    def __init__(self, claim: ClausalClaim, most_channels: int) -> None:
        channels = claim.channels()
        self.claim = claim
        self.pair_distance = claim.rules.pair_distance
        self.count = _slot_count(channels, most_channels, self.pair_distance)
        self.slots = range(self.count)
        self.ladders = CheckerLadders(channels)
        require_size(max(len(claim.transceivers_of), self.count) * len(channels))

        # A separation is as good as the least distance of two channels that keeps it. Two slots keep the narrowest.
        self.separated = [*claim.co_cell_separations(), *claim.separations()]
        distances = {distance for _, _, distance in self.separated} | {1}
        require_size(len(distances) * len(channels))
        self.widened = {distance: _least_gap(channels, distance) for distance in distances}
        narrowest = self.widened[1]
        self.wide = sorted(set(self.widened.values()) - {narrowest})

        self.exact: list[int] = []
        if not self.pair_distance:
            exact_distances = {distance for _, _, distance in claim.equalities}
            self.exact = sorted(exact_distances - {0})

        # Cells are of one kind if they may use the same channels.
        self.kind_of: dict[str, tuple[bool, ...]] = {}
        for cell, transceivers in claim.transceivers_of.items():
            if transceivers:
                self.kind_of[cell] = claim.allowed(cell, channels)
        self.kinds = list(dict.fromkeys(self.kind_of.values()))

        self.first_exact = len(self.wide)
        self.first_kind = self.first_exact + len(self.exact)
        property_count = self.first_kind + len(self.kinds)
        require_size(self._property(property_count, 0, 0))

    def _takes(self, transceiver: int, slot: int) -> int:
        """The variable that says that the transceiver takes the slot."""
        after_ladders = self.ladders.at_least(self.count, 0)
        return after_ladders + transceiver * self.count + slot

    def _property(self, number: int, i: int, j: int) -> int:
        """The variable that says that two slots have this property. A kind has the same slot twice."""
        after_takes = self._takes(self.claim.transceiver_count, 0)
        table = after_takes + number * self.count**2
        row = table + min(i, j) * self.count
        return row + max(i, j)

    def properties(self) -> Iterator[Clause]:
        """The clauses that give each slot its own channel, and each property its meaning."""
        ladders = self.ladders
        closed_by_kind = [places_of(allowed, False) for allowed in self.kinds]
        for slot in self.slots:
            yield from ladders.one_channel(slot)
            for number, closed in enumerate(closed_by_kind, self.first_kind):
                suits = self._property(number, slot, slot)
                yield from _implied_by(suits, ladders.not_on_any(slot, closed))
        for i, j in combinations(self.slots, 2):
            yield from self._properties_of_two(i, j)
        if self.pair_distance:
            for slot in self.slots[::2]:
                yield from ladders.exactly_apart(slot, slot + 1, self.pair_distance)

    def _properties_of_two(self, i: int, j: int) -> Iterator[Clause]:
        ladders = self.ladders
        yield from ladders.apart(i, j, 1, ladders.everywhere)
        for number, distance in enumerate(self.wide):
            are_apart = self._property(number, i, j)
            yield from _implied_by(are_apart, ladders.apart(i, j, distance, ladders.everywhere))
            if number:  # a wider separation implies a narrower one
                yield -are_apart, self._property(number - 1, i, j)
        for number, distance in enumerate(self.exact, self.first_exact):
            are_exactly_apart = self._property(number, i, j)
            yield from _implied_by(are_exactly_apart, ladders.exactly_apart(i, j, distance))

    def transceivers(self) -> Iterator[Clause]:
        """The clauses by which each transceiver takes a slot, and only ones that suit its cell."""
        number_of = {kind: number for number, kind in enumerate(self.kinds, self.first_kind)}
        for cell, kind in self.kind_of.items():
            number = number_of[kind]
            for transceiver in self.claim.transceivers_of[cell]:
                yield tuple(self._takes(transceiver, slot) for slot in self.slots)
                for slot in self.slots:
                    yield -self._takes(transceiver, slot), self._property(number, slot, slot)

    def kept(self) -> Iterator[Clause]:
        """The clauses that give each cell the channels that it must keep.

        A kept BCCH is the first transceiver's. The other kept channels go to the last ones, from the end.
        """
        for cell, transceivers in self.claim.transceivers_of.items():
            kept_bcch, kept_others = self.claim.kept(cell)
            holders = [*zip(transceivers, kept_bcch), *zip(reversed(transceivers), kept_others)]
            for (transceiver, channel), slot in product(holders, self.slots):
                takes = self._takes(transceiver, slot)
                yield from _implied_by(takes, self.ladders.one_of([slot], channel))

    def _only_with(self, number: int, one: int, two: int) -> Iterator[Clause]:
        """The clauses by which two transceivers take two slots only if those have this property."""
        for i, j in permutations(self.slots, 2):
            has_property = self._property(number, i, j)
            yield -self._takes(one, i), -self._takes(two, j), has_property

    def _differ(self, one: int, two: int) -> Iterator[Clause]:
        """The clauses by which two transceivers share no slot."""
        for slot in self.slots:
            yield -self._takes(one, slot), -self._takes(two, slot)

    def separations(self) -> Iterator[Clause]:
        number_of = {distance: number for number, distance in enumerate(self.wide)}
        for one, two, distance in self.separated:
            yield from self._differ(one, two)
            gap = self.widened[distance]
            if gap in number_of:
                yield from self._only_with(number_of[gap], one, two)

    def equalities(self) -> Iterator[Clause]:
        for a, b, distance in self.claim.equalities:
            one = self.claim.first_transceiver(a)
            two = self.claim.first_transceiver(b)
            if self.pair_distance or not distance:
                yield from self._followed_by(one, two)
                yield from self._followed_by(two, one)
            else:
                number = self.first_exact + bisect_left(self.exact, distance)
                yield from self._differ(one, two)
                yield from self._only_with(number, one, two)

    def _followed_by(self, leader: int, follower: int) -> Iterator[Clause]:
        """The clauses by which the follower takes the leader's slot or, if slots are paired, the other of its pair."""
        for slot in self.slots:
            partner = slot ^ 1 if self.pair_distance else slot
            yield -self._takes(leader, slot), self._takes(follower, partner)

    def clique(self) -> Iterator[Clause]:
        """The clauses that put the clique into the first slots. The empty one says that there are too few."""
        if self.pair_distance:
            _require_different_pairs(self.claim)
        for place, transceiver in enumerate(self.claim.clique_transceivers()):
            slot = 2 * place if self.pair_distance else place
            if slot < self.count:
                yield (self._takes(transceiver, slot),)
            else:
                yield ()


def _slot_count(channels: list[int], most_channels: int, pair_distance: int) -> int:
    if not pair_distance:
        return min(most_channels, len(channels))
    shifted = {channel + pair_distance for channel in channels}
    pair_count = len(shifted.intersection(channels))
    return 2 * min(most_channels // 2, pair_count)


def _require_different_pairs(claim: ClausalClaim) -> None:
    """Refuse unless each cell of the clique needs a pair of channels to itself."""
    rules = claim.rules
    cells = [cell for cell in claim.certificate.clique if rules.demand(cell)]
    for a, b in permutations(cells, 2):
        partner, _ = rules.partners[b]
        if a == partner or not rules.apart(a, partner):
            raise Refused(f"cells {a} and {b} of the clique may share a pair of channels")


def _implied_by(variable: int, clauses: Iterable[Clause]) -> Iterator[Clause]:
    """The clauses, made to hold only where the variable is true."""
    return ((-variable, *clause) for clause in clauses)


def _least_gap(channels: list[int], distance: int) -> int:
    """The least distance of two channels that is at least this one, or one past the whole band if there is none."""
    gaps = []
    for low in channels:
        place = bisect_left(channels, low + distance)
        if place < len(channels):
            gaps.append(channels[place] - low)
    return min(gaps, default=channels[-1] - channels[0] + 1)
