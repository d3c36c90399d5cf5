"""Makes Python collect its garbage less often while some work goes on, on any thread."""

import contextlib
import gc
import os
import threading
from collections.abc import Iterator

_lock = threading.RLock()
_wishes: list[tuple[int, int, int]] = []
_usual = gc.get_threshold()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def no_full_collections() -> contextlib.AbstractContextManager[None]:
    """A full collection walks all of numba's objects, which can outlast a deadline."""
    return _at_least((0, 0, 1 << 30))


def rare_collections() -> contextlib.AbstractContextManager[None]:
    """For work with no deadline, which calls `collect` itself at moments when little is alive."""
    return _at_least((100_000, 0, 0))


def collect(times: int) -> None:
    """By how many `times` it has been called for, and not by the number of objects as Python does.

    A few objects in a cycle can hold a solve's large arrays.
    """
    if gc.isenabled():
        gc.collect(0 if times % 10 else 1 if times % 500 else 2)


@contextlib.contextmanager
def _at_least(thresholds: tuple[int, int, int]) -> Iterator[None]:
    global _usual
    with _lock:
        if not _wishes:
            _usual = gc.get_threshold()
        _wishes.append(thresholds)
        _apply()
    try:
        yield
    finally:
        with _lock:
            _wishes.remove(thresholds)
            _apply()


def _apply() -> None:
    gc.set_threshold(*map(max, zip(_usual, *_wishes, strict=True)))
