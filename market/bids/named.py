"""Bids whose goods and bidders have names, on their way into an auction."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from bidboard.market.arrays import offsets
from bidboard.market.bids.bid import MAX_BIDS
from bidboard.market.bids.oddities import Built, warn, warn_of_oddities
from bidboard.market.bids.prices import read_prices
from bidboard.market.errors import InputError

Made = TypeVar("Made", bound=Built)


class NamedBids:
    """Collects a file's bids. `locate` turns a bid's `position` into "file:line".

    A `group` belongs to its bidder, as in `Bid`. `dummies` belong to the whole auction, as in CATS.
    """

    def __init__(
        self, name: str, locate: Callable[[int], str], goods: Iterable[Hashable] = ()
    ) -> None:
        self._name, self._locate = name, locate
        self._good_ids = {good: number for number, good in enumerate(dict.fromkeys(goods))}
        self._n_declared = len(self._good_ids)
        self._bidder_ids: dict[tuple[bool, Hashable], int] = {}
        self._dummy_ids: dict[Hashable, int] = {}
        self._positions: list[int] = []
        self._prices: list[object] = []
        self._bidders: list[int] = []
        self._sizes: list[int] = []
        self._edges: list[int] = []  # Dummies count down from -1 until all goods are known.

    def add(
        self,
        position: int,
        price: object,
        goods: Sequence[Hashable],
        bidder: Hashable = None,
        group: Hashable = None,
        dummies: Sequence[Hashable] = (),
    ) -> None:
        if len(self._prices) == MAX_BIDS:
            raise InputError(f"{self._locate(position)}: the bids pass the limit of {MAX_BIDS:,}")
        ids = self._good_ids
        self._edges += [ids.setdefault(good, len(ids)) for good in goods]
        shared = [*dummies, (bidder, group)] if goods and group is not None else dummies
        self._edges += [~self._dummy_ids.setdefault(key, len(self._dummy_ids)) for key in shared]
        key = (False, len(self._prices)) if bidder is None else (True, bidder)
        self._bidders.append(self._bidder_ids.setdefault(key, len(self._bidder_ids)))
        self._sizes.append(len(goods) + len(shared))
        self._positions.append(position)
        self._prices.append(price)

    def into(
        self, make: Callable[..., Made], decimal: str | None, *, point_is_usual: bool = True
    ) -> Made:
        """`make` takes the arguments of `Auction`."""

        def place_of(bid: int) -> str:
            return self._locate(self._positions[bid])

        prices = read_prices(self._prices, place_of, decimal, point_is_usual=point_is_usual)
        edges, sizes = np.array(self._edges, np.int64), np.array(self._sizes, np.int64)
        try:
            auction = make(
                prices,
                offsets(sizes),
                np.where(edges < 0, len(self._good_ids) + ~edges, edges),
                len(self._good_ids),
                bidders=self._bidders,
                bidder_names=[name for _, name in self._bidder_ids],
                good_names=list(self._good_ids),
            )
        except InputError as error:
            raise InputError(f"{self._name}: {error}") from None
        warn_of_oddities(self._name, auction, sizes, place_of)
        named = [name for is_named, name in self._bidder_ids if is_named]
        if named and len(named) < len(self._bidder_ids):
            first = next(bid for is_named, bid in self._bidder_ids if not is_named)
            assert isinstance(first, int)
            warn(f"{place_of(first)}: the bid names no bidder, and counts as a bidder of its own")
        self._warn_of_twins("bidders", named)
        self._warn_of_twins("goods", list(self._good_ids)[self._n_declared :])
        return auction

    def _warn_of_twins(self, what: str, names: Iterable[Hashable]) -> None:
        seen: dict[str, Hashable] = {}
        for name in names:
            if (twin := seen.setdefault(str(name).casefold(), name)) is not name:
                warn(f"{self._name}: {twin!r:.40} and {name!r:.40} count as two {what}")
                return
