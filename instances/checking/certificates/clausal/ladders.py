"""The order encoding. With K channels, the variable 1 + t (K + 1) + j says that t is on the j-th or higher, from 0."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from .claim import Clause


def places_of(allowed: Sequence[bool], wanted: bool) -> list[int]:
    """The places of the channels that are allowed, or of those that are not."""
    return [place for place, is_allowed in enumerate(allowed) if is_allowed == wanted]


class CheckerLadders:
    """The variables and clauses of ladders over these channels. A ladder belongs to a transceiver or to a slot."""

    def __init__(self, channels: list[int]) -> None:
        self.channels = channels
        self.everywhere = range(len(channels))

    def at_least(self, ladder: int, place: int) -> int:
        """The variable that says that the ladder is on the channel at this place, or on a higher one."""
        return 1 + ladder * (len(self.channels) + 1) + place

    def not_on(self, ladder: int, place: int) -> Clause:
        reaches = self.at_least(ladder, place)
        return -reaches, reaches + 1

    def one_channel(self, ladder: int) -> Iterator[Clause]:
        """The clauses that put the ladder on exactly one channel."""
        bottom = self.at_least(ladder, 0)
        top = self.at_least(ladder, len(self.channels))
        yield (bottom,)
        yield (-top,)
        for rung in range(bottom, top):
            yield rung, -(rung + 1)

    def not_on_any(self, ladder: int, places: Sequence[int]) -> Iterator[Clause]:
        return (self.not_on(ladder, place) for place in places)

    def apart(self, one: int, two: int, distance: int, places: Sequence[int]) -> Iterator[Clause]:
        """The clauses by which, if `one` is at any of these places, `two` lies that far below or above."""
        channels = self.channels
        bottom_of_one = self.at_least(one, 0)
        bottom_of_two = self.at_least(two, 0)
        for place in places:
            channel = channels[place]
            rung = bottom_of_one + place
            not_far_below = bottom_of_two + bisect_right(channels, channel - distance)
            far_above = bottom_of_two + bisect_left(channels, channel + distance)
            yield -rung, rung + 1, -not_far_below, far_above

    def above(self, lower: int, higher: int, distance: int) -> Iterator[Clause]:
        """The clauses by which `higher` lies at least that far above `lower`."""
        for place, channel in enumerate(self.channels):
            far_above = bisect_left(self.channels, channel + distance)
            yield -self.at_least(lower, place), self.at_least(higher, far_above)

    def one_of(self, ascending: Sequence[int], channel: int) -> Iterator[Clause]:
        """The clauses by which one of these ladders is on the channel.

        The first is not above it, the last is not below it, and no step from one to the next leads past it.
        """
        reaches = bisect_left(self.channels, channel)
        passes = bisect_right(self.channels, channel)
        yield (-self.at_least(ascending[0], passes),)
        yield (self.at_least(ascending[-1], reaches),)
        for lower, higher in pairwise(ascending):
            yield self.at_least(lower, reaches), -self.at_least(higher, passes)

    def exactly_apart(self, one: int, two: int, distance: int) -> Iterator[Clause]:
        yield from self._followed_by(one, two, distance)
        yield from self._followed_by(two, one, distance)

    def _followed_by(self, leader: int, follower: int, distance: int) -> Iterator[Clause]:
        """The clauses by which, wherever the leader is, the follower lies exactly that far below or above."""
        place_of = {channel: place for place, channel in enumerate(self.channels)}
        for place, channel in enumerate(self.channels):
            elsewhere = self.not_on(leader, place)
            partners = channel - distance, channel + distance
            choices = [place_of[partner] for partner in partners if partner in place_of]
            if not choices:
                yield elsewhere
                continue
            low = self.at_least(follower, choices[0])
            high = self.at_least(follower, choices[-1])
            yield *elsewhere, low
            yield *elsewhere, -(high + 1)
            if low + 1 < high:
                yield *elsewhere, -(low + 1), high
