"""An immutable auction in flat arrays."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.bids.bid import MAX_BIDS, MAX_GOODS, MAX_PRICE, Bid
from bidboard.market.bids.objects import bids_of_lists, frame_into, matrix_arguments
from bidboard.market.errors import InputError


class Auction:
    """Bids on bundles of goods.

    Bid `b` offers `prices[b]` for `goods[starts[b]:starts[b + 1]]`, which are sorted and distinct.
    Goods from `n_goods` up are dummies: nobody is sold one, but bids that share one exclude each
    other, which is how XOR is stored. A bid with no goods, or no positive price, never wins.
    """

    __slots__ = (
        "_bidder_names",
        "_bidders",
        "_good_names",
        "_goods",
        "_n_dummies",
        "_n_goods",
        "_prices",
        "_starts",
    )

    def __init__(
        self,
        prices: ArrayLike,
        starts: ArrayLike,
        goods: ArrayLike,
        n_goods: int,
        *,
        bidders: ArrayLike | None = None,
        bidder_names: Sequence[Hashable] | None = None,
        good_names: Sequence[Hashable] | None = None,
    ) -> None:
        """Copy and check the arrays. Without `bidders`, a shared dummy shows one bidder."""
        if not 0 <= n_goods <= MAX_GOODS:
            raise InputError(f"the number of goods must be 0 to {MAX_GOODS:,}, not {n_goods:,}")
        self._n_goods = int(n_goods)
        self._prices: Floats = _sealed(_checked_prices(prices))
        edges = _whole_numbers(goods, "goods", MAX_GOODS).astype(np.int32)
        bounds = _whole_numbers(starts, "starts", len(edges) + 1).astype(np.int64)
        if len(bounds) != len(self._prices) + 1 or bounds[0] != 0 or bounds[-1] != len(edges):
            raise InputError("starts must have one entry per bid, from 0, and then len(goods)")
        if (np.diff(bounds) < 0).any():
            raise InputError("starts must not decrease")
        bounds, edges = _sorted_bundles(bounds, edges)
        self._starts: Longs = _sealed(bounds)
        self._goods: Ints = _sealed(edges)
        self._n_dummies = max(int(edges.max(initial=-1)) + 1 - self._n_goods, 0)
        self._bidder_names = _names(bidder_names)
        self._good_names = _names(good_names)
        if self._good_names is not None and len(self._good_names) != n_goods:
            raise InputError(f"{len(self._good_names)} names were given for {n_goods} goods")
        self._bidders: Ints = _sealed(self._checked_bidders(bidders))

    @classmethod
    def from_bids(cls, bids: Iterable[Bid], *, xor: bool = False) -> Self:
        """Build an auction from bids whose goods and bidders have any names.

        A bid without a bidder is its own bidder, named by its position. With `xor`, every bidder
        wins at most one bid.
        """
        listed = list(bids)
        good_ids: dict[Hashable, int] = {}
        bundles = [[good_ids.setdefault(g, len(good_ids)) for g in bid.goods] for bid in listed]
        bidder_ids: dict[tuple[bool, Hashable], int] = {}
        dummies: dict[Hashable, int] = {}
        bidders = []
        for index, (bid, bundle) in enumerate(zip(listed, bundles, strict=True)):
            key = (False, index) if bid.bidder is None else (True, bid.bidder)
            bidders.append(bidder_ids.setdefault(key, len(bidder_ids)))
            if bundle and bid.group is not None:
                group = (bid.bidder, bid.group)
                bundle.append(len(good_ids) + dummies.setdefault(group, len(dummies)))
        auction = cls(
            [bid.price for bid in listed],
            offsets(np.array([len(bundle) for bundle in bundles], np.int64)),
            [good for bundle in bundles for good in bundle],
            len(good_ids),
            bidders=bidders,
            bidder_names=[name for _, name in bidder_ids],
            good_names=list(good_ids),
        )
        return auction.with_xor() if xor else auction

    @classmethod
    def from_lists(
        cls,
        prices: Iterable[float],
        bundles: Iterable[Iterable[Hashable]],
        *,
        bidders: Iterable[Hashable] | None = None,
        groups: Iterable[Hashable] | None = None,
        xor: bool = False,
    ) -> Self:
        """`from_bids`, with a list for each field of the bids."""
        return cls.from_bids(bids_of_lists(prices, bundles, bidders, groups), xor=xor)

    @staticmethod
    def from_matrix(
        prices: ArrayLike,
        matrix: Any,
        *,
        bidders: Iterable[Hashable] | None = None,
        good_names: Sequence[Hashable] | None = None,
        xor: bool = False,
    ) -> "Auction":
        """From a SciPy sparse or a dense matrix of 0 and 1: bids in rows, goods in columns."""
        auction = Auction(**matrix_arguments(prices, matrix, bidders, good_names))
        return auction.with_xor() if xor else auction

    @staticmethod
    def from_frame(
        frame: Any,
        *,
        xor: bool = False,
        decimal: Literal[".", ","] | None = None,
        separator: str | None = None,
    ) -> "Auction":
        """From a pandas data frame with the columns of a CSV file. Its goods may be lists."""
        auction = frame_into(Auction, frame, {"decimal": decimal, "separator": separator})
        return auction.with_xor() if xor else auction

    @property
    def prices(self) -> Floats:
        return self._prices

    @property
    def starts(self) -> Longs:
        return self._starts

    @property
    def goods(self) -> Ints:
        return self._goods

    @property
    def bidders(self) -> Ints:
        """The number of each bid's bidder."""
        return self._bidders

    @property
    def good_names(self) -> Sequence[Hashable]:
        """The name of each real good: its number, unless it was given one."""
        return range(self._n_goods) if self._good_names is None else self._good_names

    @property
    def n_bids(self) -> int:
        return len(self._prices)

    @property
    def n_goods(self) -> int:
        """The number of real goods."""
        return self._n_goods

    @property
    def n_dummies(self) -> int:
        return self._n_dummies

    def bundle(self, index: int) -> Ints:
        """The numbers of a bid's goods, dummies included."""
        return self._goods[self._starts[index] : self._starts[index + 1]]

    def bid(self, index: int) -> Bid:
        """One bid under the user's names. Its group is its first dummy good, if it has one."""
        index = range(self.n_bids)[index]
        bundle: list[int] = self.bundle(index).tolist()
        real = [good for good in bundle if good < self._n_goods]
        bidder = int(self._bidders[index])
        return Bid(
            price=float(self._prices[index]),
            goods=real if self._good_names is None else [self._good_names[g] for g in real],
            bidder=bidder if self._bidder_names is None else self._bidder_names[bidder],
            group=bundle[len(real)] if len(real) < len(bundle) else None,
        )

    def with_xor(self) -> Self:
        """The same bids, of which each bidder may win at most one."""
        sizes = np.diff(self._starts)
        counts = np.bincount(self._bidders[sizes > 0], minlength=self._bidders.max(initial=0) + 1)
        joined = (sizes > 0) & (counts[self._bidders] > 1)
        dummy_of = self._n_goods + self._n_dummies + np.cumsum(counts > 1) - 1
        return type(self)(
            self._prices,
            offsets(sizes + joined),
            np.insert(self._goods, self._starts[1:][joined], dummy_of[self._bidders[joined]]),
            self._n_goods,
            bidders=self._bidders,
            bidder_names=self._bidder_names,
            good_names=self._good_names,
        )

    def with_prices(self, prices: ArrayLike) -> Self:
        """The same bundles at other prices. A price of zero takes a bid out of the running."""
        return type(self)(
            prices,
            self._starts,
            self._goods,
            self._n_goods,
            bidders=self._bidders,
            bidder_names=self._bidder_names,
            good_names=self._good_names,
        )

    def __len__(self) -> int:
        return self.n_bids

    def __iter__(self) -> Iterator[Bid]:
        return map(self.bid, range(self.n_bids))

    def __repr__(self) -> str:
        return f"<Auction of {self.n_bids} bids on {self.n_goods} goods>"

    def _checked_bidders(self, bidders: ArrayLike | None) -> Ints:
        limit = MAX_BIDS if self._bidder_names is None else len(self._bidder_names)
        given = self._bidders_by_dummy() if bidders is None else bidders
        numbers = _whole_numbers(given, "bidders", limit)
        if len(numbers) != self.n_bids:
            raise InputError(f"{len(numbers)} bidders were given for {self.n_bids} bids")
        return numbers.astype(np.int32)

    def _bidders_by_dummy(self) -> Longs:
        """Number the bidders in order of appearance, taking a bid's last dummy as its bidder's."""
        leader = np.arange(self.n_bids)
        filled = np.flatnonzero(np.diff(self._starts))
        last_good = self._goods[self._starts[filled + 1] - 1]
        grouped = filled[last_good >= self._n_goods]
        dummies = last_good[last_good >= self._n_goods]
        _, first, inverse = np.unique(dummies, return_index=True, return_inverse=True)
        leader[grouped] = grouped[first][inverse]
        numbers: Longs = np.cumsum(leader == np.arange(self.n_bids))[leader] - 1
        return numbers


def _sealed(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def _names(names: Sequence[Hashable] | None) -> Sequence[Hashable] | None:
    return names if names is None or isinstance(names, range) else tuple(names)


def _checked_prices(prices: ArrayLike) -> Floats:
    try:
        values = np.array(prices, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"prices must be numbers: {error}") from None
    if values.ndim != 1:
        raise InputError("prices must be a flat list of numbers")
    if len(values) > MAX_BIDS:
        raise InputError(f"{len(values):,} bids are over the limit of {MAX_BIDS:,}")
    bad = np.flatnonzero(~(np.abs(values) <= MAX_PRICE))
    if len(bad):
        raise InputError(
            f"bid {bad[0]} has the price {values[bad[0]]}; a price must be a number "
            f"no larger than {MAX_PRICE:g}"
        )
    return values


def _whole_numbers(values: ArrayLike, what: str, limit: int) -> NDArray[Any]:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a flat list of whole numbers")
    if array.size and not 0 <= array.min() <= array.max() < limit:
        raise InputError(f"{what} must be from 0 to {limit - 1:,}")
    return array


def _sorted_bundles(starts: Longs, goods: Ints) -> tuple[Longs, Ints]:
    """Sort each bundle and drop repeats. Most files have nothing to put right."""
    rising = np.ones(len(goods) + 1, np.bool_)
    np.greater(goods[1:], goods[:-1], out=rising[1 : len(goods)])
    rising[starts] = True
    if rising.all():
        return starts, goods
    n_bids = len(starts) - 1
    keys = np.repeat(np.arange(n_bids) << 32, np.diff(starts)) | goods
    keys.sort()
    keys = keys[np.append(True, keys[1:] != keys[:-1])]
    return offsets(np.bincount(keys >> 32, minlength=n_bids)), (keys & 0xFFFFFFFF).astype(np.int32)
