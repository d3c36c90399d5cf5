"""Ctrl-C and SIGTERM end a command in the same way: soon, quietly, and with the best so far."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import NoReturn

GRACE = 3.0  # Seconds, after which a command that has not wound up is cut short.
_SHOW_CURSOR = b"\x1b[?25h"


class Signals:
    """The handler of Ctrl-C and SIGTERM for one command.

    The first signal raises `KeyboardInterrupt`. Later ones do nothing, since one press can
    arrive twice: from the terminal, and passed on by a launcher.
    """

    def __init__(self) -> None:
        self.received: int | None = None

    @contextlib.contextmanager
    def handled(self) -> Iterator[None]:
        """On leaving the block after a signal, the process ends, whatever was raised: libraries
        turn an interrupted import into errors of their own."""
        hook = sys.unraisablehook

        def on_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
            if isinstance(unraisable.exc_value, KeyboardInterrupt):  # It hit a finaliser.
                self._end()
            hook(unraisable)

        sys.unraisablehook = on_unraisable
        previous = {
            number: signal.signal(number, self._on_signal)
            for number in (signal.SIGINT, signal.SIGTERM)
            if signal.getsignal(number) is not signal.SIG_IGN
        }
        try:
            yield
        finally:
            if self.received is not None:
                self._end()
            sys.unraisablehook = hook
            for number, handler in previous.items():
                signal.signal(number, handler)

    def _on_signal(self, number: int, _: object) -> None:
        if self.received is None:
            self.received = number
            threading.Timer(GRACE, self._end).start()
            raise KeyboardInterrupt

    def _end(self) -> NoReturn:
        """Without Python's shutdown, which waits for threads, or pulls LLVM from under one."""
        with contextlib.suppress(OSError):
            if os.isatty(2):
                os.write(2, _SHOW_CURSOR)
        os._exit(128 + (self.received or signal.SIGINT))
