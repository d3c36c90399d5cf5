"""A set of winning bids that is known to be feasible."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from bidboard.market.arrays import Ints, Longs, segments
from bidboard.market.auction import Auction
from bidboard.market.bids.bid import Bid
from bidboard.market.errors import InputError


def checked_winners(starts: Longs, goods: Ints, winners: ArrayLike) -> Ints:
    """The winners in order, or an `InputError` that says why they cannot all win."""
    try:
        chosen = np.asarray(winners)
    except ValueError:  # Lists of different depths.
        chosen = np.empty((0, 0))
    if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "iu"):
        raise InputError("winners must be a flat list of bid numbers")
    chosen = np.sort(chosen)
    if chosen.size and not 0 <= chosen[0] <= chosen[-1] < len(starts) - 1:
        raise InputError(f"there is no bid {chosen[0] if chosen[0] < 0 else chosen[-1]}")
    bids = chosen.astype(np.int32)
    sizes = starts[bids + 1] - starts[bids]
    if not sizes.all():
        raise InputError(f"bid {bids[sizes == 0][0]} names no goods, so it cannot win")
    sold = goods[segments(starts, bids)]
    in_order = np.sort(sold)
    twice = in_order[1:][in_order[1:] == in_order[:-1]]
    if len(twice):
        first, second = np.repeat(bids, sizes)[sold == twice[0]][:2]
        raise InputError(f"bids {first} and {second} cannot both win: they share good {twice[0]}")
    return bids


class Allocation:
    """Winning bids of one auction. No two share a good or an XOR group."""

    __slots__ = ("_auction", "_revenue", "_winners")

    def __init__(self, auction: Auction, winners: ArrayLike = ()) -> None:
        bids = checked_winners(auction.starts, auction.goods, winners)
        self._auction = auction
        self._winners: tuple[int, ...] = tuple(bids.tolist())
        self._revenue = math.fsum(auction.prices[bids].tolist())

    @property
    def auction(self) -> Auction:
        return self._auction

    @property
    def winners(self) -> tuple[int, ...]:
        """The positions of the winning bids in the auction, in order."""
        return self._winners

    @property
    def revenue(self) -> float:
        """The sum of the winning bids."""
        return self._revenue

    def __len__(self) -> int:
        return len(self._winners)

    def __iter__(self) -> Iterator[Bid]:
        return map(self._auction.bid, self._winners)

    def __repr__(self) -> str:
        return f"<Allocation of {len(self)} bids, revenue {self._revenue:g}>"
