"""The kernel toolkit. This file says how kernels are compiled and loaded.

A `kernel` is called from Python, runs without the GIL and is cached on disk. A `helper`,
`inline` or `view` function is called only from compiled code. None of them allocates: the caller
hands in every array.

With a release of numba that they are known to work with, `tuned` compiles them through numba's
private parts. With any other, `portable` does, through its public API.

A kernel is compiled for the types that it is annotated with.

Pass a kernel a named tuple of arrays that is marked `@by_reference`, and keep the numbers that it
changes in a `Record`. Count its work with `spend`, and return once the meter is `exhausted`. Indices
are not checked, so run a new kernel's tests once with `NUMBA_BOUNDSCHECK=1` and a `NUMBA_CACHE_DIR` of
their own.

Before a clock starts, `load_kernels` loads every kernel that has been imported. So import a module that
few runs need only where it is needed, but before that moment. The cache knows a kernel by its file and
by each file of ours that it imports, so an edit never leaves a stale caller.

Add a release of numba to `releases` once the tests pass with it.
"""

import functools
import os
import threading
import typing
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from bidboard.market.errors import InputError
from bidboard.market.exits import exit_safely
from bidboard.market.jit.progress import announce_compiling
from bidboard.market.jit.releases import KNOWN_NUMBA
from bidboard.market.jit.structs import Record, by_reference, numba_type

if KNOWN_NUMBA:
    from bidboard.market.jit.tuned import Entry, part
else:
    from bidboard.market.jit.portable import Entry, part  # type: ignore[assignment]

__all__ = ["Record", "by_reference", "helper", "inline", "kernel", "load_kernels", "view"]

Function = TypeVar("Function", bound=Callable[..., Any])

_DISABLED = bool(getattr(numba.config, "DISABLE_JIT", False))
_unloaded: list["_Kernel"] = []
_loading = threading.Lock()
# A child forked in mid-compile would inherit numba's locks, held.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_loading.acquire, after_in_parent=_loading.release, after_in_child=_loading.release
    )


class _Kernel:
    """A compiled function, which is loaded or compiled before its first call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function, self.entry = function, Entry(function)
        self._compiled: Callable[..., Any] | None = None
        _unloaded.append(self)

    def __call__(self, *args: Any) -> Any:
        return (self._compiled or self.load())(*args)

    @property
    def awaits_cache(self) -> bool:
        """Whether it must be compiled, and another process could import it and store the result."""
        importable = self.function.__module__.startswith("bidboard.") and not _DISABLED
        return importable and self.entry.path is not None and not self.entry.stored

    def load(self) -> Callable[..., Any]:
        if _DISABLED:
            raise InputError(
                "NUMBA_DISABLE_JIT is set, and bidboard's kernels use vector and atomic "
                "instructions that plain Python lacks; unset it, or set it to 0"
            )
        with _loading:
            if self._compiled is None:
                hints = typing.get_type_hints(self.function, include_extras=True)
                del hints["return"]
                self._compiled = self.entry.load(tuple(map(numba_type, hints.values())))
                _unloaded.remove(self)
        return self._compiled


def kernel(function: Function) -> Function:
    """An entry point, which `load_kernels` compiles for the types that it is annotated with."""
    return cast(Function, _Kernel(function))


def helper(function: Function) -> Function:
    """A part of a kernel."""
    return function if _DISABLED else cast(Function, part(function, forceinline=False))


def inline(function: Function) -> Function:
    """A small part of a kernel, compiled into each of its callers."""
    return function if _DISABLED else cast(Function, part(function, forceinline=True))


def view(function: Function) -> Function:
    """Like `inline`, for a function that returns a slice, which only pasted-in code may do."""
    return cast(Function, numba.njit(inline="always")(function))


def load_kernels() -> None:
    """Load or compile every kernel imported so far, so that none is loaded against a deadline.

    Other processes and another thread do the work, so that Ctrl-C finds this one waiting. Inside
    LLVM it would go unheard for seconds, or be swallowed by a callback.
    """
    if not (kernels := list(_unloaded)):
        return
    if missing := [one.function for one in kernels if one.awaits_cache]:
        from bidboard.market.jit.parallel import compile_apart

        announce_compiling(cached=True)
        compile_apart(missing)
    failures: list[BaseException] = []
    done = threading.Event()

    def load_all() -> None:
        try:
            for one in kernels:
                exit_safely(one.load)
        except BaseException as error:
            failures.append(error)
        finally:
            done.set()

    threading.Thread(target=load_all, name="kernels", daemon=True).start()
    while not done.wait(0.1):  # A signal that lands on another thread does not end a wait.
        pass
    if failures:
        raise failures[0]
