"""Two SIMD operations on several uint32 at once, which numba does not vectorise by itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WIDTH = 8  # glances aimed at once
_U32 = ir.IntType(32)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, first: Any, count: int) -> Any:
    """The address of array[first : first + count], as one vector."""
    array = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        last = builder.add(first, first.type(count - 1))
        cgutils.get_item_pointer(context, builder, kind, array, [last], boundscheck=True)
    return builder.bitcast(builder.gep(array.data, [first]), ir.VectorType(_U32, count).as_pointer())


def repeat(builder: Any, value: Any, count: int) -> Any:
    """A vector of `count` copies of a value."""
    first = builder.insert_element(ir.VectorType(value.type, count)(ir.Undefined), value, _U32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_U32, count)(None))


@intrinsic
def at_least(typing: Any, values: Any, first: Any, bound: Any) -> Any:
    """A uint64 whose bit k says whether values[first + k] >= bound."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, first, bound = arguments
        chunk = builder.load(_pointer(context, builder, values, array, first, 64), align=4)
        return builder.bitcast(builder.icmp_unsigned(">=", chunk, repeat(builder, bound, 64)), ir.IntType(64))

    return types.uint64(values, types.uint64, types.uint32), build


@intrinsic
def aim(typing: Any, targets: Any, place: Any, distances: Any, first: Any, count: Any, origin: Any, cells: Any) -> Any:
    """For k below `WIDTH`, set targets[place + k] to the offset in bytes of the cell origin + distances[first + k].

    That is round the ring of `cells`. From k = count on, the distance is taken as 0.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        output, place, source, first = arguments[:4]
        length = builder.trunc(context.make_array(cells)(context, builder, arguments[6]).nitems, _U32)
        size = _U32(cells.dtype.bitwidth // 8)
        count, origin, lap, size = (repeat(builder, value, WIDTH) for value in (*arguments[4:6], length, size))
        vector = ir.VectorType(_U32, WIDTH)
        drawn = builder.load(_pointer(context, builder, distances, source, first, WIDTH), align=4)
        wanted = builder.icmp_signed("<", vector(list(range(WIDTH))), count)
        further = builder.add(origin, builder.select(wanted, drawn, vector(None)))
        wrapped = builder.sub(further, lap)
        offsets = builder.mul(builder.select(builder.icmp_unsigned("<", wrapped, further), wrapped, further), size)
        builder.store(offsets, _pointer(context, builder, targets, output, place, WIDTH), align=4)

    index, number = types.uint64, types.uint32
    return types.void(targets, index, distances, index, number, number, cells), build
