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


class Imported:
    """The random generators, open files and Numba functions of the heuristic's modules.

    `is_copyable` is False if they have started a thread or a process, or are reading a file. A fork would lack the
    first, and would share the others with every run.
    """

    def __init__(self) -> None:
        self.is_copyable = True
        self.numba_functions: list[Any] = []
        self._python_generators: list[random.Random] = []
        self._numpy_generators: list[Any] = []
        self._files: list[Any] = []

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Around an import."""
        process = psutil.Process()
        before = process.num_threads(), len(process.children())
        gc.freeze()  # so that the collector lists only the objects that are new
        with self._noting_python_generators(), _noting_numpy_entropy() as entropies:
            yield
        self._look_through(gc.get_objects(), entropies)
        gc.freeze()  # or each fork would copy the pages that the collector walks
        self.is_copyable &= process.num_threads() <= before[0] and len(process.children()) <= before[1]

    @contextmanager
    def _noting_python_generators(self) -> Iterator[None]:
        seed = random.Random.seed

        def noting(generator: random.Random, a: Any = None, version: int = 2) -> None:
            self._python_generators = [other for other in self._python_generators if other is not generator]
            if a is None:
                self._python_generators.append(generator)
            seed(generator, a, version)

        random.Random.seed = noting  # type: ignore[method-assign, assignment]
        try:
            yield
        finally:
            random.Random.seed = seed  # type: ignore[method-assign]

    def _look_through(self, objects: list[Any], entropies: list[int]) -> None:
        numba_function = getattr(sys.modules.get("numba.core.dispatcher"), "Dispatcher", ())
        for each in objects:
            kind = type(each)
            if issubclass(kind, np.random.BitGenerator):
                entropy = getattr(each.seed_seq, "entropy", None)
                if isinstance(entropy, int) and entropy in entropies:
                    self._numpy_generators.append(each)
            elif issubclass(kind, numba_function):
                self.numba_functions.append(each)
            elif kind in _BUFFERED_FILES:
                self._files.append(each)
            elif kind is io.FileIO and not each.closed and each.readable() and each.seekable():
                self.is_copyable = False

    def seed(self, seed: int) -> None:
        """The global generators, and those made with no seed, which would give every fork the same numbers."""
        random.seed(seed)
        np.random.seed(seed % (1 << 32))
        for place, generator in enumerate(self._python_generators):
            generator.seed(f"{seed} {place}")
        for place, bits in enumerate(self._numpy_generators):
            bits.state = type(bits)([seed, place]).state

    def flush(self) -> None:
        """Write what waits in the buffers of its open files, such as a log."""
        for file in (*self._files, sys.stderr):
            with suppress(OSError, ValueError):
                file.flush()


@contextmanager
def _noting_numpy_entropy() -> Iterator[list[int]]:
    """The numbers that NumPy draws from the system, one for each generator that is given no seed."""
    module: Any = bit_generator
    draw = module.randbits
    entropies: list[int] = []

    def noting(bits: int) -> int:
        entropies.append(draw(bits))
        return entropies[-1]

    module.randbits = noting
    try:
        yield entropies
    finally:
        module.randbits = draw
