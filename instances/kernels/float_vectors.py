"""Short vectors of floats as values in kernels. LLVM's own vector loops take too long to start for rows this short."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from .llvm_code import INT32, binary, call_llvm, repeated, unary, vector_address

LANES = 8
PIECE = 4
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _FloatVectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("freqbench_floats")


@register_model(_FloatVectorType)
class _FloatVectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_FLOATS = _FloatVectorType()
_lane_by_lane = binary(_FLOATS(_FLOATS, _FLOATS))


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = vector_address(context, builder, array, *arguments, lanes=LANES)
        return builder.load(address, align=1)

    return _FLOATS(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = vector_address(context, builder, array, *arguments[:2], lanes=LANES)
        builder.store(arguments[2], address, align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, _FLOATS), emit


@unary(_FLOATS(types.float32))
def splat(builder: Any, number: Any) -> Any:
    """A vector with the number in each lane."""
    return repeated(builder, number, LANES)


@intrinsic
def subtracted_from(_: Any, number: Any, array: Any, start: Any) -> Any:
    """`number - array[start : start + LANES]`, for an array of doubles, in whose precision it is taken."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = vector_address(context, builder, array, *arguments[1:], lanes=LANES)
        row = builder.load(address, align=1)
        numbers = repeated(builder, arguments[0], LANES)
        return builder.fptrunc(builder.fsub(numbers, row), _VECTOR)

    return _FLOATS(array.dtype, array, types.int64), emit


@intrinsic
def add_piece(_: Any, array: Any, start: Any, pieces: Any, first: Any, times: Any) -> Any:
    """`array[start : start + PIECE] += times * pieces[first : first + PIECE]`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = vector_address(context, builder, array, *arguments[:2], lanes=PIECE)
        source = vector_address(context, builder, pieces, *arguments[2:4], lanes=PIECE)
        piece = builder.load(source, align=1)
        scaled = builder.fmul(piece, repeated(builder, arguments[4], PIECE))
        before = builder.load(target, align=1)
        builder.store(builder.fadd(before, scaled), target, align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, pieces, types.int64, array.dtype), emit


@unary(types.float32(_FLOATS))
def total(builder: Any, vector: Any) -> Any:
    """The sum of the lanes. The upper half is added to the lower until one lane is left."""
    half = LANES // 2
    while half:
        low = _lanes_from(builder, vector, 0, half)
        high = _lanes_from(builder, vector, half, half)
        vector = builder.fadd(low, high)
        half //= 2
    return builder.extract_element(vector, INT32(0))


def _lanes_from(builder: Any, vector: Any, first: int, count: int) -> Any:
    lanes = list(range(first, first + count))
    return builder.shuffle_vector(vector, vector, ir.VectorType(INT32, count)(lanes))


@intrinsic
def where_equal(_: Any, a: Any, b: Any, vector: Any) -> Any:
    """The vector's lanes where `a` equals `b`, and 0 in the others."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_equal = builder.fcmp_ordered("==", *arguments[:2])
        zeros = _VECTOR(None)
        return builder.select(is_equal, arguments[2], zeros)

    return _FLOATS(_FLOATS, _FLOATS, _FLOATS), emit


@_lane_by_lane
def add(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b)


@_lane_by_lane
def subtract(builder: Any, a: Any, b: Any) -> Any:
    return builder.fsub(a, b)


@_lane_by_lane
def multiply(builder: Any, a: Any, b: Any) -> Any:
    return builder.fmul(a, b)


@_lane_by_lane
def least(builder: Any, a: Any, b: Any) -> Any:
    """The smaller of each two lanes, or the second where the first is not a number."""
    is_less = builder.fcmp_ordered("<", a, b)
    return builder.select(is_less, a, b)


@_lane_by_lane
def most(builder: Any, a: Any, b: Any) -> Any:
    """The larger of each two lanes, or the second where the first is not a number."""
    is_more = builder.fcmp_ordered(">", a, b)
    return builder.select(is_more, a, b)


@unary(_FLOATS(_FLOATS))
def root(builder: Any, vector: Any) -> Any:
    """The square root of each lane."""
    return call_llvm(builder, f"sqrt.v{LANES}f32", _VECTOR, vector)
