"""How kernels see their arguments: the numba type for each annotation.

numba passes a named tuple as all the words of all its arrays, hundreds for a tableau. That makes
each call slow, and compiling far slower. A tuple marked `by_reference` is unpacked once, at the
kernel's door, and passed on as one pointer.
"""

import functools
import typing
import zlib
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


class Record:
    """Named numbers that a kernel may change. Subclasses only declare int, float or bool fields."""

    @classmethod
    def new(cls) -> Self:
        return cast(Self, np.zeros(1, _record_dtype(cast(Any, cls)))[0])


@functools.cache
def _record_dtype(record: Any) -> np.dtype[np.void]:
    fields = np.dtype(list(typing.get_type_hints(record).items()), align=True)
    return np.dtype((np.record, fields))


def by_reference(struct: Struct) -> Struct:
    """Let kernels take this named tuple. They can read its fields, but not make one."""

    def type_of(value: Any, context: Any) -> Any:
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
        return _Reference(hint, tuple(numba_type(field) for field in fields))
    element = typing.get_args(hint)[-1]  # NDArray[x] is ndarray[shape, dtype[x]].
    element = (typing.get_args(element) or (element,))[0]
    return numba.from_dtype(np.dtype(element))[::1]


class _Reference(numba.types.Type):  # type: ignore[misc]
    def __init__(self, struct: Any, members: tuple[Any, ...]) -> None:
        self.fields = struct._fields
        self.content = numba.types.Tuple(members)
        self._symbol = f"{struct.__name__}{zlib.crc32(str(members).encode())}"
        super().__init__(f"{struct.__name__}{members}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self._symbol, ()


class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        content = manager.lookup(reference.content).get_value_type()
        super().__init__(manager, reference, content.as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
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
    content = context.unbox(reference.content, value)
    pointer = cgutils.alloca_once_value(context.builder, content.value)

    def cleanup() -> None:
        if content.cleanup is not None:
            content.cleanup()
        if context.context.enable_nrt:
            context.context.nrt.decref(context.builder, reference.content, content.value)

    return NativeValue(pointer, is_error=content.is_error, cleanup=cleanup)


register_model(_Reference)(_ReferenceModel)
infer_getattr(_Fields)
lower_getattr_generic(_Reference)(_read_field)
unbox(_Reference)(_unbox)
