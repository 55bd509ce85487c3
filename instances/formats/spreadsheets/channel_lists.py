"""Lists of channels as people write them, such as `1 4 7-9`."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import groupby

from freqbench.instances.errors import InputError
from freqbench.instances.problem.validation import MAX_CHANNEL

MOST_RANGE_CHANNELS = 10_000_000  # that the ranges of one table may stand for
LONG_RANGE = 1000

_DASH = re.compile(r"\s*(?:[-–]|\.\.)\s*")
_WORD = re.compile(r"[^\s,;|\[\]]+")
_RANGE = re.compile(r"(\d{1,7})(?:\.0|-(\d{1,7}))?", re.ASCII)


def ranges_in(text: str, what: str) -> list[range]:
    """The ranges of a list, which can be counted before they are expanded. A single channel is a range too."""
    ranges = []
    count = 0
    for word in _WORD.findall(_DASH.sub("-", text)):
        ends = _RANGE.fullmatch(word)
        channels = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        count += len(channels)
        if not channels or count > MAX_CHANNEL + 1:
            raise InputError(f"{what} should be channels up to {MAX_CHANNEL:,}, such as 1 4 7-9, got {text[:40]!r}")
        ranges.append(channels)
    return ranges


@cache
def _all_channels() -> list[int]:
    """Long ranges are cut from this one list, so that they share its numbers and take a fifth of the memory."""
    return list(range(MAX_CHANNEL + 1))


def expanded(ranges: Iterable[range]) -> list[int]:
    channels: list[int] = []
    for each in ranges:
        is_long = len(each) > LONG_RANGE and each[-1] <= MAX_CHANNEL
        channels += _all_channels()[each.start : each.stop] if is_long else each
    return channels


def channels_in(text: str, what: str) -> list[int]:
    return expanded(ranges_in(text, what))


def stretches(channels: Iterable[int]) -> list[list[int]]:
    """The channels in order, split wherever one is missing."""
    by_offset = groupby(enumerate(sorted(channels)), lambda pair: pair[1] - pair[0])
    return [[channel for _, channel in stretch] for _, stretch in by_offset]


def channels_text(channels: Iterable[int]) -> str:
    """The channels in order, with each stretch as its two ends: `10-29 60-75`."""
    return " ".join(f"{each[0]}-{each[-1]}" if len(each) > 1 else str(each[0]) for each in stretches(channels))
