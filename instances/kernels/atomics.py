"""Atomic operations on an array of 64-bit integers, for kernels that share one between threads."""

from typing import Any

from numba import types
from numba.extending import intrinsic


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]])


def _updating(operation: str) -> Any:
    def emit(*call: Any) -> Any:
        return call[1].atomic_rmw(operation, _address(*call), call[3][2], "acquire")

    return intrinsic(lambda _, array, index, number: (types.int64(array, types.int64, types.int64), emit))


# Both return what was there before.
fetch_and_add = _updating("add")
exchange = _updating("xchg")


@intrinsic
def release(_: Any, array: Any, index: Any, number: Any) -> Any:
    """A store that no other thread sees before this thread's earlier ones."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store_atomic(arguments[2], _address(context, builder, signature, arguments), "release", 8)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64), emit
