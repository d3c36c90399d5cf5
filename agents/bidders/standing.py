"""One agent's standing bids, and the batches that keep the auctioneer's book in step with them."""

import itertools
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from bidboard.agents.auctioneer.book import TICK
from bidboard.agents.auctioneer.letters import NO_DEVICE, WHOLE, Batch, Offer
from bidboard.agents.bidders.bundles import read_bundle
from bidboard.agents.bidders.strategy import Want
from bidboard.market.arrays import Flags, Ints, Longs
from bidboard.market.bids.bid import MAX_PRICE
from bidboard.market.world.devices import Inventory

HEARTBEAT = 2  # Rounds of silence after which a bidder with live bids says that they still stand.


class StandingBids:
    """One agent's standing bids.

    `keys` has what the agent calls each need. A need that is no person's is below 0.
    """

    def __init__(self, bidder: int, devices: Inventory) -> None:
        self.acknowledged = 0
        self.keys: dict[int, Hashable] = {}
        self._bidder, self._devices = bidder, devices
        self._offers: dict[int, tuple[Offer, int]] = {}  # With the batch that first held each.
        self._serial = self._last_change = self._quiet = 0
        self._own_needs = itertools.count(-1, -1)

    def revise(self, answers: Mapping[Hashable, Any]) -> Batch | None:
        """The batch to send, if one is due."""
        if not isinstance(answers, Mapping):
            raise TypeError(f"bid() takes a dict from wants to prices, not {answers!r:.60}")
        own = {key: need for need, key in self.keys.items() if need < 0}
        offers, keys = {}, {}
        for key, answer in answers.items():
            want = key if isinstance(key, Want) else None
            need = want.need if want else own.get(key) or next(self._own_needs)
            offer, before = self._offer(want, answer), self._offers.get(need)
            offers[need] = (
                before if before and _same(before[0], offer) else (offer, self._serial + 1)
            )
            keys[need] = key
        self.keys = keys
        if offers != self._offers:
            self._offers, self._last_change = offers, self._serial + 1
        self._quiet += 1
        if self.acknowledged >= self._last_change and not (offers and self._quiet >= HEARTBEAT):
            return None
        self._serial, self._quiet = self._serial + 1, 0
        changed = {need: offer for need, (offer, at) in offers.items() if at > self.acknowledged}
        return Batch(self._bidder, self._serial, self.acknowledged, changed, frozenset(offers))

    def stands_for(self, need: int, working: Flags) -> bool:
        """Whether it has a bid for the need that the book would take."""
        if need not in self._offers:
            return False
        offer = self._offers[need][0]
        whole = np.append(working, [True] * -NO_DEVICE)[offer.bundles].all(axis=1)
        return bool((whole & (offer.prices * TICK >= 1)).any())

    def _offer(self, want: Want | None, answer: Any) -> Offer:
        if isinstance(answer, Mapping):
            (bundles, units), given = self._own_bundles(want, answer), list(answer.values())
        elif want is not None:
            bundles, given = want.bundles, answer
            units = want.units[bundles] if self._devices.shared and len(want.units) else None
        else:
            raise TypeError(
                f"without a Want, bid a dict from bundles to prices, not {answer!r:.60}"
            )
        prices = np.array(given, np.float64)
        if (
            prices.shape != (len(bundles),)
            or not np.maximum.reduce(abs(prices), initial=0) <= MAX_PRICE
        ):
            raise ValueError(f"bid() must give {len(bundles)} finite prices, not {answer!r:.60}")
        return Offer(bundles, prices, want.person if want else None, units)

    def _own_bundles(self, want: Want | None, bundles: Iterable[Any]) -> tuple[Ints, Longs | None]:
        """Of a device that comes with no units, a want takes its goal's, and any other key all."""
        count = len(self._devices.kinds)
        listed = [read_bundle(bundle, count) for bundle in bundles]
        width = max((len(devices) for devices, _ in listed), default=1)
        rows = np.full((len(listed), width), NO_DEVICE, np.int32)
        for row, (devices, _) in zip(rows, listed, strict=True):
            row[: len(devices)] = devices
        if not self._devices.shared and not any(stated for _, stated in listed):
            return rows, None
        usual = np.full(count - NO_DEVICE, WHOLE if want is None else 1, np.int64)
        if want is not None:
            usual[: len(want.units)] = want.units
        units = usual[rows]
        for of_row, (devices, stated) in zip(units, listed, strict=True):
            of_row[[devices.index(device) for device in stated]] = list(stated.values())
        return rows, units


def _same(a: Offer, b: Offer) -> bool:
    if a.prices.tobytes() != b.prices.tobytes():
        return False
    return _equal(a.bundles, b.bundles) and _equal(a.units, b.units)


def _equal(a: Ints | Longs | None, b: Ints | Longs | None) -> bool:
    return a is b or (a is not None and b is not None and a.tobytes() == b.tobytes())
