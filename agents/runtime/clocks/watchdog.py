"""Stops a loop whose waits all end at once from holding up every other agent for ever."""

import trio

from bidboard.agents.runtime.clocks.clock import Clock


class Watchdog:
    """A limit on one agent's waits at one simulated moment. Real time passes by itself."""

    def __init__(self, clock: Clock, most: int) -> None:
        self._clock, self._most = clock, most
        self._moment, self._waits = 0.0, 0

    async def before_waiting(self) -> None:
        if not self._clock.simulated:
            await trio.lowlevel.checkpoint()
            return
        now = self._clock.now()
        self._moment, self._waits = now, self._waits + 1 if now == self._moment else 1
        if self._waits > self._most:
            raise RuntimeError(
                f"it loops while no time passes: {self._most:,} waits ended at once, at {now:g} s"
            )
