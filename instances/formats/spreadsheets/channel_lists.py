"""Lists of channels as people write them, such as `1 4 7-9`."""

import re
from collections.abc import Iterable
from functools import cache

from freqbench.instances.errors import InputError
from freqbench.instances.problem.validation import MAX_CHANNEL

MOST_RANGE_CHANNELS = 10_000_000  # that the ranges of one table may stand for
LONG_RANGE = 1000

_DASH = re.compile(r"\s*(?:[-–]|\.\.)\s*")
_WORD = re.compile(r"[^\s,;|\[\]]+")
_RANGE = re.compile(r"(?P<first>\d{1,7})(?:\.0|-(?P<last>\d{1,7}))?", re.ASCII)


def ranges_in(text: str, what: str) -> list[range]:
    """The ranges of a list, which can be counted before they are expanded. A single channel is a range too."""
    ranges = []
    count = 0
    for word in _WORD.findall(_DASH.sub("-", text)):
        channels = range(0)
        if ends := _RANGE.fullmatch(word):
            first = int(ends["first"])
            last = int(ends["last"] or first)
            channels = range(first, last + 1)
        count += len(channels)
        if not channels or count > MAX_CHANNEL + 1:
            raise InputError(f"{what} should be channels up to {MAX_CHANNEL:,}, such as 1 4 7-9, got {text[:40]!r}")
        ranges.append(channels)
    return ranges


@cache
def _all_channels() -> list[int]:
    """The one list from which long ranges are cut, so that they share its numbers and take a fifth of the memory."""
    return list(range(MAX_CHANNEL + 1))


def expanded(ranges: Iterable[range]) -> list[int]:
    """The channels of all the ranges, in one list."""
    channels: list[int] = []
    for stretch in ranges:
        if len(stretch) > LONG_RANGE and stretch[-1] <= MAX_CHANNEL:
            channels += _all_channels()[stretch.start : stretch.stop]
        else:
            channels += stretch
    return channels


def channels_in(text: str, what: str) -> list[int]:
    """The channels of a list. `what` names it in an error."""
    return expanded(ranges_in(text, what))


def stretches(channels: Iterable[int]) -> list[list[int]]:
    """The channels in order, split wherever one is missing."""
    all_stretches: list[list[int]] = []
    stretch: list[int] = []
    for channel in sorted(channels):
        if not stretch or channel != stretch[-1] + 1:
            stretch = []
            all_stretches.append(stretch)
        stretch.append(channel)
    return all_stretches


def channels_text(channels: Iterable[int]) -> str:
    """The channels in order, with each stretch as its two ends: `10-29 60-75`."""
    words = []
    for stretch in stretches(channels):
        first = stretch[0]
        last = stretch[-1]
        if first == last:
            words.append(str(first))
        else:
            words.append(f"{first}-{last}")
    return " ".join(words)
