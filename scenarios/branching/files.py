"""The files that a simulation depends on: its plug-ins and its trace."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from bidboard.market.errors import warn

Digests = Mapping[str, str | None]  # By each file's full path. None stands for one that is missing.


def digests_of(paths: Iterable[str | os.PathLike[str]]) -> dict[str, str | None]:
    return {path: _digest(path) for path in sorted({os.path.abspath(path) for path in paths})}


def warn_of_changes(before: Digests, since: str) -> None:
    for path, digest in digests_of(before).items():
        if digest not in (None, before[path]):
            warn(f"{path} has changed since {since}, so the run may not go on as it would have")


def _digest(path: str) -> str | None:
    """Line ends do not count, since a checkout on another system may change those."""
    try:
        return hashlib.sha256(Path(path).read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except OSError:
        return None
