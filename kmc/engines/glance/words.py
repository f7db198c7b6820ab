"""Multi-spin coding: a cell of every road as one machine word, a byte or a vector register, with &, |, ^ and ~.

numba has no 128-bit integer, so these are written in LLVM's own terms. An array of cells may have any dtype
of the right size; only its bits are used.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from . import simd


class Word(types.Type):
    def __init__(self, size: int) -> None:
        self.size = size
        super().__init__(f"Word{size}")


@register_model(Word)
class _WordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, word: Word) -> None:
        super().__init__(manager, word, ir.VectorType(ir.IntType(8), word.size))


def view(roads: np.ndarray) -> np.ndarray:
    """See each row of `compiled.roads` as one item."""
    same_size = np.uint8 if roads.shape[1] == 1 else np.complex128
    return roads.view(same_size).ravel()


def _define(operation: Any, instruction: str) -> None:
    """Let a Python operator on words compile to one LLVM instruction."""
    operands = (Word,) if operation is operator.invert else (Word, Word)

    def one(word: Any) -> Word | None:
        return word if isinstance(word, Word) else None

    def two(left: Any, right: Any) -> Word | None:
        return one(left) if left == right else None

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)

    type_callable(operation)(lambda context: one if len(operands) == 1 else two)
    lower_builtin(operation, *operands)(build)


_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
_define(operator.invert, "not_")


def _word(cells: Any) -> Word:
    return Word(cells.dtype.bitwidth // 8)


def _address(context: Any, builder: Any, cells: Any, arguments: Any) -> Any:
    array = context.make_array(cells)(context, builder, arguments[0])
    item = cgutils.get_item_pointer(
        context, builder, cells, array, [arguments[1]], boundscheck=context.enable_boundscheck
    )
    return builder.bitcast(item, context.get_value_type(_word(cells)).as_pointer())


@intrinsic
def load(typing: Any, cells: Any, index: Any) -> Any:
    """cells[index]"""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, cells, arguments), align=1)

    return _word(cells)(cells, types.uint64), build


@intrinsic
def load_at(typing: Any, cells: Any, offset: Any) -> Any:
    """The word at an offset in bytes. An x86 load cannot scale an index by 16, so this saves an instruction."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, place = arguments
        if context.enable_boundscheck:
            _address(context, builder, cells, (array, builder.udiv(place, place.type(_word(cells).size))))
        first = builder.bitcast(context.make_array(cells)(context, builder, array).data, ir.IntType(8).as_pointer())
        address = builder.bitcast(builder.gep(first, [place]), context.get_value_type(_word(cells)).as_pointer())
        return builder.load(address, align=1)

    return _word(cells)(cells, types.uint64), build


@intrinsic
def store(typing: Any, cells: Any, index: Any, word: Any) -> Any:
    """cells[index] = word"""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, cells, arguments), align=1)

    return types.void(cells, types.uint64, word), build


def _numbers(context: Any, builder: Any, kind: Any, array: Any, word: Word) -> Any:
    """The address of an int64 array with an entry for each road, as one vector."""
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(data, ir.VectorType(ir.IntType(64), 8 * word.size).as_pointer())


def _bits(builder: Any, word: Any) -> Any:
    """A word's bits as a vector of truth values. A plain cast would be compiled one bit at a time."""
    count = 8 * word.type.count
    size = min(count, 64)
    parts = builder.bitcast(word, ir.VectorType(ir.IntType(size), count // size))
    parts = builder.zext(parts, ir.VectorType(ir.IntType(64), count // size)) if size < 64 else parts
    owners = ir.VectorType(ir.IntType(32), count)([bit // size for bit in range(count)])
    copies = builder.shuffle_vector(parts, parts, owners)
    masks = copies.type([1 << bit % size for bit in range(count)])
    return builder.icmp_unsigned("==", builder.and_(copies, masks), masks)


@intrinsic
def tally(typing: Any, counts: Any, word: Any, amount: Any) -> Any:
    """Add `amount` to counts[r] for every road r whose bit is set. `counts` is int64, with an entry for each."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _numbers(context, builder, counts, arguments[0], word)
        old = builder.load(address, align=8)
        amounts = builder.select(
            _bits(builder, arguments[1]), simd.repeat(builder, arguments[2], 8 * word.size), old.type(None)
        )
        builder.store(builder.add(old, amounts), address, align=8)

    return types.void(counts, word, types.int64), build
