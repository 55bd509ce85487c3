"""The encoding `slots`, for `order` where channels are not all alike. It is a colouring whose colours get channels.

    each transceiver takes a slot, and each slot a channel of its own, on a ladder
    two transceivers take the slots i and k  =>  i and k have the property that their rule asks for
    i and k have a property                  =>  their ladders keep it

Counting the channels in use instead would leave the solver to try each set of channels in turn. Here a clique fixes
its slots. Where equalities pair all channels, the slots 2i and 2i + 1 are a pair.
"""

from itertools import combinations

import numpy as np

from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.derived.heavy_cliques import heavy_clique

from .ladders import Blocks, Ladders, clauses
from .transceivers import Transceivers


class SlotEncoding:
    """`has[number, i, k]` is a property of two slots: wide separations first, then exact distances, then domains."""

    name, mirror = "slots", None

    def __init__(self, members: Transceivers, most: int, break_symmetry: bool) -> None:
        self.members, self.paired, channels = members, pairing(members.problem).whole, members.channels
        pairs = np.isin(channels + self.paired, channels).sum()
        self.count = count = 2 * min(most // 2, pairs) if self.paired else min(most, len(channels))
        self.ladders = Ladders(count, channels)
        self.separated = [*members.separated.items()]
        for cell, own in members.own.items():
            self.separated += [(members.net.co_cell[cell], np.array([*combinations(own, 2)]))] * (len(own) > 1)
        self.wide = sorted({self._widened(distance) for distance, _ in self.separated} - {self._widened(1)})
        self.exact = sorted({distance for _, _, distance in members.equalities if distance and not self.paired})
        self.domains = list(dict.fromkeys(map(bytes, members.allowed)))
        self.takes = self.ladders.end + np.arange(members.count * count).reshape(members.count, count)
        tables, slots = np.arange(len(self.wide) + len(self.exact) + len(self.domains)), np.arange(count)
        within = np.minimum.outer(slots, slots) * count + np.maximum.outer(slots, slots)
        self.has = self.ladders.end + self.takes.size + tables[:, None, None] * count**2 + within
        self.variables = self.ladders.end + self.takes.size + self.has.size
        self.clique = self._clique() if break_symmetry else []

    def _widened(self, distance: int) -> int:
        """The least distance of two channels that keeps this separation."""
        channels = self.members.channels
        above = np.searchsorted(channels, channels + distance)
        gaps = channels[above[above < len(channels)]] - channels[above < len(channels)]
        return int(gaps.min(initial=np.ptp(channels) + 1))

    def _clique(self) -> list[int]:
        """Of cells that cannot share a channel or, with paired channels, a pair. Busy ones break a tie."""
        net, (partner, rivals, _) = self.members.net, pairing(self.members.problem)
        weights = [demand and demand * len(net) ** 2 + len(row) for demand, row in zip(net.demand, rivals)]
        if not self.paired:
            return heavy_clique(rivals, weights)
        leading = {a for a, b in partner.items() if a < b}
        links = [[b for b in row if b in leading and partner[b] in row] for row in rivals]
        return heavy_clique(links, [weight * (cell in leading) for cell, weight in enumerate(weights)])

    def blocks(self) -> Blocks:
        fixed = [t for cell in self.clique for t in self.members.own[cell]]
        slots = np.arange(len(fixed)) * (2 if self.paired else 1)
        yield clauses(self.takes[fixed, slots]) if all(slots < self.count) else np.zeros((1, 0), int)
        yield self.takes
        yield from self._properties()
        yield from self._domains()
        yield from self._kept()
        for distance, pairs in self.separated:
            widened = self._widened(distance)
            yield from self._different(pairs, self.wide.index(widened) if widened in self.wide else None)
        for t, u, distance in self.members.equalities:
            if distance in self.exact:
                yield from self._different(np.array([[t, u]]), len(self.wide) + self.exact.index(distance))
            else:
                yield clauses(-self.takes[[t, u]], self.takes[[u, t]][:, np.arange(self.count) ^ bool(self.paired)])

    def _different(self, pairs: np.ndarray, number: int | None) -> Blocks:
        """Each two transceivers take different slots, which have that property."""
        yield clauses(-self.takes[pairs[:, 0]], -self.takes[pairs[:, 1]])
        i, k = np.nonzero(1 - np.eye(self.count))
        for t, u in pairs if number is not None else ():
            yield clauses(-self.takes[t, i], -self.takes[u, k], self.has[number, i, k])

    def _properties(self) -> Blocks:
        ladders = self.ladders
        yield from ladders.rungs()
        for i, k in combinations(range(self.count), 2):
            pair, has = np.array([[i, k]]), self.has[:, i, k]
            yield from ladders.apart(pair, 1)
            yield clauses(-has[: len(self.wide)][1:], has[: len(self.wide)][:-1])
            kept = [ladders.apart(pair, distance) for distance in self.wide]
            kept += [ladders.exactly_apart(i, k, distance) for distance in self.exact]
            yield from (np.insert(block, 0, -variable, axis=1) for variable, own in zip(has, kept) for block in own)
        for i in range(0, self.count, 2) if self.paired else ():
            yield from ladders.exactly_apart(i, i + 1, self.paired)

    def _domains(self) -> Blocks:
        suits = dict(zip(self.domains, self.has[len(self.wide) + len(self.exact) :].diagonal(axis1=1, axis2=2)))
        for domain, variables in suits.items():
            closed, steps = np.flatnonzero(~np.frombuffer(domain, bool)), self.ladders.steps
            yield clauses(-variables[:, None], -steps[:, closed], steps[:, closed + 1])
        yield clauses(-self.takes, np.array([suits[bytes(row)] for row in self.members.allowed]))

    def _kept(self) -> Blocks:
        """A fixed BCCH is the first transceiver's. The other fixed channels go to the last ones, from the end."""
        for cell, (first, others) in self.members.kept.items():
            own = self.members.own[cell]
            for t, channel in [*zip(own, first), *zip(reversed(own), others)]:
                reaches, passes = np.searchsorted(self.members.channels, [channel, channel + 1])
                yield clauses(-self.takes[t], self.ladders.steps[:, reaches])
                yield clauses(-self.takes[t], -self.ladders.steps[:, passes])

    def channels_in(self, true: np.ndarray) -> np.ndarray:
        """A transceiver may hold several slots, and any one will do. Its partner must take the matching one."""
        slot = true[self.takes].argmax(axis=1)
        for t, u, _ in self.members.equalities if self.paired else ():
            slot[u] = slot[t] ^ 1
        return self.ladders.channels_in(true)[slot]
