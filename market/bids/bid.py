"""One bid, and the limits on an auction's bids."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import attrs

MAX_BIDS = 10_000_000
MAX_GOODS = 10_000_000  # Dummies included.
MAX_PRICE = 1e250  # Leaves room to add up every bid without overflow.
MAX_UNITS = 10**12  # Of one good.


@attrs.frozen(init=False, repr=False)
class Bid:
    """An offer of one price for a bundle of goods. It wins the whole bundle or nothing.

    For example, `Bid(20, ["camera", "microphone"], "Bob")` asks for two goods, and
    `Bid(50, {"seat": 3}, "Ann")` asks for three units of one good.

    Attributes:
        price: The price of the whole bundle. In a tender it is the cost that the supplier asks.
        goods: The names of the goods, which may be any hashable values. To ask for several units,
            pass a mapping from names to quantities.
        bidder: The bidder's name. A bid without one is a bidder of its own.
        group: Of one bidder's bids that have the same group, at most one wins (XOR). Otherwise a
            bidder may win any number of its bids (OR).
        quantities: How many units of each good the bid asks for, as whole numbers up to 10¹². It is
            empty if they are all 1.
    """

    price: float
    goods: tuple[Hashable, ...]
    bidder: Hashable = None
    group: Hashable = None
    quantities: tuple[int, ...] = ()

    def __init__(
        self,
        price: float,
        goods: Iterable[Hashable],
        bidder: Hashable = None,
        group: Hashable = None,
        quantities: Iterable[int] = (),
    ) -> None:
        units: tuple[Any, ...] = tuple(quantities)
        if isinstance(goods, Mapping):
            units = tuple(count if isinstance(count, Real) else 1 for count in goods.values())
        if units and all(count == 1 for count in units):
            units = ()
        self.__attrs_init__(price, tuple(goods), bidder, group, units)

    def __repr__(self) -> str:
        goods = self.goods
        shown = dict(zip(goods, self.quantities, strict=False)) if self.quantities else goods
        return f"Bid(price={self.price!r}, goods={shown!r}, bidder={self.bidder!r}, group={self.group!r})"
