"""Where trials run: in local processes, on a Dask cluster, or else in this process."""

import contextlib
import logging
import queue
import re
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, NamedTuple

import cloudpickle

from bidboard.agents.roles import ROLES
from bidboard.agents.runtime.plugins import SHIPPED
from bidboard.agents.runtime.workers.cluster import connect
from bidboard.agents.runtime.workers.pool import start_worker
from bidboard.agents.team.cast import Cast
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.cpus import share_cpus
from bidboard.market.errors import InputError
from bidboard.scenarios.studies.packing import packed
from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.trial import Entry, failure, run_trial

MODULES = ("bidboard.scenarios.studies.trial",)
_MISSING = re.compile(r"\b(Name|Key|Attribute|Import|ModuleNotFound)Error\b")

Runner = Callable[[Sequence[Trial]], Generator[Entry, None, None]]


class _Unsent(NamedTuple):
    """A trial that could not be pickled, or that lacks something in a worker."""

    cause: str


_Answer = tuple[Trial, Entry | _Unsent]


def run_trials(
    trials: Sequence[Trial], workers: int, scheduler: str | None
) -> Generator[Entry, None, None]:
    """Yields entries as they finish. Trials that no worker can be given come last, and run here."""
    if not trials:
        return
    unsent: list[Trial] = []
    sent = (
        _run_locally(trials, workers) if scheduler is None else _run_on_cluster(trials, scheduler)
    )
    with contextlib.closing(sent):
        for trial, answer in sent:
            if isinstance(answer, _Unsent):
                unsent.append(trial)
                cause = answer.cause
            else:
                yield answer
    if unsent:
        message = "a worker cannot do %d of the runs (%s), so they run here, one at a time"
        logging.getLogger("bidboard").warning(message, len(unsent), cause)
    yield from map(run_trial, unsent)


def compile_for(trials: Iterable[Trial]) -> None:
    """Compile the built-in roles once, here, and not in every worker at the same time."""
    roles = {role for one in trials for _, role in one.team().lineup() if isinstance(role, str)}
    if built_in := sorted(roles & ROLES.keys()):
        Cast(TeamSettings(roles=built_in))


def _pack(trial: Trial) -> bytes | _Unsent:
    try:
        return packed(trial)
    except Exception as error:  # A plug-in uses a lock, an open file or the like.
        return _Unsent(f"{error!r:.200}")


def _run_packed(data: bytes | _Unsent, workers: int) -> Entry | _Unsent:
    """`workers` share this machine, so a simulation keeps to its part of the CPUs."""
    share_cpus(workers)
    if isinstance(data, _Unsent):
        return data
    try:
        trial = cloudpickle.loads(data)
    except Exception as error:
        return _Unsent(f"{error!r:.200}")
    SHIPPED.update(trial.scripts)
    entry = run_trial(trial)
    # A notebook's code is pickled with the globals that it names, but not those that it looks up.
    if b"__main__" in data and _MISSING.search(cause := entry["row"].get("error", "")):
        return _Unsent(cause)
    return entry


def _run_locally(trials: Sequence[Trial], workers: int) -> Generator[_Answer, None, None]:
    """Each worker has one trial at a time, so a crash is laid at the right door."""
    waiting: queue.SimpleQueue[Trial] = queue.SimpleQueue()
    finished: queue.SimpleQueue[_Answer | InputError] = queue.SimpleQueue()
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
                future = executor.submit(_run_packed, _pack(trial), min(workers, len(trials)))
                finished.put((trial, future.result()))
            except BaseException as error:  # Whatever the worker raised, the study waits for it.
                executor = None
                finished.put((trial, failure(trial, f"its process failed: {type(error).__name__}")))

    try:
        for _ in range(min(workers, len(trials))):
            threading.Thread(target=serve, daemon=True).start()
        for _ in trials:
            if isinstance(answer := _next(finished), InputError):
                raise answer
            yield answer
    finally:
        closing.set()
        with starting:
            for executor in executors:
                executor.shutdown(wait=True, kill_workers=True)


def _next(finished: queue.SimpleQueue[_Answer | InputError]) -> _Answer | InputError:
    """It waits in short spells, since on Windows Ctrl-C does not end a wait."""
    while True:
        with contextlib.suppress(queue.Empty):
            return finished.get(timeout=0.1)


def _run_on_cluster(trials: Sequence[Trial], address: str) -> Generator[_Answer, None, None]:
    """Dask runs a lost worker's trials again. Only a few wait at a time, to bound its memory."""
    client = connect(address)
    import distributed

    try:
        waiting = list(reversed(trials))
        running: dict[Any, Trial] = {}
        pending = distributed.as_completed(loop=client.loop)
        while waiting or running:
            while waiting and len(running) < 2 * max(sum(client.nthreads().values()), 1):
                future = client.submit(_run_packed, _pack(waiting[-1]), sys.maxsize, pure=False)
                running[future] = waiting.pop()
                pending.add(future)
            future = next(pending)
            trial = running.pop(future)
            try:
                entry = future.result()
            except Exception as error:
                entry = failure(trial, f"its worker failed: {type(error).__name__}")
            yield trial, entry
    finally:
        client.close()
