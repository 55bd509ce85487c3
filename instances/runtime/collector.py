"""Python's garbage collector in our own processes. A program that imports freqbench keeps its settings."""

import gc

ALLOCATIONS_PER_COLLECTION = 200_000


def collect_garbage_seldom() -> None:
    """Make collections rare.

    They would take up to a third of a short run, walking the objects that imports and the compiler make.
    """
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
