"""Python's garbage collector in our own processes. A program that imports freqbench keeps its settings."""

import gc


def collect_garbage_seldom() -> None:
    """It would spend up to a third of a short run walking the objects that imports and the compiler make."""
    gc.set_threshold(200_000)
