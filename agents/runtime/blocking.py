"""Runs async work from a blocking call, and ends it cleanly on Ctrl-C or on a `stop` event."""

import contextlib
import math
import signal
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from typing import Any, TypeVar

import trio

from bidboard.agents.runtime.clocks.clock import plain_nursery

Value = TypeVar("Value")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, or Jupyter's stop button, ended a blocking call such as `solve`.

    This is a `KeyboardInterrupt`. Before the work has begun, the call raises a plain
    `KeyboardInterrupt` instead.

    Attributes:
        result: What the call would have returned, with the best that it had found by then.
    """

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,), vars(self)


@contextlib.asynccontextmanager
async def stopping_on(
    stop: trio.Event | None, action: Callable[[], None], seconds: float = math.inf
) -> AsyncIterator[None]:
    """Call `action` when `stop` is set, after `seconds` of real time, or on leaving the block."""

    async def watch() -> None:
        try:
            with trio.move_on_after(seconds):
                await (trio.Event() if stop is None else stop).wait()
        finally:
            action()

    async with plain_nursery() as nursery:
        nursery.start_soon(watch)
        yield
        nursery.cancel_scope.cancel()


def run_blocking(main: Callable[[trio.Event], Awaitable[Value]]) -> Value:
    """Run `main(stop)` under trio. Ctrl-C sets `stop`, and raises `Interrupted` once it returns.

    `main` is defined inside the public function that blocks, which has an async twin.
    """
    if inside_trio():
        name = getattr(main, "__qualname__", "solve").partition(".")[0]
        raise RuntimeError(f"inside trio, use `await bidboard.{name}_async(...)`, not {name}()")
    stop = trio.Event()
    token: trio.lowlevel.TrioToken | None = None
    pressed = False

    def on_interrupt() -> None:
        nonlocal pressed
        if pressed and token is not None and not trio.lowlevel.currently_ki_protected():
            raise KeyboardInterrupt  # The first was not enough: a user's policy may be stuck.
        pressed = True
        set_soon(stop, token)

    async def guarded() -> Value:
        nonlocal token
        token = trio.lowlevel.current_trio_token()
        hand_back()
        if pressed:
            stop.set()
        return await main(stop)

    with _catching_interrupts(on_interrupt), _hiding_wakeups() as hand_back:
        result = trio.run(guarded)
    if pressed:
        raise Interrupted(result)
    return result


def set_soon(event: trio.Event, token: trio.lowlevel.TrioToken | None) -> None:
    """Set an event from outside its trio program, if that has begun and has not ended."""
    if token is not None:
        with contextlib.suppress(trio.RunFinishedError):
            token.run_sync_soon(event.set)


def inside_trio() -> bool:
    with contextlib.suppress(RuntimeError):
        return trio.lowlevel.current_trio_token() is not None
    return False


@contextlib.contextmanager
def _catching_interrupts(action: Callable[[], None]) -> Iterator[None]:
    """The program's signal handlers still run. If one raises `KeyboardInterrupt`, call `action`."""
    numbers = (signal.SIGINT, signal.SIGTERM)
    previous: dict[int, Any] = {}
    if threading.current_thread() is threading.main_thread():
        previous = {n: handler for n in numbers if callable(handler := signal.getsignal(n))}

    def on_signal(number: int, frame: object) -> None:
        try:
            previous[number](number, frame)
        except KeyboardInterrupt:
            action()

    for number in previous:
        signal.signal(number, on_signal)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def _hiding_wakeups() -> Iterator[Callable[[], None]]:
    """An asyncio loop hears of signals through a file that Python writes them to. trio sets a file
    of its own as it starts, and warns if it finds one. So the loop's file is hidden from it, and the
    function that this yields puts it back, so that the loop misses no signal."""
    theirs = -1
    if threading.current_thread() is threading.main_thread():
        theirs = signal.set_wakeup_fd(-1)

    def hand_back() -> None:
        if theirs != -1:
            signal.set_wakeup_fd(theirs)

    try:
        yield hand_back
    finally:
        hand_back()
