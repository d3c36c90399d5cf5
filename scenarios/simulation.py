"""Step through a scenario, round by round."""

import asyncio
import os
import threading
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Self, Unpack

import trio

from bidboard.blackboard.events.round import Round
from bidboard.blackboard.events.stream import POLL, Events
from bidboard.scenarios.live.market import Market
from bidboard.scenarios.live.play import Play
from bidboard.scenarios.live.scene import Stage
from bidboard.scenarios.loading import ScenarioSource
from bidboard.scenarios.rounds import Run
from bidboard.scenarios.run import Prepared, RunOptions


class Simulation(Stage):
    """A run that moves only when it is told to. It takes what `run` takes; see `RunOptions`.

    Between steps time stands still, on either clock, and it can be read and acted on as a `Scene`
    can. Iterating gives the rounds that are left. It works in plain Python, in a notebook, and in
    trio or asyncio, with `async with`, `async for` and `step_async`. Leaving the `with` block, or
    `close`, ends the run and its recording. A step that is interrupted or cancelled loses nothing:
    the next one returns its round.
    """

    def __init__(self, scenario: ScenarioSource, **options: Unpack[RunOptions]) -> None:
        self._engine = _Engine(Prepared("Simulation", scenario, options))
        self._close = weakref.finalize(self, self._engine.close)
        self._given = 0
        self._engine.wait()
        super().__init__(self._engine.play.market, self._engine.play.interventions)

    def __repr__(self) -> str:
        rounds = f"{len(self._market.rounds):,} of {self.scenario.rounds:,} rounds"
        return f"<Simulation of {self.scenario.name} at {self.now:g} s, after {rounds}>"

    @property
    def _market(self) -> Market:
        self._engine.wait()
        return self._its_market

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        self._engine.wait()
        return self._engine.moment

    @property
    def result(self) -> Run:
        """What `run` would return, for the rounds so far."""
        self._engine.wait()
        return self._engine.play.result()

    def step(self) -> Round:
        """Go on to the end of the next round. After the last, it raises `StopIteration`."""
        if len(self._market.rounds) == self._given:
            self._engine.resume()
        if len(self._market.rounds) == self._given:
            raise StopIteration(self._market.failure or "the run is over")
        self._given += 1
        return self._market.rounds[self._given - 1]

    async def step_async(self) -> Round:
        """`step`, while other tasks go on. After the last, it raises `StopAsyncIteration`."""
        await _on_a_thread(self._engine.wait)
        if len(self._market.rounds) == self._given:
            self._engine.resume()
            await _on_a_thread(self._engine.wait)
        try:
            return self.step()
        except StopIteration as end:
            raise StopAsyncIteration(*end.args) from None

    def act(self, action: str, **values: Any) -> str:
        """Do now what a timeline can do; docs/scripts.md lists the actions. Returns what happened."""
        return self._engine.call(lambda: Stage.act(self, action, **values))

    def close(self) -> None:
        """End the run. It can still be read."""
        self._close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Round:
        return self.step()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Round:
        return await self.step_async()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            await _on_a_thread(self.close)
        finally:
            self.close()  # If the task was cancelled before that began.


async def _on_a_thread(function: Callable[[], None]) -> None:
    try:
        trio.lowlevel.current_task()
    except RuntimeError:
        work = asyncio.to_thread(function)
    else:
        work = trio.to_thread.run_sync(function, abandon_on_cancel=True)
    await work


class _Engine:
    """Plays on a thread of its own, so that it needs no event loop of the caller's, and minds none.

    The thread is `_running`, or over, or stands still in `_hold`, where it serves calls.
    """

    def __init__(self, prepared: Prepared) -> None:
        self.moment, self._process = 0.0, os.getpid()
        self._prepared, self._events = prepared, Events()
        self._change = threading.Condition()
        self._running, self._closing, self._over = True, False, False
        self._calls: list[tuple[Callable[[], str], Future[str]]] = []
        self._error: BaseException | None = None
        self._interrupt: Callable[[], object] = lambda: None
        self._thread = threading.Thread(target=self._work, name="simulation", daemon=True)
        self._thread.start()

    def wait(self) -> None:
        """Until it stands still. What made the run fail is raised once."""
        if self._process != os.getpid() and not self._over:
            raise RuntimeError(
                "a forked process cannot go on with its parent's simulation; "
                "make the Simulation in the process that steps it"
            )
        if self._events.is_observers(threading.current_thread()):
            raise RuntimeError(
                "an observer runs beside the simulation, so it cannot read or step it; "
                "read it between steps, or in a script or a measure"
            )
        if threading.current_thread() is not self._thread:
            with self._change:
                self._change.wait_for(lambda: self._over or not self._running)
                error, self._error = self._error, None
            if error is not None:
                raise error

    def resume(self) -> None:
        with self._change:
            self._running = True
            self._change.notify_all()

    def call(self, function: Callable[[], str]) -> str:
        """On the thread, since an action may start or wake trio's tasks."""
        self.wait()
        if self._over or threading.current_thread() is self._thread:
            return function()
        with self._change:
            self._calls.append((function, answer := Future[str]()))
            self._change.notify_all()
        return answer.result()

    def close(self) -> None:
        if self._process != os.getpid():
            return
        with self._change:
            self._closing = True
            if self._running and not self._over:
                self._interrupt()
            self._change.notify_all()
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _work(self) -> None:
        try:
            trio.run(self._main)
        except BaseException as error:
            self._error = error
        with self._change:
            self._over = True
            self._change.notify_all()

    async def _main(self) -> None:
        self._stop, token = trio.Event(), trio.lowlevel.current_trio_token()
        self._interrupt = lambda: token.run_sync_soon(self._stop.set)
        try:
            await self._prepared.play(self._stop, self._hold)
        finally:
            with self._change:
                self._interrupt = lambda: None

    def _hold(self, play: Play) -> None:
        self.play, market = play, play.market
        self.moment, self._events = market.clock.now(), market.events
        while market.events.behind and not self._closing:
            time.sleep(POLL)
        with self._change:
            self._running = False
            self._change.notify_all()
            while not (self._running or self._closing) or self._calls:
                if self._calls:
                    market.clock.set_back(self.moment)
                    _answer(*self._calls.pop(0))
                else:
                    self._change.wait()
            self._running = True
        market.clock.set_back(self.moment)
        if self._closing and len(market.rounds) < market.scenario.rounds:
            market.interrupt()


def _answer(function: Callable[[], str], answer: Future[str]) -> None:
    try:
        answer.set_result(function())
    except BaseException as error:
        answer.set_exception(error)
