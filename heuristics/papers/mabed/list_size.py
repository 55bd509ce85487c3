"""The default length of a tabu list."""

from freqbench.heuristics.moves.interference_arrays import InterferenceArrays

PUBLISHED = 500
HELP = "500, but at most a fifth of the possible entries"


def list_size(given: int | None, pairs: InterferenceArrays) -> int:
    """The paper's 500 is for thousands of (transceiver, channel) entries. On a small network it forbids every move."""
    return min(PUBLISHED, int(pairs.allowed[pairs.cell].sum()) // 5) if given is None else given
