"""Bounds an auction by pricing its joining goods, and improves those prices by column generation.

For any prices y >= 0 on the joining goods, no allocation earns more than

    sum(y) + sum over blocks of the most that the block earns, when its bids pay y for those goods.

Each block is solved exactly, so this is below the linear relaxation's bound at its own prices. The
lowest such bound is the value of the master's relaxation with all columns (Dantzig and Wolfe).

Invariant: `_bounds[block]` is at least the most that the block earns at `_prices`.
"""

import math
from collections.abc import Generator, Iterator

import attrs
import numpy as np

from bidboard.agents.roles.core.exact import ExactSearch
from bidboard.agents.roles.lagrange.blocks import blocks_of
from bidboard.agents.roles.lagrange.master import Master
from bidboard.agents.roles.local.packing import pack
from bidboard.blackboard.report import Report
from bidboard.blackboard.tolerance import ROUNDING, cutoff_of
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints, offsets, sums_by
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import askers
from bidboard.market.problem import Problem, all_bids, numbers, price_bound, restrict

import os
DEBUG=os.environ.get("DBG")
LARGEST_BLOCK = 0.75  # As a share of the bids.
REACH = float(os.environ.get("REACH",0.1))


@attrs.frozen(eq=False)
class Known:
    """What a job knows of the board."""

    winners: Ints
    to_beat: float
    step: float
    prices: Floats


def decomposed(problem: Problem, alive: Ints, meter: Meter) -> "Decomposition | None":
    """None if the bids do not fall into blocks."""
    local, goods = restrict(problem, alive)
    meter.spend(20_000 + 5 * len(local.goods))
    blocks, joining = blocks_of(local, meter)
    if DEBUG: print("blocks",len(alive),np.percentile(np.bincount(blocks),[0,10,50,90,100]),blocks.max()+1,"joining",joining.sum(),joining[local.goods].mean())
    if np.bincount(blocks).max() > LARGEST_BLOCK * len(alive):
        return None
    order = np.argsort(blocks, kind="stable")
    return Decomposition(problem, alive[order], blocks[order], joining, meter)


class Decomposition:
    """The work on one auction's blocks, from job to job. Its bids are `names`, block by block."""

    def __init__(
        self, whole: Problem, names: Ints, blocks: Ints, joining: Flags, meter: Meter
    ) -> None:
        problem, self._goods = restrict(whole, names)
        self._problem, self._names, self._blocks = problem, names, blocks
        self._starts = offsets(np.bincount(blocks))
        self._joining, n_blocks = numbers(joining), len(self._starts) - 1
        self._master = Master(problem, self._joining, n_blocks)
        bids = askers(problem)
        self._block_of_good = np.full(problem.n_goods, n_blocks)
        self._block_of_good[problem.goods] = np.where(joining[problem.goods], n_blocks, blocks[bids])
        # A link is a block and a joining good that it asks for.
        edges = np.flatnonzero(joining[problem.goods])
        keys = blocks[bids[edges]] * np.int64(problem.n_goods) + problem.goods[edges]
        links, self._link_of_edge = np.unique(keys, return_inverse=True)
        self._links, self._bid_of_edge = np.divmod(links, problem.n_goods), bids[edges]
        self._prices, self._bounds = np.zeros(problem.n_goods), np.full(n_blocks, np.inf)
        self._steps = self._work()
        self._winners = NO_BIDS
        self._lowest, self._solved, self.finished = math.inf, 0, False
        meter.spend(100_000 + 20 * len(problem.goods) + 80 * len(edges))

    def run(self, meter: Meter, known: Known) -> Report:
        self._meter, self._known, self._solved = meter, known, 0
        for _ in self._steps:
            if meter.exhausted:
                break
        else:
            self.finished = True
        return Report(
            winners=self._names[self._winners], merge=True, bound=self._note_bound(), nodes=self._solved
        )

    def _note_bound(self) -> float:
        bound = (self._prices.sum() + self._bounds.sum()) * (1 + ROUNDING)
        self._lowest = min(self._lowest, float(bound))
        return self._lowest

    def _work(self) -> Iterator[None]:
        master, problem = self._master, self._problem
        centre = trying = self._known.prices[self._goods[self._joining]]
        reach, best = REACH * float(problem.prices.mean()), math.inf
        incumbent = None
        while True:
            if incumbent is not self._known.winners:
                incumbent = self._known.winners
                self._add_allocation(numbers(np.isin(self._names, incumbent)))
            news = yield from self._solve_blocks(trying)
            now = self._prices.sum() + self._bounds.sum()
            if now < best:
                centre, best = trying, now
            simplex = master.simplex(centre)
            while not simplex.solved:
                simplex.pivot(self._meter)
                yield
            self._round(master.bid_values(simplex.values))
            revenue = max(self._known.to_beat, problem.prices[self._winners].sum())
            lower=master.revenue(simplex.values)
            if DEBUG: print(f"now {now:.4f} best {best:.4f} master {lower:.4f} rev {revenue:.4f} news {news} reach {reach:.3f} solved {self._todo} piv {simplex.pivots}")
            if self._note_bound() <= cutoff_of(revenue, self._known.step):
                return
            wanted = simplex.row_prices[: len(centre)]
            if best - lower <= 1e-9 * best:
                return
            if not news:
                if np.array_equal(wanted, trying): return
                reach *= 4
            trying = wanted.clip(centre - reach, centre + reach)

    def _solve_blocks(self, joining_prices: Floats) -> Generator[None, None, int]:
        """Returns how many new columns that gave."""
        problem, known, news = self._problem, self._known, 0
        best = self._master.best_values(joining_prices)
        net, hopeful = self._move_to(joining_prices, best)
        priced = problem._replace(prices=net)
        scale = max(known.to_beat, best.sum())
        step = (cutoff_of(scale, known.step) - scale) / (4 * len(best))
        todo = np.flatnonzero(self._bounds > best + 2 * step).tolist()
        self._todo=len(todo)
        for block in todo:
            first, value = self._starts[block], float(best[block])
            bids = numbers(hopeful[first : self._starts[block + 1]]) + np.int32(first)
            search = ExactSearch(priced, bids, self._meter)
            while not search.finished:
                if (found := search.run(value, step, self._meter)) is not None:
                    value = float(net[found].sum())
                    news += self._master.add(block, found, self._meter)
                if search.proved:
                    self._bounds[block] = min(self._bounds[block], cutoff_of(value, step))
                    self._solved += 1
                yield
        return news

    def _move_to(self, joining_prices: Floats, best: Floats) -> tuple[Floats, Flags]:
        """Bound each block at new prices without a search, given what it is known to earn at them.

        Returns what each bid then earns, and those that may be in a better allocation of their block.
        """
        problem, blocks, bids = self._problem, self._blocks, all_bids(self._problem)
        prices, relaxed = np.zeros(problem.n_goods), self._known.prices[self._goods]
        prices[self._joining] = relaxed[self._joining] = joining_prices
        net, reduced = (price_bound(problem, bids, y)[1] for y in (prices, relaxed))
        by_prices = sums_by(self._block_of_good, relaxed, len(best) + 1)[:-1]
        by_prices = (by_prices + sums_by(blocks, reduced.clip(0))) * (1 + ROUNDING)
        hopeful = (net > 0) & (by_prices[blocks] + np.minimum(reduced, 0.0) > best[blocks])
        # A block gains no more than the falls in the prices of the goods that such bids ask for.
        linked, goods = self._links
        falls = np.zeros(len(goods))
        used = self._link_of_edge[hopeful[self._bid_of_edge]]
        falls[used] = (self._prices - prices).clip(0)[goods[used]]
        bounds = np.minimum(by_prices, self._bounds + sums_by(linked, falls, len(best)))
        self._bounds = np.where(sums_by(blocks, hopeful * 1.0) > 0, np.maximum(bounds, best), best)
        self._prices = prices
        self._meter.spend(100_000 + 40 * len(bids) + 4 * len(problem.goods))
        return net, hopeful

    def _add_allocation(self, winners: Ints) -> None:
        """`winners` are in rising order."""
        for bids in np.split(winners, np.flatnonzero(np.diff(self._blocks[winners])) + 1):
            if len(bids):
                self._master.add(int(self._blocks[bids[0]]), bids, self._meter)

    def _round(self, values: Floats) -> None:
        problem = self._problem
        scores = np.where(values > 0, values, problem.prices / problem.prices.max() - 1)
        winners = pack(problem, self._meter, all_bids(problem), scores)
        if problem.prices[winners].sum() > problem.prices[self._winners].sum():
            self._winners = winners
