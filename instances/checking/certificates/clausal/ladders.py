"""The order encoding. With K channels, the variable 1 + t (K + 1) + j says that t is on the j-th or higher, from 0."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from .claim import Clause


def places_of(allowed: Sequence[bool], wanted: bool) -> list[int]:
    """The places of the channels that are allowed, or of those that are not."""
    return [place for place, is_allowed in enumerate(allowed) if is_allowed == wanted]


class Ladders:
    def __init__(self, channels: list[int]) -> None:
        self.channels = channels
        self.everywhere = range(len(channels))

    def at_least(self, t: int, j: int) -> int:
        return 1 + t * (len(self.channels) + 1) + j

    def not_on(self, t: int, j: int) -> Clause:
        return -self.at_least(t, j), self.at_least(t, j + 1)

    def one_channel(self, t: int) -> Iterator[Clause]:
        yield (self.at_least(t, 0),)
        yield (-self.at_least(t, len(self.channels)),)
        for j in range(len(self.channels)):
            yield self.at_least(t, j), -self.at_least(t, j + 1)

    def not_on_any(self, t: int, places: Sequence[int]) -> Iterator[Clause]:
        return (self.not_on(t, j) for j in places)

    def apart(self, t: int, u: int, distance: int, places: Sequence[int]) -> Iterator[Clause]:
        """If t is on the channel at one of these places, u lies that far below or above."""
        first, other = self.at_least(t, 0), self.at_least(u, 0)
        for j in places:
            low = bisect_right(self.channels, self.channels[j] - distance)
            high = bisect_left(self.channels, self.channels[j] + distance)
            yield -first - j, first + j + 1, -other - low, other + high

    def above(self, t: int, u: int, distance: int) -> Iterator[Clause]:
        """u lies at least that far above t."""
        for j, channel in enumerate(self.channels):
            yield -self.at_least(t, j), self.at_least(u, bisect_left(self.channels, channel + distance))

    def one_of(self, ascending: Sequence[int], channel: int) -> Iterator[Clause]:
        """One of them is on the channel: the first is not above it, the last not below, and no step leads past it."""
        reaches, passes = bisect_left(self.channels, channel), bisect_right(self.channels, channel)
        yield (-self.at_least(ascending[0], passes),)
        yield (self.at_least(ascending[-1], reaches),)
        for t, u in pairwise(ascending):
            yield self.at_least(t, reaches), -self.at_least(u, passes)

    def exactly_apart(self, t: int, u: int, distance: int) -> Iterator[Clause]:
        place = {channel: j for j, channel in enumerate(self.channels)}
        for one, two in ((t, u), (u, t)):
            for j, channel in enumerate(self.channels):
                choices = [place[other] for other in (channel - distance, channel + distance) if other in place]
                if not choices:
                    yield self.not_on(one, j)
                    continue
                low, high = choices[0], choices[-1]
                yield *self.not_on(one, j), self.at_least(two, low)
                yield *self.not_on(one, j), -self.at_least(two, high + 1)
                if low + 1 < high:
                    yield *self.not_on(one, j), -self.at_least(two, low + 1), self.at_least(two, high)
