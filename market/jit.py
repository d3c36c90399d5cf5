"""How kernels are compiled, cached and loaded.

A `kernel` is called from Python, runs without the GIL and is cached on disk. A `helper`,
`inline` or `view` function is called only from compiled code. None of them allocates: the caller
hands in every array. That lets numba drop reference counting, whose atomic updates would
otherwise make two threads fight over every array that they both read.
"""

import contextlib
import functools
import hashlib
import logging
import re
import sys
import threading
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_IMPORT = re.compile(rb"^from (bidboard[\w.]*) import", re.MULTILINE)
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}

_unloaded: list[Any] = []
_loading = threading.Lock()


class Record:
    """Named numbers that a kernel may change. Subclasses only declare int, float or bool fields."""

    @classmethod
    def new(cls) -> Self:
        return cast(Self, np.zeros(1, _record_dtype(cls))[0])


@functools.cache
def _record_dtype(record: Any) -> np.dtype[np.record]:
    fields = np.dtype(list(typing.get_type_hints(record).items()), align=True)
    return np.dtype((np.record, fields))


def kernel(function: Function) -> Function:
    """Compile an entry point, for the argument types that it is annotated with."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # Nowhere to write: compile in every run.
        dispatcher._cache = _Cache(function)
    _unloaded.append(dispatcher)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile a part of a kernel."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a small part of a kernel into each of its callers."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def view(function: Function) -> Function:
    """Like `inline`, for a function that returns a slice, which only pasted-in code may do."""
    return cast(Function, numba.njit(inline="always")(function))


def load_kernels() -> None:
    """Load or compile every kernel imported so far, so that none is loaded against a deadline."""
    with _loading:
        while _unloaded:
            dispatcher = _unloaded[-1]
            hints = typing.get_type_hints(dispatcher.py_func, include_extras=True)
            del hints["return"]
            with _cache_lock(dispatcher):
                dispatcher.compile(tuple(_numba_type(hint) for hint in hints.values()))
            dispatcher.disable_compile()
            _unloaded.pop()


def _cache_lock(dispatcher: Any) -> contextlib.AbstractContextManager[object]:
    """Two first runs at once would otherwise write one cache index over the other's."""
    folder = dispatcher._cache.cache_path
    if folder is None:
        return contextlib.nullcontext()
    from filelock import FileLock

    return FileLock(Path(folder) / "kernels.lock")


@functools.cache
def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if typing.get_origin(hint) is typing.Annotated:
        return _numba_type(typing.get_args(hint)[0]).copy(readonly=True)
    if Record in getattr(hint, "__bases__", ()):
        return numba.typeof(hint.new())
    if hasattr(hint, "_fields"):
        fields = typing.get_type_hints(hint, include_extras=True).values()
        return numba.types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
    element = typing.get_args(hint)[-1]  # NDArray[x] is ndarray[shape, dtype[x]].
    element = (typing.get_args(element) or (element,))[0]
    return numba.from_dtype(np.dtype(element))[::1]


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba watches only a kernel's own file. This also watches every file that it imports."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return (*super()._index_key(sig, codegen), _fingerprint(self._py_func.__module__))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        compiled = super().load_overload(sig, target_context)
        if compiled is None:
            _announce_compiling()
        return compiled


@functools.cache
def _fingerprint(module: str) -> str:
    source = Path(sys.modules[module].__file__ or "").read_bytes()
    imported = [_fingerprint(name.decode()) for name in _IMPORT.findall(source)]
    return hashlib.sha256(source + "".join(imported).encode()).hexdigest()


@functools.cache
def _announce_compiling() -> None:
    logging.getLogger("bidboard").warning(
        "compiling kernels, which can take a minute; later runs use the cache"
    )
