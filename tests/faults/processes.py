"""Starts a program in a session of its own, as a terminal does, and looks at what it leaves."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def wait_until(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def text_of(path):
    """Empty, if the file is not there, or no longer."""
    try:
        return Path(path).read_text(errors="replace")
    except OSError:
        return ""


class Session:
    def __init__(self, *command, **options):
        self._folder = tempfile.TemporaryDirectory()
        self._paths = [Path(self._folder.name, name) for name in ("out", "err")]
        with self._paths[0].open("w") as out, self._paths[1].open("w") as err:
            self.process = subprocess.Popen(
                list(map(str, command)),
                stdout=out,
                stderr=err,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                **options,
            )
        self.pid = self.process.pid
        self._memory = set()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pid in self.members():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.process.wait()
        self._folder.cleanup()

    @property
    def stdout(self):
        return text_of(self._paths[0])

    @property
    def stderr(self):
        return text_of(self._paths[1])

    def members(self):
        """The processes of the session that still run."""
        found = []
        for pid in filter(str.isdigit, os.listdir("/proc")):
            fields = text_of(f"/proc/{pid}/stat").rpartition(")")[2].split()
            if fields and fields[0] != "Z" and int(fields[3]) == self.pid:
                found.append(int(pid))
        return found

    def running(self, word):
        return [pid for pid in self.members() if word in text_of(f"/proc/{pid}/cmdline")]

    def workers(self):
        return self.running("popen_loky")

    def has_loaded(self, name, pid=None):
        return name in text_of(f"/proc/{pid or self.pid}/maps")

    def runs_trio(self):
        with contextlib.suppress(OSError):
            return any(
                "eventpoll" in os.readlink(f) for f in Path(f"/proc/{self.pid}/fd").iterdir()
            )
        return False

    def shared_memory(self):
        """The blocks and semaphores that exist now, of all that the session was seen to use."""
        for pid in self.members():
            words = text_of(f"/proc/{pid}/maps").split()
            self._memory.update(Path(word) for word in words if word.startswith("/dev/shm/psm_"))
            self._memory.update(Path("/dev/shm").glob(f"sem.loky-{pid}-*"))
        return [path for path in self._memory if path.exists()]

    def wait_until(self, condition):
        wait_until(lambda: condition() or self.process.poll() is not None)
        assert self.process.poll() is None, self.stderr

    def end_with(self, number, group=True):
        """Send one signal, see that nothing is left, and return the exit status."""
        self.shared_memory()
        (os.killpg if group else os.kill)(self.pid, number)
        status = self.process.wait(60)
        wait_until(lambda: not self.members(), 60)
        assert self.shared_memory() == []
        assert "Traceback" not in self.stderr
        return status
