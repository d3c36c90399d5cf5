"""One auction for each device, in which nobody can bid for a bundle as a whole."""

from collections import defaultdict

from bidboard.agents.auctioneer.mechanisms.sale import Sale


class ItemByItem:
    """Devices are sold one after another, each to the highest offer.

    Every need aims at its best bundle that it can still complete, and offers an even share of that
    bid for each of its devices. One that ends with an incomplete bundle is let off paying, but the
    devices that it won stand idle for the round.
    """

    def clear(self, sale: Sale) -> dict[int, float]:
        prices = sale.auction.prices.tolist()
        # Each need's bids, the best last. None of them can come back once it is dropped.
        options = [sorted(bids, key=prices.__getitem__) for bids in sale.needs]
        won: list[set[int]] = [set() for _ in options]
        offers: defaultdict[int, list[tuple[float, int]]] = defaultdict(list)

        def aim(need: int, next_device: int) -> None:
            """Make an offer for the next device of the best bundle that is left."""
            while options[need]:
                devices = sale.devices(bid := options[need][-1])
                if missing := [device for device in devices if device not in won[need]]:
                    if missing[0] < next_device:
                        options[need].pop()
                        continue
                    offers[missing[0]].append((prices[bid] / len(devices), -need))
                return

        for need in range(len(options)):
            aim(need, 0)
        for device in range(sale.auction.n_goods):
            if made := offers.pop(device, None):
                won[-max(made)[1]].add(device)
                for _, need in made:
                    aim(-need, device + 1)
        return {bids[-1]: prices[bids[-1]] for bids in options if bids}
