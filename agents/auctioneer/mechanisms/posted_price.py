"""A price tag on each unit of a device, which follows the demand."""

import numpy as np

from bidboard.agents.auctioneer.mechanisms.sale import Sale
from bidboard.market.arrays import Floats
from bidboard.market.auction import Auction


class PostedPrice:
    """A sale at posted prices.

    In the order in which they came, needs buy the free bundle that leaves them most, if any does.

    A bid is taken as the most that its bidder would pay. Prices begin at `opening` times the median
    bid for a device, spread over the units that a bid usually takes. After each round, that of a
    device of which somebody found too little left rises by the share `step`. That of an unsold one
    falls by twice that, and that of one that is partly sold in proportion.
    """

    def __init__(self, opening: float = 0.5, step: float = 0.05) -> None:
        self._opening, self._step = opening, step
        self._per_second: Floats = np.empty(0)

    def clear(self, sale: Sale) -> dict[int, float]:
        auction = sale.auction
        if not len(auction):
            return {}
        stock, units = sale.stock(), 1 if auction.quantities is None else auction.quantities
        capacity = np.array(stock.left, np.float64)
        share = float(np.median(auction.prices / (np.diff(auction.starts) - 1))) / sale.period
        usual = share / _usual_units(auction, capacity)
        new = self._opening * usual[len(self._per_second) :]
        self._per_second = np.append(self._per_second, new)
        tags = np.append(self._per_second * sale.period, np.zeros(auction.n_dummies))
        costs = np.add.reduceat(tags[auction.goods] * units, auction.starts[:-1])
        surplus = (auction.prices - costs).tolist()
        missed: set[int] = set()
        winners = {}
        for bids in sale.needs:
            affordable = [bid for bid in bids if surplus[bid] >= 0]
            affordable.sort(key=surplus.__getitem__, reverse=True)
            for bid in affordable:
                if stock.take(bid):
                    winners[bid] = float(costs[bid])
                    break
                if bid == affordable[0]:
                    missed.update(stock.lacks(bid))
        change = 1 - 2 * self._step * (np.array(stock.left) / capacity)
        change[list(missed)] = 1 + self._step
        # From a price of nearly nothing it would take too long to rise again.
        self._per_second = np.maximum(self._per_second * change, 0.02 * usual)
        return winners


def _usual_units(auction: Auction, capacity: Floats) -> Floats:
    """Of each device: the median part of a shared one that bids ask for, and at least one unit."""
    if auction.quantities is None:
        return np.ones(len(capacity))
    whole = np.append(capacity, np.ones(auction.n_dummies))[auction.goods]
    part = float(np.median(auction.quantities[whole > 1] / whole[whole > 1]))
    return np.maximum(part * capacity, 1.0)
