"""The winners as payment rules see them. Amounts are values, so in a tender they are negative."""

import numpy as np

from bidboard.agents.solving.result import Result
from bidboard.market.allocation import Allocation, reserve_prices
from bidboard.market.arrays import Floats, Ints, sums_by
from bidboard.market.errors import InputError
from bidboard.market.model import Model
from bidboard.market.money import tidied


class Unpayable(InputError):
    """The error that a rule sets no payments for some winners. `result` has those, once it is known."""

    result: Result | None = None


class Claims:
    """The winners of an allocation, by bidder, with the limits of what each can pay.

    `bidders` are those that win. Each pays from its entry of `floors` to that of `totals`.
    """

    def __init__(self, allocation: Allocation) -> None:
        self.auction, self.model = allocation.auction, Model.of(allocation.auction)
        self.winners: Ints = np.array(allocation.winners, np.int32)
        self.owners = self.auction.bidders  # The bidder of every bid.
        # `_places` has each winner's bidder, in `bidders`.
        self.bidders, self._places = np.unique(self.owners[self.winners], return_inverse=True)
        values, sign = self.model.values[self.winners], -1 if self.model.tender else 1
        self._reserves = np.minimum(sign * reserve_prices(self.auction)[self.winners], values)
        self.totals = sums_by(self._places, values, len(self.bidders))
        self.floors = sums_by(self._places, self._reserves, len(self.bidders))

    def by_bid(self, owed: Floats) -> Floats:
        """A bidder's surplus is shared by how far each of its bids is from its reserve.

        Bids in a tender that have none share it by their cost.
        """
        values, places = self.model.values[self.winners], self._places
        unlimited = np.where(np.isinf(self._reserves), np.abs(values) + 1e-300, 0.0)
        weights = np.where(np.isinf(self.floors)[places], unlimited, values - self._reserves)
        shares = weights / np.maximum(np.bincount(places, weights), 1e-300)[places]
        alone = np.bincount(places)[places] == 1
        paid = np.where(alone, owed[places], values - shares * (self.totals - owed)[places])
        scale = 4 * float(np.abs(values).sum())  # What is owed is a difference of such sums.
        paid = np.array([tidied(amount, scale) for amount in paid.tolist()])
        return paid.clip(self._reserves, values)
