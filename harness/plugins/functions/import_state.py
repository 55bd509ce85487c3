"""What importing a heuristic has made, as far as a fork of the process would not be like a new import."""

import gc
import io
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import psutil
from numpy.random import bit_generator

_BUFFERED_FILES = (io.TextIOWrapper, io.BufferedWriter)
_NUMPY_SEEDS = 1 << 32  # its global generator takes no larger one


class ImportState:
    """The random generators, open files and Numba functions of the heuristic's modules.

    `is_copyable` is False if they have started a thread or a process, or are reading a file. A fork would lack the
    first, and would share the others with every run.
    """

    def __init__(self) -> None:
        self.is_copyable = True
        self.numba_functions: list[Any] = []
        self._python_generators: list[random.Random] = []  # that were given no seed
        self._numpy_generators: list[Any] = []  # likewise
        self._files: list[Any] = []

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Note what the imports within this context make."""
        process = psutil.Process()
        threads_before = process.num_threads()
        children_before = len(process.children())
        gc.freeze()  # so that the collector lists only the objects that are new
        with self._noting_python_generators(), _noting_numpy_entropy() as entropies:
            yield
        self._note_objects(gc.get_objects(), entropies)
        gc.freeze()  # or each fork would copy the pages that the collector walks
        if process.num_threads() > threads_before or len(process.children()) > children_before:
            self.is_copyable = False

    def seed(self, seed: int) -> None:
        """Seed the global generators, and those made with no seed, which would give every fork the same numbers."""
        random.seed(seed)
        np.random.seed(seed % _NUMPY_SEEDS)
        for place, generator in enumerate(self._python_generators):
            generator.seed(f"{seed} {place}")
        for place, numpy_generator in enumerate(self._numpy_generators):
            seeded = type(numpy_generator)([seed, place])
            numpy_generator.state = seeded.state

    def flush(self) -> None:
        """Write what waits in the buffers of its open files, such as a log."""
        for file in (*self._files, sys.stderr):
            with suppress(OSError, ValueError):
                file.flush()

    @contextmanager
    def _noting_python_generators(self) -> Iterator[None]:
        """Keep the list of generators whose last seed was None."""
        original_seed = random.Random.seed

        def noting_seed(generator: random.Random, a: Any = None, version: int = 2) -> None:  # its parameters' names
            self._python_generators = [other for other in self._python_generators if other is not generator]
            if a is None:
                self._python_generators.append(generator)
            original_seed(generator, a, version)

        random.Random.seed = noting_seed  # type: ignore[method-assign, assignment]
        try:
            yield
        finally:
            random.Random.seed = original_seed  # type: ignore[method-assign]

    def _note_objects(self, new_objects: list[Any], entropies: list[int]) -> None:
        dispatcher_module = sys.modules.get("numba.core.dispatcher")
        numba_function_type = getattr(dispatcher_module, "Dispatcher", ())
        for new_object in new_objects:
            kind = type(new_object)
            if issubclass(kind, np.random.BitGenerator):
                entropy = getattr(new_object.seed_seq, "entropy", None)
                if isinstance(entropy, int) and entropy in entropies:
                    self._numpy_generators.append(new_object)
            elif issubclass(kind, numba_function_type):
                self.numba_functions.append(new_object)
            elif kind in _BUFFERED_FILES:
                self._files.append(new_object)
            elif kind is io.FileIO and _has_reading_position(new_object):
                self.is_copyable = False


def _has_reading_position(file: io.FileIO) -> bool:
    return not file.closed and file.readable() and file.seekable()


@contextmanager
def _noting_numpy_entropy() -> Iterator[list[int]]:
    """Collect the numbers that NumPy draws from the system, one for each generator that is given no seed."""
    module: Any = bit_generator
    original_draw = module.randbits
    entropies: list[int] = []

    def noting_draw(bits: int) -> int:
        entropy = original_draw(bits)
        entropies.append(entropy)
        return entropy

    module.randbits = noting_draw
    try:
        yield entropies
    finally:
        module.randbits = original_draw
