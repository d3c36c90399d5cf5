"""Tells when a cached kernel is out of date."""

import functools
import hashlib
import re
import sys
from pathlib import Path

_IMPORT = re.compile(rb"^from (bidboard[\w.]*) import", re.MULTILINE)


@functools.cache
def fingerprint(module: str) -> str:
    """Of a module's source and all of ours that it imports. numba watches only the one file.

    Take it on import: a file edited after that is not the code that will be compiled.
    """
    source = Path(sys.modules[module].__file__ or "").read_bytes()
    below = "".join(fingerprint(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(source + below.encode()).hexdigest()
