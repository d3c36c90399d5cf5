"""An immutable auction in flat arrays."""

import copy
import importlib
import shlex
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Self, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from bidboard.market.arrays import NO_BIDS, Floats, Ints, Longs, offsets
from bidboard.market.bids.arguments import (
    NamedBid,
    as_names,
    bids_of_lists,
    checked_prices,
    checked_quantities,
    matrix_arguments,
    named_arguments,
    sealed,
    sorted_bundles,
    whole_numbers,
)
from bidboard.market.bids.bid import MAX_BIDS, MAX_GOODS, Bid
from bidboard.market.bids.options import ReadOptions
from bidboard.market.bids.rule_table import RULES
from bidboard.market.bids.rules import NO_RULES, RuleOptions, Rules
from bidboard.market.checks import check_names
from bidboard.market.errors import InputError


class Auction:
    """A set of bids on bundles of goods, with any rules. An auction never changes once it is made.

    Get one from `read`, from `generate`, or from one of the `from_` methods below. `len` counts its
    bids, and iterating over it gives each as a `Bid`. A bid is known by its position, from 0.

    A bid with no goods never wins. Nor does a bid with a price of zero or less, unless a rule says
    that it must win or the auction is a tender.

    The bids are stored in flat, read-only arrays, with goods and bidders numbered from 0. Bid `b`
    offers `prices[b]` for `goods[starts[b]:starts[b + 1]]`, which are sorted and distinct. Numbers
    from `n_goods` up are dummy goods. Nobody receives a dummy good, but bids that share one cannot
    both win, which is how an XOR group is stored.
    """

    __slots__ = (
        "_bidder_names",
        "_bidders",
        "_good_names",
        "_goods",
        "_n_dummies",
        "_n_goods",
        "_prices",
        "_quantities",
        "_repeated",
        "_rules",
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
        quantities: ArrayLike | None = None,
    ) -> None:
        """Copy and check the arrays. Without `bidders`, a shared dummy shows one bidder.

        `quantities` has the units for each entry of `goods`. With it, a bid's repeats add up.
        """
        if not 0 <= n_goods <= MAX_GOODS:
            raise InputError(f"the number of goods must be 0 to {MAX_GOODS:,}, not {n_goods:,}")
        self._n_goods = int(n_goods)
        self._prices: Floats = sealed(checked_prices(prices))
        edges = whole_numbers(goods, "goods", MAX_GOODS).astype(np.int32)
        bounds = whole_numbers(starts, "starts", len(edges) + 1).astype(np.int64)
        if len(bounds) != len(self._prices) + 1 or bounds[0] != 0 or bounds[-1] != len(edges):
            raise InputError("starts must have one entry per bid, from 0, and then len(goods)")
        if (np.diff(bounds) < 0).any():
            raise InputError("starts must not decrease")
        written, units = edges, checked_quantities(quantities, len(edges))
        bounds, edges, units = sorted_bundles(bounds, edges, units)
        self._repeated = NO_BIDS  # The goods whose repeats were dropped.
        if units is None and len(edges) < len(written):
            dropped = np.bincount(written) > np.bincount(edges)
            self._repeated = np.flatnonzero(dropped).astype(np.int32)
        if units is not None:
            units[edges >= n_goods] = 1
        self._quantities = None if units is None or (units == 1).all() else sealed(units)
        self._rules = NO_RULES
        self._starts: Longs = sealed(bounds)
        self._goods: Ints = sealed(edges)
        self._n_dummies = max(int(edges.max(initial=-1)) + 1 - self._n_goods, 0)
        self._bidder_names = as_names(bidder_names)
        self._good_names = as_names(good_names)
        if self._good_names is not None and len(self._good_names) != n_goods:
            raise InputError(f"{len(self._good_names)} names were given for {n_goods} goods")
        self._bidders: Ints = sealed(self._checked_bidders(bidders))

    @classmethod
    def from_bids(cls, bids: Iterable[Bid], *, xor: bool = False) -> Self:
        """Build an auction from `Bid` objects.

        A bid without a bidder is a bidder of its own, named by its position. With `xor`, here and
        in the other `from_` methods, every bidder wins at most one bid.
        """
        listed = list(bids)

        def named(bid: Bid) -> NamedBid:
            is_grouped = bid.goods and bid.group is not None
            dummies = [(bid.bidder, bid.group)] if is_grouped else []
            return bid.goods, bid.quantities, bid.bidder, dummies

        auction = cls([bid.price for bid in listed], **named_arguments(map(named, listed)))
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
        """Build an auction from parallel lists, as in `from_lists([10, 18], [["a"], ["a", "b"]])`."""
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
        """Build an auction from a dense or SciPy sparse matrix of quantities.

        The matrix has a row for each bid and a column for each good.
        """
        auction = Auction(**matrix_arguments(prices, matrix, bidders, good_names))
        return auction.with_xor() if xor else auction

    @staticmethod
    def from_frame(frame: Any, **options: Unpack[ReadOptions]) -> "Auction":
        """Build an auction from a pandas data frame that has the columns of a
        [table](formats.md#tables).

        A cell of goods may be a list, or a dict of quantities. The options are those that `read`
        takes for a table, rules included.
        """
        # The readers make auctions, so they import this module and are themselves loaded late.
        frames = importlib.import_module("bidboard.market.files.frames")
        return cast(Auction, frames.read_frame(frame, options))

    @property
    def prices(self) -> Floats:
        """The price of each bid."""
        return self._prices

    @property
    def starts(self) -> Longs:
        """Where each bid's goods begin in `goods`. One more entry marks the end of the last bid."""
        return self._starts

    @property
    def goods(self) -> Ints:
        """The numbers of the goods in every bid, one bid after another."""
        return self._goods

    @property
    def bidders(self) -> Ints:
        """The number of each bid's bidder."""
        return self._bidders

    @property
    def quantities(self) -> Longs | None:
        """How many units each entry of `goods` asks for, or None if they are all 1."""
        return self._quantities

    @property
    def rules(self) -> Rules:
        """The auction's rules, with an attribute for each keyword of `with_rules`.

        A limit is an array in the order of `good_names`, of `bidder_names` or of the bids. NaN
        marks an entry that is not stated, and a limit that is stated for nobody is None.
        """
        return self._rules

    @property
    def bidder_names(self) -> Sequence[Hashable]:
        """The name of each bidder: its number, unless it was given one."""
        named = self._bidder_names
        return range(self._bidders.max(initial=-1) + 1) if named is None else named

    @property
    def good_names(self) -> Sequence[Hashable]:
        """The name of each good, dummy goods aside: its number, unless it was given one."""
        return range(self._n_goods) if self._good_names is None else self._good_names

    @property
    def n_bids(self) -> int:
        """The number of bids."""
        return len(self._prices)

    @property
    def n_goods(self) -> int:
        """The number of goods, not counting dummy goods."""
        return self._n_goods

    @property
    def n_dummies(self) -> int:
        return self._n_dummies

    def bundle(self, index: int) -> Ints:
        """The numbers of a bid's goods, dummies included."""
        return self._goods[self._starts[index] : self._starts[index + 1]]

    def bid(self, index: int) -> Bid:
        """The `Bid` at this position, with your names for its goods and its bidder.

        Its `group` is the number of its first dummy good, if it has one.
        """
        index = range(self.n_bids)[index]
        bundle: list[int] = self.bundle(index).tolist()
        real = [good for good in bundle if good < self._n_goods]
        bidder, first, units = int(self._bidders[index]), self._starts[index], self._quantities
        return Bid(
            price=float(self._prices[index]),
            goods=real if self._good_names is None else [self._good_names[g] for g in real],
            bidder=bidder if self._bidder_names is None else self._bidder_names[bidder],
            group=bundle[len(real)] if len(real) < len(bundle) else None,
            quantities=() if units is None else units[first : first + len(real)].tolist(),
        )

    def with_xor(self) -> Self:
        """The same bids, of which each bidder may win at most one."""
        sizes = np.diff(self._starts)
        counts = np.bincount(self._bidders[sizes > 0], minlength=self._bidders.max(initial=0) + 1)
        joined = (sizes > 0) & (counts[self._bidders] > 1)
        dummy_of = self._n_goods + self._n_dummies + np.cumsum(counts > 1) - 1
        ends, dummies = self._starts[1:][joined], dummy_of[self._bidders[joined]]
        if dummies.max(initial=0) >= MAX_GOODS:
            raise InputError(f"with XOR, the goods and dummies pass the limit of {MAX_GOODS:,}")
        units = self._quantities
        return self._with(
            starts=sealed(offsets(sizes + joined)),
            goods=sealed(np.insert(self._goods, ends, dummies)),
            quantities=None if units is None else sealed(np.insert(units, ends, 1)),
            n_dummies=max(int(dummies.max(initial=-1)) + 1 - self._n_goods, self._n_dummies),
        )

    def with_prices(self, prices: ArrayLike) -> Self:
        """The same bundles at other prices. In a sale, a price of zero takes a bid out of the running."""
        if len(checked := checked_prices(prices)) != self.n_bids:
            raise InputError(f"{len(checked)} prices were given for {self.n_bids} bids")
        return self._with(prices=sealed(checked))

    def with_rules(self, **rules: Unpack[RuleOptions]) -> Self:
        """A new auction with these rules added. Earlier rules stay unless these replace them."""
        check_names("with_rules", rules, RULES)
        names = {"good": self.good_names, "bid": range(self.n_bids), "bidder": self.bidder_names}
        amended = self._rules.amended(rules, names)
        for good in self._repeated[self._repeated < self._n_goods]:
            if amended.supply is not None and amended.supply[good] > 1:
                name = self.good_names[good]
                raise InputError(
                    f"a bid names {name!r:.40} twice, which may mean two units; "
                    f"name it once, or give a quantity as in {{{name!r:.40}: 2}}"
                )
        return self._with(rules=amended)

    def check_supply(self) -> None:
        """Refuse a bid for several units of a good whose supply nobody has stated."""
        if self._quantities is None:
            return
        several, supply = np.flatnonzero(self._quantities > 1), self._rules.supply
        unstated = several if supply is None else several[np.isnan(supply[self._goods[several]])]
        for edge in unstated[:1]:
            bid = np.searchsorted(self._starts, edge, side="right") - 1
            name = self.good_names[self._goods[edge]]
            raise InputError(
                f"bid {bid} asks for {self._quantities[edge]} units of {name!r:.40}, and nothing says "
                f"how many there are; add --supply {shlex.quote(f'{name}=N')} with their number for N, "
                f"or in Python supply={{{name!r}: N}}"
            )

    def __len__(self) -> int:
        return self.n_bids

    def __iter__(self) -> Iterator[Bid]:
        return map(self.bid, range(self.n_bids))

    def __repr__(self) -> str:
        return f"<Auction of {self.n_bids} bids on {self.n_goods} goods>"

    def _with(self, **changes: object) -> Self:
        changed = copy.copy(self)
        for name, value in changes.items():
            setattr(changed, f"_{name}", value)
        return changed

    def _checked_bidders(self, bidders: ArrayLike | None) -> Ints:
        limit = MAX_BIDS if self._bidder_names is None else len(self._bidder_names)
        given = self._bidders_by_dummy() if bidders is None else bidders
        numbers = whole_numbers(given, "bidders", limit)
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
