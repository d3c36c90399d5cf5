"""Compiles and caches kernels through numba's private parts. See `releases.py` for where.

Kernels allocate nothing, so numba can drop reference counting, whose atomic updates would make
two threads fight over every array that they both read. The cache is kept where numba keeps its own.
"""

import contextlib
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from bidboard.market.jit.sources import CACHED, NOT_CACHED, announce_compiling, fingerprint

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiler_for(function: Callable[..., Any]) -> Callable[[tuple[Any, ...]], Any]:
    """What compiles or loads a kernel, given its signature."""
    try:
        cache = _KernelCache(function)
    except (RuntimeError, OSError):  # There is no folder to write to, or no source to read.
        cache = _NoCache()

    def compiled(signature: tuple[Any, ...]) -> Any:
        dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
        dispatcher._cache = cache
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher

    return compiled


def part(function: Callable[..., Any], forceinline: bool) -> Any:
    dispatcher = numba.njit(
        no_cpython_wrapper=True, forceinline=forceinline, pipeline_class=_PartCompiler, **_OPTIONS
    )(function)
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template_for(tuple(map(_widened, args)), kws)
    return dispatcher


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
    """The compiler of a helper, whose code is only linked into its callers."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        # No machine code is made. numba only uses this value as a key, which must be a builtin.
        self.state.targetctx.get_executable = lambda *_: [].copy
        return super().compile_extra(function)


class _NoCache(NullCache):  # type: ignore[misc]
    """The cache of a kernel that cannot be stored. It warns that compiling has begun."""

    def load_overload(self, sig: Any, target_context: Any) -> None:
        announce_compiling(NOT_CACHED)


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """One entry for each type of processor, since several machines may share the folder."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._sources = fingerprint(function.__module__), fingerprint(__name__)
        self._stamp = self._impl.locator.get_source_stamp()

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # A kernel has one signature, which its source fixes.
        return codegen.magic_tuple(), self._sources

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        processor = zlib.crc32(repr(target_context.codegen().magic_tuple()).encode())
        self._entry = f"{self._impl.filename_base}.{processor:08x}"
        self._cache_file = IndexDataCacheFile(self.cache_path, self._entry, self._stamp)
        # The base class first loads all of numba's compiler, which takes longer than most solves.
        compiled = None
        with contextlib.suppress(Exception):  # A damaged entry is as good as none.
            compiled = self._load_overload(sig, target_context)
        if compiled is None:
            announce_compiling(CACHED)
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        from filelock import FileLock

        folder = Path(self.cache_path)
        # Without the lock, two first runs at once could each write half of an entry.
        with contextlib.suppress(OSError), FileLock(folder / "kernels.lock"):
            self.flush()
            # numba writes the index before the code. If a full disk or a kill came between the
            # two, the new index would vouch for the old code.
            for old in folder.glob(f"{self._entry}.*.nbc"):
                old.unlink()
            super().save_overload(sig, data)
