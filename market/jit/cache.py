"""The kernels' cache on disk, kept where numba keeps its own."""

import contextlib
import functools
import hashlib
import logging
import re
import sys
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, NullCache

_IMPORT = re.compile(rb"^from (bidboard[\w.]*) import", re.MULTILINE)


def cache_for(function: Any) -> Any:
    try:
        return KernelCache(function)
    except (RuntimeError, OSError):  # There is no folder to write to, or no source to read.
        return _NoCache()


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _announce_compiling("to keep them, set NUMBA_CACHE_DIR to a folder that you can write to")


class KernelCache(FunctionCache):  # type: ignore[misc]
    """numba watches only a kernel's own file. This also watches every file that it imports."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # Taken on import: a file edited after that is not the code that will be compiled.
        self._sources = _fingerprint(function.__module__)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # A kernel has one signature, which its source fixes.
        return codegen.magic_tuple(), self._sources

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # The base class first loads all of numba's compiler, which takes longer than most solves.
        compiled = None
        with contextlib.suppress(Exception):  # A damaged entry is as good as none.
            compiled = self._load_overload(sig, target_context)
        if compiled is None:
            _announce_compiling("later runs use the cache")
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        from filelock import FileLock

        folder = Path(self.cache_path)
        # Without the lock, two first runs at once could each write half of an entry.
        with contextlib.suppress(OSError), FileLock(folder / "kernels.lock"):
            self.flush()
            # numba writes the index before the code. If a full disk or a kill came between the
            # two, the new index would vouch for the old code.
            for old in folder.glob(f"{self._impl.filename_base}.*.nbc"):
                old.unlink()
            super().save_overload(sig, data)


@functools.cache
def _fingerprint(module: str) -> str:
    source = Path(sys.modules[module].__file__ or "").read_bytes()
    imported = [_fingerprint(name.decode()) for name in _IMPORT.findall(source)]
    return hashlib.sha256(source + "".join(imported).encode()).hexdigest()


@functools.cache
def _announce_compiling(outlook: str) -> None:
    logging.getLogger("bidboard").warning("compiling kernels, which can take a minute; %s", outlook)
