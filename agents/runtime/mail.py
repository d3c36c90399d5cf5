"""Mailboxes, and the network that carries letters to them.

A letter's arrival time is drawn when it is sent, so a busy sender or receiver delays no mail.
"""

import heapq
import itertools
import math
from typing import Any, Generic, TypeVar

import attrs
import numpy as np

from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.market.moments import after

Message = TypeVar("Message")


@attrs.frozen
class Letter:
    """What an agent finds in its mail."""

    sender: int | str
    body: Any


class Mailbox(Generic[Message]):
    """One agent's incoming mail, in order of arrival. What arrives while it is not `open` is lost."""

    def __init__(self, clock: Clock) -> None:
        self.open, self.abandoned = True, False
        self._clock = clock
        self._letters: list[tuple[float, int, Message]] = []
        self._arrived: list[Message] = []
        self._sequence = itertools.count()
        self._posted = clock.signal()

    def put(self, message: Message, delay: float = 0.0, jitter: float = 0.0) -> None:
        if not self.abandoned:
            now = self._clock.now()
            arrival = now + (delay + jitter) if jitter else after(now, delay)
            heapq.heappush(self._letters, (arrival, next(self._sequence), message))
            self._posted.fire()

    def set_open(self, is_open: bool) -> None:
        self._sort()
        self.open = is_open
        self._posted.fire()

    def collect(self) -> list[Message]:
        """Take all that has arrived, without waiting."""
        self._sort()
        if not self.open:
            return []
        arrived, self._arrived = self._arrived, []
        return arrived

    async def wait(self, until: float = math.inf) -> None:
        """Until there may be something to collect."""
        await self._posted.wait(min(until, self._letters[0][0]) if self._letters else until)

    def _sort(self) -> None:
        while self._letters and self._letters[0][0] <= self._clock.now():
            message = heapq.heappop(self._letters)[2]
            if self.open:
                self._arrived.append(message)


@attrs.define
class Network:
    """The carrier of letters.

    A letter takes `latency` plus an exponential delay of mean `jitter`, or is lost.
    """

    rng: np.random.Generator
    latency: float = 0.0
    jitter: float = 0.0
    loss: float = 0.0
    sent: int = attrs.field(default=0, init=False)
    lost: int = attrs.field(default=0, init=False)

    def send(self, mailbox: Mailbox[Message], message: Message) -> None:
        self.sent += 1
        if self.loss and self.rng.random() < self.loss:
            self.lost += 1
        else:
            spread = self.rng.exponential(self.jitter) if self.jitter else 0.0
            mailbox.put(message, self.latency, spread)
