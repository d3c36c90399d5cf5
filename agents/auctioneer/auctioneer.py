"""The auctioneer: it closes the book, has the team clear it, and tells each bidder the result."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

import attrs

from bidboard.agents.auctioneer.book import Book, BookSnapshot
from bidboard.agents.auctioneer.letters import Batch, Grant, Notice, Offer
from bidboard.agents.auctioneer.payments.rules import PaymentRule, clear
from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.runtime.mail import Mailbox
from bidboard.agents.team.result import Result
from bidboard.agents.team.team import Team
from bidboard.market.arrays import Floats
from bidboard.market.jit.meter import Meter, new_meter
from bidboard.market.world.devices import Inventory

GUEST = -1  # The bidder who stands for somebody outside the building.


@attrs.frozen(eq=False)
class Clearing:
    snapshot: BookSnapshot
    result: Result
    grants: tuple[Grant, ...]


class Auctioneer:
    """`guest_offer` needs no mail, and stands in every round until it is set to None."""

    def __init__(
        self, clock: Clock, team: Team, devices: Inventory, payments: PaymentRule, warm_start: bool
    ) -> None:
        self.mailbox: Mailbox[Batch] = Mailbox(clock)
        self._clock, self._team, self._devices = clock, team, devices
        self._payments, self._warm_start = payments, warm_start
        self.guest_offer: Offer | None = None
        self._book = Book()
        self._grants: tuple[Grant, ...] = ()
        self._good_prices: Floats | None = None
        self._total_paid: defaultdict[int, float] = defaultdict(float)

    async def clear_round(
        self, number: int, deadline: float, on_close: Callable[[int], None]
    ) -> Clearing:
        """Clear what has arrived by now. Later mail counts in the next round."""
        for batch in self.mailbox.collect():
            self._book.enter(batch, number)
        self._enter_guest(number)
        needs, working = self._book.close(number), self._devices.working.copy()

        def take_snapshot(meter: Meter) -> tuple[BookSnapshot, list[int]]:
            snapshot = BookSnapshot(needs, working, self._devices.names)
            meter.spend(200_000 + 10_000 * len(needs) + 10 * len(snapshot.auction.goods))
            return snapshot, snapshot.still_bid(self._grants)

        snapshot, start = await self._team.executor.call(take_snapshot, new_meter())
        on_close(len(snapshot.auction))
        result = await clear(
            self._team,
            snapshot.auction,
            self._payments,
            time_limit=max(deadline - self._clock.now(), 0.0),
            start=start if self._warm_start else None,
            good_prices=self._good_prices,
        )
        grants = tuple(snapshot.grant(bid, paid) for bid, paid in (result.payments or {}).items())
        for grant in grants:
            self._total_paid[grant.bidder] += grant.paid
        if self._warm_start:
            self._grants, self._good_prices = grants, result.good_prices
        else:
            self._team.forget()
        return Clearing(snapshot, result, grants)

    def total_paid(self, bidder: int) -> float:
        return self._total_paid.get(bidder, 0.0)

    def _enter_guest(self, number: int) -> None:
        offers = {} if self.guest_offer is None else {0: self.guest_offer}
        serial = self._book.acknowledged(GUEST)
        if offers or serial:
            self._book.enter(Batch(GUEST, serial + 1, serial, offers, frozenset(offers)), number)

    def notices(self, number: int, clearing: Clearing, bidders: Iterable[int]) -> dict[int, Notice]:
        won: defaultdict[int, list[Grant]] = defaultdict(list)
        for grant in clearing.grants:
            won[grant.bidder].append(grant)
        needs = Counter(bidder for bidder, _ in clearing.snapshot.needs)
        return {
            bidder: Notice(
                round=number,
                acknowledged=self._book.acknowledged(bidder),
                grants=tuple(won.get(bidder, ())),
                lost=needs[bidder] - len(won.get(bidder, ())),
                total_paid=self.total_paid(bidder),
            )
            for bidder in bidders
        }
