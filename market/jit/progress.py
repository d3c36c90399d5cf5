"""Tells the user that kernels are being compiled, and how far that has come."""

import contextlib
import functools
import logging
import sys
import time
from collections.abc import Callable, Iterator

BAR_WIDTH = 40
LINES_APART = 5.0  # Seconds between two reports, where there is no terminal to draw a bar in.

_log = logging.getLogger("bidboard")


@functools.cache
def announce_compiling(cached: bool) -> None:
    advice = "to keep them, set NUMBA_CACHE_DIR to a folder that you can write to"
    outlook = "later runs use the cache" if cached else advice
    _log.warning("compiling kernels to machine code; %s", outlook)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    """Gives a function that shows the share that is done. Call it often."""
    began = reported = time.monotonic()
    drawn = ""

    def draw(text: str) -> None:
        nonlocal drawn
        if text != drawn:
            with contextlib.suppress(OSError):
                print(f"\r{text:<{len(drawn)}}\r", end="", file=sys.stderr, flush=True)
            drawn = text

    def show(share: float) -> None:
        nonlocal reported
        now = time.monotonic()
        if sys.stderr and sys.stderr.isatty() and _log.isEnabledFor(logging.WARNING):
            draw(
                f"[{'#' * int(share * BAR_WIDTH):.<{BAR_WIDTH}}] {share:4.0%}  {now - began:.0f} s"
            )
        elif now - reported >= LINES_APART:
            reported = now
            _log.warning("compiling kernels: %.0f%% done", 100 * share)

    try:
        yield show
    finally:
        draw("")
