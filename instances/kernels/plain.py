"""The decorators of the proof checker: always plain `numba.njit`, so that no certificate rests on our own pipeline."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .choice import uses_tuned_numba
from .stock import KERNEL_OPTIONS, stock_kernel, stock_part

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use, with Numba's own pipeline."""
    if not uses_tuned_numba():
        return cast(F, stock_kernel(function))
    # This cache only stores what Numba has compiled. It loads that without importing the rest of the compiler.
    from .tuned.signature_cache import with_cache

    dispatcher = numba.njit(**KERNEL_OPTIONS)(function)
    return cast(F, with_cache(dispatcher))


def inline(function: F) -> F:
    """A part of a kernel. Do not call it from Python."""
    return cast(F, stock_part(function))
