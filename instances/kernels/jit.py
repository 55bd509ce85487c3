"""What the kernels of methods are written with: the decorators, and a clock that skips compilation."""

from typing import Any

import numpy as np
from numba.core import event

from freqbench.instances.clock import CLOCK

from .decorators import inline, kernel, kernel_with_short_loops, signed, unsigned

__all__ = ["inline", "kernel", "kernel_with_short_loops", "record", "signed", "unsigned"]


def record(**fields: float) -> Any:
    """Named numbers that a kernel can change in place."""
    kinds = [(name, np.float64 if isinstance(value, float) else np.int64) for name, value in fields.items()]
    return np.rec.array([tuple(fields.values())], dtype=kinds)[0]


class _StopTheClock(event.Listener):
    def on_start(self, _: Any) -> None:
        CLOCK.pause()

    def on_end(self, _: Any) -> None:
        CLOCK.resume()


# Numba holds this lock while it compiles and while it loads from the cache.
event.register("numba:compiler_lock", _StopTheClock())
