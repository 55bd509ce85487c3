"""Vectors of 32 bytes as values in kernels. Numba widens small integers to 64 bits, so LLVM cannot find these."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from .llvm_code import INT64, binary, call_llvm, entry_address, repeated, unary

WIDTH = 32
_BYTE = ir.IntType(8)
_VECTOR = ir.VectorType(_BYTE, WIDTH)


class _ByteVectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("freqbench_bytes")


@register_model(_ByteVectorType)
class _ByteVectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_BYTES = _ByteVectorType()
_lane_by_lane = binary(_BYTES(_BYTES, _BYTES))


def _address(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    """The address of the 32 bytes from an entry on, whatever the size of the array's entries."""
    address = entry_address(context, builder, array_type, array, start)
    return builder.bitcast(address, _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        return builder.load(address, align=1)

    return _BYTES(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments[:2])
        builder.store(arguments[2], address, align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, _BYTES), emit


@unary(_BYTES(types.int64))
def splat(builder: Any, number: Any) -> Any:
    """A vector with the number's lowest byte in each lane."""
    return repeated(builder, builder.trunc(number, _BYTE), WIDTH)


@_lane_by_lane
def plus(builder: Any, a: Any, b: Any) -> Any:
    return builder.add(a, b)


@_lane_by_lane
def minus(builder: Any, a: Any, b: Any) -> Any:
    return builder.sub(a, b)


@_lane_by_lane
def both(builder: Any, a: Any, b: Any) -> Any:
    return builder.and_(a, b)


@_lane_by_lane
def either(builder: Any, a: Any, b: Any) -> Any:
    return builder.or_(a, b)


@_lane_by_lane
def smaller(builder: Any, a: Any, b: Any) -> Any:
    is_less = builder.icmp_unsigned("<", a, b)
    return builder.select(is_less, a, b)


@_lane_by_lane
def capped_plus(builder: Any, a: Any, b: Any) -> Any:
    """The sums, or 255 where they would be more."""
    return call_llvm(builder, f"uadd.sat.v{WIDTH}i8", _VECTOR, a, b)


@_lane_by_lane
def equal_lanes(builder: Any, a: Any, b: Any) -> Any:
    """A vector with 255 where the two are equal, and 0 elsewhere."""
    is_equal = builder.icmp_unsigned("==", a, b)
    return builder.sext(is_equal, _VECTOR)


@binary(types.int64(_BYTES, _BYTES))
def equal_bits(builder: Any, a: Any, b: Any) -> Any:
    """A number with a bit for each lane, which is set where the two are equal."""
    is_equal = builder.icmp_unsigned("==", a, b)
    bits = builder.bitcast(is_equal, ir.IntType(WIDTH))
    return builder.zext(bits, INT64)


@unary(types.int64(_BYTES))
def least(builder: Any, vector: Any) -> Any:
    byte = call_llvm(builder, f"vector.reduce.umin.v{WIDTH}i8", _BYTE, vector)
    return builder.zext(byte, INT64)


@unary(types.int64(types.int64))
def bit_count(builder: Any, bits: Any) -> Any:
    return builder.ctpop(bits)


@unary(types.int64(types.int64))
def lowest_bit(builder: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set. There must be one."""
    zero_is_undefined = ir.IntType(1)(1)
    return builder.cttz(bits, zero_is_undefined)
