"""The `kernel` decorator: Numba with a cache that cannot go stale and a clock that skips compilation."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from numba.core import event

from ..instances.clock import CLOCK

F = TypeVar("F", bound=Callable[..., Any])
# Casts for kernels. An unsigned index spares Numba's test for a negative one.
signed: Any = np.int64
unsigned: Any = np.uint64

# Without Numba's runtime there is no reference counting, which makes passing a named state free.
_FLAGS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _cache_folder() -> str | None:
    """A writable folder named after the source of all kernels, or None.

    Numba checks only the file of the function it loads, and would miss an edit to a callee elsewhere.
    """
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if any(word in source for word in (b"@kernel", b"@inline", b"numba", b"NamedTuple")):
            digest.update(source)
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("freqbench")
    folder = Path(base, f"kernels-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def kernel(function: F) -> F:
    """Compile on first use. A kernel releases the GIL and allocates nothing."""
    folder, others = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder
    try:
        return numba.njit(cache=folder is not None, nogil=True, **_FLAGS)(function)
    finally:
        numba.config.CACHE_DIR = others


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
            once = "once" if _cache_folder() else "for this run only, as no cache folder is writable"
            logging.getLogger("freqbench").warning("compiling search kernels %s; this is not timed", once)

    def on_end(self, _: Any) -> None:
        pass


# Numba holds this lock while it compiles and while it loads from the cache.
event.register("numba:compiler_lock", _StopTheClock())
event.register("numba:compile", _Announce())
