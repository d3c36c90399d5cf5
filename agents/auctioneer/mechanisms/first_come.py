"""First come, first served: what a building does when it has no market."""

from bidboard.agents.auctioneer.mechanisms.sale import Sale


class FirstCome:
    """Needs take their best free bundle in the order in which they came, and pay nothing.

    Nobody loses devices that they still ask for, but they may move to better ones that are free.
    """

    def clear(self, sale: Sale) -> dict[int, float]:
        held, prices = set(sale.held), sale.auction.prices.tolist()
        taken = {device for bid in held for device in sale.devices(bid)}
        winners = {}
        for bids in sale.needs:
            for bid in held.intersection(bids):
                taken.difference_update(sale.devices(bid))
            for bid in sorted(bids, key=prices.__getitem__, reverse=True):
                if taken.isdisjoint(devices := sale.devices(bid)):
                    taken.update(devices)
                    winners[bid] = 0.0
                    break
        return winners
