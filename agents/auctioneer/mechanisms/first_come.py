"""First come, first served: what a building does when it has no market."""

from bidboard.agents.auctioneer.mechanisms.sale import Sale


class FirstCome:
    """A queue: needs take their best free bundle in the order in which they came, and pay nothing.

    Nobody loses devices that they still ask for, but they may move to better ones that are free.
    """

    def clear(self, sale: Sale) -> dict[int, float]:
        stock, prices = sale.stock(), sale.auction.prices.tolist()
        held = {bid for bid in sale.held if stock.take(bid)}
        winners = {}
        for bids in sale.needs:
            for bid in held.intersection(bids):
                stock.put_back(bid)
            for bid in sorted(bids, key=prices.__getitem__, reverse=True):
                if stock.take(bid):
                    winners[bid] = 0.0
                    break
        return winners
