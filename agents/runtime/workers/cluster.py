"""Runs portable jobs on a Dask cluster. It needs the `dask` extra, here and on every worker.

A job's subject, or any other `Bulky` value, goes to each worker once. The worker keeps
it, and jobs refer to it by a token. They depend on Dask's copy only when their worker lacks the
value: Dask's memory manager drops all copies but one, and would send it again and again.
"""

import functools
import io
import logging
import os
import pickle
import threading
import time
import uuid
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from bidboard.agents.runtime.workers.bulky import Bulky
from bidboard.agents.runtime.workers.pool import WorkerLost
from bidboard.agents.runtime.workers.worker import load
from bidboard.market.errors import InputError
from bidboard.market.jit.meter import Meter, new_meter

KEPT = 8  # Bulky values, on each side.
JOB_TIMEOUT = 30.0
SEND_TIMEOUT = 3.0


def connect(address: str) -> Any:
    """A Dask client, for a cluster that has at least one worker."""
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "bidboard[dask]"') from None
    client = None
    try:
        client = distributed.Client(address, timeout=5, set_as_default=False)
        client.wait_for_workers(1, timeout=30)
    except (OSError, ValueError) as error:
        if client is not None:
            client.close()
        raise InputError(
            f"{address}: no Dask scheduler with workers answers there: {error}"
        ) from None
    return client


class Cluster:
    """A connection to a Dask cluster, whose workers have loaded the kernels of `modules`."""

    def __init__(self, address: str, modules: tuple[str, ...]) -> None:
        self._client, self._address = connect(address), address
        self._used = self._failed = self._closed = False
        self.threads = sum(self._client.nthreads().values())
        self._waiting = ThreadPoolExecutor(max(2 * self.threads, 8))
        self._lock = threading.Lock()
        self._sent: OrderedDict[int, _Broadcast] = OrderedDict()
        try:
            self._client.gather(
                [
                    self._client.submit(
                        load, modules, workers=[worker], allow_other_workers=True, pure=False
                    )
                    for worker in self._client.nthreads()
                ]
            )
        except Exception as error:
            self._closed = True
            self.close()
            raise InputError(f"{address}: its workers cannot load bidboard: {error!r}") from None

    def close(self) -> None:
        if not self._used:
            cause = "" if self._failed else "; only search and AD3 jobs go there"
            self._warn(f"no job ran on the cluster{cause}")
        self._closed = True
        self._waiting.shutdown(wait=False, cancel_futures=True)
        self._sent.clear()
        self._client.close()

    def submit(
        self, function: Callable[..., Any], subject: Any, meter: Meter, args: tuple[Any, ...]
    ) -> "Future[tuple[Any, int, int]]":
        """It yields the report, the work counted and the worker's process id."""
        return self._waiting.submit(self._run, (function, subject, args), meter.budget)

    def _run(self, job: tuple[Any, Any, Any], budget: int) -> tuple[Any, int, int]:
        try:
            result = self._try(job, budget)
        except Exception as error:  # If the job itself is at fault, it raises again when run here.
            with self._lock:
                first, self._failed = not self._failed, True
            if first:
                self._warn(f"a job came back with {error!r:.200}, so such jobs run here instead")
            raise WorkerLost from error
        self._used = True
        return result

    def _try(self, job: tuple[Any, Any, Any], budget: int) -> tuple[Any, int, int]:
        copies: dict[str, Any] = {}

        def refer(value: object) -> str | None:
            if value is not job[1] and not isinstance(value, Bulky):
                return None
            token, copy = self._send_once(value)
            copies[token] = copy
            return token

        class Pickler(pickle.Pickler):
            """A pickler that writes a token in place of each bulky value."""

            persistent_id = staticmethod(refer)  # Python 3.13.0 lets no instance set this.

        payload = io.BytesIO()
        Pickler(payload, 4).dump(job)  # Protocol 5 can leave arrays read-only.
        submit = functools.partial(
            self._client.submit, _run, payload.getvalue(), budget, pure=False
        )
        answer = submit({}).result(JOB_TIMEOUT)
        if isinstance(answer, str):
            answer = submit(copies, workers=[answer], allow_other_workers=True).result(JOB_TIMEOUT)
        result: tuple[Any, int, int] = pickle.loads(answer)
        return result

    def _warn(self, trouble: str) -> None:
        if not self._closed:
            logging.getLogger("bidboard").warning("warning: %s: %s", self._address, trouble)

    def _send_once(self, value: object) -> tuple[str, Any]:
        """The value's token, and Dask's future for it. Raises if it is long overdue."""
        with self._lock:
            broadcast = self._sent.get(id(value))
            if broadcast is None or broadcast.lost:
                broadcast = self._sent[id(value)] = _Broadcast(self._client, value)
            self._sent.move_to_end(id(value))
            if len(self._sent) > KEPT:
                self._sent.popitem(last=False)
        return broadcast.token, broadcast.arrival.result(max(broadcast.due - time.monotonic(), 0.0))


class _Broadcast:
    """A value on its way to every worker.

    Dask keeps trying a worker that has just died, for half a minute at a time. So the sending has
    a thread of its own, and once it is overdue, jobs that need the value stop waiting and run here.
    """

    def __init__(self, client: Any, value: object) -> None:
        self.value = value  # Held, so that no other value gets its id.
        self.token, self.due = uuid.uuid4().hex, time.monotonic() + SEND_TIMEOUT
        self.arrival: Future[Any] = Future()
        threading.Thread(target=self._send, args=(client,), daemon=True).start()

    @property
    def lost(self) -> bool:
        arrival = self.arrival
        return arrival.done() and bool(arrival.exception() or arrival.result().status != "finished")

    def _send(self, client: Any) -> None:
        try:
            data = pickle.dumps(self.value, 4)
            self.arrival.set_result(client.scatter(data, broadcast=True, hash=False, timeout=2))
        except Exception as error:
            self.arrival.set_exception(error)


class _Lacking(Exception):
    """The error that a job refers to a value which this worker does not have."""


_received: OrderedDict[str, object] = OrderedDict()
_receiving = threading.Lock()


def _run(payload: bytes, budget: int, copies: dict[str, bytes]) -> bytes | str:
    """The job's result; or this worker's address, if it lacks a value that the job refers to."""
    from distributed import get_worker

    class Unpickler(pickle.Unpickler):
        """An unpickler that finds bulky values by their tokens."""

        def persistent_load(self, token: str) -> object:
            with _receiving:
                if token not in _received:
                    if token not in copies:
                        raise _Lacking
                    _received[token] = pickle.loads(copies[token])
                _received.move_to_end(token)
                if len(_received) > KEPT:
                    _received.popitem(last=False)
                return _received[token]

    try:
        function, subject, args = Unpickler(io.BytesIO(payload)).load()
    except _Lacking:
        return str(get_worker().address)
    meter = new_meter()._replace(budget=budget)
    return pickle.dumps((function(subject, meter, *args), int(meter.used[0]), os.getpid()), 4)
