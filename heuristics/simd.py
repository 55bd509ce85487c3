"""A vector minimum. Numba widens small integers to 64 bits, which keeps LLVM from finding this itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16


@intrinsic
def masked_minimum(_: Any, array: Any, start: Any, length: Any, mask: Any) -> Any:
    """min(array[start:start + length] & mask) for unsigned entries; `length` is a multiple of LANES."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entry = context.get_value_type(array.dtype)
        vector = ir.VectorType(entry, LANES)
        data = context.make_array(array)(context, builder, arguments[0]).data
        first, size, bits = arguments[1:]
        masks = ir.Constant(vector, ir.Undefined)
        for lane in range(LANES):
            masks = builder.insert_element(masks, builder.trunc(bits, entry), ir.IntType(32)(lane))
        lowest = cgutils.alloca_once_value(builder, masks)
        with cgutils.for_range_slice(builder, first, builder.add(first, size), size.type(LANES)) as (
            offset,
            _,
        ):
            address = builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())
            values = builder.and_(builder.load(address, align=entry.width // 8), masks)
            so_far = builder.load(lowest)
            builder.store(builder.select(builder.icmp_unsigned("<", values, so_far), values, so_far), lowest)
        name = f"llvm.vector.reduce.umin.v{LANES}i{entry.width}"
        reduce = cgutils.get_or_insert_function(builder.module, ir.FunctionType(entry, [vector]), name)
        return builder.zext(builder.call(reduce, [builder.load(lowest)]), ir.IntType(64))

    return types.int64(array, types.int64, types.int64, types.int64), emit
