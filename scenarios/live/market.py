"""The world, the bidders, the auctioneer and its team, on one clock."""

import contextlib
import enum
import functools
import logging
import math
from collections.abc import Awaitable, Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from bidboard.agents.auctioneer.auctioneer import Auctioneer, Clearing
from bidboard.agents.auctioneer.timetable import Timetable
from bidboard.agents.bidders.post import Post
from bidboard.agents.runtime.clocks.clock import Clock, Group
from bidboard.agents.runtime.garbage import collect, no_full_collections, rare_collections
from bidboard.agents.runtime.mail import Network
from bidboard.agents.runtime.plugins import PluginError, blaming, name_of, users_traceback
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.events.stream import Events
from bidboard.market.auction import Auction
from bidboard.market.checks import seed_sequence
from bidboard.market.moments import moment
from bidboard.market.world.person import Person
from bidboard.market.world.world import World
from bidboard.scenarios.live import snapshots
from bidboard.scenarios.live.cast import Cast, Work
from bidboard.scenarios.live.ledger import Ledger
from bidboard.scenarios.live.measures import Measures
from bidboard.scenarios.live.outages import Outages, Part
from bidboard.scenarios.plugins import Plugins
from bidboard.scenarios.scenario import Scenario

AuctionSink = Callable[[int, Auction], Awaitable[None]]


class Rank(enum.IntEnum):
    """The order in which agents go at one simulated moment.

    So at a close the round is measured, then all that acts on the market has its turn, and then the
    next round clears. The demo's turn follows the timeline's, which lets a timeline repeat it.
    """

    ROUNDS = -5
    SCRIPTS = -4
    TIMELINE = -3
    DEMO = -2
    CLEARING = -1
    AGENTS = 0


class Market:
    """A running market: the world, the bidders, the auctioneer and its team, on one clock.

    Attributes:
        scenario: With the settings that are in force now.
        changed: Fires after each tick, award, action and round.
        last_close: When the last of `rounds` ended.
        clearing_since: The close of the round that is being cleared, if there is one.
        failure: What a script or plug-in did that ended the run.
        on_auction: It is awaited with each round's auction, after its awards have gone out.
        seen_roles: Given the solver agents' roles, it returns those that a script is to see.
        on_round: It gives the user's measures of the last of `rounds`.
        hold: It is called at the start and after each round, and no agent runs until it returns.
    """

    def __init__(self, scenario: Scenario, plugins: Plugins, clock: Clock, events: Events) -> None:
        self.scenario, self.clock, self.events, self._plugins = scenario, clock, events, plugins
        world, team, mail, outages, bidders, own, sales = seed_sequence(scenario.seed).spawn(7)
        self.world = _new_world(scenario, plugins, world)
        self.team = Team(scenario.team, clock, events, team)
        self.team.rooms_of = functools.partial(snapshots.rooms_of_bids, self.world)
        self.network = Network(np.random.default_rng(mail), **attrs.asdict(scenario.mail))
        self.timetable = Timetable(scenario.period, scenario.period)
        devices = self.world.devices
        self.auctioneer = Auctioneer(
            clock, self.team, devices, plugins.terms, np.random.default_rng(sales)
        )
        self.post = Post(clock, self.network, self.timetable, devices, self.auctioneer.mailbox)
        self.cast = Cast(
            self.post, self.world, scenario.bidders, scenario.strategies, (bidders, own), self.emit
        )
        self.outages = Outages(clock, scenario.faults, self._set_up, np.random.default_rng(outages))
        self.measures = Measures(self.world)
        self.ledger = Ledger(self.world, self.cast, self.post, self.emit)
        self.rounds: list[Round] = []
        self.duration, self.last_close, self.ended = 0.0, 0.0, False
        self.changed, self._stopping = clock.signal(), clock.signal()
        self.clearing_since: float | None = None
        self.failure: str | None = None
        self.solver_faults: dict[str, None] = {}
        self.pool_jobs = 0
        self.on_auction: AuctionSink | None = None
        self.on_round: Callable[[], Mapping[str, float | None]] = dict
        self.seen_roles: Callable[[list[str | None]], list[str | None]] = list
        self.hold: Callable[[], None] = lambda: None
        self._group: Group | None = None
        self._waiting: list[tuple[Work, Rank]] = []
        self.start(self._hold_rounds, Rank.ROUNDS)
        self.start(self._move_world)
        self.start(self.outages.cause)
        for person in self.world.people:
            self.start(self.cast.add_bidder(person))
        for name, program in plugins.own_agents.items():
            self.start(self.cast.add_own(name, program))

    def start(self, work: Work, rank: Rank = Rank.AGENTS) -> None:
        """One more agent on the market's clock. If a plug-in fails in it, the run ends."""

        async def guarded() -> None:
            with self.ending_on_failure():
                await work()

        if self._group is None:
            self._waiting.append((work, rank))
        else:
            self._group.start(guarded, rank)

    async def run(self) -> None:
        self.emit("building", name=self.scenario.name, **snapshots.building(self.world))
        self._announce_bidders()
        await self.team.warm_up()
        self.clock.set_back(0.0)  # Setting up takes no time from the first period.
        self.outages.watch("link", self.cast.strategies)
        self.outages.watch("bidder", self.cast.strategies)
        self.outages.watch("solver", range(len(self.team.agents)))
        with rare_collections() if self.clock.simulated else no_full_collections():
            async with self.clock.group() as self._group:
                for work, rank in self._waiting:
                    self.start(work, rank)

    def interrupt(self) -> None:
        if not self.ended:
            self.team.interrupt()
            self._stopping.fire()

    @contextlib.contextmanager
    def ending_on_failure(self) -> Iterator[None]:
        try:
            yield
        except PluginError as error:
            if self.failure is None:
                self.failure, traceback = str(error), users_traceback(error.__cause__ or error)
                message = "error: %s%s\nThe run ends, and keeps its %d rounds so far."
                logging.getLogger("bidboard").error(message, error, traceback, len(self.rounds))
                self.emit("fault", message=self.failure)
            self.interrupt()

    @contextlib.contextmanager
    def changing(self) -> Iterator[None]:
        """Around every change to what people want, or gain from their devices."""
        self.measures.accrue(self.clock.now())
        yield
        self.measures.refresh()
        self.changed.fire()

    def emit(self, kind: str, /, **data: Any) -> None:
        self.events.emit(self.clock.now(), kind, **data)

    def welcome(self, people: list[Person]) -> None:
        """Give newcomers their agents."""
        for person in people:
            self.start(self.cast.add_bidder(person))
            self.outages.watch("link", [person.number])
            self.outages.watch("bidder", [person.number])
        self._announce_bidders()

    def _announce_bidders(self) -> None:
        strategies = self.cast.strategies
        self.emit(
            "bidders",
            strategies=[name for number, name in strategies.items() if number >= 0],
            own_agents=[name for number, name in strategies.items() if number < 0],
        )

    def _set_up(self, part: Part, number: int, up: bool) -> None:
        """Take a link, a bidder or a solver agent down, or bring it back."""
        if part == "solver":
            self.team.set_up(number, up)
        elif part == "bidder":
            self.post.mailboxes[number].set_open(up)
        else:
            (self.post.links_down.discard if up else self.post.links_down.add)(number)
        self.emit("outage", part=part, number=number, up=up)

    async def _hold_rounds(self) -> None:
        try:
            await self._pause()
            await self._wait_for_close()
            self.measures.take()
            first_close = self.timetable.close
            await self.give_way()
            while len(self.rounds) < self.scenario.rounds and not self.team.interrupted:
                facts, clearing = await self._clear(len(self.rounds))
                await self._wait_for_close()
                if self.failure is not None:
                    break
                self.duration = moment(max(self.clock.now() - first_close, 0.0))
                self.ledger.send(clearing, self.auctioneer.good_prices, self.measures.welfare)
                self._end_round(Round(**facts, **self.measures.take()))
                await self._pause()
        finally:
            self.ended = True
            assert self._group is not None
            self._group.cancel()

    async def _pause(self) -> None:
        await self.give_way()
        self.hold()
        await self.give_way()

    async def give_way(self, rank: Rank = Rank.CLEARING) -> None:
        """To all that are due now, up to this rank."""

        async def nothing() -> None:
            pass

        async with self.clock.group() as group:
            group.start(nothing, rank)

    async def _wait_for_close(self) -> None:
        if not self.team.interrupted:
            await self._stopping.wait(self.timetable.close)
        self.measures.accrue(self.clock.now())
        self.clearing_since = self.timetable.close

    def _end_round(self, ended: Round) -> None:
        self.last_close = self.clock.now()
        self.rounds.append(ended)
        self.rounds[-1] = attrs.evolve(ended, measures=self.on_round())
        if self.events.observed:
            self.emit("round", **attrs.asdict(self.rounds[-1]))
        self.changed.fire()
        if self.clock.simulated:
            collect(len(self.rounds))

    async def _clear(self, number: int) -> tuple[dict[str, Any], Clearing]:
        if self.events.observed:
            self.ledger.note()
        close, period = self.timetable.close, self.timetable.period
        self.timetable.advance()
        phase, people = self.world.phase.name, sum(person.present for person in self.world.people)
        clearing = await self.auctioneer.clear_round(
            number,
            period,
            moment(close + self.scenario.solve_share * period),
            lambda bids: self.emit("round_start", round=number, bids=bids),
        )
        self.clearing_since = None
        seconds, result = self.clock.now() - close, clearing.result
        late = self.clock.now() > self.timetable.close
        self._award(number, clearing, seconds)
        if self.on_auction is not None:
            await self.on_auction(number, clearing.snapshot.auction)
        self.pool_jobs += sum(role.pool_jobs for role in result.roles.values())
        self.solver_faults |= dict.fromkeys(result.faults)
        return {
            "round": number,
            "time": close,
            "phase": phase,
            "people": people,
            "bids": len(clearing.snapshot.auction),
            "winners": len(clearing.grants),
            "status": result.status,
            "revenue": result.revenue,
            "upper_bound": result.upper_bound,
            "gap": result.gap,
            "paid": math.fsum(grant.paid for grant in clearing.grants),
            "payments_proved": bool(result.payments_proved),
            "seconds": seconds,
            "missed_deadline": late,
            "switches": result.switches,
            "role_seconds": {
                name: role.seconds for name, role in result.roles.items() if role.jobs
            },
        }, clearing

    def _award(self, number: int, clearing: Clearing, seconds: float) -> None:
        self.measures.accrue(self.clock.now())
        self.measures.grant(clearing.grants, clearing.snapshot.auction.rules.supply)
        if self.events.observed:
            awards = snapshots.awards(clearing, self.world)
            awards |= {
                "status": clearing.result.status,
                "seconds": seconds,
                "unbid": self.ledger.unbid(clearing),
            }
            self.emit("award", round=number, mechanism=name_of(self.scenario.mechanism), **awards)
        for bidder, notice in self.auctioneer.notices(
            number, clearing, self.post.mailboxes
        ).items():
            self.post.deliver(bidder, notice)
        self.changed.fire()

    async def _move_world(self) -> None:
        """Tick by tick even when late, so that its course does not depend on the load."""
        world, ticks = self.world, 0
        self.measures.refresh()
        while True:
            if self.events.observed:
                self.emit("crowd", **snapshots.crowd(world))
            ticks += 1
            await self.clock.sleep_until(time := moment(ticks * self.scenario.tick))
            with self.changing():
                for device in world.advance(time):
                    self.emit("device", device=device, working=bool(world.devices.working[device]))
                _steer(world, self._plugins)


def _new_world(scenario: Scenario, plugins: Plugins, seed: np.random.SeedSequence) -> World:
    people = attrs.evolve(scenario.people, count=len(plugins.names) or scenario.people.count)
    world = World(scenario.rooms, scenario.devices, people, scenario.goals, scenario.phases, seed)
    world.names, world.valuation = plugins.names, plugins.valuation
    world.habits.wander = plugins.movement is None
    _steer(world, plugins)
    return world


def _steer(world: World, plugins: Plugins) -> None:
    if plugins.movement is not None:
        with blaming("movement", plugins.movement):
            world.steer(plugins.movement, plugins.walks)
    if plugins.trace is not None and "goal" in plugins.trace.columns:
        world.keep_to(plugins.trace.goal_of)
