"""The kernels' cache on disk, kept where numba keeps its own."""

import contextlib
import functools
import hashlib
import logging
import re
import sys
from pathlib import Path
from typing import Any

from filelock import FileLock
from numba.core.caching import FunctionCache

_IMPORT = re.compile(rb"^from (bidboard[\w.]*) import", re.MULTILINE)


class KernelCache(FunctionCache):  # type: ignore[misc]
    """numba watches only a kernel's own file. This also watches every file that it imports."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # A kernel has one signature, which its source fixes.
        return codegen.magic_tuple(), _fingerprint(self._py_func.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # The base class first loads all of numba's compiler, which takes longer than most solves.
        compiled = None
        with contextlib.suppress(Exception):  # A damaged entry is as good as none.
            compiled = self._load_overload(sig, target_context)
        if compiled is None:
            _announce_compiling()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        # Without the lock, two first runs at once could each write half of an entry.
        with contextlib.suppress(OSError), FileLock(Path(self.cache_path) / "kernels.lock"):
            self.flush()
            super().save_overload(sig, data)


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
