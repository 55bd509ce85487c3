"""Vector scans of a row. Numba widens small integers to 64 bits, which keeps LLVM from finding these itself.

Entries are unsigned, and `length` is a multiple of LANES.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16


class _Scan:
    """Emits a loop over `array[start:start + length] & mask`, a vector at a time."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.builder = builder
        self.entry = context.get_value_type(signature.args[0].dtype)
        self.vector = ir.VectorType(self.entry, LANES)
        self.data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        self.start, self.length, self.mask = arguments[1], arguments[2], self.splat(arguments[3])

    def splat(self, number: Any) -> Any:
        lanes = ir.Constant(self.vector, ir.Undefined)
        for lane in range(LANES):
            lanes = self.builder.insert_element(lanes, self.builder.trunc(number, self.entry), ir.IntType(32)(lane))
        return lanes

    def fold(self, first: Any, step: Callable[[Any, Any], Any], reduction: str) -> Any:
        builder = self.builder
        so_far = cgutils.alloca_once_value(builder, first)
        end = builder.add(self.start, self.length)
        with cgutils.for_range_slice(builder, self.start, end, end.type(LANES)) as (offset, _):
            address = builder.bitcast(builder.gep(self.data, [offset]), self.vector.as_pointer())
            values = builder.and_(builder.load(address, align=self.entry.width // 8), self.mask)
            builder.store(step(builder.load(so_far), values), so_far)
        name = f"llvm.vector.reduce.{reduction}.v{LANES}i{self.entry.width}"
        reduce = cgutils.get_or_insert_function(builder.module, ir.FunctionType(self.entry, [self.vector]), name)
        return builder.zext(builder.call(reduce, [builder.load(so_far)]), ir.IntType(64))


@intrinsic
def masked_minimum(_: Any, array: Any, start: Any, length: Any, mask: Any) -> Any:
    """min(array[start:start + length] & mask)"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scan = _Scan(context, builder, signature, arguments)
        return scan.fold(scan.mask, lambda a, b: builder.select(builder.icmp_unsigned("<", a, b), a, b), "umin")

    return types.int64(array, *[types.int64] * 3), emit


@intrinsic
def masked_count(_: Any, array: Any, start: Any, length: Any, mask: Any, value: Any) -> Any:
    """sum(array[start:start + length] & mask == value), modulo the range of an entry"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scan = _Scan(context, builder, signature, arguments)
        wanted = scan.splat(arguments[4])

        def step(count: Any, values: Any) -> Any:
            return builder.add(count, builder.zext(builder.icmp_unsigned("==", values, wanted), scan.vector))

        return scan.fold(ir.Constant(scan.vector, None), step, "add")

    return types.int64(array, *[types.int64] * 4), emit


@intrinsic
def add_to_range(_: Any, array: Any, start: Any, length: Any, amount: Any) -> Any:
    """array[start:start + length] += amount, for any length. It rewrites up to LANES - 1 entries past the end."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scan = _Scan(context, builder, signature, arguments)
        end = builder.add(scan.start, scan.length)
        with cgutils.for_range_slice(builder, scan.start, end, end.type(LANES)) as (offset, _):
            address, align = builder.bitcast(builder.gep(scan.data, [offset]), scan.vector.as_pointer()), 1
            inside = builder.icmp_signed("<", scan.vector(list(range(LANES))), scan.splat(builder.sub(end, offset)))
            added = builder.and_(builder.sext(inside, scan.vector), scan.mask)
            builder.store(builder.add(builder.load(address, align=align), added), address, align=align)
        return context.get_dummy_value()

    return types.none(array, *[types.int64] * 3), emit
