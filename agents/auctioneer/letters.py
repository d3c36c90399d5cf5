"""The mail between bidders and the auctioneer.

A batch holds every change since the last one that the auctioneer acknowledged. So any batch that
arrives makes up for those that were lost or are still on their way.
"""

from collections.abc import Mapping

import attrs

from bidboard.market.arrays import Floats, Ints


@attrs.frozen(eq=False)
class Offer:
    """The bids for one need. They exclude each other."""

    bundles: Ints
    prices: Floats


@attrs.frozen(eq=False)
class Batch:
    """`changed` holds what is new since batch `base`. Needs that are not in `live` are withdrawn."""

    bidder: int
    serial: int
    base: int
    changed: Mapping[int, Offer]
    live: frozenset[int]


@attrs.frozen
class Grant:
    bidder: int
    need: int
    devices: tuple[int, ...]
    price: float
    paid: float


@attrs.frozen
class Notice:
    """`acknowledged` is the last batch in the book: 0, if the book holds nothing of this bidder's."""

    round: int
    acknowledged: int
    grants: tuple[Grant, ...]
    lost: int
    total_paid: float
