"""The bid book: every bidder's live offers, kept up to date by their batches."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from bidboard.agents.auctioneer.letters import NO_DEVICE, Batch, Grant, Offer
from bidboard.market.arrays import Flags, Ints, Longs, offsets, segments
from bidboard.market.auction import Auction

EXPIRY = 8  # Rounds without a word, after which a bidder's bids lapse.
TICK = 1e6  # Prices are rounded down to millionths.


class Entry(NamedTuple):
    """`arrival` counts up with each need that the book hears of."""

    bidder: int
    need: int
    offer: Offer
    arrival: int


@attrs.define
class _Account:
    serial: int = 0
    heard: int = 0
    entries: dict[int, Entry] = attrs.Factory(dict)


class BookSnapshot:
    """The book at one close, as an auction. Its bids come need by need, each with its need's dummy.

    A device that has failed is not for sale, whether or not its bidders know yet.
    """

    def __init__(self, entries: list[Entry], working: Flags, names: Sequence[str]) -> None:
        self.needs = [(entry.bidder, entry.need) for entry in entries]
        self._entries = entries
        offers = [entry.offer for entry in entries]
        counts, widths = np.array([o.bundles.shape for o in offers], np.int64).reshape(-1, 2).T
        prices = np.floor(np.concatenate([np.empty(0), *(o.prices for o in offers)]) * TICK) / TICK
        devices = np.concatenate([np.empty(0, np.int32), *(o.bundles.ravel() for o in offers)])
        needs, starts = (
            np.repeat(np.arange(len(offers)), counts),
            offsets(np.repeat(widths, counts)),
        )
        kept = prices > 0
        if not working.all():
            broken = np.flatnonzero(~np.append(working, [True] * -NO_DEVICE)[devices])
            kept[np.searchsorted(starts, broken, "right") - 1] = False
        if not kept.all():
            devices = devices[segments(starts, np.flatnonzero(kept))]
            prices, needs, starts = prices[kept], needs[kept], offsets(np.diff(starts)[kept])
        if len(gaps := np.flatnonzero(devices == NO_DEVICE)):
            devices, starts = np.delete(devices, gaps), starts - np.searchsorted(gaps, starts)
        self._need_of: Longs = needs
        self._firsts: Longs = np.searchsorted(needs, np.arange(len(offers) + 1))
        bidders = np.array([entry.bidder for entry in entries], np.int64)
        self.auction = Auction(
            prices,
            starts + np.arange(len(starts)),
            np.insert(devices, starts[1:], len(names) + needs),
            len(names),
            bidders=_from_zero(bidders)[needs],
            bidder_names=_names(bidders),
            good_names=names,
        )

    def grants(self, payments: Mapping[int, float]) -> tuple[Grant, ...]:
        auction, bids = self.auction, np.array(list(payments), np.int64)
        columns = self._need_of[bids], auction.starts[bids], auction.starts[bids + 1] - 1
        grants = []
        for place, first, end, price, paid in zip(
            *(column.tolist() for column in (*columns, auction.prices[bids])),
            payments.values(),
            strict=True,
        ):
            bidder, need, offer, _ = self._entries[place]
            devices = tuple(auction.goods[first:end].tolist())
            grants.append(Grant(bidder, need, devices, price, paid, offer.person))
        return tuple(grants)

    def top_bids(self, most: int) -> list[tuple[int, tuple[Grant, ...]]]:
        """For each need that has bids: how many, and the highest of them."""
        ranked = np.lexsort((-self.auction.prices, self._need_of))
        best = ranked[np.arange(len(ranked)) - self._firsts[self._need_of] < most]
        grants = iter(self.grants(dict.fromkeys(best.tolist(), 0.0)))
        counts = filter(None, np.diff(self._firsts).tolist())
        return [(count, tuple(itertools.islice(grants, min(count, most)))) for count in counts]

    def in_order_of_arrival(self) -> tuple[range, ...]:
        """The bids of each need that has any."""
        order = sorted(range(len(self._entries)), key=lambda place: self._entries[place].arrival)
        firsts = self._firsts.tolist()
        return tuple(filter(None, (range(firsts[place], firsts[place + 1]) for place in order)))

    def still_bid(self, grants: Iterable[Grant]) -> list[int]:
        """The bids that are for the same need and devices as one of the grants."""
        held = {(grant.bidder, grant.need): grant.devices for grant in grants}
        auction, wanted = self.auction, [held.get(need, ()) for need in self.needs]
        first = np.array([devices[0] if devices else -1 for devices in wanted], np.int32)
        last = np.array([devices[-1] if devices else -1 for devices in wanted], np.int32)
        alike = auction.goods[auction.starts[:-1]] == first[self._need_of]
        alike &= auction.goods[auction.starts[1:] - 2] == last[self._need_of]
        found: dict[int, int] = {}
        for bid, place in zip(
            np.flatnonzero(alike).tolist(), self._need_of[alike].tolist(), strict=True
        ):
            if place not in found and tuple(auction.bundle(bid)[:-1].tolist()) == wanted[place]:
                found[place] = bid
        return list(found.values())


def _from_zero(bidders: Longs) -> Ints:
    return np.array(bidders - bidders.min(initial=0), np.int32)


def _names(bidders: Longs) -> range:
    """A guest, and an agent with no person, have numbers below 0."""
    return range(bidders.min(initial=0), bidders.max(initial=0) + 1)


class Book:
    def __init__(self) -> None:
        self._accounts: dict[int, _Account] = {}
        self._arrivals = itertools.count()

    def acknowledged(self, bidder: int) -> int:
        return self._accounts[bidder].serial if bidder in self._accounts else 0

    def enter(self, batch: Batch, round_number: int) -> None:
        """A batch is dropped if a later one is in, or if it builds on bids that have lapsed."""
        if not batch.base <= self.acknowledged(batch.bidder) < batch.serial:
            return
        account = self._accounts.get(batch.bidder) or self._accounts.setdefault(
            batch.bidder, _Account()
        )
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
