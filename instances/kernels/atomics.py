"""Atomic operations on an array of 64-bit integers, for kernels that share one between threads."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from .llvm_code import entry_address

_ENTRY_BYTES = 8


def _updating(operation: str) -> Any:
    """An intrinsic that applies one of LLVM's atomic operations to an entry, and returns what was there before."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, index, number = arguments
        address = entry_address(context, builder, signature.args[0], array, index)
        return builder.atomic_rmw(operation, address, number, "acquire")

    def typed(_: Any, array: Any, index: Any, number: Any) -> Any:
        return types.int64(array, types.int64, types.int64), emit

    return intrinsic(typed)


fetch_and_add = _updating("add")
exchange = _updating("xchg")


@intrinsic
def release(_: Any, array: Any, index: Any, number: Any) -> Any:
    """A store that no other thread sees before this thread's earlier ones."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = entry_address(context, builder, array, *arguments[:2])
        builder.store_atomic(arguments[2], address, "release", _ENTRY_BYTES)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64), emit
