"""Everything observable is an event. Observers read them on threads of their own."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import attrs
import trio

from bidboard.market.exits import exit_safely

_BACKLOG = 200_000
_PATIENCE = 2.0
POLL = 0.002


@attrs.frozen
class Event:
    """Something that happened during a solve or a run.

    To follow events as they happen, pass functions as `observers` to `solve`, `run` or
    `Simulation`. Each is called with every event, on a thread of its own, so a slow observer never
    stalls the run. At the end it gets 2 s to catch up. A warning, and `Run.unread_events`, then say
    how many events it has not seen. With `wait_for_observers=True`, the call returns, or a
    `Simulation` steps, only once every observer has had every event.

    Attributes:
        time: When it happened, in seconds on the run's clock.
        kind: One of the kinds below.
        data: A mapping of plain JSON values, whose keys depend on the kind.
    """

    time: float
    kind: str
    data: Mapping[str, Any]


Observer = Callable[[Event], object]


class Events:
    """The stream that hands events to observers. One that raises never ends the run.

    One that is slow never stalls it either, unless it is to `wait` for them, until `stop` is set.

    Attributes:
        tap: If set, it gets each event at once, on the caller's thread.
        unread: After the end, the most events that an observer had not been given.
    """

    def __init__(
        self, observers: Iterable[Observer] = (), wait: bool = False, stop: trio.Event | None = None
    ) -> None:
        self.tap: Observer | None = None
        self.unread = 0
        self.attach(observers, wait, stop)

    def attach(self, observers: Iterable[Observer], wait: bool, stop: trio.Event | None) -> None:
        self._feeds = [_Feed(observer, wait) for observer in observers]
        self._wait, self._stop = wait, stop

    @property
    def observed(self) -> bool:
        """False if nobody listens, so that costly events need not be made."""
        return bool(self._feeds or self.tap)

    def emit(self, time: float, kind: str, /, **data: Any) -> None:
        if self._feeds or self.tap:
            event = Event(time, kind, data)
            for feed in self._feeds:
                feed.put(event)
            if self.tap:
                self.tap(event)

    @property
    def behind(self) -> bool:
        """Whether an observer that is waited for has more to read."""
        stopped = self._stop is not None and self._stop.is_set()
        return self._wait and not stopped and any(feed.backlog for feed in self._feeds)

    def is_observers(self, thread: threading.Thread) -> bool:
        return any(feed.thread is thread for feed in self._feeds)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        """Give observers a moment to catch up. Those still behind read on in the background."""
        try:
            while self.behind:  # noqa: ASYNC110
                await trio.sleep(POLL)
        finally:
            feeds, self._feeds = self._feeds, []
            until = time.monotonic() + _PATIENCE
            with trio.CancelScope(shield=True):
                for feed in feeds:
                    self.unread = max(self.unread, await trio.to_thread.run_sync(feed.close, until))


class _Feed:
    """One observer's queue of events, and the thread that delivers them."""

    def __init__(self, observer: Observer, wait: bool) -> None:
        self._observer, self._wait = observer, wait
        self._queue: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self._given = self._read = self._dropped = 0
        self._raised = False
        self.thread = threading.Thread(target=self._deliver, name="observer", daemon=True)
        self.thread.start()

    @property
    def backlog(self) -> int:
        return self._given - self._read

    def put(self, event: Event) -> None:
        while self._wait and self.backlog >= _BACKLOG:
            time.sleep(POLL)
        if self.backlog < _BACKLOG:
            self._given += 1
            self._queue.put(event)
        else:
            self._dropped += 1

    def close(self, until: float) -> int:
        """Returns the events that the observer has missed, or has yet to read."""
        self._queue.put(None)
        self.thread.join(max(until - time.monotonic(), 0.0))
        if unread := self.backlog + self._dropped:
            total = self._given + self._dropped
            remedy = "" if self._wait else "; with wait_for_observers=True it gets them all"
            self._complain(f"is too slow, and has not seen {unread:,} of {total:,} events{remedy}")
        return unread

    def _deliver(self) -> None:
        while (event := self._queue.get()) is not None:
            try:
                exit_safely(self._observer, event, trusted=False)
            except (Exception, SystemExit) as error:
                if not self._raised:
                    self._raised = True
                    self._complain(f"raised {error!r}")
            self._read += 1

    def _complain(self, problem: str) -> None:
        logging.getLogger("bidboard").warning("the observer %r %s", self._observer, problem)
