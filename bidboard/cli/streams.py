"""Standard output and standard error, on a disk that may be full or a pipe that may be closed."""

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TextIO

from bidboard.market.errors import InputWarning


class _Forgiving:
    """A stream that keeps its first failure to itself, so that the command can finish its files."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._attempt(self._stream.write, text)
        except UnicodeEncodeError:  # A name that the terminal's code page lacks.
            self.write(text.encode(self.encoding, "backslashreplace").decode(self.encoding))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *args: str) -> None:
        try:
            action(*args)
        except OSError as error:
            self.failure = self.failure or error
            with open(os.devnull, "wb") as void:  # Or Python would try again as it exits.
                os.dup2(void.fileno(), self._stream.fileno())


class Messages(logging.Handler):
    """A handler that prints what is logged. `failed` says whether any of it was an error."""

    failed = False

    def emit(self, record: logging.LogRecord) -> None:
        self.failed |= record.levelno >= logging.ERROR
        # `sys.stderr` is looked up each time, because the live display replaces it.
        print(f"bidboard: {self.format(record)}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def guarded_streams() -> Iterator[Messages]:
    logger, messages = logging.getLogger("bidboard"), Messages()
    logger.handlers, logger.propagate = [messages], False
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: logger.warning("warning: %s", message)
    with open(os.devnull, "w") as void:  # Stands in for a stream that the shell closed.
        out: Any = _Forgiving(sys.stdout or void)
        err: Any = _Forgiving(sys.stderr or void)
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            try:
                yield messages
            finally:
                out.flush()
                # A broken pipe only means that the reader has seen enough, as `head` does.
                if out.failure and not isinstance(out.failure, BrokenPipeError):
                    reason = out.failure.strerror
                    logger.error("error: standard output: cannot write it: %s", reason)
