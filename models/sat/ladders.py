"""The order encoding (Faber, Jabrayilov and Mutzel, "SAT Encoding of Partial Ordering Models for Graph Coloring
Problems"): a ladder of variables for each item, whose j-th says that its channel is the j-th or a higher one.

Clauses come as arrays with a row for each.
"""

from collections.abc import Iterator

import numpy as np

Blocks = Iterator[np.ndarray]
ROWS_AT_ONCE = 200_000


def clauses(*literals: np.ndarray | int) -> np.ndarray:
    """One for each entry of the broadcast arguments."""
    return np.stack(np.broadcast_arrays(*literals), axis=-1).reshape(-1, len(literals))


class Ladders:
    def __init__(self, count: int, channels: np.ndarray) -> None:
        self.channels, self.end = channels, 1 + count * (len(channels) + 1)
        self.steps = np.arange(1, self.end).reshape(count, len(channels) + 1)

    def rungs(self) -> Blocks:
        yield clauses(self.steps[:, 0])
        yield clauses(-self.steps[:, -1])
        yield clauses(self.steps[:, :-1], -self.steps[:, 1:])

    def not_on(self, items: np.ndarray) -> np.ndarray:
        """A clause for each item and channel, in that order."""
        return clauses(-self.steps[items, :-1], self.steps[items, 1:])

    def apart(self, pairs: np.ndarray, distance: int, allowed: np.ndarray | None = None) -> Blocks:
        """On channel j  =>  the other lies a separation below or above. It leaves out the j that are not `allowed`."""
        low = np.searchsorted(self.channels, self.channels - distance, side="right")
        high = np.searchsorted(self.channels, self.channels + distance)
        for some in np.array_split(pairs, 1 + len(pairs) * len(low) // ROWS_AT_ONCE):
            other = self.steps[some[:, 1]]
            block = np.hstack([self.not_on(some[:, 0]), clauses(-other[:, low], other[:, high])])
            yield block if allowed is None else block[allowed[some[:, 0]].ravel()]

    def ascending(self, items: range, distance: int) -> np.ndarray:
        high = np.searchsorted(self.channels, self.channels + distance)
        return clauses(-self.steps[items[:-1], :-1], self.steps[items[1:]][:, high])

    def one_of(self, ascending: range, channel: int) -> Blocks:
        """One of these items is on the channel."""
        reaches, passes = (self.steps[ascending, np.searchsorted(self.channels, channel + up)] for up in (0, 1))
        yield clauses(np.array([-passes[0], reaches[-1]]))
        yield clauses(reaches[:-1], -passes[1:])

    def exactly_apart(self, one: int, two: int, distance: int) -> Blocks:
        """On channel j  =>  the other lies from the first to the last channel at that distance, and not between."""
        wanted = self.channels + np.array([[-distance], [distance]])
        places, offered = np.searchsorted(self.channels, wanted), np.isin(wanted, self.channels)
        low, high = np.where(offered, places, places[::-1])
        possible = offered.any(axis=0)
        split = possible & (high > low + 1)
        for item, other in ((one, self.steps[two]), (two, self.steps[one])):
            off = self.not_on(np.array(item))
            yield off[~possible]
            yield np.c_[off[possible], other[low[possible]]]
            yield np.c_[off[possible], -other[high[possible] + 1]]
            yield np.c_[off[split], -other[low[split] + 1], other[high[split]]]

    def channels_in(self, true: np.ndarray) -> np.ndarray:
        return self.channels[true[self.steps].sum(axis=1) - 1]
