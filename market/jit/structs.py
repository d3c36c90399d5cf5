"""How kernels see their arguments: the numba type for each annotation.

numba passes a named tuple as all the words of all its arrays, hundreds for a tableau. That makes
each call slow, and compiling far slower. A tuple marked `by_reference` is unpacked once, at the
kernel's door, and passed on as one pointer.
"""

import functools
import typing
import zlib
from collections.abc import Callable
from operator import call
from typing import Any, Self, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Struct = TypeVar("Struct", bound=type)

_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
# Whether a tuple is as its class declares. numba's own look at a new class takes up to a millisecond.
_as_declared: dict[Any, Callable[[Any], bool]] = {}


class Record:
    """Named numbers that a kernel may change. Subclasses only declare int, float or bool fields."""

    @classmethod
    def new(cls) -> Self:
        return cast(Self, np.zeros(1, _record_dtype(cast(Any, cls)))[0])


class _Numbers(np.void):  # type: ignore[misc]
    """A record's fields as attributes, several times faster than with `np.record`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except (IndexError, KeyError, ValueError):
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


@functools.cache
def _record_dtype(record: Any) -> np.dtype[np.void]:
    fields = np.dtype(list(typing.get_type_hints(record).items()), align=True)
    return np.dtype((_Numbers, fields))


def by_reference(struct: Struct) -> Struct:
    """Let kernels take this named tuple. They can read its fields, but not make one."""

    def type_of(value: Any, context: Any) -> Any:
        if struct in _as_declared and _as_declared[struct](value):
            return numba_type(struct)
        return _Reference(struct, tuple(typeof_impl(field, context) for field in value))

    typeof_impl.register(struct)(type_of)
    return struct


@functools.cache
def numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if typing.get_origin(hint) is typing.Annotated:
        return numba_type(typing.get_args(hint)[0]).copy(readonly=True)
    if Record in getattr(hint, "__bases__", ()):
        return numba.typeof(hint.new())
    if hasattr(hint, "_fields"):
        fields = typing.get_type_hints(hint, include_extras=True).values()
        members = tuple(numba_type(field) for field in fields)
        tests = [_test_for(field) for field in fields]
        _as_declared[hint] = lambda value: type(value) is hint and all(map(call, tests, value))
        return _Reference(hint, members)
    return numba.from_dtype(_element(hint))[::1]


def _element(array_hint: Any) -> np.dtype[Any]:
    element = typing.get_args(array_hint)[-1]  # NDArray[x] is ndarray[shape, dtype[x]].
    dtype: np.dtype[Any] = np.dtype((typing.get_args(element) or (element,))[0])
    return dtype


def _test_for(hint: Any) -> Callable[[Any], bool]:
    """True only of values that numba would give the hint's type. It need not know all of them."""
    if hint in _as_declared:
        return _as_declared[hint]
    if hint in _SCALARS:
        return lambda value: type(value) is hint and abs(value) < 1 << 63
    if Record in getattr(hint, "__bases__", ()):
        return lambda value: isinstance(value, np.void) and value.dtype == _record_dtype(hint)
    if typing.get_origin(hint) is typing.Annotated:
        return lambda value: False
    dtype = _element(hint)
    return lambda value: (
        type(value) is np.ndarray
        and value.dtype == dtype
        and value.ndim == 1
        and value.flags.carray
    )


class _Reference(numba.types.Type):  # type: ignore[misc]
    """The numba type of a named tuple that is passed by its address."""

    def __init__(self, struct: Any, members: tuple[Any, ...]) -> None:
        self.fields = struct._fields
        self.content = numba.types.Tuple(members)
        self._symbol = f"{struct.__name__}{zlib.crc32(str(members).encode())}"
        super().__init__(f"{struct.__name__}{members}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self._symbol, ()


class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    """The layout of that type, which is one pointer."""

    def __init__(self, manager: Any, reference: _Reference) -> None:
        content = manager.lookup(reference.content).get_value_type()
        super().__init__(manager, reference, content.as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    """The rule that gives numba the type of each of its fields."""

    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.content[reference.fields.index(name)] if name in reference.fields else None


def _read_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    field = builder.load(cgutils.gep_inbounds(builder, value, 0, reference.fields.index(name)))
    # The tuple never changes, so a loop that writes to arrays need not read their addresses again.
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    if context.enable_nrt:
        context.nrt.incref(builder, reference.content[reference.fields.index(name)], field)
    return field


def _unbox(reference: _Reference, value: Any, context: Any) -> Any:
    """Field by field, straight into place: LLVM takes long over a value of hundreds of words."""
    builder, counting = context.builder, context.context.enable_nrt
    pointer = cgutils.alloca_once(builder, context.context.get_value_type(reference.content))
    failed, fields = cgutils.false_bit, []
    for number, member in enumerate(reference.content):
        item = context.pyapi.tuple_getitem(value, number)
        place = cgutils.gep_inbounds(builder, pointer, 0, number)
        if isinstance(member, numba.types.Array) and not counting:
            # It cannot fail, since the dispatcher has checked the type.
            context.pyapi.numba_array_adaptor(item, builder.bitcast(place, context.pyapi.voidptr))
            continue
        field = context.unbox(member, item)
        builder.store(field.value, place)
        failed = builder.or_(failed, field.is_error)
        fields.append((member, field))

    def cleanup() -> None:
        for member, field in fields:
            if field.cleanup is not None:
                field.cleanup()
            if counting:
                context.context.nrt.decref(builder, member, field.value)

    return NativeValue(pointer, is_error=failed, cleanup=cleanup)


register_model(_Reference)(_ReferenceModel)
infer_getattr(_Fields)
lower_getattr_generic(_Reference)(_read_field)
unbox(_Reference)(_unbox)
