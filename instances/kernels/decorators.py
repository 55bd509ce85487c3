"""The `kernel` decorator: Numba with a cache that cannot go stale."""

import logging
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from freqbench.instances.errors import InputError
from freqbench.instances.files import write_bytes

from .cache import ENDING, announce_compiling, cache_folder, can_keep
from .pipeline import Compiled

F = TypeVar("F", bound=Callable[..., Any])
# Casts for kernels. An unsigned index spares Numba's test for a negative one.
signed: Any = np.int64
unsigned: Any = np.uint64

_VERSIONS = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__


class _Files:
    """In place of Numba's index and numbered files, which two processes can pair wrongly.

    Each compiled signature is one file that is written whole, and starts with a checksum of the rest.
    """

    def __init__(self, folder: Path, function: str) -> None:
        self._start = folder / function

    def _path(self, key: Any) -> Path:
        return Path(f"{self._start}-{sha256(repr((_VERSIONS, key)).encode()).hexdigest()[:16]}{ENDING}")

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        if content[:32] != sha256(content[32:]).digest():
            return None
        saved_key, code = pickle.loads(content[32:])
        return code if saved_key == key else None

    def save(self, key: Any, code: Any) -> None:
        content = serialize.dumps((key, code))
        write_bytes(self._path(key), sha256(content).digest() + content)


class _Cache(NullCache):
    """Whatever goes wrong with it, the kernel is compiled and runs. Each kind of processor has its own files."""

    warned = False

    def __init__(self, function: Any) -> None:
        self._files = _Files(cache_folder(), f"{function.__module__.removeprefix('freqbench.')}.{function.__name__}")

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, SciPy included: a third of a short run."""
        with suppress(Exception):
            rtsys.initialize(context)
            if code := self._files.load((signature, context.codegen().magic_tuple())):
                return CompileResult._rebuild(context, *code)
        announce_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            if can_keep() and not compiled.library.has_dynamic_globals:  # those are addresses in this process
                cache_folder().mkdir(parents=True, exist_ok=True)
                self._files.save((signature, compiled.codegen.magic_tuple()), compiled._reduce())
        except (InputError, OSError) as error:
            if not _Cache.warned:
                _Cache.warned = True
                logging.getLogger("freqbench").warning("compiled kernels cannot be kept for the next run: %s", error)


def kernel(function: F, unrolls: bool = True) -> F:
    """Compile on first use. A kernel releases the GIL and allocates nothing."""
    compiled = Compiled(function, unrolls, nogil=True)
    compiled._cache = _Cache(function)
    return cast(F, compiled)


def kernel_with_short_loops(function: F) -> F:
    """One that unrolling makes no faster, and only slower to compile."""
    return kernel(function, unrolls=False)


def inline(function: F) -> F:
    """A part of a kernel. It cannot be called from Python, and gets no machine code of its own."""
    return cast(F, Compiled(function, forceinline=True, no_cpython_wrapper=True))
