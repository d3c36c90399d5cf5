"""Makes links, bidders and solver agents fail and return."""

import heapq
import math
from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np

from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.market.world.devices import lapse
from bidboard.scenarios.scenario import Faults

Part = Literal["link", "bidder", "solver"]


class Outages:
    """The agent that takes links, bidders and solver agents down, and brings them back."""

    def __init__(
        self,
        clock: Clock,
        faults: Faults,
        set_up: Callable[[Part, int, bool], None],
        rng: np.random.Generator,
    ) -> None:
        self._clock, self._faults, self._set_up, self._rng = clock, faults, set_up, rng
        self._due: list[tuple[float, Part, int, bool]] = []  # With whether it is then up.
        self._changed = clock.signal()

    def watch(self, part: Part, numbers: Iterable[int]) -> None:
        for number in numbers:
            self._plan(part, number, False)
        self._changed.fire()

    def configure(self, faults: Faults) -> None:
        """Times are exponential, so they are simply drawn again."""
        self._faults, planned, self._due = faults, self._due, []
        for _, part, number, up in sorted(planned):
            self._plan(part, number, up)
        self._changed.fire()

    async def cause(self) -> None:
        while True:
            if not await self._changed.wait(self._due[0][0] if self._due else math.inf):
                _, part, number, up = heapq.heappop(self._due)
                self._set_up(part, number, up)
                self._plan(part, number, not up)

    def _plan(self, part: Part, number: int, up: bool) -> None:
        mean = self._faults.downtime if up else getattr(self._faults, f"{part}_uptime")
        heapq.heappush(self._due, (self._clock.now() + lapse(self._rng, mean), part, number, up))
