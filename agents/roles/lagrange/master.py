"""The master problem, which is an auction of its own: each block bids with its known allocations.

Such a bid is a column. It asks for the joining goods that the allocation takes, and for a dummy
good of its block. The prices of the master's relaxation are the next to try on the joining goods.
"""

import numpy as np

from bidboard.agents.roles.cut.simplex import Simplex
from bidboard.agents.roles.local.packing import pack
from bidboard.market.arrays import Flags, Floats, Ints, Longs, offsets, segments, sums_by
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, demand_of, lists_of, numbers, price_bound


class Master:
    """The columns so far. Its goods are the joining ones, and then the dummies.

    `joins` are the blocks' bids, with only their joining goods.
    """

    def __init__(self, joins: Problem, n_blocks: int) -> None:
        self._joins, self._n_blocks = joins, n_blocks
        self._places: dict[tuple[int, ...], int] = {}  # By the goods that a column asks for.
        self._prices: list[float] = []
        self._columns: list[Ints] = []

    def add(self, block: int, bids: Ints, meter: Meter) -> bool:
        """Take in an allocation of a block. False if an equal or a better column is known."""
        joins = self._joins
        spans = map(slice, joins.starts[bids].tolist(), joins.starts[bids + 1].tolist())
        goods = sorted(good for span in spans for good in joins.goods[span].tolist())
        price = float(joins.prices[bids].sum())
        meter.spend(10_000)
        place = self._places.setdefault((*goods, joins.n_goods + block), len(self._prices))
        if place < len(self._prices) and price <= self._prices[place]:
            return False
        self._prices[place : place + 1], self._columns[place : place + 1] = [price], [bids]
        return True

    def within(self, allowed: Flags, meter: Meter) -> "Columns":
        """All the columns. One that holds a bid which is not allowed has the price 0."""
        bids = lists_of(self._columns)
        barred = np.logical_or.reduceat(~allowed[bids.bids], bids.starts[:-1])
        sizes = np.fromiter(map(len, self._places), np.int32)
        goods = np.array([good for key in self._places for good in key], np.int32)
        prices, n_goods = np.where(barred, 0.0, self._prices), self._joins.n_goods + self._n_blocks
        meter.spend(20_000 + 500 * len(prices))
        auction = Problem(prices, offsets(sizes), goods, sizes, n_goods)
        return Columns(auction, bids.starts, bids.bids, self._n_blocks)


class Columns:
    """The master's auction at one moment. A column's bids are its stretch of `bids`."""

    def __init__(self, auction: Problem, starts: Longs, bids: Ints, n_blocks: int) -> None:
        self.auction = auction
        self._starts, self._bids, self._n_blocks = starts, bids, n_blocks

    def best_values(self, prices: Floats) -> Floats:
        """For each block, the most that a column earns after paying for its joining goods."""
        auction, best = self.auction, np.zeros(self._n_blocks)
        _, net = price_bound(auction, all_bids(auction), np.append(prices, best))
        np.maximum.at(best, auction.goods[auction.starts[1:] - 1] - len(prices), net)
        return best

    def simplex(self, prices: Floats) -> Simplex:
        """The relaxation. It has many optimal prices, and pivots from these find some that are near."""
        auction, start = self.auction, np.append(prices, self.best_values(prices))
        return Simplex(auction.prices, demand_of(auction, all_bids(auction)), start)

    def rounded(self, values: Floats, meter: Meter) -> Ints:
        """The bids of the columns that fit, from the fullest down."""
        used = numbers(values * self.auction.prices > 0)
        return self._bids[segments(self._starts, pack(self.auction, meter, used, values[used]))]

    def bid_values(self, values: Floats, n_bids: int) -> Floats:
        """How much of each bid wins, if so much of each column does."""
        shares = np.repeat(values * (self.auction.prices > 0), np.diff(self._starts))
        return sums_by(self._bids, shares, n_bids)
