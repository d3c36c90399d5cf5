"""The mail between bidders and the auctioneer.

A batch holds every change since the last one that the auctioneer acknowledged. So any batch that
arrives makes up for those that were lost or are still on their way.
"""

from collections.abc import Mapping, Sequence

import attrs

from bidboard.market.arrays import Floats, Ints, Longs

NO_DEVICE = -2  # Fills the row of a bundle that is smaller than others.
WHOLE = 0  # In place of a number of units: all that the device has when the round closes.


@attrs.frozen(eq=False)
class Offer:
    """The bids for one need. They exclude each other. `person` gets the devices, if anybody does.

    `units` has a number for each entry of `bundles`, or is None if they are all 1.
    """

    bundles: Ints
    prices: Floats
    person: int | None = None
    units: Longs | None = None


@attrs.frozen(eq=False)
class Batch:
    """A bidder's letter to the auctioneer.

    `changed` holds what is new since batch `base`. Needs that are not in `live` are withdrawn.
    """

    bidder: int
    serial: int
    base: int
    changed: Mapping[int, Offer]
    live: frozenset[int]


@attrs.frozen
class Grant:
    """A winning bid. `bidder` pays, and `person` gets `units` of each device, if anybody does."""

    bidder: int
    need: int
    devices: tuple[int, ...]
    price: float
    paid: float
    person: int | None = None
    units: tuple[int, ...] = attrs.Factory(lambda self: (1,) * len(self.devices), takes_self=True)


@attrs.define(eq=False)
class Notice:
    """The auctioneer's letter to one bidder after a round.

    `acknowledged` is the last batch in the book: 0, if the book holds nothing of this bidder's.
    """

    round: int
    acknowledged: int
    grants: Sequence[Grant]
    lost: int
    total_paid: float
    good_prices: Floats
