"""The `kernel` decorator: Numba with a cache that cannot go stale."""

import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from freqbench.instances.errors import InputError
from freqbench.instances.files import write_bytes

from .caching import ENDING, cache_folder

F = TypeVar("F", bound=Callable[..., Any])
# Casts for kernels. An unsigned index spares Numba's test for a negative one.
signed: Any = np.int64
unsigned: Any = np.uint64

# Without Numba's runtime there is no reference counting, which makes passing a named state free.
_FLAGS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Files:
    """In place of Numba's index and numbered files, which two processes can pair wrongly.

    Each compiled signature is one file that is written whole, and starts with a checksum of the rest.
    """

    def __init__(self, folder: str, function: str) -> None:
        self._start = Path(folder, function)

    def _path(self, key: Any) -> Path:
        return Path(f"{self._start}-{sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]}{ENDING}")

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        if content[:32] != sha256(content[32:]).digest():
            return None
        saved_key, code = pickle.loads(content[32:])
        return code if saved_key == key else None

    def save(self, key: Any, code: Any) -> None:
        content = serialize.dumps((key, code))
        write_bytes(self._path(key), sha256(content).digest() + content)


class _Cache(FunctionCache):
    """Whatever goes wrong with it, the kernel is compiled and runs."""

    warned = False

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _Files(self.cache_path, self._impl.filename_base)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, SciPy included: a third of a short run."""
        with suppress(Exception):
            rtsys.initialize(context)
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except (InputError, OSError) as error:
            if not _Cache.warned:
                _Cache.warned = True
                logging.getLogger("freqbench").warning("compiled kernels cannot be kept for the next run: %s", error)


def kernel(function: F) -> F:
    """Compile on first use. A kernel releases the GIL and allocates nothing."""
    compiled = numba.njit(nogil=True, **_FLAGS)(function)
    if folder := cache_folder():
        others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            with suppress(OSError, RuntimeError):  # Numba finds no folder that it can write to
                compiled._cache = _Cache(function)
        finally:
            numba.config.CACHE_DIR = others
    return compiled


def inline(function: F) -> F:
    """A part of a kernel. It has no entry from Python, which would take longer to compile than its body."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_FLAGS)(function)
