"""Step through a scenario, round by round."""

import functools
import threading
import time
import weakref
from collections.abc import AsyncIterator, Iterator
from typing import Any, NamedTuple, Self, Unpack

from bidboard.agents.runtime.pausing import Pausable, on_a_thread
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.events.stream import POLL
from bidboard.scenarios.live.market import Market
from bidboard.scenarios.live.play import Play
from bidboard.scenarios.live.scene import Stage
from bidboard.scenarios.loading import ScenarioSource
from bidboard.scenarios.rounds import Run
from bidboard.scenarios.run import Prepared, RunOptions


class _Pause(NamedTuple):
    """A run that stands still, and the time at which it does."""

    play: Play
    moment: float


class Simulation(Stage, Iterator[Round], AsyncIterator[Round]):
    """A run that moves only when it is told to. It takes the same arguments as `run`.

    Between steps time stands still, on either clock. It then has the properties of a `Scene`, and
    its `act` and `plot_floor`. Iterating gives the rounds that are left, and leaving a `with` block
    ends the run. In trio or asyncio, use `async with`, `async for` and `step_async`.

    A step that is interrupted or cancelled goes on in the background, and the next step returns its
    round. Observers run on threads beside the simulation, so they cannot read or step it.
    """

    def __init__(self, scenario: ScenarioSource, **options: Unpack[RunOptions]) -> None:
        prepared = Prepared("Simulation", scenario, options)
        self._run = Pausable[_Pause]("simulation", functools.partial(_play, prepared))
        self._close = weakref.finalize(self, self._run.close)
        self._given = 0
        play = self._run.wait().play
        self._events = play.market.events
        super().__init__(play.market, play.interventions)

    def __repr__(self) -> str:
        rounds = f"{len(self._market.rounds):,} of {self.scenario.rounds:,} rounds"
        return f"<Simulation of {self.scenario.name} at {self.now:g} s, after {rounds}>"

    def _wait(self) -> _Pause:
        """Until the run stands still, so that it can be read."""
        if self._events.is_observers(threading.current_thread()):
            raise RuntimeError(
                "an observer runs beside the simulation, so it cannot read or step it; "
                "read it between steps, or in a script or a measure"
            )
        return self._run.wait()

    @property
    def _market(self) -> Market:
        return self._wait().play.market

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        return self._wait().moment

    @property
    def result(self) -> Run:
        """The `Run` of the rounds so far."""
        return self._wait().play.result()

    def step(self) -> Round:
        """Run the next round, and return its `Round`. After the last, raise `StopIteration`."""
        if len(self._market.rounds) == self._given:
            self._run.resume()
        if len(self._market.rounds) == self._given:
            raise StopIteration(self._market.failure or "the run is over")
        self._given += 1
        return self._market.rounds[self._given - 1]

    async def step_async(self) -> Round:
        """The same as `step`, while other tasks go on. After the last, raise `StopAsyncIteration`."""
        await self._run.wait_async()
        if len(self._market.rounds) == self._given:
            self._run.resume()
            await self._run.wait_async()
        try:
            return self.step()
        except StopIteration as end:
            raise StopAsyncIteration(*end.args) from None

    def act(self, action: str, **values: Any) -> str:
        """Take an action at once, as `Scene.act` does."""
        self._wait()
        return self._run.call(lambda: Stage.act(self, action, **values))

    def close(self) -> None:
        """End the run and its recording. The simulation can still be read."""
        self._close()

    def __next__(self) -> Round:
        return self.step()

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
            await on_a_thread(self.close)
        finally:
            self.close()  # If the task was cancelled before that began.


async def _play(prepared: Prepared, run: Pausable[_Pause]) -> None:
    """Pause at the start and after each round, once the observers that are waited for have read all."""

    def hold(play: Play) -> None:
        market = play.market
        moment = market.clock.now()
        while market.events.behind and not run.closed:
            time.sleep(POLL)
        run.pause(_Pause(play, moment), on_waking=lambda: market.clock.set_back(moment))
        if run.closed and len(market.rounds) < market.scenario.rounds:
            market.interrupt()

    await prepared.play(run.stop, hold)
