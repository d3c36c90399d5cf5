"""The Lagrangian bound: a price on each joining good, and each block solved by itself.

For any prices y >= 0 on the joining goods, no allocation earns more than

    sum(y) + sum over blocks of the most that the block earns, when its bids pay y for those goods.

Blocks are solved exactly, so at the linear relaxation's prices this is below the relaxation's bound.
Few blocks need a search when the prices move, since most keep their best allocation.
"""

from typing import NamedTuple

import numpy as np

from bidboard.blackboard.tolerance import ROUNDING
from bidboard.market.arrays import Flags, Floats, Ints, offsets, sums_by
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import askers
from bidboard.market.problem import Problem, all_bids, numbers, price_bound, restrict


class Bound(NamedTuple):
    """The prices of the joining goods, and at least the most that each block earns at them."""

    prices: Floats
    by_block: Floats

    @property
    def total(self) -> float:
        return float(self.prices.sum() + self.by_block.sum()) * (1 + ROUNDING)


class Blocks:
    """A problem whose bids stand block by block. A link is a block's demand for one joining good.

    Attributes:
        of_bid: Each bid's block.
        joins: The bids with only the `joining` goods, which are numbered from 0 there.
    """

    def __init__(self, problem: Problem, of_bid: Ints, joining: Flags, meter: Meter) -> None:
        self.problem, self.of_bid, self.joining = problem, of_bid, numbers(joining)
        self.joins, _ = restrict(problem, all_bids(problem), self.joining)
        self._starts = offsets(np.bincount(of_bid))
        self.count = len(self._starts) - 1
        self._of_good = np.empty(problem.n_goods, np.int32)
        self._of_good[problem.goods] = of_bid[askers(problem)]
        self._of_good[joining] = self.count
        self._bid_of_edge, width = askers(self.joins), np.int64(self.joins.n_goods + 1)
        keys = of_bid[self._bid_of_edge] * width + self.joins.goods
        links, self._link_of_edge = np.unique(keys, return_inverse=True)
        self._link_blocks, self._link_goods = np.divmod(links, width)
        meter.spend(100_000 + 20 * len(problem.goods) + 80 * len(keys))

    def among(self, block: int, flags: Flags) -> Ints:
        """The block's bids that are flagged."""
        first, end = self._starts[block : block + 2]
        return numbers(flags[first:end]) + np.int32(first)

    def moved(
        self, old: Bound, relaxed: Floats, best: Floats, allowed: Flags, meter: Meter
    ) -> tuple[Bound, Floats, Flags]:
        """Move to new prices without any search. Each block is known to earn `best` at them.

        `relaxed` has those prices for the joining goods, and any prices for the others. Returns the
        new bound, what each bid earns after paying for joining goods, and which bids are hopeful: they
        may be in an allocation of their block that earns more than `best`.
        """
        problem, blocks, prices = self.problem, self.of_bid, relaxed[self.joining]
        net = price_bound(self.joins, all_bids(problem), prices)[1]
        reduced = np.where(allowed, price_bound(problem, all_bids(problem), relaxed)[1], -np.inf)
        by_prices = sums_by(self._of_good, relaxed, self.count + 1)[:-1]
        by_prices = (by_prices + sums_by(blocks, reduced.clip(0))) * (1 + ROUNDING)
        hopeful = (net > 0) & (by_prices[blocks] + np.minimum(reduced, 0.0) > best[blocks])
        # A block gains no more than the falls in the prices of the goods that such bids ask for.
        used, falls = (
            self._link_of_edge[hopeful[self._bid_of_edge]],
            np.zeros(len(self._link_goods)),
        )
        falls[used] = (old.prices - prices).clip(0)[self._link_goods[used]]
        bounds = np.minimum(by_prices, old.by_block + sums_by(self._link_blocks, falls, self.count))
        bounds = np.where(np.bincount(blocks, hopeful) > 0, np.maximum(bounds, best), best)
        meter.spend(100_000 + 40 * len(blocks) + 4 * len(problem.goods))
        return Bound(prices, bounds), net, hopeful

    def rivals(self, values: Floats) -> tuple[Ints, Ints] | None:
        """Two sets of bids of which one must lose, or None if no two blocks share a good.

        The second is one block's bids for the most evenly shared good, and the first is all others'.
        """
        shares = sums_by(self._link_of_edge, values[self._bid_of_edge])
        doubt = np.minimum(shares, sums_by(self._link_goods, shares)[self._link_goods] - shares)
        if doubt.max(initial=0.0) < 1e-6:
            return None
        asking = self.joins.goods == self._link_goods[link := doubt.argmax()]
        own = self._link_of_edge == link
        return self._bid_of_edge[asking & ~own], self._bid_of_edge[own]
