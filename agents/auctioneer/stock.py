"""What is left of each device while one round's bids are served. Each bid ends in its need's dummy."""

from collections.abc import Iterator

from bidboard.market.auction import Auction


def units_of(auction: Auction, bid: int) -> list[int]:
    """How many of each of its devices a bid asks for."""
    first, end = auction.starts.item(bid), auction.starts.item(bid + 1) - 1
    if auction.quantities is None:
        return [1] * (end - first)
    units: list[int] = auction.quantities[first:end].tolist()
    return units


class Stock:
    """The devices that are still for sale in one round.

    `left` has the units of each device that nobody has taken. Only its methods may change it.
    """

    def __init__(self, auction: Auction) -> None:
        supply = auction.rules.supply
        self.left: list[int] = [1] * auction.n_goods if supply is None else list(map(int, supply))
        self._auction = auction
        self._sold_out: set[int] = set()

    def lacks(self, bid: int) -> list[int]:
        """The devices of which too little is left for a bid."""
        return [device for device, units in self._asked(bid) if units > self.left[device]]

    def take(self, bid: int) -> bool:
        """Set a bid's units aside, if they are all left. Returns whether they were."""
        # Most bids fail on a device that is sold out, which is quick to see.
        if not self._sold_out.isdisjoint(goods := self._auction.bundle(bid).tolist()):
            return False
        asked, left = list(zip(goods, units_of(self._auction, bid), strict=False)), self.left
        for device, units in asked:
            if units > left[device]:
                return False
        for device, units in asked:
            left[device] -= units
            if not left[device]:
                self._sold_out.add(device)
        return True

    def put_back(self, bid: int) -> None:
        """Undo `take`."""
        for device, units in self._asked(bid):
            self.left[device] += units
            self._sold_out.discard(device)

    def _asked(self, bid: int) -> Iterator[tuple[int, int]]:
        auction = self._auction
        return zip(auction.bundle(bid).tolist(), units_of(auction, bid), strict=False)
