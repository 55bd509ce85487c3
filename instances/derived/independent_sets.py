"""Every maximal independent set of the interference graph."""

from collections.abc import Callable

import numpy as np

from freqbench.instances.pair_model.network import Network

MOST_ENTRIES = 12_000_000
SETS_BETWEEN_POLLS = 1000


def maximal_sets(net: Network, stop: Callable[[], bool]) -> np.ndarray | None:
    """A row of flags for each set, or None if they are too many. Bron and Kerbosch, with a pivot, on bit sets."""
    size = len(net)
    if size * size > MOST_ENTRIES:
        return None
    most_sets = MOST_ENTRIES // size
    excludes = []  # by cell: itself and its neighbours
    for cell, row in enumerate(net.neighbours):
        excludes.append(sum(1 << other for other in row) | 1 << cell)
    sets: list[int] = []
    stack = [(0, (1 << size) - 1, 0)]
    while stack:
        chosen, open_cells, passed = stack.pop()
        if not open_cells | passed:
            sets.append(chosen)
            if len(sets) > most_sets:
                return None
            if len(sets) % SETS_BETWEEN_POLLS == 0 and stop():
                return None
            continue
        # A maximal set holds the pivot or one of its neighbours. A passed cell is the pivot that prunes.
        pool = passed or open_cells
        pivot = (pool & -pool).bit_length() - 1
        branches = open_cells & excludes[pivot]
        while branches:
            bit = branches & -branches
            compatible = ~excludes[bit.bit_length() - 1]
            stack.append((chosen | bit, open_cells & compatible, passed & compatible))
            branches ^= bit
            open_cells ^= bit
            passed |= bit
    return _as_flags(sets, size)


def _as_flags(sets: list[int], size: int) -> np.ndarray:
    byte_count = size // 8 + 1
    content = b"".join(mask.to_bytes(byte_count, "little") for mask in sets)
    packed = np.frombuffer(content, np.uint8).reshape(len(sets), -1)
    return np.unpackbits(packed, axis=1, count=size, bitorder="little").astype(bool)
