"""The auctioneer: it closes the book, has it cleared, and tells each bidder the result."""

import functools
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from bidboard.agents.auctioneer.book import Book, BookSnapshot
from bidboard.agents.auctioneer.letters import Batch, Grant, Notice, Offer
from bidboard.agents.auctioneer.mechanisms.sale import Mechanism, Sale
from bidboard.agents.auctioneer.payments.rules import PaymentRule, clear, result_of
from bidboard.agents.auctioneer.payments.users import checked_payments, payments_by
from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.runtime.mail import Mailbox
from bidboard.agents.runtime.plugins import blaming
from bidboard.agents.solving.result import Result
from bidboard.agents.team.team import Team
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats
from bidboard.market.auction import Auction
from bidboard.market.jit.meter import Meter, new_meter
from bidboard.market.world.devices import Inventory

GUEST = -1  # The bidder who stands for somebody outside the building.


@attrs.frozen(eq=False)
class Clearing:
    """One cleared round: the book at its close, the result, and what the winners get."""

    snapshot: BookSnapshot
    result: Result
    grants: tuple[Grant, ...]


@attrs.frozen
class Terms:
    """The terms on which rounds are cleared. With no mechanism, the team clears them."""

    mechanism: Mechanism | None
    payments: PaymentRule
    warm_start: bool


class Auctioneer:
    """The agent that keeps the bid book, has each round cleared, and writes the notices.

    `guest_offer` needs no mail, and stands in every round until it is set to None. `clear` has the team
    solve an auction, and a replay puts its own function there.
    """

    def __init__(
        self, clock: Clock, team: Team, devices: Inventory, terms: Terms, rng: np.random.Generator
    ) -> None:
        self.mailbox: Mailbox[Batch] = Mailbox(clock)
        self.terms = terms
        self.clear: Callable[..., Awaitable[Result]] = functools.partial(clear, team)
        self.guest_offer: Offer | None = None
        self.last: Clearing | None = None
        self.good_prices: Floats = np.empty(0)
        self._clock, self._team, self._devices, self._rng = clock, team, devices, rng
        self._book = Book()
        self._total_paid: defaultdict[int, float] = defaultdict(float)

    async def clear_round(
        self, number: int, period: float, deadline: float, on_close: Callable[[int], None]
    ) -> Clearing:
        """Clear what has arrived by now. Later mail counts in the next round."""
        for batch in self.mailbox.collect():
            self._book.enter(batch, number)
        self._enter_guest(number)
        needs, working = self._book.close(number), self._devices.working.copy()
        terms, last, names = self.terms, self.last, self._devices.names
        capacity = self._devices.capacity if self._devices.shared else None

        def take_snapshot(meter: Meter) -> tuple[BookSnapshot, list[int]]:
            snapshot = BookSnapshot(needs, working, names, capacity)
            meter.spend(200_000 + 10_000 * len(needs) + 10 * len(snapshot.auction.goods))
            return snapshot, snapshot.still_bid(last.grants if last else ())

        snapshot, held = await self._team.executor.call(take_snapshot, new_meter())
        on_close(len(snapshot.auction))
        if terms.mechanism is None:
            result = await self._by_team(terms, snapshot, held, deadline)
        else:
            sale = Sale(
                auction=snapshot.auction,
                round=number,
                period=period,
                needs=snapshot.in_order_of_arrival(),
                held=tuple(held),
                rng=self._rng,
            )
            result = await self._by_mechanism(terms.mechanism, terms.payments, sale)
        self.last = Clearing(snapshot, result, snapshot.grants(result.payments or {}))
        self._settle(self.last.grants, len(names))
        return self.last

    async def _by_team(
        self, terms: Terms, snapshot: BookSnapshot, held: list[int], deadline: float
    ) -> Result:
        prices = self.last.result.good_prices if self.last and terms.warm_start else None
        if prices is not None:
            prices = np.pad(prices, (0, snapshot.auction.n_goods - len(prices)))
        result = await self.clear(
            snapshot.auction,
            terms.payments,
            time_limit=max(deadline - self._clock.now(), 0.0),
            start=held if terms.warm_start else None,
            good_prices=prices,
        )
        if not terms.warm_start:
            self._team.forget()
        return result

    async def _by_mechanism(self, mechanism: Mechanism, rule: PaymentRule, sale: Sale) -> Result:
        def work(meter: Meter) -> Result:
            auction = sale.auction
            meter.spend(200_000 + 200 * len(auction))
            with blaming("mechanism", mechanism):
                answer: Any = mechanism(sale)
                allocation = Allocation(auction, _winners_in(answer, auction))
                given = answer.payments if isinstance(answer, Result) else answer
                if not isinstance(given, Mapping):
                    given = auction.prices[list(allocation.winners)]
                payments = checked_payments(allocation, given)
            bound = sum(float(auction.prices[bids.start : bids.stop].max()) for bids in sale.needs)
            if isinstance(answer, Result) and answer.allocation.auction is auction:
                bound = min(bound, answer.upper_bound)
            paid = payments_by(rule, allocation) if callable(rule) else payments
            return attrs.evolve(
                result := result_of(allocation, paid, bound),
                status="optimal" if result.status == "optimal" else "feasible",
                payments_proved=getattr(answer, "payments_proved", None) is not False,
            )

        began = self._clock.now()
        result = await self._team.executor.call(work, new_meter())
        return attrs.evolve(result, seconds=self._clock.now() - began)

    def _settle(self, grants: Iterable[Grant], devices: int) -> None:
        """A bid is split evenly among its devices, and a device's part among the units sold."""
        earned, sold = [0.0] * devices, [0] * devices
        for grant in grants:
            self._total_paid[grant.bidder] += grant.paid
            for device, units in zip(grant.devices, grant.units, strict=True):
                earned[device] += grant.price / len(grant.devices)
                sold[device] += units
        self.good_prices = np.array(earned) / np.maximum(sold, 1)
        self.good_prices.flags.writeable = False

    def _enter_guest(self, number: int) -> None:
        offers = {} if self.guest_offer is None else {0: self.guest_offer}
        serial = self._book.acknowledged(GUEST)
        if offers or serial:
            self._book.enter(Batch(GUEST, serial + 1, serial, offers, frozenset(offers)), number)

    def notices(self, number: int, clearing: Clearing, bidders: Iterable[int]) -> dict[int, Notice]:
        """A person also hears of what another agent has won for them."""
        won: defaultdict[int, list[Grant]] = defaultdict(list)
        lost = Counter(bidder for bidder, _ in clearing.snapshot.needs)
        for grant in clearing.grants:
            won[grant.bidder].append(grant)
            lost[grant.bidder] -= 1
            if grant.person is not None and grant.person != grant.bidder:
                won[grant.person].append(grant)
        return {
            bidder: Notice(
                round=number,
                acknowledged=self._book.acknowledged(bidder),
                grants=won.get(bidder, ()),
                lost=lost.get(bidder, 0),
                total_paid=self._total_paid.get(bidder, 0.0),
                good_prices=self.good_prices,
            )
            for bidder in bidders
        }


def _winners_in(answer: Any, auction: Auction) -> Any:
    if isinstance(answer, Result | Allocation):
        allocation = answer.allocation if isinstance(answer, Result) else answer
        if len(allocation.auction) != len(auction):
            raise ValueError(
                "those winners are another auction's; return positions in sale.auction"
            )
        return allocation.winners
    if not isinstance(answer, Iterable):
        raise TypeError(f"it must return winning bids, or a dict of payments, not {answer!r:.60}")
    return list(answer)
