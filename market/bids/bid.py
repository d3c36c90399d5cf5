"""One bid, and the limits on an auction's bids."""

from collections.abc import Hashable, Iterable

import attrs

MAX_BIDS = 10_000_000


MAX_GOODS = 10_000_000  # Dummies included.


MAX_PRICE = 1e250  # Leaves room to add up every bid without overflow.


def _bundle(goods: Iterable[Hashable]) -> tuple[Hashable, ...]:
    return tuple(goods)


@attrs.frozen
class Bid:
    """An offer of `price` for all of `goods`.

    A bidder may win any number of its bids (OR), but at most one of those that share a
    `group` (XOR).
    """

    price: float
    goods: tuple[Hashable, ...] = attrs.field(converter=_bundle)
    bidder: Hashable = None
    group: Hashable = None
