"""One live run, which moves only when it is told to.

A pacer agent sleeps on the run's simulated clock until the time that it is given, and then pauses
the run. No other agent is awake then, so the run can be read and changed safely. The pacer does
nothing else, so a run's events do not depend on how it is paced.

A run may be a branch of another. It then replays that one, with the viewer's deeds, before it first
pauses.
"""

import bisect
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import trio

from bidboard.agents.auctioneer.payments.claims import Unpayable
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
from bidboard.scenarios.branching.history import History, Past, copy_of_minds
from bidboard.scenarios.live.cast import Work
from bidboard.scenarios.live.interventions import Interventions
from bidboard.scenarios.live.market import Market, Rank
from bidboard.scenarios.live.play import Play
from bidboard.scenarios.origin import Origin
from bidboard.scenarios.plugins import load_plugins
from bidboard.scenarios.saving import scenario_text
from bidboard.scenarios.scenario import Scenario
from bidboard.viewer.crowds import room_for_a_crowd
from bidboard.viewer.ending import ending
from bidboard.viewer.guard import allowed
from bidboard.viewer.subject import ENDLESS, Subject

COMING = 3  # How many of a timeline's actions the page is told of beforehand.
WAY_BACK = 30  # Rounds.

Deed = Mapping[str, Any]  # What the viewer did, as an entry of a timeline.


class Branch(NamedTuple):
    """How a run begins: with a `past`, and with `deeds`, up to the time `until`.

    `minds` has what the team had learnt before each recent round of that past.
    """

    past: Past = Past()
    deeds: Sequence[Deed] = ()
    until: float = 0.0
    minds: Mapping[int, Any] = {}


class PacedRun:
    """One side of a live demo. It starts at once; then call `wait` and `release` by turns.

    Attributes:
        deeds: Those so far.
        awards: The time of each recent round's.
    """

    def __init__(
        self,
        subject: Subject,
        settings: Origin | TeamSettings,
        record: Path | None = None,
        branch: Branch | None = None,
    ) -> None:
        self._subject, self._origin, self._record = subject, settings, record
        self._settings: Scenario | TeamSettings
        if isinstance(settings, Origin):
            self._settings = settings.first if branch is None else settings.scenario()
        else:
            self._settings = settings
        self._branch = branch = branch or Branch()
        self.finished, self.deeds, self.awards = False, list(branch.deeds), dict[int, float]()
        timeline = self._settings.timeline if isinstance(self._settings, Scenario) else ()
        self._cues = sorted(timeline, key=lambda entry: entry["at"])
        self._clock = SimulatedClock()
        self._market: Market | None = None
        self._history: History | None = None
        self._minds = dict(branch.minds)
        self._counts: Counter[str] = Counter()
        self._news: list[Event] = []  # Since they were last taken, by the server's thread.
        self._run = Pausable("demo", self._main)

    async def _main(self, run: Pausable[None]) -> None:
        settings, record, scope = self._settings, self._record, trio.CancelScope()

        async def keep_pace() -> None:
            for deed in self._branch.deeds:
                if deed["at"] > self.now:
                    await self._clock.sleep_until(deed["at"])
                values = {key: deed[key] for key in deed.keys() - {"at", "action"}}
                self._interventions.act(deed["action"], values)
            if self._branch.until > self.now:
                await self._clock.sleep_until(self._branch.until)
            while (until := run.pause(None)) is not None:
                await self._clock.sleep_until(until)
            scope.cancel()
            await trio.sleep_forever()  # If it ended by itself, the clock would wake another agent.

        command = "run" if isinstance(settings, Scenario) else "solve"
        with recording_to(record, (), command, self._subject.seed, settings) as observers, scope:
            async with Events(observers) as events:
                events.tap = self._news.append
                if isinstance(settings, Scenario):
                    await self._play(settings, events, keep_pace, run)
                else:
                    await self._solve(settings, events, keep_pace)

    async def _play(
        self, scenario: Scenario, events: Events, pacer: Work, run: Pausable[None]
    ) -> None:
        play = Play(scenario, load_plugins(scenario), self._clock, events)
        market = self._market = play.market
        self._team, self._interventions = market.team, play.interventions

        def hold() -> None:
            history = self._history = self._history or History(play, self._branch.past)
            if history.replaying:
                history.catch_up()
            if not history.replaying:
                self._minds[len(market.rounds)] = copy_of_minds(history.minds())
                self._minds.pop(len(market.rounds) - WAY_BACK, None)
            elif run.closed:
                market.interrupt()

        market.hold, market.ledger.tables = hold, ALWAYS_RECORDED if self._record else ()
        self._interventions.announce_team()
        market.start(pacer, Rank.DEMO)
        await play.run()

    async def _solve(self, settings: TeamSettings, events: Events, pacer: Work) -> None:
        subject, auction = self._subject, self._subject.content
        assert isinstance(auction, Auction)
        rule, name = prepare(subject.payments), name_of(subject.payments)
        ranks = ranks_for(auction, subject.ties, 0, rule)
        self._team = Team(settings, self._clock, events, seed_sequence(subject.seed))
        self._interventions = Interventions(self._team, None, events)
        self._interventions.announce_team()
        async with self._clock.group() as group:
            group.start(pacer)
            try:
                limit = subject.time_limit
                result = await clear(self._team, auction, rule, time_limit=limit, ranks=ranks)
                events.emit(self.now, "winners", **ending(result, name))
            except InputError as error:  # The page outlives a user's role or rule that cannot cope.
                if isinstance(error, Unpayable) and error.result is not None:
                    events.emit(
                        self.now, "winners", **ending(error.result, name), unpaid=str(error)
                    )
                else:
                    events.emit(self.now, "fault", message=str(error))
            group.cancel()

    def branch(
        self, until: float, deeds: int, number: int, record: Path | None = None
    ) -> "PacedRun":
        """Another run, with so many of the deeds. It solves from round `number` on."""
        branch = Branch(deeds=self.deeds[:deeds], until=until)
        if self._history is not None:
            past, minds = self._history.past(), copy_of_minds(self._minds[number])
            past = attrs.evolve(past, rounds=past.rounds[:number], minds=minds)
            earlier = {before: mind for before, mind in self._minds.items() if before < number}
            branch = branch._replace(past=past, minds=earlier)
        made = PacedRun(self._subject, self._origin, record, branch)
        made.awards = {before: time for before, time in self.awards.items() if time < until}
        return made

    def release(self, until: float) -> None:
        self._run.resume(until)

    async def wait(self) -> None:
        await self._run.wait_async()
        self.finished = self._run.over

    def end(self) -> None:
        """End it between two moves, so that its recording is whole. Raises what fails meanwhile."""
        self._run.close()
        self._run.wait()

    def abandon(self) -> None:
        self._run.close(wait=False)

    def take_news(self) -> list[Event]:
        """The events since the last call."""
        news, self._news[:] = list(self._news), []
        for event in news:
            self._counts[event.kind] += 1
            if event.kind == "award":
                self.awards[event.data["round"]] = event.time
                self.awards.pop(event.data["round"] - WAY_BACK + 1, None)
        return news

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

    @property
    def first_policy(self) -> object:
        settings = self._settings
        return (settings.team if isinstance(settings, Scenario) else settings).policy

    def coming(self) -> list[tuple[float, str]]:
        """The timeline's next actions, each with its time."""
        first = bisect.bisect_right(self._cues, self.now, key=lambda entry: entry["at"])
        return [(cue["at"], _in_words(cue)) for cue in self._cues[first : first + COMING]]

    def count(self, *kinds: str) -> int:
        """How many events of these kinds have been taken."""
        return sum(self._counts[kind] for kind in kinds)

    def intervene(self, action: str, values: Mapping[str, Any]) -> str:
        if action == "crowd" and "room" not in values and self._market is not None:
            values = {**values, "room": room_for_a_crowd(self._market)}
        visitors = sum(entry.get("count", 0) for entry in self.deeds)
        values = allowed(action, values, self._subject.policies, self.agents, visitors)
        message = self._run.call(lambda: self._interventions.act(action, values))
        self.deeds.append({"at": self.now, "action": action, **values})
        return message

    def saved(self) -> str:
        """A scenario in TOML that repeats this run. An endless one ends with the present round."""
        scenario = self._settings
        if not isinstance(scenario, Scenario) or self._market is None:
            raise InputError("only a scenario can be saved, and this is a single auction")
        rounds = len(self._market.rounds) + 1 if scenario.rounds >= ENDLESS else scenario.rounds
        scenario = attrs.evolve(scenario, rounds=rounds, timeline=[*scenario.timeline, *self.deeds])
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
