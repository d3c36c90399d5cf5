"""The simulated clock: a queue of wake-ups, keyed by (time, agent, sequence).

Exactly one agent is awake at a time. When it waits or ends, it wakes the agent at the head of the
queue. So neither trio's shuffling of tasks nor the length of a thread's work can change the order
of anything. An agent that awaits something else (a thread, say) stops simulated time meanwhile.

Work can also run beside the agents, on other CPUs. Its wake-up is unknown until it has finished,
but can only grow later while it runs. So the clock serves every wake-up that is earlier already,
and then waits. The order is then the same as if each piece of work had run whole at its start.
"""

import contextlib
import heapq
import itertools
import math
import queue
from collections.abc import AsyncIterator, Awaitable, Callable

import attrs
import trio

from bidboard.agents.runtime.clocks.clock import Group, plain_nursery
from bidboard.market.cpus import own_cpus

# Real seconds for which trio's thread blocks at a time, while it waits for running work.
SHORTEST_NAP, LONGEST_NAP = 2e-5, 0.01


@attrs.define(eq=False)
class _Sleeper:
    """One wait of one agent."""

    agent: int
    waiting: bool = True
    fired: bool = False
    _task: trio.lowlevel.Task | None = None

    async def sleep(self) -> None:
        """A `trio.Event` would do, but it takes twice as long, and every agent sleeps every round."""
        if self.waiting:
            self._task = trio.lowlevel.current_task()
            await trio.lowlevel.wait_task_rescheduled(self._abort)
        else:
            await trio.lowlevel.checkpoint()

    def wake(self) -> None:
        self.waiting = False
        if self._task is not None:
            trio.lowlevel.reschedule(self._task)

    def _abort(self, _: object) -> trio.lowlevel.Abort:
        self._task = None
        return trio.lowlevel.Abort.SUCCEEDED


class SimulatedClock:
    """Time that passes only when every agent waits. `cpus` is how much work may run at once."""

    simulated = True

    def __init__(self) -> None:
        self._now = 0.0
        self._queue: list[tuple[float, int, int, _Sleeper]] = []
        self._sequence = itertools.count()
        self._agents = itertools.count(1)
        self._awake = 0
        self._tasks: dict[int, trio.lowlevel.Task] = {}
        self.cpus = own_cpus()
        self._running: dict[_Sleeper, Callable[[], float]] = {}  # The earliest end of each work.
        self._finished: queue.SimpleQueue[_Sleeper] = queue.SimpleQueue()

    def now(self) -> float:
        return self._now

    def set_back(self, moment: float) -> None:
        """It has stood still anyway."""

    async def sleep_until(self, moment: float) -> None:
        await self._wait(_Sleeper(self._awake), moment)

    def signal(self) -> "SimulatedSignal":
        return SimulatedSignal(self)

    @contextlib.asynccontextmanager
    async def group(self) -> AsyncIterator[Group]:
        opener = self._awake
        try:
            async with plain_nursery() as nursery:
                group = _SimulatedGroup(self, nursery)
                yield group
                await group.join()
        finally:
            self._awake = opener

    def _schedule(self, sleeper: _Sleeper, moment: float) -> None:
        if moment < math.inf:
            entry = (max(moment, self._now), sleeper.agent, next(self._sequence), sleeper)
            heapq.heappush(self._queue, entry)

    async def _wake_next(self) -> None:
        if self._running:
            await self._nap_while(self._lag)
        if self._next_moment() == math.inf:
            raise RuntimeError("every agent waits, and nothing is due to wake one")
        self._now, self._awake, _, sleeper = heapq.heappop(self._queue)
        sleeper.wake()

    def _next_moment(self) -> float:
        while self._queue and not self._queue[0][3].waiting:
            heapq.heappop(self._queue)
        return self._queue[0][0] if self._queue else math.inf

    def _lag(self) -> float:
        """How far the slowest work is behind the next wake-up; negative, if all is ahead of it."""
        ends = [end() for sleeper, end in self._running.items() if sleeper.waiting]
        return self._next_moment() - min(ends) if ends else -1.0

    async def _nap_while(self, lag: Callable[[], float]) -> None:
        """Take in finished work until `lag()`, the simulated seconds to wait for, is negative.

        Work cannot say when it passes a moment, so this looks again after half as many real seconds.
        """
        least = SHORTEST_NAP
        while (seconds := lag()) >= 0:
            try:
                nap = min(max(seconds / 2, least), LONGEST_NAP)
                sleeper = self._finished.get(timeout=nap)
                self._schedule(sleeper, self._running.pop(sleeper)())
            except queue.Empty:
                least *= 1.5
                if nap == LONGEST_NAP:
                    await trio.lowlevel.checkpoint()

    async def _wait(self, sleeper: _Sleeper, until: float) -> None:
        try:
            await trio.lowlevel.checkpoint_if_cancelled()
            task = trio.lowlevel.current_task()
            if self._tasks.get(self._awake, task) is not task:
                raise RuntimeError(
                    "a script or agent can wait on the simulated clock only in its own task, and "
                    "not under trio's timeouts; for work side by side, list several"
                )
            self._schedule(sleeper, until)
            await self._wake_next()
            await sleeper.sleep()
        finally:
            sleeper.waiting = False


class SimulatedSignal:
    """A `Signal` on the simulated clock."""

    def __init__(self, clock: SimulatedClock) -> None:
        self._clock = clock
        self._sleepers: dict[_Sleeper, None] = {}

    def fire(self) -> None:
        for sleeper in self._sleepers:
            sleeper.fired = True
            self._clock._schedule(sleeper, self._clock.now())
        self._sleepers.clear()

    async def wait(self, until: float = math.inf) -> bool:
        return await self._wait(_Sleeper(self._clock._awake), until)

    async def wait_during(self, work: Callable[[], object], end: Callable[[], float]) -> bool:
        """Like `work()` and then `wait(end())`, but with the work on a thread, while time goes on.

        `end()` must never fall while the work runs, unless the signal fires then. The work must not
        raise, nor read anything that an agent changes meanwhile, nor change anything that one reads.
        """
        clock, sleeper = self._clock, _Sleeper(self._clock._awake)
        self._sleepers[sleeper] = None  # The user's interrupt may fire it before a CPU is free.
        await clock._nap_while(lambda: math.inf if len(clock._running) >= clock.cpus else -1.0)
        clock._running[sleeper] = end
        trio.lowlevel.start_thread_soon(work, lambda _: clock._finished.put(sleeper))
        fired = await self._wait(sleeper, math.inf)
        await clock._nap_while(lambda: math.inf if sleeper in clock._running else -1.0)
        return fired

    async def _wait(self, sleeper: _Sleeper, until: float) -> bool:
        self._sleepers[sleeper] = None
        try:
            await self._clock._wait(sleeper, until)
        finally:
            self._sleepers.pop(sleeper, None)
        return sleeper.fired


class _SimulatedGroup:
    """A `Group` on the simulated clock."""

    def __init__(self, clock: SimulatedClock, nursery: trio.Nursery) -> None:
        self._clock = clock
        self._nursery = nursery
        self._members: dict[trio.CancelScope, trio.Event] = {}
        self._cancelling = False
        self._change = clock.signal()

    def start(self, agent: Callable[[], Awaitable[object]], rank: int = 0) -> None:
        sleeper = _Sleeper((rank << 48) + next(self._clock._agents))
        self._clock._schedule(sleeper, self._clock.now())
        scope = trio.CancelScope()
        self._members[scope] = trio.Event()
        self._nursery.start_soon(self._run, agent, sleeper, scope)

    def cancel(self) -> None:
        self._cancelling = True
        self._change.fire()

    async def join(self) -> None:
        while self._members and not self._cancelling:
            await self._change.wait()
        # One at a time, and with the opener awake throughout, so that their clean-ups have an order.
        for scope, gone in list(self._members.items()):
            scope.cancel()
            await gone.wait()

    async def _run(
        self, agent: Callable[[], Awaitable[object]], sleeper: _Sleeper, scope: trio.CancelScope
    ) -> None:
        self._clock._tasks[sleeper.agent] = trio.lowlevel.current_task()
        try:
            with scope:
                await sleeper.sleep()
                await agent()
        finally:
            sleeper.waiting = False
            del self._clock._tasks[sleeper.agent]
            self._members.pop(scope).set()
        if not scope.cancel_called:
            if not self._members:
                self._change.fire()
            await self._clock._wake_next()
