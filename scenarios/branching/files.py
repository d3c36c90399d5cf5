"""The files that a simulation depends on: its plug-ins and its trace."""

import hashlib
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from bidboard.market.errors import warn

_IMPORT = re.compile(r"^\s*(?:from\s+(?=\w+\s)|import\s+)(\w+(?:, *\w+)*)", re.MULTILINE)

Digests = Mapping[str, str | None]  # By each file's full path. None stands for one that is missing.


def digests_of(paths: Iterable[str | os.PathLike[str]]) -> dict[str, str | None]:
    """Of these files, and of those that they import from their own folders."""
    pending, found = {os.path.abspath(path) for path in paths}, dict[str, str | None]()
    while pending:
        path = pending.pop()
        found[path] = _digest(path)
        if found[path] and path.endswith(".py"):
            names = _IMPORT.findall(Path(path).read_text("utf-8", "replace"))
            beside = (
                Path(path).with_name(f"{name}.py") for name in re.findall(r"\w+", " ".join(names))
            )
            pending |= {str(file) for file in beside if file.is_file()} - found.keys()
    return dict(sorted(found.items()))


def warn_of_changes(before: Digests, since: str) -> None:
    for path, digest in before.items():
        if _digest(path) not in (None, digest):
            warn(f"{path} has changed since {since}, so the run may not go on as it would have")


def _digest(path: str) -> str | None:
    """Line ends do not count, since a checkout on another system may change those."""
    try:
        return hashlib.sha256(Path(path).read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except OSError:
        return None
