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
    """One bid of a round that has been cleared.

    Attributes:
        bidder, person: The number of the agent that bid and pays, and of the person who gets the
            devices, if anybody does.
        need: A number for the person's goal. Of one need's bids, at most one wins.
        devices, units: The bundle's device numbers, and how many units of each it takes.
        price, won, paid: The price offered, whether the bid won, and what was paid for it.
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
    """A solver agent, as scripts see it.

    Attributes:
        number, role: Its number, and the role that it last took, or None.
        up: Whether it is running. It is not after a fault or an action has killed it.
        pinned: The role that the action `pin` holds it to, or None.
        speed, latency: Its own, as they are now.
    """

    number: int
    role: str | None
    up: bool
    pinned: str | None
    speed: float = 1.0
    latency: float = 0.0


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
        """The `Scenario`, with the settings that are in force at this moment."""
        return self._market.scenario

    @property
    def rounds(self) -> tuple[Round, ...]:
        """A `Round` for each round that is over."""
        return tuple(self._market.rounds)

    @property
    def people(self) -> tuple[PersonView, ...]:
        """All the people, inside the building or not, in the order of their numbers."""
        world = self._market.world
        return tuple(map(world.view_of, world.people))

    @property
    def devices(self) -> tuple[DeviceView, ...]:
        """All the devices, in the order of their numbers."""
        return self._market.world.device_views()

    @property
    def auction(self) -> Auction | None:
        """The last cleared round as an `Auction`, to solve or to write. Before the first, None."""
        last = self._market.auctioneer.last
        return None if last is None else last.snapshot.auction

    @property
    def bids(self) -> tuple[BidView, ...]:
        """The bids of the last cleared round, in the order of `auction`."""
        return self._views(range(len(self.auction or ())))

    @property
    def awards(self) -> tuple[BidView, ...]:
        """The winners among `bids`. They hold their devices now."""
        last = self._market.auctioneer.last
        return self._views(() if last is None else last.result.payments or ())

    @property
    def team(self) -> tuple[SolverView, ...]:
        """The solver agents."""
        agents = self._market.team.agents
        return tuple(
            SolverView(
                number=agent.number,
                role=role,
                up=agent.up,
                pinned=agent.pinned,
                **agent.host._asdict(),
            )
            for agent, role in zip(agents, self._seen([one.role for one in agents]), strict=True)
        )

    def _seen(self, roles: list[str | None]) -> list[str | None]:
        return roles

    def act(self, action: str, **values: Any) -> str:
        """Take an action at once, as in `act("crowd", count=8, room="lab")`.

        It returns a sentence that says what happened. Wrong values raise `InputError`, and change
        nothing.
        """
        if self._market.ended:
            raise InputError("the run is over, so nothing can be done to it")
        return self._interventions.act(action, values)

    def plot_floor(self) -> "Figure":
        """Return a Matplotlib figure of the building, with a line from each person to their devices."""
        from bidboard.blackboard.figures.floor import plot_floor

        return plot_floor(
            snapshots.floor(self._market.world, self._market.auctioneer.last, self.now)
        )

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
    """A running scenario, as its scripts and measures see it. All that it returns is a frozen copy.

    A round is *cleared* once its winners have been chosen. No time passes between a script's waits. A
    script must wait only through the methods here, never with `trio.sleep`, and must start no tasks
    of its own. It is cancelled when the run ends. If it raises, or loops while no time passes, it is
    reported with its line, and the run ends with the rounds so far.
    """

    def __init__(self, market: Market, interventions: Interventions) -> None:
        super().__init__(market, interventions)
        self._watchdog = Watchdog(market.clock, 10_000)

    def __repr__(self) -> str:
        return f"<Scene of {self.scenario.name} at {self.now:g} s>"

    def _seen(self, roles: list[str | None]) -> list[str | None]:
        return self._market.seen_roles(roles)

    async def sleep(self, seconds: float) -> None:
        """Wait for so many seconds of the run's clock."""
        check_number("seconds", seconds, 0)
        await self.sleep_until(self.now + float(seconds))

    async def sleep_until(self, time: float) -> None:
        """Wait until the run's clock shows `time`."""
        check_number("time", time, 0)
        await self._watchdog.before_waiting()
        await self._market.clock.sleep_until(due(float(time), self.now))

    async def wait_for_round(self, number: int | None = None) -> Round:
        """Wait until round `number` is over, or by default the next to end. Return that `Round`."""
        rounds = self._market.rounds
        wanted = len(rounds) if number is None else number
        check_number("the round", wanted, 0, whole=True)
        await self.wait_for(lambda: len(rounds) > wanted)
        return rounds[wanted]

    async def wait_for(self, condition: Callable[[], object], timeout: float = math.inf) -> bool:
        """Wait until `condition()` is true. Return False if `timeout` seconds pass first.

        The condition is asked at once, and then after each tick, award, action and round.
        """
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
