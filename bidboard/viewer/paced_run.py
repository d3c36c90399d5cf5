"""One live run, which moves only when it is told to.

A pacer agent sleeps on the run's simulated clock until the time that it is given, and then waits
in real time. While it waits no agent is awake, so the run can be read and changed safely. The
pacer does nothing else, so a run's events do not depend on how it is paced.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import trio

from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.recording import recording_to
from bidboard.blackboard.events.stream import Event, Events, Observer
from bidboard.market.auction import Auction
from bidboard.market.checks import seed_sequence
from bidboard.scenarios.interventions import Interventions, Policies
from bidboard.scenarios.live_market import Market
from bidboard.viewer.log import Log
from bidboard.viewer.subject import Subject


class _Tap(Events):
    """Also writes to the log at once, so that the log is never behind the clock."""

    def __init__(self, observers: Iterable[Observer], log: Log, side: int) -> None:
        super().__init__(observers)
        self._log, self._side = log, side
        self.counts: Counter[str] = Counter()

    @property
    def observed(self) -> bool:
        return True

    def emit(self, time: float, kind: str, /, **data: Any) -> None:
        self.counts[kind] += 1
        self._log.add(self._side, Event(time, kind, data))
        super().emit(time, kind, **data)


class PacedRun:
    """Start `run`, and then `release` and `wait` by turns."""

    def __init__(
        self, number: int, subject: Subject, policies: Policies, policy: str, log: Log
    ) -> None:
        self.policy, self.finished = policy, False
        self._number, self._subject, self._policies, self._log = number, subject, policies, log
        self._clock = SimulatedClock()
        self._market: Market | None = None
        self._go, self._parked, self._until = trio.Event(), trio.Event(), 0.0
        self._scope, self._over = trio.CancelScope(), trio.Event()

    async def run(self, record: Path | None) -> None:
        subject, clock = self._subject, self._clock
        team = attrs.evolve(subject.team, policy=self._policies[self.policy])
        content = subject.content
        if not isinstance(content, Auction):
            content = attrs.evolve(content, team=team, seed=subject.seed, clock="simulated")
        command, settings = ("solve", team) if isinstance(content, Auction) else ("run", content)
        with recording_to(record, (), command, subject.seed, settings) as observers, self._scope:
            async with _Tap(observers, self._log, self._number) as self._events:
                if isinstance(content, Auction):
                    self._team = Team(team, clock, self._events, seed_sequence(subject.seed))
                else:
                    self._market = Market(content, clock, self._events)
                    self._team = self._market.team
                self._interventions = Interventions(self._team, self._market, self._policies)
                self._announce_team()
                async with clock.group() as group:
                    group.start(self._keep_pace)
                    if isinstance(content, Auction):
                        await self._team.solve(content, time_limit=subject.time_limit)
                    elif self._market is not None:
                        await self._market.run()
                    group.cancel()
        self.finished = True
        self._parked.set()
        self._over.set()

    async def end(self) -> None:
        self._scope.cancel()
        await self._over.wait()

    def release(self, until: float) -> None:
        if not self.finished:
            self._until, self._parked = until, trio.Event()
            self._go.set()

    async def wait(self) -> None:
        await self._parked.wait()

    async def _keep_pace(self) -> None:
        while True:
            self._parked.set()
            await self._go.wait()
            self._go = trio.Event()
            await self._clock.sleep_until(self._until)

    @property
    def now(self) -> float:
        return self._clock.now()

    @property
    def solving_since(self) -> float | None:
        if self.finished:
            return None
        return 0.0 if self._market is None else self._market.clearing_since

    @property
    def next_close(self) -> float:
        return math.inf if self._market is None or self.finished else self._market.timetable.close

    def count(self, *kinds: str) -> int:
        """How many events of these kinds there have been."""
        return sum(self._events.counts[kind] for kind in kinds)

    def intervene(self, action: str, values: Mapping[str, Any]) -> str:
        message = self._interventions.intervene(action, values)
        if action == "policy":
            self.policy = values["policy"]
        self._events.emit(self.now, "intervention", action=action, values=values, message=message)
        self._announce_team()
        return message

    def _announce_team(self) -> None:
        team, market = self._team, self._market
        self._events.emit(
            self.now,
            "team",
            policy=self.policy,
            roles=list(dict(team.settings.lineup())),
            agents=[{"up": agent.up, "pinned": agent.pinned} for agent in team.agents],
            solver_latency=team.settings.latency,
            mail_latency=market and market.network.latency,
            period=market and market.timetable.period,
        )
