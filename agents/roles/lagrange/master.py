"""The master problem, which is an auction of its own: each block bids with its known allocations.

Such a bid is a column. It asks for the joining goods that the allocation takes, and for a dummy
good of its block. The prices of the master's relaxation are the next to try on the joining goods.
"""

from collections.abc import Generator

import numpy as np

from bidboard.agents.roles.cut.simplex import Simplex
from bidboard.market.arrays import Flags, Floats, Ints, offsets, sums_by
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, demand_of, lists_of, price_bound, restrict


class Master:
    """The columns so far. Its goods are the joining ones, in their order, and then the dummies."""

    def __init__(self, problem: Problem, joining: Ints, n_blocks: int) -> None:
        self._joins, _ = restrict(problem, all_bids(problem), joining)
        self._n_blocks = n_blocks
        self._places: dict[tuple[int, ...], int] = {}  # By the goods that a column asks for.
        self._prices: list[float] = []
        self._bids: list[Ints] = []
        self._auction: Problem | None = None

    def add(self, block: int, bids: Ints, meter: Meter) -> bool:
        """Take in an allocation of a block. False if an equal or a better column is known."""
        joins, starts = self._joins, self._joins.starts
        spans = zip(starts[bids].tolist(), starts[bids + 1].tolist(), strict=True)
        goods = [good for first, end in spans if end > first for good in joins.goods[first:end].tolist()]
        key, price = (*sorted(goods), joins.n_goods + block), float(joins.prices[bids].sum())
        meter.spend(10_000)
        if (place := self._places.setdefault(key, len(self._prices))) == len(self._prices):
            self._prices.append(0.0)
            self._bids.append(bids)
        if price <= self._prices[place]:
            return False
        self._prices[place], self._bids[place], self._auction = price, bids, None
        return True

    def best_values(self, prices: Floats) -> Floats:
        """For each block, the most that a column earns after paying for its joining goods."""
        auction, best = self._as_auction(), np.zeros(self._n_blocks)
        _, net = price_bound(auction, all_bids(auction), np.append(prices, best))
        np.maximum.at(best, auction.goods[auction.starts[1:] - 1] - len(prices), net)
        return best

    def simplex(self, prices: Floats) -> Simplex:
        """The relaxation. Of its many optimal prices, pivots from these find some that are near."""
        auction, start = self._as_auction(), np.append(prices, self.best_values(prices))
        return Simplex(auction.prices, demand_of(auction, all_bids(auction)), start)

    def revenue(self, values: Floats) -> float:
        return float(values @ self._as_auction().prices)

    def bid_values(self, values: Floats) -> Floats:
        """How much of each bid wins, if so much of each column does."""
        used = np.flatnonzero(values > 1e-9)
        bids = lists_of([self._bids[column] for column in used.tolist()])
        shares = np.repeat(values[used], np.diff(bids.starts))
        return sums_by(bids.bids, shares, len(self._joins.prices))

    def _as_auction(self) -> Problem:
        if self._auction is None:
            sizes = np.fromiter(map(len, self._places), np.int32)
            goods = np.array([good for key in self._places for good in key], np.int32)
            n_goods = self._joins.n_goods + self._n_blocks
            self._auction = Problem(np.array(self._prices), offsets(sizes), goods, sizes, n_goods)
        return self._auction
