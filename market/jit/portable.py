"""Compiles kernels through numba's public API alone. They take longer to compile, load and run."""

import contextlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from bidboard.market.jit.progress import announce_compiling
from bidboard.market.jit.sources import fingerprint


class Entry:
    """One kernel's place in the cache.

    Attributes:
        path: The folder that numba keeps it under, or None if it cannot be kept.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.path = function, _cache_folder(function)

    @property
    def stored(self) -> bool:
        files = f"*/*.{self._function.__qualname__}-*.nbc"
        return self.path is not None and any(self.path.glob(files))

    def load(self, signature: tuple[Any, ...]) -> Any:
        """The kernel, which is compiled if it is not stored."""
        cached = self.path is not None
        if not self.stored:
            announce_compiling(cached=cached)
        jit = numba.njit(signature, nogil=True, error_model="numpy", cache=cached)
        config: Any = numba.config
        users, config.CACHE_DIR = config.CACHE_DIR, str(self.path or "")
        try:
            return jit(self._function)
        finally:
            config.CACHE_DIR = users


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
