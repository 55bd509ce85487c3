"""The order encoding (Faber, Jabrayilov and Mutzel, "SAT Encoding of Partial Ordering Models for Graph Coloring
Problems"): a ladder of variables for each item, whose j-th says that its channel is the j-th or a higher one.

Clauses come as arrays with a row for each.
"""

from collections.abc import Iterator

import numpy as np

Blocks = Iterator[np.ndarray]
ROWS_AT_ONCE = 200_000


def clauses(*literals: np.ndarray | int) -> np.ndarray:
    """A clause for each entry of the broadcast arguments."""
    columns = np.broadcast_arrays(*literals)
    return np.stack(columns, axis=-1).reshape(-1, len(literals))


def empty_clause() -> np.ndarray:
    """A block of one clause with no literal, which leaves the formula no solution."""
    return np.zeros((1, 0), int)


class ChannelLadders:
    """The ladders of some items, in the formula's first variables.

    `rungs[item, j]` is the variable that says that the item's channel is the j-th or a higher one. A ladder has one
    rung past the last channel. `end` is the first variable that no ladder has.
    """

    def __init__(self, count: int, channels: np.ndarray) -> None:
        rung_count = len(channels) + 1
        self.channels = channels
        self.end = 1 + count * rung_count
        self.rungs = np.arange(1, self.end).reshape(count, rung_count)

    def in_order(self) -> Blocks:
        """The clauses that make a ladder: its first rung is true, its last false, and each implies the one before."""
        rungs = self.rungs
        yield clauses(rungs[:, 0])
        yield clauses(-rungs[:, -1])
        lower = rungs[:, :-1]
        higher = rungs[:, 1:]
        yield clauses(lower, -higher)

    def not_on(self, items: np.ndarray) -> np.ndarray:
        """A clause for each item and channel, in that order, which says that the item is not on the channel."""
        reaches = self.rungs[items, :-1]
        passes = self.rungs[items, 1:]
        return clauses(-reaches, passes)

    def apart(self, pairs: np.ndarray, distance: int, allowed: np.ndarray | None = None) -> Blocks:
        """The clauses: a pair's first is on channel j  =>  the other lies a separation below or above.

        They leave out the j that are not `allowed`.
        """
        low = np.searchsorted(self.channels, self.channels - distance, side="right")
        high = np.searchsorted(self.channels, self.channels + distance)
        block_count = 1 + len(pairs) * len(low) // ROWS_AT_ONCE
        for chunk in np.array_split(pairs, block_count):
            items, others = chunk.T
            other_rungs = self.rungs[others]
            other_is_clear = clauses(-other_rungs[:, low], other_rungs[:, high])
            block = np.hstack([self.not_on(items), other_is_clear])
            if allowed is None:
                yield block
            else:
                yield block[allowed[items].ravel()]

    def ascending(self, items: range, distance: int) -> np.ndarray:
        """The clauses by which each item lies at least `distance` above the one before."""
        high = np.searchsorted(self.channels, self.channels + distance)
        lower = self.rungs[items[:-1], :-1]
        higher = self.rungs[items[1:]][:, high]
        return clauses(-lower, higher)

    def one_of(self, ascending: range, channel: int) -> Blocks:
        """The clauses by which one of these items is on the channel."""
        place, next_place = np.searchsorted(self.channels, [channel, channel + 1])
        reaches = self.rungs[ascending, place]
        passes = self.rungs[ascending, next_place]
        yield clauses(np.array([-passes[0], reaches[-1]]))
        yield clauses(reaches[:-1], -passes[1:])

    def exactly_apart(self, one: int, two: int, distance: int) -> Blocks:
        """The clauses: on j  =>  the other lies from the first to the last channel at that distance, not between."""
        wanted = self.channels + np.array([[-distance], [distance]])
        places = np.searchsorted(self.channels, wanted)
        offered = np.isin(wanted, self.channels)
        low, high = np.where(offered, places, places[::-1])  # the same place twice, where only one is on offer
        possible = offered.any(axis=0)
        has_gap = possible & (high > low + 1)
        for item, other in ((one, two), (two, one)):
            not_on = self.not_on(np.array(item))
            rungs = self.rungs[other]
            yield not_on[~possible]
            reaches_low = rungs[low[possible]]
            passes_high = rungs[high[possible] + 1]
            yield np.c_[not_on[possible], reaches_low]
            yield np.c_[not_on[possible], -passes_high]
            passes_low = rungs[low[has_gap] + 1]
            reaches_high = rungs[high[has_gap]]
            yield np.c_[not_on[has_gap], -passes_low, reaches_high]

    def channels_in(self, solution: np.ndarray) -> np.ndarray:
        """Each item's channel, from whether each variable is true."""
        true_rungs = solution[self.rungs].sum(axis=1)
        return self.channels[true_rungs - 1]
