"""Every maximal independent set of the interference graph."""

from collections.abc import Callable

import numpy as np

from freqbench.instances.pair_model.network import Network

MOST_ENTRIES = 12_000_000


def maximal_sets(net: Network, stop: Callable[[], bool]) -> np.ndarray | None:
    """A row of flags for each set, or None if they are too many. Bron and Kerbosch, with a pivot, on bit sets."""
    size, limit = len(net), MOST_ENTRIES // len(net)
    if size * size > MOST_ENTRIES:
        return None
    excludes = [sum(1 << other for other in row) | 1 << cell for cell, row in enumerate(net.neighbours)]
    found: list[int] = []
    stack = [(0, (1 << size) - 1, 0)]
    while stack:
        chosen, open_cells, passed = stack.pop()
        if not open_cells | passed:
            found.append(chosen)
            if len(found) > limit or (len(found) % 1000 == 0 and stop()):
                return None
            continue
        # A maximal set holds the pivot or one of its neighbours. A passed cell is the pivot that prunes.
        pool = passed or open_cells
        branches = open_cells & excludes[(pool & -pool).bit_length() - 1]
        while branches:
            bit = branches & -branches
            keep = ~excludes[bit.bit_length() - 1]
            stack.append((chosen | bit, open_cells & keep, passed & keep))
            branches, open_cells, passed = branches ^ bit, open_cells ^ bit, passed | bit
    packed = np.frombuffer(b"".join(mask.to_bytes(size // 8 + 1, "little") for mask in found), np.uint8)
    return np.unpackbits(packed.reshape(len(found), -1), axis=1, count=size, bitorder="little").astype(bool)
