"""What an agent in the market can do. Ours and a user's are async functions of one of these."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import trio

from bidboard.agents.auctioneer.letters import Grant, Notice
from bidboard.agents.bidders.post import AUCTIONEER, Address, Post
from bidboard.agents.bidders.senses import Senses
from bidboard.agents.bidders.standing import StandingBids
from bidboard.agents.bidders.strategy import Award, Want, Win
from bidboard.agents.runtime.clocks.watchdog import Watchdog
from bidboard.agents.runtime.mail import Letter, Mailbox
from bidboard.market.arrays import Floats
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError
from bidboard.market.exits import exit_safely
from bidboard.market.moments import after

Value = TypeVar("Value")


class Agent:
    """An agent's place in the market: its mailbox, its clock, its bids and perhaps a person.

    An async function that is listed in a scenario's `bidders` or `own_agents` is called with one.
    The function must wait only through the methods here, and must start no tasks of its own. If it
    raises, it is reported and stops, and the run goes on. Its letters are subject to the scenario's
    `mail` and `faults`. While it is down, its mail is lost both ways.

    Attributes:
        name: Its address: its person's number, or its name in the scenario's `own_agents`.
        rng: Its own seeded NumPy generator.
    """

    def __init__(
        self,
        name: Address,
        number: int,
        post: Post,
        rng: np.random.Generator,
        senses: Senses | None,
        bids: StandingBids,
    ) -> None:
        self.name, self.rng = name, rng
        self._number, self._post, self._senses, self._clock = number, post, senses, post.clock
        self._mailbox: Mailbox[Letter | Notice] = post.register(name, number)
        self._bids = bids
        self._inbox: list[Letter] = []
        self._last_round = -1
        self._held: dict[int, tuple[int, ...]] = {}
        self._wants: list[Want] = []
        self._good_prices: Floats = np.empty(0)
        # It may get a letter from everybody at once.
        self._watchdog = Watchdog(post.clock, 100_000)
        self._own_thread: trio.CapacityLimiter | None = None

    def __repr__(self) -> str:
        return f"<Agent {self.name}>"

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        return self._clock.now()

    @property
    def period(self) -> float:
        """Seconds between rounds."""
        return self._post.timetable.period

    @property
    def directory(self) -> Mapping[Address, str]:
        """A mapping from every agent's address to the name of its strategy or function."""
        return self._post.directory

    def wants(self) -> list[Want]:
        """Return a `Want` for each of its person's goals that can be served here and now.

        An agent without a person has none.
        """
        if self._senses is not None:
            self._take_in()
            self._wants = self._senses.wants(self.now, self.period, self._good_prices, self._held)
        return list(self._wants)

    def bid(self, offers: Mapping[Any, Any]) -> None:
        """Send bids to the auctioneer. They replace all of the agent's earlier ones.

        Call it every round: that makes up for lost letters, and bids lapse after 8 rounds of
        silence. `offers` is a dict, and at most one bid of each key wins. There are two kinds of
        key:

        - A `Want`, perhaps one that another agent sent. Its value is a price for each of the want's
          bundles, or a dict from bundles to prices. The want's person gets the devices, and this
          agent pays.
        - Anything else, such as `"spare"`, for a purchase that serves nobody. Its value is a dict
          from bundles to prices.

        Of a shared device, a bid takes the units that the want's goal does, and with no want all of
        them. For another number, put a pair `(device, units)` in the bundle.
        """
        self._take_in()
        if (batch := self._bids.revise(offers)) is not None:
            self._post.send(self._number, AUCTIONEER, batch)

    def send(self, to: Address, body: Any) -> None:
        """Send any object to the agent at an address. It is not copied, so do not change it
        afterwards.
        """
        if to == AUCTIONEER:
            raise InputError("the auctioneer reads only bids; send them with bid()")
        self._post.send(self._number, to, Letter(self.name, body))

    def collect(self) -> list[Letter]:
        """Take the letters that have arrived. Each has a `sender` and a `body`.

        After each round, the sender `"auctioneer"` sends an `Award`.
        """
        self._take_in()
        letters, self._inbox = self._inbox, []
        return letters

    async def receive(self, timeout: float = math.inf) -> list[Letter]:
        """Wait for a letter, and take all that have arrived. After `timeout` seconds, return none."""
        check_number("timeout", timeout, 0)
        await self._watchdog.before_waiting()
        until = after(self.now, timeout)
        while not (letters := self.collect()) and self.now < until:
            await self._mailbox.wait(until)
        return letters

    async def sleep(self, seconds: float) -> None:
        """Wait for so many seconds of the run's clock."""
        check_number("seconds", seconds, 0)
        await self._watchdog.before_waiting()
        await self._clock.sleep_until(after(self.now, seconds))

    async def next_look(self) -> None:
        """Wait until the next time to bid: a fifth of a period before a close, with the agent up."""
        while True:
            await self._clock.sleep_until(self._post.timetable.next_look(self._clock.now()))
            if self._post.is_up(self._number):
                return

    async def think(self, function: Callable[..., Value], *args: Any) -> Value:
        """Call a slow function. On the wall clock it runs on a thread, and holds up no other agent."""
        if self._clock.simulated:
            return function(*args)
        self._own_thread = self._own_thread or trio.CapacityLimiter(1)
        work = functools.partial(exit_safely, function, *args, trusted=False)
        return await trio.to_thread.run_sync(work, abandon_on_cancel=True, limiter=self._own_thread)

    def _take_in(self) -> None:
        for letter in self._mailbox.collect():
            if isinstance(letter, Letter):
                self._inbox.append(letter)
            elif letter.round > self._last_round:
                self._inbox.append(Letter(AUCTIONEER, self._read(letter)))

    def _read(self, notice: Notice) -> Award:
        self._last_round, self._bids.acknowledged = notice.round, notice.acknowledged
        self._held = {grant.need: grant.devices for grant in notice.grants}
        self._good_prices = notice.good_prices
        return Award(
            round=notice.round,
            wins=tuple(map(self._win, notice.grants)),
            lost=notice.lost,
            total_paid=notice.total_paid,
            good_prices=notice.good_prices,
        )

    def _win(self, grant: Grant) -> Win:
        key = self._bids.keys.get(grant.need)
        if key is None:
            key = next((want for want in self._wants if want.need == grant.need), "")
        pairs = zip(grant.devices, grant.units, strict=True)
        bundle = pairs if self._post.devices.shared else grant.devices
        return Win(
            goal=key.goal if isinstance(key, Want) else str(key),
            devices=grant.devices,
            price=grant.price,
            paid=grant.paid,
            value=key.value_of(bundle) if isinstance(key, Want) else 0.0,
            person=grant.person,
            units=grant.units,
        )
