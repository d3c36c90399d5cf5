"""One auction for each device, in which nobody can bid for a bundle as a whole."""

from collections import defaultdict

from bidboard.agents.auctioneer.mechanisms.sale import Sale


class ItemByItem:
    """An auction for each device.

    Devices are sold one after another, each to the highest offers for a unit that it has room for.

    Every need aims at its best bundle that it can still complete, and offers an even share of that
    bid for each of its devices. One that ends with an incomplete bundle is let off paying, but the
    devices that it won stand idle for the round.
    """

    def clear(self, sale: Sale) -> dict[int, float]:
        prices, several = sale.auction.prices.tolist(), sale.auction.quantities is not None
        # Each need's bids, the best last. None of them can come back once it is dropped.
        options = [sorted(bids, key=prices.__getitem__) for bids in sale.needs]
        won: list[dict[int, int]] = [{} for _ in options]
        offers: defaultdict[int, list[tuple[float, int, int]]] = defaultdict(list)

        def aim(need: int, next_device: int) -> None:
            """Make an offer for the next device of the best bundle that is left."""
            bids, mine = options[need], won[need]
            while bids:
                devices = sale.devices(bid := bids[-1])
                asked = sale.units(bid) if several else None
                for place, device in enumerate(devices):
                    units = asked[place] if asked else 1
                    if device >= next_device:
                        offers[device].append((prices[bid] / len(devices) / units, -need, units))
                        return
                    if mine.get(device, 0) < units:
                        bids.pop()
                        break
                else:
                    return

        for need in range(len(options)):
            aim(need, 0)
        for device, capacity in enumerate(sale.stock().left):
            if device not in offers:
                continue
            left = capacity
            for _, need, units in sorted(offers.pop(device), reverse=True):
                if units <= left:
                    won[-need][device], left = units, left - units
                aim(-need, device + 1)
        return {bids[-1]: prices[bids[-1]] for bids in options if bids}
