"""Vector scans of a row. Numba widens small integers to 64 bits, which keeps LLVM from finding these itself.

Entries are unsigned, and `length` is a multiple of LANES.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .llvm_code import INT64, call_llvm, repeated, vector_address

LANES = 16


class _RowScan:
    """A writer of loops over `array[start : start + length]`, a vector at a time. Those are the first arguments."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.context = context
        self.builder = builder
        self.array_type = signature.args[0]
        self.entry_type = context.get_value_type(self.array_type.dtype)
        self.vector_type = ir.VectorType(self.entry_type, LANES)
        self.array, self.start, length = arguments[:3]
        self.end = builder.add(self.start, length)

    def splat(self, number: Any) -> Any:
        """A vector with the number, cut to the size of an entry, in each lane."""
        entry = self.builder.trunc(number, self.entry_type)
        return repeated(self.builder, entry, LANES)

    @contextmanager
    def loop(self) -> Iterator[tuple[Any, Any]]:
        """Write a loop, whose body gets the index and the address of each vector."""
        with cgutils.for_range_slice(self.builder, self.start, self.end, INT64(LANES)) as (index, _):
            address = vector_address(self.context, self.builder, self.array_type, self.array, index, lanes=LANES)
            yield index, address

    def fold(self, mask: Any, first: Any, step: Callable[[Any, Any], Any], reduction: str) -> Any:
        """Combine the masked vectors by `step`, from `first` on, and then the lanes by one of LLVM's reductions."""
        builder = self.builder
        entry_bits = self.entry_type.width
        so_far = cgutils.alloca_once_value(builder, first)
        with self.loop() as (_, address):
            entries = builder.load(address, align=entry_bits // 8)
            masked = builder.and_(entries, mask)
            builder.store(step(builder.load(so_far), masked), so_far)
        name = f"vector.reduce.{reduction}.v{LANES}i{entry_bits}"
        result = call_llvm(builder, name, self.entry_type, builder.load(so_far))
        return builder.zext(result, INT64)


@intrinsic
def masked_minimum(_: Any, array: Any, start: Any, length: Any, mask: Any) -> Any:
    """`min(array[start : start + length] & mask)`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scan = _RowScan(context, builder, signature, arguments)
        masks = scan.splat(arguments[3])

        def smaller(a: Any, b: Any) -> Any:
            is_less = builder.icmp_unsigned("<", a, b)
            return builder.select(is_less, a, b)

        return scan.fold(masks, masks, smaller, "umin")

    return types.int64(array, types.int64, types.int64, types.int64), emit


@intrinsic
def masked_count(_: Any, array: Any, start: Any, length: Any, mask: Any, value: Any) -> Any:
    """`sum(array[start : start + length] & mask == value)`, modulo the range of an entry."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scan = _RowScan(context, builder, signature, arguments)
        masks = scan.splat(arguments[3])
        wanted = scan.splat(arguments[4])

        def add_matches(counts: Any, entries: Any) -> Any:
            is_wanted = builder.icmp_unsigned("==", entries, wanted)
            return builder.add(counts, builder.zext(is_wanted, scan.vector_type))

        zeros = scan.vector_type(None)
        return scan.fold(masks, zeros, add_matches, "add")

    return types.int64(array, types.int64, types.int64, types.int64, types.int64), emit


@intrinsic
def add_to_range(_: Any, array: Any, start: Any, length: Any, amount: Any) -> Any:
    """`array[start : start + length] += amount`, for any length. It rewrites up to LANES - 1 entries past the end."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scan = _RowScan(context, builder, signature, arguments)
        amounts = scan.splat(arguments[3])
        lane_numbers = scan.vector_type(list(range(LANES)))
        with scan.loop() as (index, address):
            entries_left = scan.splat(builder.sub(scan.end, index))
            is_inside = builder.icmp_signed("<", lane_numbers, entries_left)
            added = builder.and_(builder.sext(is_inside, scan.vector_type), amounts)
            entries = builder.load(address, align=1)
            builder.store(builder.add(entries, added), address, align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64, types.int64), emit
