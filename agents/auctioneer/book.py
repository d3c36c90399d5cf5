"""The bid book: every bidder's live offers, kept up to date by their batches."""

import itertools
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from bidboard.agents.auctioneer.letters import Batch, Grant, Offer
from bidboard.market.arrays import Flags, Floats, Ints, Longs, offsets
from bidboard.market.auction import Auction

EXPIRY = 8  # Rounds without a word, after which a bidder's bids lapse.
TICK = 1e6  # Prices are rounded down to millionths.


@attrs.frozen(eq=False)
class _Entry:
    """An offer as it goes into an auction: a row per bid, whose last place is for a dummy good."""

    rows: Ints
    prices: Floats


@attrs.define
class _Account:
    serial: int = 0
    heard: int = 0
    entries: dict[int, _Entry] = attrs.Factory(dict)


class BookSnapshot:
    """The book at one close, as an auction. Its bids come need by need."""

    def __init__(
        self, needs: list[tuple[int, int, _Entry]], working: Flags, names: Sequence[str]
    ) -> None:
        self.needs = [(bidder, need) for bidder, need, _ in needs]
        usable = np.append(working, True)
        self._entries = [
            entry if working.all() else _without(entry, usable) for _, _, entry in needs
        ]
        counts = np.array([len(entry.prices) for entry in self._entries], np.int64)
        widths = np.array([entry.rows.shape[1] for entry in self._entries], np.int64)
        self._firsts: Longs = offsets(counts)
        starts = offsets(np.repeat(widths, counts))
        goods = np.concatenate(
            [np.empty(0, np.int32), *(e.rows.reshape(-1) for e in self._entries)]
        )
        goods[starts[1:] - 1] = np.repeat(len(names) + np.arange(len(needs)), counts)
        bidders = np.array([bidder for bidder, _ in self.needs], np.int64)
        self.auction = Auction(
            np.concatenate([np.empty(0), *(entry.prices for entry in self._entries)]),
            starts,
            goods,
            len(names),
            bidders=np.repeat(bidders - bidders.min(initial=0), counts),  # A guest is below 0.
            good_names=names,
        )

    def grant(self, bid: int, paid: float) -> Grant:
        bidder, need = self.needs[int(np.searchsorted(self._firsts, bid, "right")) - 1]
        devices = tuple(self.auction.bundle(bid)[:-1].tolist())
        return Grant(bidder, need, devices, float(self.auction.prices[bid]), paid)

    def top_bids(self, most: int) -> list[tuple[int, list[Grant]]]:
        """For each need that has bids: how many, and the highest of them."""
        tops = []
        for first, entry in zip(self._firsts.tolist(), self._entries, strict=False):
            if best := np.argsort(-entry.prices, kind="stable")[:most].tolist():
                tops.append((len(entry.prices), [self.grant(first + bid, 0.0) for bid in best]))
        return tops

    def still_bid(self, grants: Iterable[Grant]) -> list[int]:
        """The bids that are for the same need and devices as one of the grants."""
        places = {need: place for place, need in enumerate(self.needs)}
        found: list[int] = []
        for grant in grants:
            place = places.get((grant.bidder, grant.need))
            if place is not None:
                rows = self._entries[place].rows
                alike = np.flatnonzero(rows[:, 0] == grant.devices[0])
                same = alike[(rows[alike, :-1] == grant.devices).all(axis=1)]
                found += (self._firsts[place] + same[:1]).tolist()
        return found


class Book:
    def __init__(self) -> None:
        self._accounts: dict[int, _Account] = {}

    def acknowledged(self, bidder: int) -> int:
        return self._accounts[bidder].serial if bidder in self._accounts else 0

    def enter(self, batch: Batch, round_number: int) -> None:
        """A batch is dropped if a later one is in, or if it builds on bids that have lapsed."""
        if not batch.base <= self.acknowledged(batch.bidder) < batch.serial:
            return
        account = self._accounts.setdefault(batch.bidder, _Account())
        account.serial, account.heard = batch.serial, round_number
        entries = account.entries | {need: _entry(offer) for need, offer in batch.changed.items()}
        account.entries = {need: entry for need, entry in entries.items() if need in batch.live}

    def close(self, round_number: int) -> list[tuple[int, int, _Entry]]:
        """Let silent bidders' bids lapse, and list the rest for a `BookSnapshot`."""
        for bidder, account in list(self._accounts.items()):
            if account.entries and round_number - account.heard >= EXPIRY:
                del self._accounts[bidder]
        return list(
            itertools.chain.from_iterable(
                ((bidder, need, entry) for need, entry in account.entries.items())
                for bidder, account in sorted(self._accounts.items())
            )
        )


def _entry(offer: Offer) -> _Entry:
    prices = np.floor(offer.prices * TICK) / TICK
    rows = np.full((len(prices), offer.bundles.shape[1] + 1), -1, np.int32)
    rows[:, :-1] = offer.bundles
    return (
        _Entry(rows, prices)
        if prices.min(initial=1) > 0
        else _Entry(rows[prices > 0], prices[prices > 0])
    )


def _without(entry: _Entry, usable: Flags) -> _Entry:
    """A device that has failed is not for sale, whether or not its bidders know yet."""
    flags = usable[entry.rows]
    if flags.all():
        return entry
    kept = flags.all(axis=1)
    return _Entry(entry.rows[kept], entry.prices[kept])
