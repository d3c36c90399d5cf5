"""Machine operations that numba has no name for. Call them only from compiled code."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from bidboard.market.arrays import Longs


def element_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """The address of `array[index]`, where those are the first two arguments."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(data, [context.cast(builder, args[1], signature.args[1], types.intp)])


def _atomic_load(_: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(element_pointer(context, builder, signature, args), "acquire", 8)

    return types.int64(array, index), build


def _atomic_store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = element_pointer(context, builder, signature, args)
        builder.store_atomic(args[2], pointer, "release", 8)

    return types.void(array, index, types.int64), build


def _lowest_bit(_: Any, word: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.Constant(ir.IntType(1), 1))

    return types.int64(types.uint64), build


def _count_bits(_: Any, word: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), build


# A plain read of a flag that another thread sets could be hoisted out of its loop.
atomic_load = cast(Callable[[Longs, int], int], intrinsic(_atomic_load))
atomic_store = cast(Callable[[Longs, int, int], None], intrinsic(_atomic_store))
lowest_bit = cast(Callable[[Any], int], intrinsic(_lowest_bit))
count_bits = cast(Callable[[Any], int], intrinsic(_count_bits))
