"""One live run, which moves only when it is told to.

A pacer agent sleeps on the run's simulated clock until the time that it is given, and then pauses
the run. No other agent is awake then, so the run can be read and changed safely. The pacer does
nothing else, so a run's events do not depend on how it is paced.
"""

import bisect
import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import trio

from bidboard.agents.auctioneer.payments.rules import clear, prepare
from bidboard.agents.auctioneer.ranks import ranks_for
from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.runtime.pausing import Pausable
from bidboard.agents.runtime.plugins import name_of
from bidboard.agents.team.settings import TeamSettings
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.recording import recording_to
from bidboard.blackboard.events.stream import Event, Events
from bidboard.blackboard.tables.columns import ALWAYS_RECORDED
from bidboard.market.auction import Auction
from bidboard.market.checks import seed_sequence
from bidboard.market.errors import InputError
from bidboard.market.settings import plain
from bidboard.scenarios.live.cast import Work
from bidboard.scenarios.live.interventions import Interventions
from bidboard.scenarios.live.market import Market, Rank
from bidboard.scenarios.live.play import Play
from bidboard.scenarios.plugins import load_plugins
from bidboard.scenarios.saving import scenario_text
from bidboard.scenarios.scenario import Scenario
from bidboard.viewer.ending import ending
from bidboard.viewer.guard import allowed
from bidboard.viewer.log import Log
from bidboard.viewer.subject import ENDLESS, Subject

COMING = 3  # How many of a timeline's actions the page is told of beforehand.


class PacedRun:
    """One side of a live demo. It starts at once; then call `wait` and `release` by turns."""

    def __init__(
        self,
        number: int,
        subject: Subject,
        settings: Scenario | TeamSettings,
        log: Log,
        record: Path | None,
    ) -> None:
        self.finished = False
        self._number, self._subject, self._settings, self._log = number, subject, settings, log
        timeline = settings.timeline if isinstance(settings, Scenario) else ()
        self._cues = sorted(timeline, key=lambda entry: entry["at"])
        self._clock = SimulatedClock()
        self._market: Market | None = None
        self._counts: Counter[str] = Counter()
        self._done: list[dict[str, Any]] = []  # By the page, as entries of a timeline.
        self._news: list[Event] = []  # Since the last pause. Only the server's thread has the log.
        self._record = record
        self._run = Pausable("demo", self._main)

    async def _main(self, run: Pausable[None]) -> None:
        settings, record, scope = self._settings, self._record, trio.CancelScope()

        async def keep_pace() -> None:
            while (until := run.pause(None)) is not None:
                await self._clock.sleep_until(until)
            scope.cancel()
            await trio.sleep_forever()  # If it ended by itself, the clock would wake another agent.

        command = "run" if isinstance(settings, Scenario) else "solve"
        with recording_to(record, (), command, self._subject.seed, settings) as observers, scope:
            async with Events(observers) as events:
                events.tap = self._news.append
                if isinstance(settings, Scenario):
                    await self._play(settings, events, keep_pace)
                else:
                    await self._solve(settings, events, keep_pace)

    async def _play(self, scenario: Scenario, events: Events, pacer: Work) -> None:
        play = Play(scenario, load_plugins(scenario), self._clock, events)
        play.market.ledger.tables = ALWAYS_RECORDED if self._record else ()
        self._market, self._team = play.market, play.market.team
        self._interventions = play.interventions
        self._interventions.announce_team()
        play.market.start(pacer, Rank.DEMO)
        await play.run()

    async def _solve(self, settings: TeamSettings, events: Events, pacer: Work) -> None:
        subject, auction = self._subject, self._subject.content
        assert isinstance(auction, Auction)
        rule = prepare(subject.payments)
        ranks = None if rule == "critical" else ranks_for(auction, None, 0)
        self._team = Team(settings, self._clock, events, seed_sequence(subject.seed))
        self._interventions = Interventions(self._team, None, events)
        self._interventions.announce_team()
        async with self._clock.group() as group:
            group.start(pacer)
            try:
                limit = subject.time_limit
                result = await clear(self._team, auction, rule, time_limit=limit, ranks=ranks)
                events.emit(self.now, "winners", **ending(result, name_of(subject.payments)))
            except InputError as error:  # The page outlives a user's role or rule that cannot cope.
                events.emit(self.now, "fault", message=str(error))
            group.cancel()

    def release(self, until: float) -> None:
        self._run.resume(until)

    async def wait(self) -> None:
        await self._run.wait_async()
        self._log_news()
        self.finished = self._run.over

    def end(self) -> None:
        """End it between two moves, so that its recording is whole. Raises what fails meanwhile."""
        self._run.close()
        self._run.wait()

    def _log_news(self) -> None:
        for event in self._news:
            self._counts[event.kind] += 1
            self._log.add(self._number, event)
        self._news.clear()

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

    @property
    def agents(self) -> int:
        return len(self._team.agents)

    def coming(self) -> list[tuple[float, str]]:
        """The timeline's next actions, each with its time."""
        first = bisect.bisect_right(self._cues, self.now, key=lambda entry: entry["at"])
        return [(cue["at"], _in_words(cue)) for cue in self._cues[first : first + COMING]]

    def count(self, *kinds: str) -> int:
        """How many events of these kinds there have been."""
        return sum(self._counts[kind] for kind in kinds)

    def intervene(self, action: str, values: Mapping[str, Any]) -> str:
        visitors = sum(entry.get("count", 0) for entry in self._done)
        values = allowed(action, values, self._subject.policies, self.agents, visitors)
        message = self._run.call(lambda: self._interventions.act(action, values))
        self._log_news()
        self._done.append({"at": self.now, "action": action, **values})
        return message

    def saved(self) -> str:
        """A scenario in TOML that repeats this run. An endless one ends with the present round."""
        scenario = self._settings
        if not isinstance(scenario, Scenario):
            raise InputError("only a scenario can be saved, and this is a single auction")
        rounds = self.count("round") + 1 if scenario.rounds >= ENDLESS else scenario.rounds
        scenario = attrs.evolve(scenario, rounds=rounds, timeline=[*scenario.timeline, *self._done])
        return scenario_text(scenario, self._subject.origin)


def _in_words(cue: Mapping[str, Any]) -> str:
    if cue["action"] == "set":
        return f"{cue['key']} becomes {plain(cue['value'])!s:.60}"
    values = (
        key if value is True else f"not {key}" if value is False else f"{key} {plain(value)}"
        for key, value in cue.items()
        if key not in ("at", "action")
    )
    return f"{cue['action']}: {', '.join(values):.80}".removesuffix(": ")
