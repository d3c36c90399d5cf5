"""Branch and price (Dantzig and Wolfe; Barnhart and colleagues), over as many jobs as it takes.

A pass solves the blocks at some prices, and gives their allocations to the master, whose relaxation
then proposes the next prices. Passes end once the master earns as much as the bound. If its solution
then shares a joining good between blocks, the search branches on whether one of them gets that good.

Invariant: every allocation lies in the present node, in a waiting one, or earns at most `_ended`.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.core.exact import ExactSearch
from bidboard.agents.roles.lagrange.blocks import blocks_of
from bidboard.agents.roles.lagrange.bounds import Blocks, Bound
from bidboard.agents.roles.lagrange.master import Master
from bidboard.agents.roles.local.packing import pack
from bidboard.blackboard.report import Report
from bidboard.blackboard.tolerance import TOLERANCE, cutoff_of
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, numbers, restrict

REACH = 0.15  # How far prices may first move from the best so far, as a share of the mean bid.
SHRINKING = 0.6  # Each pass is expected to leave this share of the work.


class Known(NamedTuple):
    """What a job knows of the board. `prices` is empty while that has none."""

    winners: Ints
    to_beat: float
    step: float
    prices: Floats


class _Node(NamedTuple):
    """The allocations of the `allowed` bids, with the lowest bound that is known for them."""

    allowed: Flags
    bound: Bound


def decomposed(problem: Problem, alive: Ints, meter: Meter) -> "Decomposition | None":
    """None if the bids do not fall into blocks."""
    local, goods = restrict(problem, alive)
    meter.spend(20_000 + 10 * len(local.goods))
    if (found := blocks_of(local, meter)) is None:
        return None
    order = np.argsort(found[0], kind="stable").astype(np.int32)
    blocks = Blocks(restrict(local, order)[0], found[0][order], found[1], meter)
    return Decomposition(blocks, alive[order], goods)


class Decomposition:
    """The search of one board's blocks. `names` and `goods` are the board's numbers for theirs."""

    def __init__(self, blocks: Blocks, names: Ints, goods: Ints) -> None:
        self.finished = False
        self._blocks, self._names, self._goods = blocks, names, goods
        self._master = Master(blocks.joins, blocks.count)
        self._steps = self._search()
        self._waiting: list[_Node] = []
        self._lowest, self._ended = math.inf, 0.0  # The present node's bound, and any other's.
        self._winners, self._revenue = NO_BIDS, 0.0
        self._incumbent: Ints | None = None  # The board's, when its columns were last added.
        self._left = 1.0  # The share of all its work.

    def run(self, meter: Meter, known: Known) -> Report:
        self._meter, self._known, self._solved, left = meter, known, 0, self._left
        self.finished = not any(meter.exhausted for _ in self._steps)
        return Report(
            winners=self._names[self._winners],
            merge=True,
            bound=max(self._lowest, self._ended, *(node.bound.total for node in self._waiting)),
            closed=left - self._left,
            nodes=self._solved,
        )

    @property
    def nbytes(self) -> int:
        """Roughly, for its copies of the bids and its columns."""
        return 100 * len(self._blocks.problem.goods)

    @property
    def _cutoff(self) -> float:
        return cutoff_of(max(self._known.to_beat, self._revenue), self._known.step)

    def _search(self) -> Iterator[None]:
        blocks = self._blocks
        first = Bound(
            self._known.prices[self._goods[blocks.joining]], np.full(blocks.count, np.inf)
        )
        self._waiting.append(_Node(np.ones(len(self._names), np.bool_), first))
        while self._waiting:
            node, values = yield from self._settle(self._waiting.pop())
            rivals = None if values is None else blocks.rivals(values)
            if rivals is None:
                self._ended = max(self._ended, self._lowest)
            for losers in reversed(rivals or ()):
                self._waiting.append(node._replace(allowed=node.allowed.copy()))
                self._waiting[-1].allowed[losers] = False

    def _settle(self, node: _Node) -> Generator[None, None, tuple[_Node, Floats | None]]:
        """Returns the node with its lowest bound, and the bids' values if that leaves it open."""
        last, trying, clipped = node.bound, node.bound.prices, True
        self._lowest, reach = last.total, REACH * float(self._blocks.problem.prices.mean())
        while self._lowest > self._cutoff:
            last, news = yield from self._solve_blocks(node.allowed, last, trying)
            if last.total < node.bound.total:
                node = node._replace(bound=last)
            columns, centre = self._master.within(node.allowed, self._meter), node.bound.prices
            if self._lowest <= self._cutoff or not columns.auction.prices.any():
                break
            simplex = columns.simplex(centre)
            while not simplex.solved:
                simplex.pivot(self._meter)
                yield
            values = columns.bid_values(simplex.values, len(self._names))
            self._round(columns.rounded(simplex.values, self._meter), values)
            wanted, earned = simplex.row_prices[: len(centre)], values @ self._blocks.problem.prices
            settled = earned > self._cutoff and self._lowest - earned <= TOLERANCE * earned
            # With no new column at the master's own prices, more passes would change nothing.
            if settled or not (news or clipped):
                return node, values if self._lowest > self._cutoff else None
            reach *= 1 if news else 4
            trying = wanted.clip(centre - reach, centre + reach)
            clipped = bool((trying != wanted).any())
        return node, None

    def _solve_blocks(
        self, allowed: Flags, last: Bound, prices: Floats
    ) -> Generator[None, None, tuple[Bound, bool]]:
        """One pass. Returns its bound, and whether it has found a new column."""
        blocks, known, news = self._blocks, self._known, False
        self._add_incumbent()
        best = self._master.within(allowed, self._meter).best_values(prices)
        relaxed = known.prices[self._goods]
        relaxed[blocks.joining] = prices
        bound, net, hopeful = blocks.moved(last, relaxed, best, allowed, self._meter)
        # The searches' tolerances must add up to less than the board's.
        revenue, priced = max(known.to_beat, best.sum()), blocks.problem._replace(prices=net)
        step = (cutoff_of(revenue, known.step) - revenue) / (4 * blocks.count)
        unsolved = np.flatnonzero(bound.by_block > best + 2 * step).tolist()
        share = (1 - SHRINKING) * self._left / max(len(unsolved), 1)
        self._lowest = min(self._lowest, bound.total)
        for block in unsolved:
            search = ExactSearch(priced, blocks.among(block, hopeful), self._meter)
            while not search.finished:
                if (found := search.run(float(best[block]), step, self._meter)) is not None:
                    best[block] = net[found].sum()
                    news |= self._master.add(block, found, self._meter)
                if search.proved:
                    bound.by_block[block] = min(bound.by_block[block], cutoff_of(best[block], step))
                    self._lowest = min(self._lowest, bound.total)
                    self._solved, self._left = self._solved + 1, self._left - share
                yield
        return bound, news

    def _add_incumbent(self) -> None:
        if self._incumbent is not self._known.winners:
            self._incumbent = self._known.winners
            winners = numbers(np.isin(self._names, self._incumbent))
            blocks = self._blocks.of_bid[winners]
            for bids in np.split(winners, np.flatnonzero(np.diff(blocks)) + 1):
                if len(bids):
                    self._master.add(int(self._blocks.of_bid[bids[0]]), bids, self._meter)

    def _round(self, first: Ints, values: Floats) -> None:
        problem = self._blocks.problem
        scores = np.where(values > 0, values, problem.prices / problem.prices.max() - 1)
        winners = pack(problem, self._meter, all_bids(problem), scores, first)
        if (revenue := math.fsum(problem.prices[winners].tolist())) > self._revenue:
            self._winners, self._revenue = winners, revenue
