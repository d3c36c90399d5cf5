"""The one way to pause a run: a trio program that is stepped from outside, as a generator is.

A run pauses deep inside its agents, and trio runs one program to a thread. So the program has a
thread of its own, and pauses by blocking it. That stops all of its tasks at once, and it needs no
event loop of the caller's, and minds none.
"""

import asyncio
import atexit
import os
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar, cast

import trio

from bidboard.agents.runtime.blocking import inside_trio, set_soon

State = TypeVar("State")
Value = TypeVar("Value")


class Pausable(Generic[State]):
    """A trio program that starts at once, and at each `pause` waits until it is resumed.

    Attributes:
        closed: Once it is set, no pause waits any more, and the program must end soon.
        stop: It is set if the program is closed between two pauses, so that it can end sooner.
        over: Whether the program has ended.
    """

    def __init__(
        self, name: str, program: Callable[["Pausable[State]"], Awaitable[object]]
    ) -> None:
        self.closed, self.stop, self.over = False, trio.Event(), False
        self._process = os.getpid()
        self._change = threading.Condition()
        self._paused = False
        self._state = cast(State, None)  # Until the first pause, if there is one.
        self._answer: object = None
        self._calls: list[tuple[Callable[[], Any], Future[Any]]] = []
        self._error: BaseException | None = None
        self._token: trio.lowlevel.TrioToken | None = None
        self._thread = threading.Thread(target=self._work, args=(program,), name=name, daemon=True)
        self._thread.start()

    @property
    def forked(self) -> bool:
        """Whether this is a child process's copy. A fork copies the object, but not its thread."""
        return self._process != os.getpid()

    def pause(self, state: State, on_waking: Callable[[], None] = lambda: None) -> Any:
        """For the program: show `state` to `wait`. Returns what `resume` is given, or None if closed.

        `on_waking` comes before each `call`, and before the program goes on.
        """
        with self._change:
            self._state, self._paused = state, not self.closed
            self._change.notify_all()
            while self._paused or self._calls:
                if self._calls:
                    on_waking()
                    _settle(*self._calls.pop(0))
                else:
                    self._change.wait()
        on_waking()
        return None if self.closed else self._answer

    def resume(self, answer: object = None) -> None:
        """Let the program go on to its next pause, without waiting for that."""
        with self._change:
            self._answer, self._paused = answer, False
            self._change.notify_all()

    def wait(self) -> State:
        """Until it is paused or over. Returns the last pause's state, or raises its error, once."""
        self._stand_still()
        error, self._error = self._error, None
        if error is not None:
            raise error
        return self._state

    async def wait_async(self) -> State:
        """`wait`, while other tasks go on. If it is cancelled, an error is left for the next wait."""
        await on_a_thread(self._stand_still)
        return self.wait()

    def call(self, function: Callable[[], Value]) -> Value:
        """Call a function on the paused program's thread, where it may start or wake trio's tasks."""
        self.wait()
        with self._change:
            self._stand_still()  # Another thread may have resumed or closed it since.
            if self.over or threading.current_thread() is self._thread:
                return function()
            self._calls.append((function, result := Future[Value]()))
            self._change.notify_all()
        return result.result()

    def close(self, wait: bool = True) -> None:
        """Tell the program to end, and `wait` until it has."""
        if self.forked:
            return
        with self._change:
            between_pauses, self.closed = not (self._paused or self.closed), True
            if between_pauses:
                set_soon(self.stop, self._token)
            self.resume()
        if wait and threading.current_thread() is not self._thread:
            try:
                self._thread.join()
            finally:  # If Ctrl-C gave up on a stuck program, the exit does not wait for it again.
                _RUNNING.discard(self)

    def _stand_still(self) -> None:
        if self.forked and not self.over:
            raise RuntimeError(
                f"a forked process cannot go on with its parent's {self._thread.name}; "
                "make one in the process that steps it"
            )
        if threading.current_thread() is not self._thread:
            with self._change:
                self._change.wait_for(lambda: self._paused or self.over)

    def _work(self, program: Callable[["Pausable[State]"], Awaitable[object]]) -> None:
        async def main() -> None:
            self._token = trio.lowlevel.current_trio_token()
            if self.closed:  # Before there was a token to tell it by.
                self.stop.set()
            await program(self)

        _RUNNING.add(self)
        try:
            trio.run(main)
        except BaseException as error:
            self._error = error
        _RUNNING.discard(self)
        with self._change:
            self.over = True
            self._change.notify_all()


async def on_a_thread(function: Callable[[], object]) -> None:
    """Make a blocking call, such as `wait`, while the other tasks of trio or asyncio go on."""
    if inside_trio():
        await trio.to_thread.run_sync(function, abandon_on_cancel=True)
    else:
        await asyncio.to_thread(function)


def _settle(function: Callable[[], Value], result: Future[Value]) -> None:
    try:
        result.set_result(function())
    except BaseException as error:
        result.set_exception(error)


_RUNNING: set[Pausable[Any]] = set()


@atexit.register
def _close_all() -> None:
    """A program that is still winding up must not run into Python's shutdown."""
    for program in list(_RUNNING):
        program.close()
