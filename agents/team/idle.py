"""The agents that wait for work, and which of them look again when a board has changed.

To wake a whole large team at every change would cost the square of its size, mostly in vain. So a
change wakes the few who have waited longest, and each agent that starts a job wakes two more. One
that leaves nodes lying open wakes the next. So the news spreads for as long as there is work.
"""

from collections import deque

from bidboard.agents.runtime.clocks.clock import Clock, Signal


class Idle:
    """The queue of waiting agents."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._queue: deque[Signal] = deque()
        self._behind = 0  # So many at the head of the queue have not seen the last change.

    def __len__(self) -> int:
        return len(self._queue)

    async def wait(self) -> None:
        self._queue.append(signal := self._clock.signal())
        await signal.wait()

    def announce(self, agents: int) -> None:
        """Something has changed. Wake this many agents now."""
        self._behind = len(self._queue)
        self.pass_on(agents)

    def pass_on(self, agents: int = 2) -> bool:
        """Wake up to this many who have not seen the last change. False if all have."""
        woken = min(agents, self._behind)
        self._behind -= woken
        for _ in range(woken):
            self._queue.popleft().fire()
        return woken > 0
