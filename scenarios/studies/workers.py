"""Where trials run: in local processes, or on a Dask cluster. Both yield entries as they finish."""

import contextlib
import queue
import threading
from collections.abc import Generator, Sequence
from typing import Any

import cloudpickle

from bidboard.agents.runtime.workers.cluster import connect
from bidboard.agents.runtime.workers.pool import start_worker
from bidboard.market.errors import InputError
from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.trial import Entry, failure, run_trial

MODULES = ("bidboard.scenarios.studies.trial",)


def _packed(trial: Trial) -> bytes:
    return bytes(cloudpickle.dumps(trial, 4))


def _run_packed(trial: bytes) -> Entry:
    return run_trial(cloudpickle.loads(trial))


def run_locally(trials: Sequence[Trial], workers: int) -> Generator[Entry, None, None]:
    """Each worker has one trial at a time, so a crash is laid at the right door."""
    waiting: queue.SimpleQueue[Trial] = queue.SimpleQueue()
    finished: queue.SimpleQueue[Entry | InputError] = queue.SimpleQueue()
    executors: list[Any] = []
    closing, starting = threading.Event(), threading.Lock()
    for trial in trials:
        waiting.put(trial)

    def serve() -> None:
        executor = None
        while True:
            with starting:
                if closing.is_set() or waiting.empty():
                    return
                trial = waiting.get()
                if executor is None:
                    try:
                        executor = start_worker(MODULES)[0]
                    except Exception as error:
                        finished.put(InputError(f"cannot start a worker process: {error}"))
                        return
                    executors.append(executor)
            try:
                finished.put(executor.submit(_run_packed, _packed(trial)).result())
            except BaseException as error:  # Whatever the worker raised, the study waits for it.
                executor = None
                finished.put(failure(trial, f"its process failed: {type(error).__name__}"))

    try:
        for _ in range(min(workers, len(trials))):
            threading.Thread(target=serve, daemon=True).start()
        for _ in trials:
            if isinstance(entry := _next(finished), InputError):
                raise entry
            yield entry
    finally:
        closing.set()
        with starting:
            for executor in executors:
                executor.shutdown(wait=True, kill_workers=True)


def _next(finished: queue.SimpleQueue[Entry | InputError]) -> Entry | InputError:
    """It waits in short spells, since on Windows Ctrl-C does not end a wait."""
    while True:
        with contextlib.suppress(queue.Empty):
            return finished.get(timeout=0.1)


def run_on_cluster(trials: Sequence[Trial], address: str) -> Generator[Entry, None, None]:
    """Dask runs a lost worker's trials again. Only a few wait at a time, to bound its memory."""
    client = connect(address)
    import distributed

    try:
        waiting = list(reversed(trials))
        running: dict[Any, Trial] = {}
        pending = distributed.as_completed(loop=client.loop)
        while waiting or running:
            while waiting and len(running) < 2 * max(sum(client.nthreads().values()), 1):
                future = client.submit(_run_packed, _packed(waiting[-1]), pure=False)
                running[future] = waiting.pop()
                pending.add(future)
            future = next(pending)
            trial = running.pop(future)
            try:
                entry = future.result()
            except Exception as error:
                entry = failure(trial, f"its worker failed: {type(error).__name__}")
            yield entry
    finally:
        client.close()
