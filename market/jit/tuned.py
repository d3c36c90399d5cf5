"""Compiles and caches kernels through numba's private parts. See `releases.py` for where.

Kernels allocate nothing, so numba can drop reference counting, whose atomic updates would make
two threads fight over every array that they both read. The cache is kept where numba keeps its own.
"""

import contextlib
import functools
import os
import pickle
import sys
import uuid
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import llvmlite.ir
import numba
from numba.core import serialize
from numba.core.caching import FunctionCache, NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult, DefaultPassBuilder
from numba.core.registry import cpu_target

from bidboard.market.jit.progress import announce_compiling
from bidboard.market.jit.sources import fingerprint

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_IDLE_PASSES = (
    "WithLifting",
    "InlineClosureLikes",
    "MakeFunctionToJitFunction",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "NopythonRewrites",
)
_folders: dict[Path, Path] = {}  # The cache's folder for each folder of source.


class Entry(NullCache):  # type: ignore[misc]
    """One kernel's place in the cache: a file, named after all that its code depends on.

    Attributes:
        path: The file, or None if there is no folder to write to or no source to read.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.path: Path | None = None
        with contextlib.suppress(RuntimeError, OSError):
            sources = fingerprint(function.__module__)[:16] + fingerprint(__name__)[:8]
            file = Path(function.__code__.co_filename)
            if file.parent not in _folders:  # numba tries each folder by writing to it.
                _folders[file.parent] = Path(FunctionCache(function).cache_path)
            name = f"{file.stem}.{function.__name__}.{_target()}.{sources}.nbc"
            self.path = _folders[file.parent] / name

    @property
    def stored(self) -> bool:
        return self.path is not None and self.path.exists()

    def load(self, signature: tuple[Any, ...]) -> Any:
        """The kernel, which is compiled if it is not stored."""
        dispatcher = numba.njit(nogil=True, pipeline_class=_KernelCompiler, **_OPTIONS)(
            self._function
        )
        dispatcher._cache = self
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba's own cache first loads all of its compiler, which takes longer than most solves."""
        if self.path is not None:
            with contextlib.suppress(Exception):  # A damaged entry is as good as none.
                return CompileResult._rebuild(target_context, *pickle.loads(self.path.read_bytes()))
        announce_compiling(cached=self.path is not None)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if self.path is None or data.library.has_dynamic_globals:
            return
        draft = self.path.with_suffix(f".{uuid.uuid4().hex}")
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(serialize.dumps(_essentials(data)))
                os.replace(draft, self.path)  # So no reader ever sees half of it.
            finally:
                draft.unlink(missing_ok=True)
            for old in self.path.parent.glob(self.path.name.rsplit(".", 2)[0] + ".*.nbc"):
                if old != self.path:
                    old.unlink()


@functools.cache
def _target() -> str:
    """Machines with other processors, or with other releases, may share the cache's folder."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    releases = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    return f"{zlib.crc32(repr((processor, releases)).encode()):08x}"


def _essentials(compiled: Any) -> tuple[Any, ...]:
    """What numba would store, less the listing and the LLVM code, which are slow to read back.

    It keeps that code for callers to inline, and no compiled code calls a kernel. But it also
    learns from it which symbols there are, so empty functions of the same names stand in.
    """
    (name, kind, (machine_code, _)), about, *rest = compiled._replace(type_annotation="")._reduce()
    module, empty = llvmlite.ir.Module(), llvmlite.ir.FunctionType(llvmlite.ir.VoidType(), ())
    for symbol in about.llvm_func_name, about.llvm_cpython_wrapper_name:
        body = llvmlite.ir.Function(module, empty, symbol).append_basic_block()
        llvmlite.ir.IRBuilder(body).ret_void()
    symbols = llvmlite.binding.parse_assembly(str(module)).as_bitcode()
    return (name, kind, (machine_code, symbols)), about, *rest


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


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A kernel's wrapper is a row of calls to Python's C functions, which no optimiser speeds up."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions if module.name == "wrapper" else ():
            if not function.is_declaration:
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


class _KernelCompiler(Compiler):  # type: ignore[misc]
    """numba's compiler, less its passes for those parts of Python that no kernel uses."""

    library: type[Any] = _KernelLibrary

    def define_pipelines(self) -> Any:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [one for one in pipeline.passes if one[0].__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _PartCompiler(_KernelCompiler):
    """The compiler of a helper, whose code is only linked into its callers."""

    library = _PartLibrary

    def compile_extra(self, function: Any) -> Any:
        # No machine code is made. numba only uses this value as a key, which must be a builtin.
        self.state.targetctx.get_executable = lambda *_: [].copy
        return super().compile_extra(function)
