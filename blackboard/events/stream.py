"""Everything observable is an event. Observers read them on threads of their own."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import attrs
import trio

_BACKLOG = 200_000
_PATIENCE = 2.0


@attrs.frozen
class Event:
    """Something that happened at `time` on the run's clock. `data` holds plain JSON values."""

    time: float
    kind: str
    data: Mapping[str, Any]


Observer = Callable[[Event], object]


class Events:
    """Hands events to observers. One that is slow or raises never stalls or ends the run."""

    def __init__(self, observers: Iterable[Observer] = ()) -> None:
        self._feeds = [_Feed(observer) for observer in observers]

    @property
    def observed(self) -> bool:
        """False if nobody listens, so that costly events need not be made."""
        return bool(self._feeds)

    def emit(self, time: float, kind: str, /, **data: Any) -> None:
        if self._feeds:
            event = Event(time, kind, data)
            for feed in self._feeds:
                feed.put(event)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        """Give observers a moment to catch up. Those still behind read on in the background."""
        feeds, self._feeds = self._feeds, []
        until = time.monotonic() + _PATIENCE
        with trio.CancelScope(shield=True):
            for feed in feeds:
                await trio.to_thread.run_sync(feed.close, until)


class _Feed:
    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._queue: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self._complained = False
        self._thread = threading.Thread(target=self._deliver, name="observer", daemon=True)
        self._thread.start()

    def put(self, event: Event) -> None:
        if self._queue.qsize() < _BACKLOG:
            self._queue.put(event)
        else:
            self._complain(f"is {_BACKLOG:,} events behind, and misses some")

    def close(self, until: float) -> None:
        self._queue.put(None)
        self._thread.join(max(until - time.monotonic(), 0.0))

    def _deliver(self) -> None:
        while (event := self._queue.get()) is not None:
            try:
                self._observer(event)
            except (Exception, SystemExit) as error:
                self._complain(f"raised {error!r}")

    def _complain(self, problem: str) -> None:
        if not self._complained:
            self._complained = True
            logging.getLogger("bidboard").warning("the observer %r %s", self._observer, problem)
