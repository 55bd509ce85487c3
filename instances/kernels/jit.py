"""What the kernels of methods are written with: the decorators, casts and records.

Importing it also makes the clock skip compilation. A kernel must keep to the rules of our own pipeline, which are the
stricter ones: it allocates nothing, and it cannot make, unpack or return a named state.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import event

from freqbench.instances.clock import CLOCK

from .choice import uses_tuned_numba
from .stock import stock_kernel, stock_part

F = TypeVar("F", bound=Callable[..., Any])

# Casts for kernels. An unsigned index spares Numba's test for a negative one.
signed: Any = np.int64
unsigned: Any = np.uint64


def kernel(function: F, unrolls: bool = True) -> F:
    """Compile on first use. A kernel releases the GIL and allocates nothing."""
    if not uses_tuned_numba():
        return cast(F, stock_kernel(function))
    from .tuned.pipeline import TunedDispatcher
    from .tuned.signature_cache import with_cache

    dispatcher = TunedDispatcher(function, unrolls, nogil=True)
    return cast(F, with_cache(dispatcher))


def kernel_with_short_loops(function: F) -> F:
    """A kernel that unrolling makes no faster, and only slower to compile."""
    return kernel(function, unrolls=False)


def inline(function: F, fastmath: bool = False) -> F:
    """A part of the kernels that call it. It cannot be called from Python."""
    if not uses_tuned_numba():
        return cast(F, stock_part(function, fastmath))
    from .tuned.pipeline import TunedDispatcher

    return cast(F, TunedDispatcher(function, forceinline=True, no_cpython_wrapper=True, fastmath=fastmath))


def inline_with_reordered_sums(function: F) -> F:
    """A part whose sums of floats may be reordered, so that they vectorise. Their last bits depend on the processor."""
    return inline(function, fastmath=True)


def record(**fields: float) -> Any:
    """Named numbers that a kernel can change in place."""
    kinds = []
    for name, value in fields.items():
        kind = np.float64 if isinstance(value, float) else np.int64
        kinds.append((name, kind))
    row = tuple(fields.values())
    return np.rec.array([row], dtype=kinds)[0]


class _StopTheClock(event.Listener):
    def on_start(self, _: Any) -> None:
        CLOCK.pause()

    def on_end(self, _: Any) -> None:
        CLOCK.resume()


# Numba holds this lock while it compiles and while it loads from the cache.
event.register("numba:compiler_lock", _StopTheClock())
