"""Vectors of 32 bytes as values in kernels. Numba widens small integers to 64 bits, so LLVM cannot find these."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 32
_VECTOR = ir.VectorType(ir.IntType(8), WIDTH)
_WORD = ir.IntType(64)


class _Bytes(types.Type):
    def __init__(self) -> None:
        super().__init__("freqbench_bytes")


@register_model(_Bytes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_BYTES = _Bytes()


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), arguments)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    return _BYTES(array, types.int64), lambda *call: call[1].load(_address(*call), align=1)


@intrinsic
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, _BYTES), emit


@intrinsic
def splat(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one = builder.insert_element(_VECTOR(None), builder.trunc(arguments[0], _VECTOR.element), _WORD(0))
        return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _BYTES(types.int64), emit


def _binary(operation: Callable[..., Any], result: Any = _BYTES) -> Any:
    def typed(_: Any, a: Any, b: Any) -> Any:
        return result(_BYTES, _BYTES), lambda context, builder, signature, arguments: operation(builder, *arguments)

    return intrinsic(typed)


def _unary(operation: Callable[..., Any], argument: Any) -> Any:
    def typed(_: Any, a: Any) -> Any:
        return types.int64(argument), lambda context, builder, signature, arguments: operation(builder, *arguments)

    return intrinsic(typed)


def _bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), _WORD)


plus = _binary(lambda builder, a, b: builder.add(a, b))
minus = _binary(lambda builder, a, b: builder.sub(a, b))
both = _binary(lambda builder, a, b: builder.and_(a, b))
either = _binary(lambda builder, a, b: builder.or_(a, b))
smaller = _binary(lambda builder, a, b: builder.select(builder.icmp_unsigned("<", a, b), a, b))
capped_plus = _binary(lambda builder, a, b: _call(builder, f"uadd.sat.v{WIDTH}i8", _VECTOR, a, b))
equal_lanes = _binary(lambda builder, a, b: builder.sext(builder.icmp_unsigned("==", a, b), _VECTOR))
equal_bits = _binary(lambda builder, a, b: _bits(builder, builder.icmp_unsigned("==", a, b)), types.int64)
least = _unary(
    lambda builder, a: builder.zext(_call(builder, f"vector.reduce.umin.v{WIDTH}i8", _VECTOR.element, a), _WORD), _BYTES
)
bit_count = _unary(lambda builder, a: builder.ctpop(a), types.int64)
lowest_bit = _unary(lambda builder, a: builder.cttz(a, ir.IntType(1)(1)), types.int64)
