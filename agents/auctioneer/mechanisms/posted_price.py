"""A price tag on each device, which follows the demand."""

import numpy as np

from bidboard.agents.auctioneer.mechanisms.sale import Sale
from bidboard.market.arrays import Floats


class PostedPrice:
    """In the order in which they came, needs buy the free bundle that leaves them most, if any does.

    A bid is taken as the most that its bidder would pay. Prices begin at `opening` times the median
    bid for a device. After each round, that of a device that somebody wanted and found sold rises
    by the share `step`, and that of an unsold one falls by twice that.
    """

    def __init__(self, opening: float = 0.5, step: float = 0.05) -> None:
        self._opening, self._step = opening, step
        self._per_second: Floats = np.empty(0)

    def clear(self, sale: Sale) -> dict[int, float]:
        auction = sale.auction
        if not len(auction):
            return {}
        usual = float(np.median(auction.prices / (np.diff(auction.starts) - 1))) / sale.period
        new = np.full(auction.n_goods - len(self._per_second), self._opening * usual)
        self._per_second = np.append(self._per_second, new)
        tags = np.append(self._per_second * sale.period, np.zeros(auction.n_dummies))
        costs = np.add.reduceat(tags[auction.goods], auction.starts[:-1])
        surplus = (auction.prices - costs).tolist()
        sold: set[int] = set()
        missed: set[int] = set()
        winners = {}
        for bids in sale.needs:
            affordable = [bid for bid in bids if surplus[bid] >= 0]
            affordable.sort(key=surplus.__getitem__, reverse=True)
            missed.update(*(sold.intersection(sale.devices(bid)) for bid in affordable[:1]))
            for bid in affordable:
                if sold.isdisjoint(devices := sale.devices(bid)):
                    sold.update(devices)
                    winners[bid] = float(costs[bid])
                    break
        change = np.full(auction.n_goods, 1 - 2 * self._step)
        change[list(sold)], change[list(missed)] = 1.0, 1 + self._step
        # From a price of nearly nothing it would take too long to rise again.
        self._per_second = np.maximum(self._per_second * change, 0.02 * usual)
        return winners
