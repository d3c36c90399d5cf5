"""Runs jobs on threads and on the pool, and makes them last the right time on either clock."""

import contextlib
import functools
import math
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, Literal, Protocol, TypeVar, cast

import attrs
import trio

from bidboard.agents.runtime.blocking import set_soon
from bidboard.agents.runtime.clocks.clock import Clock, Signal
from bidboard.agents.runtime.clocks.simulated import SimulatedClock, SimulatedSignal
from bidboard.agents.runtime.hosts import USUAL, Host, Trip
from bidboard.agents.runtime.workers.cluster import Cluster
from bidboard.agents.runtime.workers.pool import POOL, WorkerLost
from bidboard.agents.runtime.workers.shared import SharedArrays
from bidboard.market.cpus import usable_cpus
from bidboard.market.exits import exit_safely
from bidboard.market.jit.meter import WORK_PER_SECOND, Meter, new_flag, new_meter

Value = TypeVar("Value")
PoolMode = Literal["auto", "wait", "off"]

JOB_OVERHEAD = 2e-4  # Simulated seconds to claim a job and post its result.
CLUSTER_TRIP = 0.02  # About the seconds that a job takes to a Dask worker and back.
POOL_AFTER = 0.2  # Seconds of portable work on threads, after which the pool is worth starting.
POOL_START = 3.0  # With less time left than this, a starting worker would only take a CPU away.
# A simulated job with no more seconds than these is not worth a thread: ever, and on one CPU.
TINY, BRIEF = 2e-3, 0.02
PATIENCE = 0.3  # Seconds that an untrusted job may run on after it was told to stop.


class Work(Protocol):
    """A job, as far as running it goes: `function(subject, meter, *args)` gives its report."""

    @property
    def function(self) -> Callable[..., Any]: ...
    @property
    def args(self) -> tuple[Any, ...]: ...
    @property
    def portable(self) -> bool: ...


@attrs.frozen
class Done:
    """A finished job. `seconds` is its length on a usual host, and `process` any pool worker that ran it.

    `fault` is what went wrong on the way, if the job had to be run again. `cpu_seconds` is
    what it really took, if it ran in this process.
    """

    report: Any
    seconds: float
    counted_seconds: float
    process: int | None = None
    fault: str | None = None
    cpu_seconds: float = 0.0


@attrs.define(eq=False)
class _Call:
    """One run of a job in this process. Any thread may call it, and it keeps what the job raises."""

    job: Work
    subject: Any
    meter: Meter
    trusted: bool
    cpu_seconds: float = 0.0
    _report: Any = None
    _error: BaseException | None = None

    @property
    def counted(self) -> float:
        """The simulated seconds that it has taken so far."""
        return JOB_OVERHEAD + int(self.meter.used[0]) / WORK_PER_SECOND

    def __call__(self) -> None:
        began, job = time.thread_time(), self.job
        try:
            arguments = self.subject, self.meter, *job.args
            self._report = exit_safely(job.function, *arguments, trusted=self.trusted)
        except BaseException as error:
            self._error = error
        self.cpu_seconds = time.thread_time() - began

    def report(self) -> Any:
        if self._error is not None:
            raise self._error
        return self._report


class JobGroup:
    """The jobs on one subject, a named tuple of arrays, up to one deadline. `stop` ends them all."""

    def __init__(self, clock: Clock, subject: Any, deadline: float) -> None:
        self.subject = subject
        self.deadline = deadline
        self.flag = new_flag()
        self.stopped = False
        self.changed: Signal = clock.signal()  # It has stopped, or one of its jobs has a backup.
        self._simulated = clock.simulated
        self._shared: SharedArrays | None = None
        self._waits: dict[trio.CancelScope, float] = {}

    def stop(self, grace: float = math.inf) -> None:
        """On the wall clock, a trusted job that runs on for `grace` seconds is left behind.

        Its state must then never be used again.
        """
        self.flag[0] = 1
        self.stopped = True
        self.changed.fire()
        for scope, patience in self._waits.items():
            wait = grace if patience == math.inf and not self._simulated else patience
            scope.deadline = min(scope.deadline, trio.current_time() + wait)
        if self._shared is not None:
            self._shared.close()
            self._shared = None

    async def wait_until(self, end: Callable[[], float]) -> bool:
        """False if the group stops first. After `changed` fires, `end` is asked again."""
        while not self.stopped:
            if not await self.changed.wait(end()):
                return True
        return False

    def shared(self) -> SharedArrays:
        if self._shared is None:
            self._shared = SharedArrays(self.subject)
        return self._shared

    @contextlib.contextmanager
    def until_stopped(self, patience: float = 0.0) -> Iterator[None]:
        """Cancel the block `patience` real seconds after the group stops."""
        with trio.CancelScope() as scope:
            self._waits[scope] = patience
            try:
                yield
            finally:
                del self._waits[scope]

    async def wait_for(self, future: "Future[Value]") -> Value | None:
        """The result of a job in another process, or None if the group stops first."""
        done, token = trio.Event(), trio.lowlevel.current_trio_token()
        future.add_done_callback(lambda _: set_soon(done, token))
        with self.until_stopped():
            await done.wait()
            return future.result()
        return None


class Executor:
    """The runner of a team's jobs. At most one runs per CPU, on a thread or in a pool worker.

    Attributes:
        agents: How many the team has. The team keeps this up to date.
        halt: A stop flag that the user's interrupt sets, for work that no `JobGroup` may stop.
    """

    def __init__(self, clock: Clock, pool: PoolMode, cluster: Cluster | None) -> None:
        self.cluster = cluster
        self.halt = new_flag()
        self._clock = clock
        self._pool = pool
        self._cpus = trio.Semaphore(usable_cpus())
        self.agents = 0
        self._wanted = 0
        self._portable_seconds = 0.0

    def distance(self, host: Host) -> float:
        """The seconds that a job's journey takes, there and back."""
        return 2 * host.latency + (CLUSTER_TRIP if self.cluster else 0.0)

    def capacity(self, usual_hosts: bool) -> int:
        """How many agents can have a job under way at once. On slow or far hosts, some jobs only wait."""
        limited = not self._clock.simulated and self.cluster is None
        return usable_cpus() * (1 if usual_hosts else 2) if limited else sys.maxsize

    async def warm_up(
        self, modules: tuple[str, ...], hurried: Callable[[], bool], full: bool = False
    ) -> None:
        """In "wait" mode, see that a worker is ready with the kernels of `modules`.

        If `full`, wait for as many workers as the team can use.
        """
        if self._pool == "wait":
            self._wanted = max(self._wanted, min(self.agents, usable_cpus()) if full else 1)
            POOL.grow(self._wanted, modules)
            while POOL.starting and (full or not POOL.has_idle_worker) and not hurried():  # noqa: ASYNC110
                await trio.sleep(0.005)

    async def call(
        self, function: Callable[[Meter], Value], meter: Meter, brief: bool = False
    ) -> Value:
        """Run work that is no agent's job, such as presolve. If `brief`, it is not worth a thread."""
        work = functools.partial(exit_safely, function, meter)
        value = work() if brief else await trio.to_thread.run_sync(work)
        if self._clock.simulated:
            await self._clock.sleep_until(self._clock.now() + int(meter.used[0]) / WORK_PER_SECOND)
        return value

    async def run(
        self, job: Work, group: JobGroup, seconds: float, trusted: bool, trip: Trip
    ) -> Done | None:
        """Run a job with a budget of `seconds` on a usual host. None if the group stops first."""
        away = job.portable and (self.cluster is not None or self._pool == "wait")
        if self._clock.simulated and trusted and not away:
            return None if group.stopped else await self._simulate(job, group, seconds, trip)
        async with contextlib.nullcontext() if self.cluster and job.portable else self._cpus:
            if group.stopped:
                return None
            here = _Call(job, group.subject, new_meter(seconds, group.flag), trusted)
            began, fault = time.perf_counter(), None
            try:
                placed = await self._run_away(job, group, here.meter)
            except WorkerLost as lost:
                placed, fault = None, str(lost) or None
            if placed is None and not group.stopped:
                placed = await self._run_here(here, group)
            seconds = time.perf_counter() - began
        if placed is None:
            return None
        report, process = placed
        if self._clock.simulated:
            seconds, process = here.counted, None
        else:  # It may have queued for a CPU.
            trip.began = self._clock.now() - seconds
        waits = self._clock.simulated or trip.host != USUAL
        if waits and not await group.wait_until(lambda: trip.end(seconds)):
            return None
        return Done(report, seconds, here.counted, process, fault, here.cpu_seconds)

    async def _simulate(
        self, job: Work, group: JobGroup, seconds: float, trip: Trip
    ) -> Done | None:
        """Run a trusted job on the simulated clock, beside others if there are CPUs for that.

        It is not told if its group stops, since how far it had got would differ from run to run.
        """
        clock, changed = cast(SimulatedClock, self._clock), cast(SimulatedSignal, group.changed)
        call = _Call(job, group.subject, new_meter(seconds, self.halt), trusted=True)

        def end() -> float:
            return trip.end(call.counted)

        back = False
        if min(clock.cpus, self.agents) > 1 and seconds > TINY:
            back = not await changed.wait_during(call, end)
        elif seconds > BRIEF:
            await trio.to_thread.run_sync(call, abandon_on_cancel=True)
        else:
            call()
        if not (back or await group.wait_until(end)):
            return None
        return Done(call.report(), call.counted, call.counted, cpu_seconds=call.cpu_seconds)

    async def _run_away(
        self, job: Work, group: JobGroup, meter: Meter
    ) -> tuple[Any, int | None] | None:
        """The report and the process that made it. None if none was free, or the group stopped."""
        future = self._send_away(job, group, meter) if job.portable else None
        if future is None or (result := await group.wait_for(future)) is None:
            return None
        meter.spend(result[1])
        return result[0], result[2]

    async def _run_here(self, call: _Call, group: JobGroup) -> tuple[Any, None] | None:
        """An untrusted job that ignores its meter is left behind. A trusted one has a grace."""
        with group.until_stopped(math.inf if call.trusted else PATIENCE):
            await trio.to_thread.run_sync(call, abandon_on_cancel=True)
            self._portable_seconds += call.job.portable * call.counted
            return call.report(), None
        return None

    def _send_away(
        self, job: Work, group: JobGroup, meter: Meter
    ) -> "Future[tuple[Any, int, int]] | None":
        if self.cluster is not None:
            return self.cluster.submit(job.function, group.subject, meter, job.args)
        if self._pool == "off":
            return None
        try:
            future = POOL.submit(job.function, group.shared, meter, job.args)
        except OSError:  # No room in shared memory. Threads need none.
            self._pool = "off"
            return None
        worthwhile = self._wanted or self._portable_seconds > POOL_AFTER
        unhurried = not self._clock.simulated and group.deadline - self._clock.now() > POOL_START
        if future is None and worthwhile and unhurried and not POOL.starting:
            self._wanted = min(self._wanted + 1, self.agents, usable_cpus())
            # A worker loads the job's kernels as it starts, unless only this process has their module.
            home = sys.modules.get(getattr(job.function, "__module__", ""))
            POOL.grow(self._wanted, (home.__name__,) if home and home.__package__ else ())
        return future
