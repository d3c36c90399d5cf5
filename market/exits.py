"""Brings the threads that work for bidboard to rest before Python exits.

A solve does not wait for a job that it no longer needs, so a thread may still be inside HiGHS or
LLVM when the program ends. Python would take those libraries apart under it, and the process would
abort. So such work is called through `exit_safely`, and the last thing that Python does before it
shuts down is to interrupt those calls and wait for them.
"""

import atexit
import ctypes
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

Value = TypeVar("Value")

# The most seconds to wait for a call. A trusted one soon returns to Python, and another may never.
_TRUSTED_PATIENCE, _PATIENCE = 60.0, 2.0

_exiting: int | None = None  # The thread on which Python exits, once it does.
_resting: set[int] = set()


def exit_safely(function: Callable[..., Value], *args: Any, trusted: bool = True) -> Value:
    """Call `function`. If Python exits meanwhile, the call is cut short and its thread rests."""
    try:
        _rest_if_exiting()
        return function(*args)
    finally:
        _rest_if_exiting()


def _rest_if_exiting() -> None:
    if _exiting not in (None, threading.get_ident()):
        _resting.add(threading.get_ident())
        threading.Event().wait()


def _patience(frame: FrameType | None) -> float:
    """How long to wait for the thread that is at `frame`. The innermost call decides."""
    while frame is not None:
        if frame.f_code is exit_safely.__code__:
            return _TRUSTED_PATIENCE if frame.f_locals["trusted"] else _PATIENCE
        frame = frame.f_back
    return 0.0


class _Exit(BaseException):
    """The exception that ends a thread when it next runs Python code, and so has left native code."""


class _Last:
    """An object whose deletion is the last step of an exit.

    `atexit` lets go of its arguments when it has run every handler, and so this comes after
    them all. Another handler may still want a solve, or wait for one to end.
    """

    def __del__(self) -> None:
        global _exiting
        if threading.main_thread().is_alive():  # `multiprocessing` clears the handlers in a child.
            return
        _exiting, began = threading.get_ident(), time.monotonic()
        while not sys.is_finalizing() and (working := _working(time.monotonic() - began)):
            for thread in working:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(_Exit)
                )
            time.sleep(0.01)


def _working(waited: float) -> list[int]:
    return [
        thread
        for thread, frame in sys._current_frames().items()
        if thread != _exiting and thread not in _resting and _patience(frame) > waited
    ]


atexit.register(id, _Last())
