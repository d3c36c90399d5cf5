"""What a mechanism is: it is shown one round's bids, and names the winners."""

from collections.abc import Callable, Iterable, Mapping
from typing import cast

import attrs
import numpy as np

from bidboard.agents.auctioneer.stock import Stock, units_of
from bidboard.market.auction import Auction


@attrs.frozen(kw_only=True, eq=False)
class Sale:
    """One round's bids, as a mechanism is given them. A bid is known by its position in `auction`.

    The mechanism returns the winning bids, which then pay their prices, or a dict of what each
    winner pays. A payment rule of your own replaces those payments. It is an error if the winners
    take more of a device than it has. A mechanism that ignores units, and gives each device to one
    winner, is therefore valid even where devices are shared.

    Since no solver proves a bound, the round's `upper_bound` is only the sum of each need's best
    bid, and its `status` is `feasible` unless it earns that much. A mechanism may instead return
    the `Result` of
    `bidboard.solve(sale.auction, ...)`, whose payments and bound then count.

    Attributes:
        auction: The round's `Auction`, whose goods are the devices. `auction.prices` is an array.
        round, period: The round's number, and the seconds between rounds.
        needs: For each need, oldest first, the range of its bids. At most one of them may win.
        held: The bids for exactly what their needs won in the last round. They can all win again.
        rng: The mechanism's own seeded NumPy generator.
    """

    auction: Auction = attrs.field(repr=False)
    round: int
    period: float
    needs: tuple[range, ...] = attrs.field(repr=False)
    held: tuple[int, ...] = attrs.field(repr=False)
    rng: np.random.Generator = attrs.field(repr=False)

    def devices(self, bid: int) -> list[int]:
        """The numbers of the devices that a bid asks for."""
        devices: list[int] = self.auction.bundle(bid)[:-1].tolist()
        return devices

    def units(self, bid: int) -> list[int]:
        """How many units a bid asks for, of each of its devices. It is never more than a device has."""
        return units_of(self.auction, bid)

    def stock(self) -> Stock:
        """A new stock, which counts the units that are left. Nothing has been taken from it yet."""
        return Stock(self.auction)

    def bidder(self, bid: int) -> int:
        """Who made a bid: a person's number, or one below 0 for an agent without a person."""
        return cast(int, self.auction.bid(bid).bidder)


# The winning bids; or what each winning bid pays.
Mechanism = Callable[[Sale], Iterable[int] | Mapping[int, float]]
