"""Ties a worker's life to its parent's. It imports little, so that it is on watch from the start."""

import contextlib
import os
import signal
import threading
import time


def serve(parent: int) -> None:
    """Leave Ctrl-C to the process `parent`, and exit as soon as that process is gone.

    `os.getppid` would not tell: on Windows it goes on naming a parent that has died.
    """
    import psutil  # The parent imports this module too, and seldom starts a worker.

    def watch() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.1)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
