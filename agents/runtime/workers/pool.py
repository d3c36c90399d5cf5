"""A process pool that starts by itself and stays warm, with large arrays in shared memory.

Each worker is a loky executor of its own, so one that dies takes no other with it, and a job
never queues behind a worker that is still starting. loky does not run the user's script again in
a worker, so scripts need no `__main__` guard.
"""

import atexit
import multiprocessing.process
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from multiprocessing import resource_tracker, util
from typing import Any

from bidboard.agents.runtime.workers import worker
from bidboard.agents.runtime.workers.orphan import serve
from bidboard.agents.runtime.workers.shared import SharedArrays
from bidboard.market.jit.meter import Meter

# Pool workers do the work of one CPU each, whatever libraries they load.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerLost(Exception):
    """The death of a worker. Its job had no effect, and may be run again."""


class Pool:
    """The worker processes that solves share. It is safe to call from any thread."""

    def __init__(self) -> None:
        self._inherited: list[Any] = []
        self._begin_empty()

    def after_fork(self) -> None:
        """A forked child cannot use its parent's workers, since their threads stay in the parent.

        It holds on to them all the same: loky would tell those that are dropped to exit.
        """
        self._inherited += self._workers
        children: set[object] = getattr(multiprocessing.process, "_children", set())
        for process in list(children):
            if type(process).__module__.startswith("loky."):  # Or the exit would try to join it.
                children.discard(process)
        self._begin_empty()

    def _begin_empty(self) -> None:
        self._lock = threading.Lock()
        self._spawning = threading.Lock()  # Held until a new process is in `_workers`.
        self._closings = 0
        self._workers: list[Any] = []
        self._idle: list[Any] = []
        self._starting = 0
        self._unavailable = False
        self._closer: object = None

    def grow(self, size: int, modules: tuple[str, ...]) -> None:
        """Start workers until there are `size`, without waiting. They load `modules`' kernels."""
        with self._lock:
            for _ in range(0 if self._unavailable else size - len(self._workers) - self._starting):
                self._starting += 1
                args = (modules, self._closings)
                threading.Thread(target=self._start, args=args, daemon=True).start()

    @property
    def starting(self) -> int:
        return self._starting

    @property
    def has_idle_worker(self) -> bool:
        return bool(self._idle)

    def submit(
        self,
        function: Callable[..., Any],
        subject: Callable[[], SharedArrays],
        meter: Meter,
        args: tuple[Any, ...],
    ) -> "Future[tuple[Any, int, int]] | None":
        """Give a job to an idle worker, if there is one. It yields report, work and process id.

        Raises `OSError` if the subject does not fit in shared memory.
        """
        if not self._idle:
            return None
        handle = subject().handle
        with self._lock:
            if not self._idle:
                return None
            executor = self._idle.pop()
        result: Future[tuple[Any, int, int]] = Future()
        try:
            sent = executor.submit(worker.run, function, handle, meter.budget, args)
        except (RuntimeError, OSError):  # It died while idle, which cost no job.
            self._drop(executor)
            return None
        sent.add_done_callback(lambda done: self._finish(executor, done, result))
        return result

    def close(self) -> None:
        """Kill the workers. The pool starts again when it is next needed."""
        with self._spawning, self._lock:
            self._closings += 1
            workers, self._workers, self._idle = self._workers, [], []
        for executor in workers:
            executor.shutdown(wait=True, kill_workers=True)

    def _start(self, modules: tuple[str, ...], closings: int) -> None:
        executor = None
        try:
            with self._spawning:
                if closings != self._closings:
                    return
                executor, loaded = start_worker(modules)
                # A child of multiprocessing waits for its own children, and runs no atexit.
                self._closer = self._closer or util.Finalize(None, self.close, exitpriority=20)
                with self._lock:
                    self._workers.append(executor)
            loaded.result()
            with self._lock:
                if executor in self._workers:
                    self._idle.append(executor)
        except Exception:  # No processes here: jobs go on running on threads.
            self._unavailable = executor is None
            self._drop(executor)
        finally:
            with self._lock:
                self._starting -= 1

    def _finish(self, executor: Any, done: Future[Any], result: Future[Any]) -> None:
        from loky import BrokenProcessPool

        error = done.exception()
        if isinstance(error, BrokenProcessPool):
            self._drop(executor)
            error = WorkerLost("a pool worker died")
        else:
            with self._lock:
                if executor in self._workers:
                    self._idle.append(executor)
        if error is None:
            result.set_result(done.result())
        else:
            result.set_exception(error)

    def _drop(self, executor: Any) -> None:
        with self._lock:
            if executor in self._workers:
                self._workers.remove(executor)


def start_worker(modules: tuple[str, ...]) -> tuple[Any, Future[None]]:
    """An executor of one process, and a future that is done when it has loaded its kernels.

    This blocks Ctrl-C on the calling thread, which must not be the main one. The process inherits
    that, so the signal cannot reach it even while it starts. Windows cannot block a signal, so there
    the process is safe from it only once it has started.
    """
    from loky import ProcessPoolExecutor
    from loky.backend import resource_tracker as lokys_tracker

    if hasattr(signal, "pthread_sigmask"):
        for tracker in resource_tracker, lokys_tracker:
            tracker.ensure_running()  # Starting it later would unblock the signal.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    # The C library keeps some freed memory, which loky would take for a leak, with a warning.
    env = {"LOKY_MAX_MEMORY_LEAK_SIZE": "2e9", **_ONE_THREAD}
    executor = ProcessPoolExecutor(1, initializer=serve, initargs=(os.getpid(),), env=env)
    return executor, executor.submit(worker.prepare, modules)


POOL = Pool()
atexit.register(POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.after_fork)
