"""The winners as payment rules see them. Amounts are values, so in a tender they are negative."""

import attrs
import numpy as np

from bidboard.market.allocation import Allocation, reserve_prices
from bidboard.market.arrays import Floats, Ints, sums_by
from bidboard.market.model import Model
from bidboard.market.money import tidied


@attrs.frozen(eq=False)
class Claims:
    """The winners of an allocation, by bidder, with the limits of what each can pay.

    `bidders` are those that win. Each pays from its entry of `floors` to that of `totals`.
    """

    allocation: Allocation
    model: Model
    winners: Ints
    bidders: Ints
    totals: Floats
    floors: Floats
    _places: Ints  # Each winner's bidder, in `bidders`.
    _reserves: Floats

    @staticmethod
    def of(allocation: Allocation, model: Model) -> "Claims":
        auction, winners = allocation.auction, np.array(allocation.winners, np.int32)
        bidders, places = np.unique(auction.bidders[winners], return_inverse=True)
        values = model.values[winners]
        reserves = np.minimum(
            reserve_prices(auction)[winners] * (-1 if model.tender else 1), values
        )
        totals, floors = (sums_by(places, by, len(bidders)) for by in (values, reserves))
        return Claims(
            allocation, model, winners, bidders, totals, floors, places.astype(np.int32), reserves
        )

    @property
    def owners(self) -> Ints:
        """The bidder of every bid."""
        return self.allocation.auction.bidders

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
