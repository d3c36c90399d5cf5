"""A scenario in motion: the world, the bidders, the auctioneer and its team, on one clock."""

import functools
from collections.abc import Awaitable, Callable
from typing import Any

import attrs
import numpy as np

from bidboard.agents.auctioneer.auctioneer import Auctioneer, Clearing
from bidboard.agents.auctioneer.letters import Batch
from bidboard.agents.auctioneer.timetable import Timetable
from bidboard.agents.bidders import bidder_named
from bidboard.agents.bidders.agent import BidderAgent
from bidboard.agents.bidders.senses import Senses
from bidboard.agents.runtime.clocks.clock import Clock, Group
from bidboard.agents.runtime.mail import Network
from bidboard.agents.runtime.plugins import distinct_names, make
from bidboard.agents.team.team import Team, no_full_collections
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.events.stream import Events
from bidboard.market.auction import Auction
from bidboard.market.checks import seed_sequence
from bidboard.market.world.person import Person
from bidboard.market.world.world import World
from bidboard.scenarios import snapshots
from bidboard.scenarios.measures import Measures
from bidboard.scenarios.outages import Part, cause_outages
from bidboard.scenarios.rounds import BidderTotals, Run, summarise
from bidboard.scenarios.scenario import Scenario

AuctionSink = Callable[[int, Auction], Awaitable[None]]


class Market:
    """`on_auction` is awaited with each round's auction, after its awards have gone out.

    `clearing_since` is the close of the round that the team is working on, if there is one.
    """

    def __init__(
        self,
        scenario: Scenario,
        clock: Clock,
        events: Events,
        on_auction: AuctionSink | None = None,
    ) -> None:
        self.scenario, self.clock = scenario, clock
        self._events, self._on_auction = events, on_auction
        world, team, mail, outages, self._bidder_seeds = seed_sequence(scenario.seed).spawn(5)
        self.world = World(
            scenario.rooms,
            scenario.devices,
            scenario.people,
            scenario.goals,
            scenario.phases,
            world,
        )
        self.team = Team(scenario.team, clock, events, team)
        self.network = Network(np.random.default_rng(mail), **attrs.asdict(scenario.mail))
        self.timetable = Timetable(scenario.period, 0.0)
        self.auctioneer = Auctioneer(
            clock, self.team, self.world.devices, scenario.payments, scenario.warm_start
        )
        self.measures = Measures(self.world)
        self.bidders: list[BidderAgent] = []
        self.clearing_since: float | None = None
        self._outage_rng = np.random.default_rng(outages)
        self._strategies = dict.fromkeys(scenario.bidders, 0)
        self._name_of = dict(zip(scenario.bidders, distinct_names(scenario.bidders), strict=True))
        self._strategy_names: list[str] = []
        self._links_down: set[int] = set()
        self._rounds: list[Round] = []
        self._faults: dict[str, None] = {}
        self._stopping = clock.signal()
        self._group: Group | None = None
        for person in self.world.people:
            self.add_bidder(person)

    def interrupt(self) -> None:
        self.team.interrupt()
        self._stopping.fire()

    def emit(self, kind: str, /, **data: Any) -> None:
        self._events.emit(self.clock.now(), kind, **data)

    def add_bidder(self, person: Person) -> None:
        """It gets the strategy that is furthest below its share."""
        shares = self.scenario.bidders
        chosen = min(
            (s for s in shares if shares[s]), key=lambda s: (self._strategies[s] + 0.5) / shares[s]
        )
        self._strategies[chosen] += 1
        strategy = make(
            "bidder", bidder_named(chosen) if isinstance(chosen, str) else chosen, "bid", "learn"
        )
        rng = np.random.default_rng(self._bidder_seeds.spawn(1)[0])
        senses = Senses(person, self.world.devices, self.scenario.people.alternatives, rng)
        agent = BidderAgent(
            person.number,
            strategy,
            senses,
            self.clock,
            self.timetable,
            self._post,
            self._bidder_failed,
        )
        self.bidders.append(agent)
        self._strategy_names.append(self._name_of[chosen])
        if self._group is not None:
            self.emit("bidders", strategies=list(self._strategy_names))
            self._group.start(agent.work)

    def set_up(self, part: Part, number: int, up: bool) -> None:
        """Take a link, a bidder or a solver agent down, or bring it back."""
        if part == "solver":
            self.team.set_up(number, up)
        elif part == "bidder":
            self.bidders[number].silent = not up
        else:
            (self._links_down.discard if up else self._links_down.add)(number)
        self.emit("outage", part=part, number=number, up=up)

    async def run(self) -> Run:
        scenario, clock = self.scenario, self.clock
        began = clock.now()
        self.timetable.close = first_close = began + scenario.period
        self.emit("building", name=scenario.name, **snapshots.building(self.world))
        self.emit("bidders", strategies=list(self._strategy_names))
        counts: dict[Part, int] = {
            "link": len(self.bidders),
            "bidder": len(self.bidders),
            "solver": len(self.team.agents),
        }
        with no_full_collections(not clock.simulated):
            async with clock.group() as self._group:
                self._group.start(functools.partial(self._move_world, began))
                self._group.start(
                    functools.partial(
                        cause_outages, clock, scenario.faults, counts, self.set_up, self._outage_rng
                    )
                )
                for bidder in self.bidders:
                    self._group.start(bidder.work)
                await self._hold_rounds()
                self._group.cancel()
        summary = summarise(self._rounds, max(clock.now() - first_close, 0.0)) | {
            "fairness": self.measures.overall_fairness(),
            "letters": self.network.sent,
            "letters_lost": self.network.lost,
        }
        self.emit("summary", **summary)
        return Run(
            scenario=scenario.name,
            clock=scenario.clock,
            seed=scenario.seed,
            rounds=tuple(self._rounds),
            summary=summary,
            bidders=tuple(map(self._totals, range(len(self.bidders)))),
            faults=tuple(self._faults),
            interrupted=self.team.interrupted,
        )

    def _totals(self, bidder: int) -> BidderTotals:
        welfare, wanting = self.measures.totals(bidder)
        return BidderTotals(
            bidder=bidder,
            strategy=self._strategy_names[bidder],
            welfare=welfare,
            paid=self.auctioneer.total_paid(bidder),
            wanting=wanting,
        )

    async def _hold_rounds(self) -> None:
        await self._wait_for_close()
        self.measures.take()
        for number in range(self.scenario.rounds):
            if self.team.interrupted:
                return
            facts = await self._clear(number)
            await self._wait_for_close()
            self._rounds.append(Round(**facts, **self.measures.take()))
            if self._events.observed:
                self.emit("round", **attrs.asdict(self._rounds[-1]))

    async def _wait_for_close(self) -> None:
        if not self.team.interrupted:
            await self._stopping.wait(self.timetable.close)
        self.measures.accrue(self.clock.now())

    async def _clear(self, number: int) -> dict[str, Any]:
        close, period = self.timetable.close, self.timetable.period
        self.timetable.close += period
        phase, people = self.world.phase.name, sum(person.present for person in self.world.people)
        self.clearing_since = close
        clearing = await self.auctioneer.clear_round(
            number,
            close + self.scenario.solve_share * period,
            lambda bids: self.emit("round_start", round=number, bids=bids),
        )
        self.clearing_since = None
        seconds, result = self.clock.now() - close, clearing.result
        self._award(number, clearing)
        if self._on_auction is not None:
            await self._on_auction(number, clearing.snapshot.auction)
        self._faults |= dict.fromkeys(result.faults)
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
            "paid": sum((grant.paid for grant in clearing.grants), 0.0),
            "payments_proved": bool(result.payments_proved),
            "seconds": seconds,
            "missed_deadline": seconds > period,
            "switches": result.switches,
            "role_seconds": {
                name: role.seconds for name, role in result.roles.items() if role.jobs
            },
        }

    def _award(self, number: int, clearing: Clearing) -> None:
        self.measures.accrue(self.clock.now())
        self.measures.grant(clearing.grants)
        if self._events.observed:
            self.emit("award", round=number, **snapshots.awards(clearing, self.world))
        reachable = (n for n in range(len(self.bidders)) if n not in self._links_down)
        for bidder, notice in self.auctioneer.notices(number, clearing, reachable).items():
            self.network.send(self.bidders[bidder].mailbox, notice)

    def _post(self, batch: Batch) -> None:
        if batch.bidder not in self._links_down:
            self.network.send(self.auctioneer.mailbox, batch)

    def _bidder_failed(self, bidder: int, message: str) -> None:
        self._faults[message] = None
        self.emit("fault", bidder=bidder, message=message)

    async def _move_world(self, began: float) -> None:
        """Tick by tick even when late, so that its course does not depend on the load."""
        ticks = 0
        while True:
            self.measures.refresh()
            if self._events.observed:
                self.emit("crowd", **snapshots.crowd(self.world))
            ticks += 1
            await self.clock.sleep_until(began + ticks * self.scenario.tick)
            self.measures.accrue(self.clock.now())
            for device in self.world.advance(ticks * self.scenario.tick):
                self.emit("device", device=device, working=bool(self.world.devices.working[device]))
