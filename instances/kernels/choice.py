"""The choice between our own pipeline, which uses Numba's private classes, and stock Numba."""

import os
import re
from functools import cache

STOCK_SWITCH = "FREQBENCH_STOCK_NUMBA"
OLDEST_TESTED = (0, 61)
NEWEST_TESTED = (0, 68)


def is_tested(version: str) -> bool:
    """Whether our pipeline has been tested on this version of Numba. No pre-release or local build has been."""
    release = re.fullmatch(r"(\d+)\.(\d+)\.\d+", version)
    if release is None:
        return False
    series = int(release[1]), int(release[2])
    return OLDEST_TESTED <= series <= NEWEST_TESTED


@cache
def uses_tuned_numba() -> bool:
    """Whether this process may use Numba's private classes."""
    if os.environ.get(STOCK_SWITCH, "") not in ("", "0"):
        return False
    import numba

    return is_tested(numba.__version__)
