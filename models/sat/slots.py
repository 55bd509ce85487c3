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

from .ladders import Blocks, ChannelLadders, clauses, empty_clause
from .transceivers import Transceivers


class SlotEncoding:
    """The clauses for some transceivers, on `most_slots` channels at most.

    Attributes:
        paired: The distance at which equalities pair all channels, or 0.
        separated: Each separation with its pairs of transceivers, between cells and then within each.
        wide: The separations, widened, that two different channels may still break.
        exact: The distances of the equalities that need a property.
        domains: The different rows of `Transceivers.allowed`.
        takes: The variables by [transceiver, slot].
        has: The variables by [property, i, k]. The properties are `wide`, then `exact`, then `domains`. A domain is
            a property of one slot, with i = k.
        clique: Cells whose transceivers take the first slots, which breaks symmetry.
    """

    name = "slots"
    mirror = None

    def __init__(self, transceivers: Transceivers, most_slots: int, break_symmetry: bool) -> None:
        self.transceivers = transceivers
        self.paired = pairing(transceivers.problem).whole
        self.slot_count = self._usable_slots(most_slots)
        self.ladders = ChannelLadders(self.slot_count, transceivers.channels)
        self.separated = self._separated()
        widened = {self._widened(distance) for distance, _ in self.separated}
        self.wide = sorted(widened - {self._widened(1)})
        self.exact: list[int] = []
        if not self.paired:
            self.exact = sorted({distance for _, _, distance in transceivers.equalities if distance})
        self.domains = list(dict.fromkeys(map(bytes, transceivers.allowed)))

        offsets = np.arange(transceivers.count * self.slot_count)
        self.takes = self.ladders.end + offsets.reshape(transceivers.count, self.slot_count)
        first_property = self.ladders.end + self.takes.size
        self.has = first_property + self._property_offsets()
        self.variables = first_property + self.has.size
        self.clique = self._heavy_clique() if break_symmetry else []

    def _usable_slots(self, most_slots: int) -> int:
        channels = self.transceivers.channels
        if not self.paired:
            return min(most_slots, len(channels))
        channel_pairs = np.isin(channels + self.paired, channels).sum()
        return 2 * min(most_slots // 2, channel_pairs)

    def _separated(self) -> list[tuple[int, np.ndarray]]:
        transceivers = self.transceivers
        separated = list(transceivers.separated.items())
        for cell, members in transceivers.of_cell.items():
            if len(members) > 1:
                pairs = np.array(list(combinations(members, 2)))
                separated.append((transceivers.net.co_cell[cell], pairs))
        return separated

    def _property_offsets(self) -> np.ndarray:
        """The numbers of the variables `has`, counted from 0. [i, k] and [k, i] are one variable."""
        property_count = len(self.wide) + len(self.exact) + len(self.domains)
        slots = np.arange(self.slot_count)
        lower = np.minimum.outer(slots, slots)
        higher = np.maximum.outer(slots, slots)
        table_starts = np.arange(property_count) * self.slot_count**2
        return table_starts[:, None, None] + lower * self.slot_count + higher

    def _widened(self, distance: int) -> int:
        """The least distance of two channels that keeps this separation."""
        channels = self.transceivers.channels
        above = np.searchsorted(channels, channels + distance)
        has_one_above = above < len(channels)
        gaps = channels[above[has_one_above]] - channels[has_one_above]
        return int(gaps.min(initial=np.ptp(channels) + 1))

    def _heavy_clique(self) -> list[int]:
        """A clique of cells that cannot share a channel or, with paired channels, a pair. Busy ones break a tie."""
        net = self.transceivers.net
        partner, rivals, _ = pairing(self.transceivers.problem)
        transceiver_weight = len(net) ** 2  # above the rivals of a whole clique
        weights = []
        for demand, row in zip(net.demand, rivals):
            weights.append(demand * transceiver_weight + len(row) if demand else 0)
        if not self.paired:
            return heavy_clique(rivals, weights)
        leading = {a for a, b in partner.items() if a < b}  # one cell stands for each pair
        links = []
        for row in rivals:
            leading_rivals = [b for b in row if b in leading]
            links.append([b for b in leading_rivals if partner[b] in row])
        leading_weights = [weight if cell in leading else 0 for cell, weight in enumerate(weights)]
        return heavy_clique(links, leading_weights)

    def blocks(self) -> Blocks:
        """All clauses of the formula."""
        yield self._symmetry_breaking()
        yield self.takes  # each transceiver takes a slot
        yield from self._properties()
        yield from self._domains()
        yield from self._fixed_channels()
        for distance, pairs in self.separated:
            yield self._different_slots(pairs)
            widened = self._widened(distance)
            if widened in self.wide:
                yield from self._with_property(pairs, self.wide.index(widened))
        for one, two, distance in self.transceivers.equalities:
            yield from self._equality(one, two, distance)

    def _symmetry_breaking(self) -> np.ndarray:
        of_cell = self.transceivers.of_cell
        pinned = [member for cell in self.clique for member in of_cell[cell]]
        stride = 2 if self.paired else 1
        slots = np.arange(len(pinned)) * stride
        if any(slots >= self.slot_count):
            return empty_clause()
        return clauses(self.takes[pinned, slots])

    def _different_slots(self, pairs: np.ndarray) -> np.ndarray:
        """The clauses by which no pair of these transceivers shares a slot."""
        ones, twos = pairs.T
        return clauses(-self.takes[ones], -self.takes[twos])

    def _with_property(self, pairs: np.ndarray, number: int) -> Blocks:
        """The clauses by which the two slots of each pair of transceivers have the property with this number."""
        i, k = np.nonzero(1 - np.eye(self.slot_count))
        has = self.has[number, i, k]
        for one, two in pairs:
            one_takes_i = self.takes[one, i]
            two_takes_k = self.takes[two, k]
            yield clauses(-one_takes_i, -two_takes_k, has)

    def _equality(self, one: int, two: int, distance: int) -> Blocks:
        if distance in self.exact:
            pair = np.array([[one, two]])
            yield self._different_slots(pair)
            number = len(self.wide) + self.exact.index(distance)
            yield from self._with_property(pair, number)
            return
        # The slot of either one settles the other's: the same at a distance of 0, or else the other slot of the pair.
        matching = np.arange(self.slot_count)
        if self.paired:
            matching ^= 1
        implied = self.takes[[two, one]][:, matching]
        yield clauses(-self.takes[[one, two]], implied)

    def _properties(self) -> Blocks:
        """The clauses by which the slots have different channels, which keep each property that two slots have."""
        ladders = self.ladders
        yield from ladders.in_order()
        for i, k in combinations(range(self.slot_count), 2):
            pair = np.array([[i, k]])
            has = self.has[:, i, k]
            yield from ladders.apart(pair, 1)
            has_wide = has[: len(self.wide)]
            yield clauses(-has_wide[1:], has_wide[:-1])  # a separation implies the narrower ones
            rules = [ladders.apart(pair, distance) for distance in self.wide]
            rules += [ladders.exactly_apart(i, k, distance) for distance in self.exact]
            for variable, blocks in zip(has, rules):
                for block in blocks:
                    yield np.insert(block, 0, -variable, axis=1)
        if self.paired:
            for i in range(0, self.slot_count, 2):
                yield from ladders.exactly_apart(i, i + 1, self.paired)

    def _domains(self) -> Blocks:
        """The clauses by which a transceiver's slot suits its domain, and such a slot is on no closed channel."""
        rungs = self.ladders.rungs
        first_domain = len(self.wide) + len(self.exact)
        by_domain_and_slot = self.has[first_domain:].diagonal(axis1=1, axis2=2)
        suits = dict(zip(self.domains, by_domain_and_slot))
        for domain, variables in suits.items():
            closed = np.flatnonzero(~np.frombuffer(domain, bool))
            reaches = rungs[:, closed]
            passes = rungs[:, closed + 1]
            yield clauses(-variables[:, None], -reaches, passes)
        suits_transceiver = [suits[bytes(row)] for row in self.transceivers.allowed]
        yield clauses(-self.takes, np.array(suits_transceiver))

    def _fixed_channels(self) -> Blocks:
        """The clauses that give a fixed BCCH to the first transceiver, and other fixed channels to the last ones."""
        transceivers = self.transceivers
        rungs = self.ladders.rungs
        for cell, (first, others) in transceivers.fixed.items():
            members = transceivers.of_cell[cell]
            holders = [*zip(members, first), *zip(reversed(members), others)]
            for member, channel in holders:
                place, next_place = np.searchsorted(transceivers.channels, [channel, channel + 1])
                takes = self.takes[member]
                yield clauses(-takes, rungs[:, place])
                yield clauses(-takes, -rungs[:, next_place])

    def channels_in(self, solution: np.ndarray) -> np.ndarray:
        """Each transceiver's channel, from whether each variable is true.

        A transceiver may hold several slots, and any one will do. Its partner must take the matching one.
        """
        slot = solution[self.takes].argmax(axis=1)
        if self.paired:
            for one, two, _ in self.transceivers.equalities:
                slot[two] = slot[one] ^ 1
        return self.ladders.channels_in(solution)[slot]
