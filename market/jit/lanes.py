"""Sixteen numbers at once, for the inner loops that the compiler does not vectorise by itself.

These are LLVM's portable vector operations: one instruction each with AVX-512, a few with AVX2 or
NEON. A scalar operand is spread over all lanes. A comparison gives an int with one bit per lane.
Nothing checks bounds, so pad arrays to a multiple of `WIDTH`. Call these only from compiled code.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from bidboard.market.arrays import Ints
from bidboard.market.jit.intrinsics import element_pointer
from bidboard.market.jit.releases import KNOWN_NUMBA

WIDTH = 16
_I32 = ir.IntType(32)
_BITS = ir.IntType(WIDTH)
_MASK = ir.VectorType(ir.IntType(1), WIDTH)


class Lanes(Protocol):
    """A vector of `WIDTH` numbers, as type checkers see it."""

    def __add__(self, other: "Lanes | float") -> "Lanes": ...
    def __sub__(self, other: "Lanes | float") -> "Lanes": ...
    def __mul__(self, other: "Lanes | float") -> "Lanes": ...
    def __truediv__(self, other: "Lanes | float") -> "Lanes": ...


def padded(size: int) -> int:
    return -(-size // WIDTH) * WIDTH


class _LanesType(types.Type):  # type: ignore[misc]
    """The type of such a vector, as numba sees it."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Lanes({element})")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    """The layout of that type, which is one LLVM vector."""

    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


register_model(_LanesType)(_LanesModel)


def _spread(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    first = builder.insert_element(empty, value, _I32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_I32, WIDTH), None))


def _as_lanes(context: Any, builder: Any, value: Any, given: Any, lanes: _LanesType) -> Any:
    if given == lanes:
        return value
    return _spread(builder, context.cast(builder, value, given, lanes.element))


def _vector_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    vector = context.get_value_type(_LanesType(signature.args[0].dtype))
    return builder.bitcast(element_pointer(context, builder, signature, args), vector.as_pointer())


def _load(_: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_vector_pointer(context, builder, signature, args), align=1)

    return _LanesType(array.dtype)(array, index), build


def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = _as_lanes(context, builder, args[2], value, _LanesType(array.dtype))
        builder.store(lanes, _vector_pointer(context, builder, signature, args), align=1)

    return types.void(array, index, value), build


def _spread_like(_: Any, array: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_lanes(context, builder, args[1], value, signature.return_type)

    return _LanesType(array.dtype)(array, value), build


def _gather(_: Any, positions: Any, index: Any, table: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        chosen = builder.load(_vector_pointer(context, builder, signature, args), align=1)
        longs = ir.VectorType(ir.IntType(64), WIDTH)
        data = context.make_array(table)(context, builder, args[2]).data
        if not KNOWN_NUMBA:
            gathered = ir.Constant(vector, None)
            for lane in map(_I32, range(WIDTH)):
                address = builder.gep(data, [builder.extract_element(chosen, lane)])
                gathered = builder.insert_element(gathered, builder.load(address), lane)
            return gathered
        pointers = ir.VectorType(data.type, WIDTH)
        # llvmlite has no builder for a vector of addresses, so this writes the instruction itself.
        addresses = _Addresses(
            builder.block, pointers, vector.element, data, builder.sext(chosen, longs)
        )
        builder._insert(addresses)
        kind = ir.FunctionType(vector, [pointers, _I32, _MASK, vector])
        name = f"llvm.masked.gather.v{WIDTH}{vector.element.intrinsic_name}.v{WIDTH}p0"
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        everything = ir.Constant(_MASK, [1] * WIDTH)
        return builder.call(function, [addresses, _I32(4), everything, ir.Constant(vector, None)])

    return _LanesType(table.dtype)(positions, index, table), build


class _Addresses(ir.Instruction):  # type: ignore[misc]
    """The LLVM instruction that gives one address for each lane."""

    def __init__(self, block: Any, pointers: Any, element: Any, data: Any, positions: Any) -> None:
        super().__init__(block, pointers, "getelementptr", [data, positions])
        self._element = element

    def descr(self, text: list[str]) -> None:
        operands = ", ".join(f"{value.type} {value.get_reference()}" for value in self.operands)
        text.append(f"getelementptr {self._element}, {operands}\n")


def _above(builder: Any, left: Any, right: Any) -> Any:
    if isinstance(left.type.element, ir.IntType):
        return builder.icmp_signed(">", left, right)
    return builder.fcmp_ordered(">", left, right)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_above(builder, left, right), left, right)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_above(builder, right, left), left, right)


def _arithmetic(name: str) -> Callable[[Any, Any, Any], Any]:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        if isinstance(left.type.element, ir.IntType):
            return getattr(builder, name)(left, right)
        return getattr(builder, "f" + name)(left, right, flags=["contract"])

    return emit


def _bits_above(builder: Any, left: Any, right: Any) -> Any:
    return builder.zext(builder.bitcast(_above(builder, left, right), _BITS), ir.IntType(64))


def _binary(emit: Callable[[Any, Any, Any], Any], result: Any = None) -> Any:
    def typed(_: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, _LanesType) else right

        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pairs = zip(args, signature.args, strict=True)
            return emit(builder, *(_as_lanes(context, builder, *pair, lanes) for pair in pairs))

        return (result or lanes)(left, right), build

    return intrinsic(typed)


def _where(_: Any, bits: Any, chosen: Any, other: Any) -> Any:
    lanes = chosen if isinstance(chosen, _LanesType) else other

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        mask = builder.bitcast(builder.trunc(args[0], _BITS), _MASK)
        first = _as_lanes(context, builder, args[1], chosen, lanes)
        return builder.select(mask, first, _as_lanes(context, builder, args[2], other, lanes))

    return lanes(types.int64, chosen, other), build


def _reduction(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_: Any, lanes: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            value, half = args[0], WIDTH // 2
            while half:
                order = ir.Constant(ir.VectorType(_I32, WIDTH), [k ^ half for k in range(WIDTH)])
                value = emit(builder, value, builder.shuffle_vector(value, value, order))
                half //= 2
            return builder.extract_element(value, _I32(0))

        return lanes.element(lanes), build

    return intrinsic(typed)


def _overload_operator(name: str, *operators: Any) -> None:
    emit = _arithmetic(name)

    def typer(_: Any) -> Any:
        return lambda left, right: left if isinstance(left, _LanesType) else None

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes, other = signature.args
        return emit(builder, args[0], _as_lanes(context, builder, args[1], other, lanes))

    for python_operator in operators:
        type_callable(python_operator)(typer)
        for right in (_LanesType, types.Number):
            lower_builtin(python_operator, _LanesType, right)(build)


_overload_operator("add", operator.add, operator.iadd)
_overload_operator("sub", operator.sub, operator.isub)
_overload_operator("mul", operator.mul, operator.imul)
_overload_operator("div", operator.truediv)

_Operand = Lanes | float
load = cast(Callable[[NDArray[Any], int], Lanes], intrinsic(_load))
store = cast(Callable[[NDArray[Any], int, _Operand], None], intrinsic(_store))
# spread_like(array, value): `value` in every lane, with the array's element type.
spread_like = cast(Callable[[NDArray[Any], float], Lanes], intrinsic(_spread_like))
# gather(positions, index, table): table[positions[index]], table[positions[index + 1]], ...
gather = cast(Callable[[Ints, int, NDArray[Any]], Lanes], intrinsic(_gather))
where = cast(Callable[[int, _Operand, _Operand], Lanes], intrinsic(_where))
above = cast(Callable[[_Operand, _Operand], int], _binary(_bits_above, types.int64))
larger = cast(Callable[[_Operand, _Operand], Lanes], _binary(_larger))
smaller = cast(Callable[[_Operand, _Operand], Lanes], _binary(_smaller))
total = cast(Callable[[Lanes], float], _reduction(_arithmetic("add")))
largest = cast(Callable[[Lanes], float], _reduction(_larger))
smallest = cast(Callable[[Lanes], float], _reduction(_smaller))
