"""What agents know of time, and the clock that is real time.

Agents wait only through their clock, never through trio's own sleeps and events. That is what
lets the same agents run in real time or on the simulated clock.
"""

import contextlib
import math
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Protocol

import trio


class Signal(Protocol):
    """Something that agents wait for. Only those already waiting see it fire."""

    def fire(self) -> None: ...

    async def wait(self, until: float = math.inf) -> bool:
        """Wait for the next firing, but not past the time `until`. True if it fired."""


class Group(Protocol):
    """Agents that run side by side. Leaving the group's block waits for all of them."""

    def start(self, agent: Callable[[], Awaitable[object]], rank: int = 0) -> None:
        """Of agents that are due at one simulated moment, those of the lowest rank go first."""

    def cancel(self) -> None:
        """Cancel the group's agents, but not the block that opened it."""


class Clock(Protocol):
    """The time in seconds since the clock was made. Make it in the task that will use it."""

    @property
    def simulated(self) -> bool: ...

    def now(self) -> float: ...

    def set_back(self, moment: float) -> None:
        """Leave out the real time that has passed since a moment. No agent may have run in it."""

    async def sleep_until(self, moment: float) -> None: ...

    def signal(self) -> Signal: ...

    def group(self) -> contextlib.AbstractAsyncContextManager[Group]: ...


@contextlib.asynccontextmanager
async def plain_nursery() -> AsyncIterator[trio.Nursery]:
    """A nursery that raises the first failure itself, so `except InputError` works for callers."""
    failure: BaseException | None = None
    try:
        async with trio.open_nursery() as nursery:
            yield nursery
    except BaseExceptionGroup as group:
        failure = group.split(trio.Cancelled)[1]
        if failure is None:
            raise
    while isinstance(failure, BaseExceptionGroup):
        failure = failure.exceptions[0]
    if failure is not None:
        raise failure


class WallClock:
    """Real time on real CPUs."""

    simulated = False

    def __init__(self) -> None:
        self._origin = time.perf_counter()

    def now(self) -> float:
        return time.perf_counter() - self._origin

    def set_back(self, moment: float) -> None:
        self._origin += self.now() - moment

    async def sleep_until(self, moment: float) -> None:
        await trio.sleep(max(moment - self.now(), 0.0))
        while (left := moment - self.now()) > 0:  # noqa: ASYNC110 - It was set back.
            await trio.sleep(left)

    def signal(self) -> Signal:
        return _WallSignal(self)

    @contextlib.asynccontextmanager
    async def group(self) -> AsyncIterator[Group]:
        async with plain_nursery() as nursery:
            yield _WallGroup(nursery)


class _WallSignal:
    """A `Signal` on the wall clock."""

    def __init__(self, clock: WallClock) -> None:
        self._clock = clock
        self._lot = trio.lowlevel.ParkingLot()
        self._firings = 0

    def fire(self) -> None:
        self._firings += 1
        self._lot.unpark_all()

    async def wait(self, until: float = math.inf) -> bool:
        firings = self._firings
        while True:
            with trio.move_on_after(max(until - self._clock.now(), 0.0)):
                await self._lot.park()
                return True
            if self._clock.now() >= until or self._firings != firings:
                return self._firings != firings


class _WallGroup:
    """A `Group` on the wall clock."""

    def __init__(self, nursery: trio.Nursery) -> None:
        self._nursery = nursery
        self._scopes: set[trio.CancelScope] = set()

    def start(self, agent: Callable[[], Awaitable[object]], rank: int = 0) -> None:
        scope = trio.CancelScope()
        self._scopes.add(scope)
        self._nursery.start_soon(self._run, agent, scope)

    def cancel(self) -> None:
        for scope in self._scopes:
            scope.cancel()

    async def _run(self, agent: Callable[[], Awaitable[object]], scope: trio.CancelScope) -> None:
        with scope:
            await agent()
        self._scopes.remove(scope)
