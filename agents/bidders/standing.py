"""One agent's standing bids, and the batches that keep the auctioneer's book in step with them."""

import itertools
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from bidboard.agents.auctioneer.letters import NO_DEVICE, Batch, Offer
from bidboard.agents.bidders.strategy import Want, device_numbers
from bidboard.market.bids.bid import MAX_PRICE
from bidboard.market.world.devices import Inventory

HEARTBEAT = 2  # Rounds of silence after which a bidder with live bids says that they still stand.


class StandingBids:
    """`keys` has what the agent calls each need. A need that is no person's is below 0."""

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

    def _offer(self, want: Want | None, answer: Any) -> Offer:
        if isinstance(answer, Mapping):
            bundles, given = self._own_bundles(answer), list(answer.values())
        elif want is not None:
            bundles, given = want.bundles, answer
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
        return Offer(bundles, prices, want.person if want else None)

    def _own_bundles(self, bundles: Iterable[Any]) -> Any:
        listed = [device_numbers(bundle, len(self._devices.kinds)) for bundle in bundles]
        rows = np.full((len(listed), max(map(len, listed), default=1)), NO_DEVICE, np.int32)
        for row, bundle in zip(rows, listed, strict=True):
            row[: len(bundle)] = bundle
        return rows


def _same(a: Offer, b: Offer) -> bool:
    if a.prices.tobytes() != b.prices.tobytes():
        return False
    return a.bundles is b.bundles or a.bundles.tobytes() == b.bundles.tobytes()
