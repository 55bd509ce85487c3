"""Erlang B: the share of calls lost when a load meets a number of channels."""

import math
from collections.abc import Iterator
from itertools import count, islice

from freqbench.instances.errors import InputError


def blocking_series(load: float) -> Iterator[float]:
    """The series B(load, 0), B(load, 1), ... by the recurrence, which neither overflows nor cancels."""
    if not 0 <= load < math.inf:
        raise InputError(f"a load is a finite number of Erlang, 0 or more, got {load!r}")
    blocking = 1.0
    for channels in count(1):
        yield blocking
        blocking = load * blocking / (channels + load * blocking)


def erlang_b(load: float, channels: int) -> float:
    """Compute the probability that a call finds all channels busy.

    Args:
        load: The offered traffic in Erlang.
        channels: The number of calls that can be served at once.

    Returns:
        The share of calls that are lost.

    Raises:
        InputError: An argument is negative, or the load is not finite.
    """
    if channels < 0:
        raise InputError(f"a number of channels is 0 or more, got {channels!r}")
    return next(islice(blocking_series(load), channels, None))


def channels_needed(load: float, blocking: float) -> int:
    """Invert Erlang B.

    Args:
        load: The offered traffic in Erlang.
        blocking: The share of calls that may be lost; above 0 and at most 1.

    Returns:
        The fewest channels that lose no more.

    Raises:
        InputError: An argument is out of range.
    """
    if not 0 < blocking <= 1:
        raise InputError(f"a blocking target is above 0 and at most 1, got {blocking!r}")
    if load == 0:
        return 0
    series = enumerate(blocking_series(load))
    return next(channels for channels, lost in series if lost <= blocking)
