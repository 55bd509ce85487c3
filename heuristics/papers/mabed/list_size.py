"""The default length of a tabu list."""

from freqbench.heuristics.moves.interference_arrays import InterferenceArrays

PUBLISHED = 500
HELP = "500, but at most a fifth of the possible entries"


def list_size(stated: int | None, pairs: InterferenceArrays) -> int:
    """The stated length, or else the default.

    The paper's 500 is for thousands of (transceiver, channel) entries. On a small network it forbids every move.
    """
    if stated is not None:
        return stated
    entries = int(pairs.allowed[pairs.cell].sum())
    return min(PUBLISHED, entries // 5)
