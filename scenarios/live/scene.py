"""What a script can read of a running market, what it can do to it, and how it waits."""

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import attrs

from bidboard.agents.runtime.clocks.watchdog import Watchdog
from bidboard.blackboard.events.round import Round
from bidboard.market.auction import Auction
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError
from bidboard.market.moments import after, due
from bidboard.market.world.views import DeviceView, PersonView
from bidboard.scenarios.live import snapshots
from bidboard.scenarios.live.interventions import Interventions
from bidboard.scenarios.live.market import Market
from bidboard.scenarios.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@attrs.frozen(kw_only=True)
class BidView:
    """One bid of a cleared round.

    `bidder` pays, and `person` gets `units` of each device. Of a `need`'s bids, at most one wins.
    """

    bidder: int
    person: int | None
    need: int
    devices: tuple[int, ...]
    units: tuple[int, ...]
    price: float
    won: bool
    paid: float


@attrs.frozen(kw_only=True)
class SolverView:
    """A solver agent, with the role that it last took."""

    number: int
    role: str | None
    up: bool
    pinned: str | None


class Stage:
    """What `Scene` and `Simulation` share: the ways to read a market and to act on it.

    All that it gives is a frozen copy, which later changes leave as it is.
    """

    def __init__(self, market: Market, interventions: Interventions) -> None:
        self._its_market, self._interventions = market, interventions

    @property
    def _market(self) -> Market:
        return self._its_market

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        return self._market.clock.now()

    @property
    def scenario(self) -> Scenario:
        """With the settings that are in force now."""
        return self._market.scenario

    @property
    def rounds(self) -> tuple[Round, ...]:
        """Those that are over."""
        return tuple(self._market.rounds)

    @property
    def people(self) -> tuple[PersonView, ...]:
        """By number, inside the building or not."""
        world = self._market.world
        return tuple(map(world.view_of, world.people))

    @property
    def devices(self) -> tuple[DeviceView, ...]:
        """By number."""
        return self._market.world.device_views()

    @property
    def auction(self) -> Auction | None:
        """The last round that was cleared, to solve or to write. Before the first, None."""
        last = self._market.auctioneer.last
        return None if last is None else last.snapshot.auction

    @property
    def bids(self) -> tuple[BidView, ...]:
        """Those of `auction`, in its order."""
        return self._views(range(len(self.auction or ())))

    @property
    def awards(self) -> tuple[BidView, ...]:
        """The winners among `bids`. They hold their devices now."""
        last = self._market.auctioneer.last
        return self._views(() if last is None else last.result.payments or ())

    @property
    def team(self) -> tuple[SolverView, ...]:
        return tuple(
            SolverView(number=agent.number, role=agent.role, up=agent.up, pinned=agent.pinned)
            for agent in self._market.team.agents
        )

    def act(self, action: str, **values: Any) -> str:
        """Do now what a timeline can do; docs/scripts.md lists the actions. Returns what happened."""
        if self._market.ended:
            raise InputError("the run is over, so nothing can be done to it")
        return self._interventions.act(action, values)

    def plot_floor(self) -> "Figure":
        """The building as it is now, with a line from each person to each device that they hold."""
        from bidboard.scenarios.plots import plot_floor

        return plot_floor(snapshots.floor(self._market.world, self._market.auctioneer.last))

    def _views(self, bids: Iterable[int]) -> tuple[BidView, ...]:
        if (last := self._market.auctioneer.last) is None:
            return ()
        paid = last.result.payments or {}
        asked = {bid: paid.get(bid, 0.0) for bid in bids}
        return tuple(
            BidView(won=bid in paid, **attrs.asdict(grant, recurse=False))
            for bid, grant in zip(asked, last.snapshot.grants(asked), strict=True)
        )


class Scene(Stage):
    """What a scenario's scripts and measures are given. No time passes between a script's waits.

    A script must wait only through these methods, and only in the task that it was started in.
    It is cancelled when the run ends.
    """

    def __init__(self, market: Market, interventions: Interventions) -> None:
        super().__init__(market, interventions)
        self._watchdog = Watchdog(market.clock, 10_000)

    def __repr__(self) -> str:
        return f"<Scene of {self.scenario.name} at {self.now:g} s>"

    async def sleep(self, seconds: float) -> None:
        check_number("seconds", seconds, 0)
        await self.sleep_until(self.now + float(seconds))

    async def sleep_until(self, time: float) -> None:
        check_number("time", time, 0)
        await self._watchdog.before_waiting()
        await self._market.clock.sleep_until(due(float(time), self.now))

    async def wait_for_round(self, number: int | None = None) -> Round:
        """Until that round is over, or else the next to end. The first is 0."""
        rounds = self._market.rounds
        wanted = len(rounds) if number is None else number
        check_number("the round", wanted, 0, whole=True)
        await self.wait_for(lambda: len(rounds) > wanted)
        return rounds[wanted]

    async def wait_for(self, condition: Callable[[], object], timeout: float = math.inf) -> bool:
        """Ask now, and after each tick, award and round. False if `timeout` seconds pass first."""
        if not callable(condition):
            raise InputError("wait_for takes a function, as in wait_for(lambda: scene.now > 3)")
        check_number("timeout", timeout, 0)
        await self._watchdog.before_waiting()
        until = after(self.now, timeout)
        while not condition():
            if self.now >= until:
                return False
            await self._market.changed.wait(until)
        return True
