"""The `kernel` decorator: Numba with a cache that cannot go stale and a clock that skips compilation."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from ..instances.clock import CLOCK
from .caching import cache_folder

F = TypeVar("F", bound=Callable[..., Any])
# Casts for kernels. An unsigned index spares Numba's test for a negative one.
signed: Any = np.int64
unsigned: Any = np.uint64

# Without Numba's runtime there is no reference counting, which makes passing a named state free.
_FLAGS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Cache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, SciPy included: a third of a short run."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, OSError):  # another Numba, or a file that its own way may cope with
            return super().load_overload(signature, context)


def kernel(function: F) -> F:
    """Compile on first use. A kernel releases the GIL and allocates nothing."""
    compiled = numba.njit(nogil=True, **_FLAGS)(function)
    if folder := cache_folder():
        others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            compiled._cache = _Cache(function)
        finally:
            numba.config.CACHE_DIR = others
    return compiled


def inline(function: F) -> F:
    """A part of a kernel. It has no entry from Python, which would take longer to compile than its body."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_FLAGS)(function)


def record(**fields: float) -> Any:
    """Named numbers that a kernel can change in place."""
    kinds = [(name, np.float64 if isinstance(value, float) else np.int64) for name, value in fields.items()]
    return np.rec.array([tuple(fields.values())], dtype=kinds)[0]


class _StopTheClock(event.Listener):
    def on_start(self, _: Any) -> None:
        CLOCK.pause()

    def on_end(self, _: Any) -> None:
        CLOCK.resume()


class _Announce(event.Listener):
    done = False

    def on_start(self, compilation: Any) -> None:
        if not self.done and compilation.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.done = True
            once = "once" if cache_folder() else "for this run only, as no cache folder is writable"
            logging.getLogger("freqbench").warning("compiling search kernels %s; this is not timed", once)

    def on_end(self, _: Any) -> None:
        pass


# Numba holds this lock while it compiles and while it loads from the cache.
event.register("numba:compiler_lock", _StopTheClock())
event.register("numba:compile", _Announce())
