"""The bidder agent: once a period it reads its mail, looks around, and sends what has changed."""

import functools
import logging
from collections.abc import Callable
from typing import Any

import numpy as np
import trio

from bidboard.agents.auctioneer.letters import Batch, Grant, Notice, Offer
from bidboard.agents.auctioneer.timetable import Timetable
from bidboard.agents.bidders.senses import Senses
from bidboard.agents.bidders.strategy import Award, Bidder, Want, Win
from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.runtime.mail import Mailbox
from bidboard.agents.runtime.plugins import FAULTS, described
from bidboard.market.bids.bid import MAX_PRICE

HEARTBEAT = 2  # Rounds of silence after which a bidder with live bids says that they still stand.


class BidderAgent:
    """`silent` is for faults: the agent lives on, but neither reads nor sends."""

    def __init__(
        self,
        number: int,
        strategy: Bidder,
        senses: Senses,
        clock: Clock,
        timetable: Timetable,
        send: Callable[[Batch], None],
        on_fault: Callable[[int, str], None],
    ) -> None:
        self.number, self.silent = number, False
        self.mailbox: Mailbox[Notice] = Mailbox(clock)
        self._strategy, self._senses = strategy, senses
        self._clock, self._timetable, self._send, self._on_fault = clock, timetable, send, on_fault
        # A user's strategy may take any time, and in real time nobody must wait for it.
        self._off_thread = not clock.simulated and not type(strategy).__module__.startswith(
            "bidboard."
        )
        self._own_thread = trio.CapacityLimiter(1) if self._off_thread else None
        self._wants: dict[int, Want] = {}
        self._offers: dict[int, tuple[Offer, int]] = {}  # With the batch that first held each.
        self._serial = self._acknowledged = self._last_change = self._quiet = 0
        self._last_round = -1

    async def work(self) -> None:
        crashed = False  # Its mail is still taken in, and thrown away.
        while True:
            notices = self.mailbox.collect()
            if not (self.silent or crashed):
                try:
                    await self._take_turn(notices)
                except FAULTS as error:
                    message = f"bidder {self.number} raised {described(error)}, and bids no more"
                    logging.getLogger("bidboard").warning(message)
                    self._on_fault(self.number, message)
                    crashed = True
            await self._clock.sleep_until(self._timetable.next_look(self._clock.now()))

    async def _take_turn(self, notices: list[Notice]) -> None:
        awards = [self._read(notice) for notice in notices if notice.round > self._last_round]
        self._wants = self._senses.wants(self._timetable.period)
        think = functools.partial(self._think, awards, self._wants)
        if self._off_thread:
            prices = await trio.to_thread.run_sync(
                think, abandon_on_cancel=True, limiter=self._own_thread
            )
        else:
            prices = think()
        self._revise(prices)
        self._quiet += 1
        unheard = self._acknowledged < self._last_change
        if unheard or (self._offers and self._quiet >= HEARTBEAT):
            self._serial, self._quiet = self._serial + 1, 0
            changed = {
                n: offer for n, (offer, at) in self._offers.items() if at > self._acknowledged
            }
            self._send(
                Batch(
                    self.number, self._serial, self._acknowledged, changed, frozenset(self._offers)
                )
            )

    def _think(self, awards: list[Award], wants: dict[int, Want]) -> dict[int, Any]:
        for award in awards:
            self._strategy.learn(award)
        return {need: self._strategy.bid(want) for need, want in wants.items()}

    def _read(self, notice: Notice) -> Award:
        self._last_round, self._acknowledged = notice.round, notice.acknowledged
        wins = tuple(self._win(grant) for grant in notice.grants)
        return Award(round=notice.round, wins=wins, lost=notice.lost, total_paid=notice.total_paid)

    def _win(self, grant: Grant) -> Win:
        want, goal, value = self._wants.get(grant.need), "", 0.0
        if want is not None:
            goal = want.goal
            value = float(want.values[(want.bundles == grant.devices).all(axis=1)].sum())
        return Win(
            goal=goal, devices=grant.devices, price=grant.price, paid=grant.paid, value=value
        )

    def _revise(self, answers: dict[int, Any]) -> None:
        offers = {}
        for need, answer in answers.items():
            want, prices = self._wants[need], np.array(answer, np.float64)
            if prices.shape != want.values.shape or not np.abs(prices).max() <= MAX_PRICE:
                raise ValueError(
                    f"bid() must give {len(want.values)} finite prices, not {answer!r:.60}"
                )
            before = self._offers.get(need)
            if before and before[0].bundles is want.bundles and (before[0].prices == prices).all():
                offers[need] = before
            else:
                offers[need] = Offer(want.bundles, prices), self._serial + 1
        if offers != self._offers:
            self._offers, self._last_change = offers, self._serial + 1
