"""What the intrinsics share: pieces of LLVM code, written with Numba's documented means of extension.

An intrinsic is called with the types of its arguments. It returns its signature, and a function `emit` that writes its
code with an LLVM builder.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

INT32 = ir.IntType(32)
INT64 = ir.IntType(64)


def entry_address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    """The address of an entry of a contiguous array."""
    struct = cgutils.create_struct_proxy(array_type)
    fields = struct(context, builder, value=array)
    return builder.gep(fields.data, [index])


def vector_address(context: Any, builder: Any, array_type: Any, array: Any, start: Any, *, lanes: int) -> Any:
    """The address of so many entries of a contiguous array, as one vector."""
    address = entry_address(context, builder, array_type, array, start)
    vector_type = ir.VectorType(context.get_data_type(array_type.dtype), lanes)
    return builder.bitcast(address, vector_type.as_pointer())


def repeated(builder: Any, number: Any, lanes: int) -> Any:
    """A vector with the number in each lane."""
    zeros = ir.VectorType(number.type, lanes)(None)
    in_first_lane = builder.insert_element(zeros, number, INT32(0))
    all_from_first = ir.VectorType(INT32, lanes)(None)
    return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first)


def call_llvm(builder: Any, name: str, result_type: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own intrinsics."""
    full_name = f"llvm.{name}"
    function = builder.module.globals.get(full_name)
    if function is None:
        argument_types = [argument.type for argument in arguments]
        function = ir.Function(builder.module, ir.FunctionType(result_type, argument_types), full_name)
    return builder.call(function, arguments)


def unary(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator that makes an intrinsic with this signature of `operation(builder, a)`."""

    def decorate(operation: Callable[..., Any]) -> Any:
        def typed(_: Any, a: Any) -> Any:
            return signature, _emitter(operation)

        return intrinsic(typed)

    return decorate


def binary(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator that makes an intrinsic with this signature of `operation(builder, a, b)`."""

    def decorate(operation: Callable[..., Any]) -> Any:
        def typed(_: Any, a: Any, b: Any) -> Any:
            return signature, _emitter(operation)

        return intrinsic(typed)

    return decorate


def _emitter(operation: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return operation(builder, *arguments)

    return emit
