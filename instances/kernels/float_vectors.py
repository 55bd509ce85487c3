"""Short vectors of floats as values in kernels. LLVM's own vector loops take too long to start for rows this short."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 8
PIECE = 4
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Floats(types.Type):
    def __init__(self) -> None:
        super().__init__("freqbench_floats")


@register_model(_Floats)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_FLOATS = _Floats()


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any, lanes: int = LANES) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(
        builder.gep(data, [start]), ir.VectorType(context.get_data_type(kind.dtype), lanes).as_pointer()
    )


def _lanes(*numbers: int) -> Any:
    return ir.VectorType(ir.IntType(32), len(numbers))(list(numbers))


def _repeated(builder: Any, number: Any, lanes: int = LANES) -> Any:
    one = builder.insert_element(ir.VectorType(number.type, lanes)(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, _lanes(*[0] * lanes))


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=1)

    return _FLOATS(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, _FLOATS), emit


@intrinsic
def splat(_: Any, number: Any) -> Any:
    return _FLOATS(types.float32), lambda context, builder, signature, arguments: _repeated(builder, arguments[0])


@intrinsic
def subtracted_from(_: Any, number: Any, array: Any, start: Any) -> Any:
    """For an array of doubles, in whose precision the differences are taken."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = builder.load(_address(context, builder, array, *arguments[1:]), align=1)
        return builder.fptrunc(builder.fsub(_repeated(builder, arguments[0]), row), _VECTOR)

    return _FLOATS(array.dtype, array, types.int64), emit


@intrinsic
def add_piece(_: Any, array: Any, start: Any, pieces: Any, first: Any, times: Any) -> Any:
    """`array[start : start + PIECE] += times * pieces[first : first + PIECE]`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = _address(context, builder, array, arguments[0], arguments[1], PIECE)
        piece = builder.load(_address(context, builder, pieces, arguments[2], arguments[3], PIECE), align=1)
        scaled = builder.fmul(piece, _repeated(builder, arguments[4], PIECE))
        builder.store(builder.fadd(builder.load(target, align=1), scaled), target, align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, pieces, types.int64, array.dtype), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rest, half = arguments[0], LANES // 2
        while half:
            low, high = (builder.shuffle_vector(rest, rest, _lanes(*range(at, at + half))) for at in (0, half))
            rest, half = builder.fadd(low, high), half // 2
        return builder.extract_element(rest, ir.IntType(32)(0))

    return types.float32(_FLOATS), emit


@intrinsic
def where_equal(_: Any, a: Any, b: Any, vector: Any) -> Any:
    """0 in the other lanes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("==", *arguments[:2]), arguments[2], _VECTOR(None))

    return _FLOATS(_FLOATS, _FLOATS, _FLOATS), emit


def _binary(operation: Callable[..., Any]) -> Any:
    def typed(_: Any, a: Any, b: Any) -> Any:
        return _FLOATS(_FLOATS, _FLOATS), lambda context, builder, signature, arguments: operation(builder, *arguments)

    return intrinsic(typed)


add = _binary(lambda builder, a, b: builder.fadd(a, b))
subtract = _binary(lambda builder, a, b: builder.fsub(a, b))
multiply = _binary(lambda builder, a, b: builder.fmul(a, b))
# Where the first is not a number, these give the second.
least = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
most = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
