"""The bid book: every bidder's live offers, kept up to date by their batches."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from bidboard.agents.auctioneer.letters import NO_DEVICE, WHOLE, Batch, Grant, Offer
from bidboard.agents.auctioneer.stock import Stock, units_of
from bidboard.market.arrays import Flags, Ints, Longs, offsets, segments
from bidboard.market.auction import Auction

EXPIRY = 8  # Rounds without a word, after which a bidder's bids lapse.
TICK = 1e6  # Prices are rounded down to millionths.


class Entry(NamedTuple):
    """One need's offer in the book. `arrival` counts up with each need that the book hears of."""

    bidder: int
    need: int
    offer: Offer
    arrival: int


@attrs.define
class _Account:
    """One bidder's entries, with its last batch's serial and the round in which that came."""

    serial: int = 0
    heard: int = 0
    entries: dict[int, Entry] = attrs.Factory(dict)


class BookSnapshot:
    """The book at one close, as an auction. Its bids come need by need, each with its need's dummy.

    A device that has failed is not for sale, whether or not its bidders know yet. Nor are more
    units than a device has. Without `capacity`, each has one.
    """

    def __init__(
        self,
        entries: list[Entry],
        working: Flags,
        names: Sequence[str],
        capacity: Longs | None = None,
    ) -> None:
        self.needs = [(entry.bidder, entry.need) for entry in entries]
        self._entries = entries
        offers = [entry.offer for entry in entries]
        counts, widths = np.array([o.bundles.shape for o in offers], np.int64).reshape(-1, 2).T
        prices = np.floor(np.concatenate([np.empty(0), *(o.prices for o in offers)]) * TICK) / TICK
        devices = np.concatenate([np.empty(0, np.int32), *(o.bundles.ravel() for o in offers)])
        needs = np.repeat(np.arange(len(offers)), counts)
        starts = offsets(np.repeat(widths, counts))
        kept = prices > 0
        if not working.all():
            broken = np.flatnonzero(~np.append(working, [True] * -NO_DEVICE)[devices])
            kept[np.searchsorted(starts, broken, "right") - 1] = False
        units = None
        if capacity is not None or any(offer.units is not None for offer in offers):
            units, too_many = _units_asked(offers, devices, capacity)
            kept[np.searchsorted(starts, too_many, "right") - 1] = False
        if not kept.all():
            edges = segments(starts, np.flatnonzero(kept))
            devices, units = devices[edges], None if units is None else units[edges]
            prices, needs, starts = prices[kept], needs[kept], offsets(np.diff(starts)[kept])
        if len(gaps := np.flatnonzero(devices == NO_DEVICE)):
            devices, starts = np.delete(devices, gaps), starts - np.searchsorted(gaps, starts)
            units = None if units is None else np.delete(units, gaps)
        self._need_of: Longs = needs
        self._firsts: Longs = np.searchsorted(needs, np.arange(len(offers) + 1))
        bidders = np.array([entry.bidder for entry in entries], np.int64)
        # A guest, and an agent with no person, have numbers below 0.
        lowest = bidders.min(initial=0)
        self.auction = Auction(
            prices,
            starts + np.arange(len(starts)),
            np.insert(devices, starts[1:], len(names) + needs),
            len(names),
            bidders=bidders[needs] - lowest,
            bidder_names=range(lowest, bidders.max(initial=0) + 1),
            good_names=names,
            quantities=None if units is None else np.insert(units, starts[1:], 1),
        )
        if capacity is not None:
            self.auction = self.auction.with_rules(supply=capacity.tolist())

    def grants(self, payments: Mapping[int, float]) -> tuple[Grant, ...]:
        auction, bids = self.auction, np.array(list(payments), np.int64)
        columns = self._need_of[bids], auction.starts[bids], auction.starts[bids + 1] - 1
        grants, asked = [], auction.quantities
        for place, first, end, price, paid in zip(
            *(column.tolist() for column in (*columns, auction.prices[bids])),
            payments.values(),
            strict=True,
        ):
            bidder, need, offer, _ = self._entries[place]
            devices = tuple(auction.goods[first:end].tolist())
            units = (1,) * (end - first) if asked is None else tuple(asked[first:end].tolist())
            grants.append(Grant(bidder, need, devices, price, paid, offer.person, units))
        return tuple(grants)

    def top_bids(self, most: int) -> list[tuple[int, tuple[Grant, ...]]]:
        """For each need that has bids: how many, and the highest of them."""
        ranked = np.lexsort((-self.auction.prices, self._need_of))
        best = ranked[np.arange(len(ranked)) - self._firsts[self._need_of] < most]
        grants = iter(self.grants(dict.fromkeys(best.tolist(), 0.0)))
        counts = filter(None, np.diff(self._firsts).tolist())
        return [(count, tuple(itertools.islice(grants, min(count, most)))) for count in counts]

    def offers(self) -> list[tuple[Entry, range]]:
        """Each need that has any bids, with those."""
        ranges = itertools.starmap(range, itertools.pairwise(self._firsts.tolist()))
        return [(entry, bids) for entry, bids in zip(self._entries, ranges, strict=True) if bids]

    def in_order_of_arrival(self) -> tuple[range, ...]:
        """The bids of each need that has any."""
        return tuple(bids for _, bids in sorted(self.offers(), key=lambda pair: pair[0].arrival))

    def still_bid(self, grants: Iterable[Grant]) -> list[int]:
        """The bids that are for the same need, devices and units as one of the grants.

        They can all win: where a capacity has shrunk, the lowest that no longer fit are left out.
        """
        held = {(grant.bidder, grant.need): grant for grant in grants}
        auction, wanted = self.auction, [held.get(need) for need in self.needs]
        first = np.array([grant.devices[0] if grant else -1 for grant in wanted], np.int32)
        last = np.array([grant.devices[-1] if grant else -1 for grant in wanted], np.int32)
        alike = auction.goods[auction.starts[:-1]] == first[self._need_of]
        alike &= auction.goods[auction.starts[1:] - 2] == last[self._need_of]
        found: dict[int, int] = {}
        for bid, place in zip(
            np.flatnonzero(alike).tolist(), self._need_of[alike].tolist(), strict=True
        ):
            if place not in found and (grant := wanted[place]) and _is_for(auction, bid, grant):
                found[place] = bid
        return _that_fit(auction, list(found.values()))


def _units_asked(
    offers: Sequence[Offer], devices: Ints, capacity: Longs | None
) -> tuple[Longs, Longs]:
    """The units for each entry of `devices`, and the entries that ask for more than there are."""
    rows = (np.ones(o.bundles.size, np.int64) if o.units is None else o.units for o in offers)
    units = np.concatenate([np.empty(0, np.int64), *(row.ravel() for row in rows)])
    whole = 1 if capacity is None else np.append(capacity, [1] * -NO_DEVICE)[devices]
    return np.where(units == WHOLE, whole, units), np.flatnonzero(units > whole)


def _is_for(auction: Auction, bid: int, grant: Grant) -> bool:
    if tuple(auction.bundle(bid)[:-1].tolist()) != grant.devices:
        return False
    return auction.quantities is None or tuple(units_of(auction, bid)) == grant.units


def _that_fit(auction: Auction, bids: list[int]) -> list[int]:
    devices = auction.goods[segments(auction.starts, np.array(bids, np.int64))]
    if np.bincount(devices).max(initial=0) <= 1:
        return bids
    stock, highest_first = Stock(auction), sorted(bids, key=lambda bid: -auction.prices[bid])
    return sorted(bid for bid in highest_first if stock.take(bid))


class Book:
    """The bid book: an account for each bidder."""

    def __init__(self) -> None:
        self._accounts: defaultdict[int, _Account] = defaultdict(_Account)
        self._arrivals = itertools.count()

    def acknowledged(self, bidder: int) -> int:
        return self._accounts[bidder].serial if bidder in self._accounts else 0

    def enter(self, batch: Batch, round_number: int) -> None:
        """A batch is dropped if a later one is in, or if it builds on bids that have lapsed."""
        if not batch.base <= self.acknowledged(batch.bidder) < batch.serial:
            return
        account = self._accounts[batch.bidder]
        account.serial, account.heard = batch.serial, round_number
        entries = account.entries
        for need, offer in batch.changed.items():
            arrival = entries[need].arrival if need in entries else next(self._arrivals)
            entries[need] = Entry(batch.bidder, need, offer, arrival)
        for need in entries.keys() - batch.live:
            del entries[need]

    def close(self, round_number: int) -> list[Entry]:
        """Let silent bidders' bids lapse, and list the rest for a `BookSnapshot`."""
        for bidder, account in list(self._accounts.items()):
            if account.entries and round_number - account.heard >= EXPIRY:
                del self._accounts[bidder]
        return [
            e for _, account in sorted(self._accounts.items()) for e in account.entries.values()
        ]
