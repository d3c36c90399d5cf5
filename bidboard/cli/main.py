"""The `bidboard` command. It takes charge of Ctrl-C before it imports anything else.

Nothing heavy is imported until a command runs, so `--help` is quick.
"""

import atexit
import gc
import signal
import sys
from collections.abc import Sequence

from bidboard.cli.signals import Signals


def main(argv: Sequence[str] | None = None) -> int:
    """Without `argv`, it takes the process to be its own."""
    if argv is None:
        _own_process()
    with Signals().handled():
        from bidboard.cli.commands import run_command

        return run_command(argv)


def _own_process() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # No traceback while Python shuts down.
    atexit.register(gc.freeze)  # The last collections would walk all of numba's objects.
    # The trackers of shared memory inherit this. Freeing it after a kill is their job, not news.
    sys.warnoptions.append("ignore:resource_tracker")
