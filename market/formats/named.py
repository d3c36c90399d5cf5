"""Bids whose goods and bidders have names, on their way into an auction and out of one."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from bidboard.market.arrays import offsets
from bidboard.market.auction import MAX_BIDS, Auction
from bidboard.market.errors import InputError
from bidboard.market.formats.oddities import warn, warn_of_oddities
from bidboard.market.formats.prices import read_prices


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

    def auction(self, decimal: str | None, *, point_is_usual: bool = True) -> Auction:
        def place_of(bid: int) -> str:
            return self._locate(self._positions[bid])

        prices = read_prices(self._prices, place_of, decimal, point_is_usual=point_is_usual)
        edges, sizes = np.array(self._edges, np.int64), np.array(self._sizes, np.int64)
        try:
            auction = Auction(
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


def plain_name(name: Hashable) -> str | int | float:
    """A name as JSON can hold it."""
    value = name.item() if isinstance(name, np.generic) else name
    is_plain = isinstance(value, str | int) or (isinstance(value, float) and np.isfinite(value))
    return value if is_plain and isinstance(value, str | int | float) else str(value)


def records(auction: Auction) -> Iterator[dict[str, Any]]:
    """Each bid under the user's names, with the `group` or the `dummies` that keep its XOR."""
    by_group = _has_plain_groups(auction)
    for index, bid in enumerate(auction):
        record: dict[str, Any] = {
            "bidder": plain_name(bid.bidder),
            "price": bid.price,
            "goods": [plain_name(good) for good in bid.goods],
        }
        if dummies := (auction.bundle(index)[len(bid.goods) :] - auction.n_goods).tolist():
            record |= {"group": dummies[0]} if by_group else {"dummies": dummies}
        yield record


def _has_plain_groups(auction: Auction) -> bool:
    """Whether each dummy is one bidder's, and is the only one of a bid that has real goods too."""
    sizes = np.diff(auction.starts)
    is_dummy = auction.goods >= auction.n_goods
    bids = np.repeat(np.arange(len(auction)), sizes)[is_dummy]
    dummies, bidders = auction.goods[is_dummy] - auction.n_goods, auction.bidders[bids]
    owner = np.zeros(auction.n_dummies, np.int32)
    owner[dummies] = bidders
    return bool(
        np.diff(bids).all() and (sizes[bids] > 1).all() and (owner[dummies] == bidders).all()
    )
