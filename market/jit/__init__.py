"""The kernel toolkit. This file says how kernels are compiled and loaded.

A `kernel` is called from Python, runs without the GIL and is cached on disk. A `helper`,
`inline` or `view` function is called only from compiled code. None of them allocates: the caller
hands in every array. That lets numba drop reference counting, whose atomic updates would
otherwise make two threads fight over every array that they both read.
"""

import threading
import typing
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from bidboard.market.jit.cache import cache_for
from bidboard.market.jit.structs import Record, by_reference, numba_type

__all__ = ["Record", "by_reference", "helper", "inline", "kernel", "load_kernels", "view"]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_unloaded: list[Any] = []
_loading = threading.Lock()


def kernel(function: Function) -> Function:
    """An entry point, which `load_kernels` compiles for the types that it is annotated with."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = cache_for(function)
    # A call before `load_kernels` ends up here.
    dispatcher._compile_for_args = lambda *args: _load(dispatcher)
    _unloaded.append(dispatcher)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """A part of a kernel."""
    return _part(function, forceinline=False)


def inline(function: Function) -> Function:
    """A small part of a kernel, compiled into each of its callers."""
    return _part(function, forceinline=True)


def view(function: Function) -> Function:
    """Like `inline`, for a function that returns a slice, which only pasted-in code may do."""
    return cast(Function, numba.njit(inline="always")(function))


def load_kernels() -> None:
    """Load or compile every kernel imported so far, so that none is loaded against a deadline.

    Another thread does the work, so that Ctrl-C finds this one waiting. Inside LLVM it would go
    unheard for seconds, or be swallowed by a callback.
    """
    if not (dispatchers := list(_unloaded)):
        return
    failures: list[BaseException] = []
    done = threading.Event()

    def load_all() -> None:
        try:
            for dispatcher in dispatchers:
                _load(dispatcher)
        except BaseException as error:
            failures.append(error)
        finally:
            done.set()

    threading.Thread(target=load_all, name="kernels", daemon=True).start()
    while not done.wait(0.1):  # A signal that lands on another thread does not end a wait.
        pass
    if failures:
        raise failures[0]


def _load(dispatcher: Any) -> Any:
    with _loading:
        if dispatcher in _unloaded:
            hints = typing.get_type_hints(dispatcher.py_func, include_extras=True)
            del hints["return"]
            dispatcher.compile(tuple(numba_type(hint) for hint in hints.values()))
            dispatcher.disable_compile()
            _unloaded.remove(dispatcher)
    return dispatcher


def _part(function: Function, forceinline: bool) -> Function:
    dispatcher = numba.njit(
        no_cpython_wrapper=True, forceinline=forceinline, pipeline_class=_PartCompiler, **_OPTIONS
    )(function)
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template_for(tuple(map(_widened, args)), kws)
    return cast(Function, dispatcher)


def _widened(given: Any) -> Any:
    """Otherwise a part is compiled again for each constant and each width of integer."""
    plain = numba.types.unliteral(given)
    return numba.int64 if plain in (numba.int32, numba.uint32, numba.uint8) else plain


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A part is optimised within its kernel. Doing so at every level above it triples the wait."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _PartCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        # No machine code is made. numba only uses this value as a key, which must be a builtin.
        self.state.targetctx.get_executable = lambda *_: [].copy
        return super().compile_extra(function)
