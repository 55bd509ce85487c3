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

from .claim import Claim, Clause, require_size
from .ladders import Ladders, places_of


def slot_clauses(claim: Claim) -> Iterator[Clause]:
    if claim.rules.objective.name != "order" or claim.given.below is None or claim.given.mirror is not None:
        raise Refused("the encoding slots is for a bound on order, and takes no mirror")
    slots = _Slots(claim, claim.given.below - 1)
    rules = chain(slots.transceivers(), slots.kept(), slots.separations(), slots.equalities())
    return chain(slots.properties(), rules, slots.clique())


class _Slots:
    def __init__(self, claim: Claim, most: int) -> None:
        self.claim, self.paired, channels = claim, claim.rules.pair_distance, claim.channels()
        pairs = len({channel + self.paired for channel in channels}.intersection(channels))
        self.count = 2 * min(most // 2, pairs) if self.paired else min(most, len(channels))
        self.slots, self.ladders = range(self.count), Ladders(channels)
        require_size(max(len(claim.own), self.count) * len(channels))
        self.pairs = [*claim.co_cell_separations(), *claim.separations()]
        # A separation is as good as the least distance of two channels that keeps it. Two slots keep the narrowest.
        distances = {1, *(distance for _, _, distance in self.pairs)}
        require_size(len(distances) * len(channels))
        self.widened = {distance: _least_gap(channels, distance) for distance in distances}
        self.wide = sorted(set(self.widened.values()) - {self.widened[1]})
        self.exact = [] if self.paired else sorted({distance for _, _, distance in claim.equalities} - {0})
        self.kind = {cell: claim.allowed(cell, channels) for cell, own in claim.own.items() if own}
        self.kinds = list(dict.fromkeys(self.kind.values()))
        require_size(self._property(len(self.wide) + len(self.exact) + len(self.kinds), 0, 0))

    def _takes(self, t: int, slot: int) -> int:
        return self.ladders.at_least(self.count, 0) + t * self.count + slot

    def _property(self, number: int, one: int, two: int) -> int:
        """They are numbered: wide separations and exact distances, both ascending, and kinds as they first appear."""
        table = self._takes(self.claim.transceivers, 0) + number * self.count**2
        return table + min(one, two) * self.count + max(one, two)

    def properties(self) -> Iterator[Clause]:
        ladders, wide, exact = self.ladders, self.wide, self.exact
        closed_by_kind = [places_of(allowed, False) for allowed in self.kinds]
        for i in self.slots:
            yield from ladders.one_channel(i)
            for number, closed in enumerate(closed_by_kind, len(wide) + len(exact)):
                yield from _if(self._property(number, i, i), ladders.not_on_any(i, closed))
        for i, k in combinations(self.slots, 2):
            yield from ladders.apart(i, k, 1, ladders.everywhere)
            for number, distance in enumerate(wide):
                yield from _if(self._property(number, i, k), ladders.apart(i, k, distance, ladders.everywhere))
                if number:
                    yield -self._property(number, i, k), self._property(number - 1, i, k)
            for number, distance in enumerate(exact, len(wide)):
                yield from _if(self._property(number, i, k), ladders.exactly_apart(i, k, distance))
        for i in self.slots[::2] if self.paired else ():
            yield from ladders.exactly_apart(i, i + 1, self.paired)

    def transceivers(self) -> Iterator[Clause]:
        number = {allowed: number for number, allowed in enumerate(self.kinds, len(self.wide) + len(self.exact))}
        for cell, allowed in self.kind.items():
            for t in self.claim.own[cell]:
                yield tuple(self._takes(t, i) for i in self.slots)
                yield from ((-self._takes(t, i), self._property(number[allowed], i, i)) for i in self.slots)

    def kept(self) -> Iterator[Clause]:
        """A kept BCCH is the first transceiver's. The other kept channels go to the last ones, from the end."""
        for cell, own in self.claim.own.items():
            first, others = self.claim.kept(cell)
            for (t, channel), i in product([*zip(own, first), *zip(reversed(own), others)], self.slots):
                yield from _if(self._takes(t, i), self.ladders.one_of([i], channel))

    def _only_with(self, number: int, t: int, u: int) -> Iterator[Clause]:
        for i, k in permutations(self.slots, 2):
            yield -self._takes(t, i), -self._takes(u, k), self._property(number, i, k)

    def _differ(self, t: int, u: int) -> Iterator[Clause]:
        return ((-self._takes(t, i), -self._takes(u, i)) for i in self.slots)

    def separations(self) -> Iterator[Clause]:
        number = {distance: number for number, distance in enumerate(self.wide)}
        for t, u, distance in self.pairs:
            yield from self._differ(t, u)
            if self.widened[distance] in number:
                yield from self._only_with(number[self.widened[distance]], t, u)

    def equalities(self) -> Iterator[Clause]:
        for a, b, distance in self.claim.equalities:
            t, u = self.claim.own[a][0], self.claim.own[b][0]
            if self.paired or not distance:
                for (one, two), i in product([(t, u), (u, t)], self.slots):
                    yield -self._takes(one, i), self._takes(two, i ^ 1 if self.paired else i)
            else:
                yield from self._differ(t, u)
                yield from self._only_with(len(self.wide) + bisect_left(self.exact, distance), t, u)

    def clique(self) -> Iterator[Clause]:
        rules, cells = self.claim.rules, self.claim.given.clique
        for a, b in permutations([cell for cell in cells if rules.demand(cell)], 2) if self.paired else ():
            if a == (partner := rules.partners[b][0]) or not rules.apart(a, partner):
                raise Refused(f"cells {a} and {b} of the clique may share a pair of channels")
        for place, t in enumerate(t for cell in cells for t in self.claim.own[cell]):
            slot = 2 * place if self.paired else place
            yield (self._takes(t, slot),) if slot < self.count else ()


def _if(variable: int, clauses: Iterable[Clause]) -> Iterator[Clause]:
    return ((-variable, *clause) for clause in clauses)


def _least_gap(channels: list[int], distance: int) -> int:
    """Past the whole band if no two channels keep the distance."""
    gaps = [channels[j] - low for low in channels if (j := bisect_left(channels, low + distance)) < len(channels)]
    return min(gaps, default=channels[-1] - channels[0] + 1)
