"""Compiles kernels through numba's public API alone. They take longer to compile, load and run."""

import contextlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from bidboard.market.jit.sources import CACHED, NOT_CACHED, announce_compiling, fingerprint


def compiler_for(function: Callable[..., Any]) -> Callable[[tuple[Any, ...]], Any]:
    """What compiles or loads a kernel, given its signature."""
    folder = _cache_folder(function)

    def compiled(signature: tuple[Any, ...]) -> Any:
        if folder is None or not any(folder.glob(f"*/*.{function.__qualname__}-*.nbc")):
            announce_compiling(NOT_CACHED if folder is None else CACHED)
        jit = numba.njit(signature, nogil=True, error_model="numpy", cache=folder is not None)
        config: Any = numba.config
        users, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
        try:
            return jit(function)
        finally:
            config.CACHE_DIR = users

    return compiled


def part(function: Callable[..., Any], forceinline: bool) -> Any:
    return numba.njit(forceinline=forceinline, error_model="numpy")(function)


def _cache_folder(function: Callable[..., Any]) -> Path | None:
    """Each version of the sources has its own, so that numba never finds a stale caller."""
    with contextlib.suppress(OSError, RuntimeError):  # No folder to write to, or no source to read.
        given = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        sources = fingerprint(function.__module__)[:16] + fingerprint(__name__)[:4]
        folder = Path(given or Path.home() / ".cache", "bidboard", sources)
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return None
