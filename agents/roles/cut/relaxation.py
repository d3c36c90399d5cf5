"""A linear relaxation with cuts, and the safe bound that its prices give.

For any prices y >= 0 of rows with limits b, no allocation in a node earns more than

    y . b + the reduced prices of the accepted bids + the positive ones of the free bids.

Bids and goods have numbers of their own here. A clique is one more good, and stays one for the half
sums that use it, even once its row is dropped.
"""

import math

import attrs
import numpy as np

from bidboard.agents.roles.cut.separate import HalfSum, broken_cliques, broken_half_sums, fractional
from bidboard.agents.roles.cut.simplex import Simplex
from bidboard.agents.roles.lp.cuts import with_cuts
from bidboard.blackboard.checks.certificate import Pricing
from bidboard.market.arrays import Floats, Ints, offsets, segments
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import (
    Demand,
    Problem,
    all_bids,
    demand_of,
    lists_of,
    numbers,
    restrict,
)

IDLE_ROUNDS = 3  # A cut is dropped once it has been slack for this many.
MOST_ENTRIES = 3.0, 30_000  # In the cuts: times those in the goods' rows, and so many more.


@attrs.frozen(eq=False)
class Rows:
    """The rows of a relaxation, as a value that several may share. `goods` come before `cuts`.

    Each cut is a half sum. That of a clique's good taken twice is the clique itself.
    """

    names: Ints  # The board's number for each bid,
    good_names: Ints  # and for each good that is no clique.
    problem: Problem
    demand: Demand
    goods: Ints
    plain: Demand  # The goods' rows,
    start: Floats  # and the prices that they start from.
    cliques: tuple[Ints, ...] = ()
    cuts: tuple[HalfSum, ...] = ()

    @staticmethod
    def of(problem: Problem, bids: Ints, good_prices: Floats, meter: Meter) -> "Rows":
        local, good_names = restrict(problem, bids)
        demand = demand_of(local, all_bids(local))
        sizes = np.diff(demand.starts)
        goods = numbers(sizes > 1)
        plain = Demand(offsets(sizes[goods]), demand.bids[segments(demand.starts, goods)])
        meter.spend(500_000 + 60 * len(local.goods))
        return Rows(bids, good_names, local, demand, goods, plain, good_prices[good_names[goods]])


class Relaxation:
    """One agent's linear program, whose cuts come and go."""

    def __init__(self, rows: Rows) -> None:
        self.rows, self.simplex = (
            attrs.evolve(rows, cuts=()),
            Simplex(rows.problem.prices, rows.plain, rows.start),
        )
        self._idle = np.zeros(0, np.int32)
        self._change_cuts(self._idle, list(rows.cuts))

    def reduced_prices(self, meter: Meter) -> tuple[float, Floats]:
        """What the rows' limits are worth, and each bid's price less what it pays the rows."""
        rows, prices = self.rows, self.simplex.row_prices
        of_goods, of_cuts = np.split(prices, [len(rows.goods)])
        bids = np.append(rows.plain.bids, self._cut_rows.bids)
        charges = np.repeat(of_cuts, np.diff(self._cut_rows.starts)) * self._counts
        charges = np.append(np.repeat(of_goods, np.diff(rows.plain.starts)), charges)
        meter.spend(50_000 + 8 * len(bids) + 30 * len(prices))
        worth = math.fsum(np.append(of_goods, of_cuts * self._limits).tolist())
        return worth, rows.problem.prices - np.bincount(bids, charges, len(rows.names))

    def pricing(self, n_goods: int) -> Pricing:
        """The same prices, in the numbers of a board with so many goods."""
        rows = self.rows
        of_goods, of_cuts = np.split(self.simplex.row_prices, [len(rows.goods)])
        priced, halves = numbers(of_goods > 0), numbers(of_cuts > 0)
        goods = rows.good_names[rows.goods[priced]]
        if not len(halves):
            return Pricing(goods, of_goods[priced])
        sums = lists_of([rows.cuts[cut].goods for cut in halves.tolist()])
        n_plain = len(rows.good_names)
        used = np.unique(sums.bids[sums.bids >= n_plain])
        names = np.append(rows.good_names, np.zeros(len(rows.cliques), np.int32))
        names[used] = n_goods + np.arange(len(used))
        cliques = lists_of([rows.cliques[clique] for clique in (used - n_plain).tolist()])
        return Pricing(
            goods,
            np.concatenate([of_goods[priced], np.zeros(len(used)), of_cuts[halves]]),
            Demand(cliques.starts, rows.names[cliques.bids]),
            Demand(sums.starts, names[sums.bids]),
        )

    def add_cuts(self, reduced: Floats, rng: np.random.Generator, meter: Meter) -> bool:
        """False if the values break none. Cuts that have long been slack make way."""
        rows, values = self.rows, self.simplex.values
        if not len(fractional(values)):
            return False
        slack = self.simplex.row_sums[len(rows.goods) :] < self._limits - 1e-6
        idle = np.where(slack, self._idle + 1, 0)
        kept_entries = np.diff(self._cut_rows.starts)[idle < IDLE_ROUNDS].sum()
        room = MOST_ENTRIES[0] * len(rows.plain.bids) + MOST_ENTRIES[1] - kept_entries
        cliques = broken_cliques(rows.problem, rows.demand, values, reduced, meter)
        cuts = [
            HalfSum(np.full(2, rows.problem.n_goods + n, np.int32), bids, np.ones(len(bids)))
            for n, bids in enumerate(cliques)
        ]
        cuts += broken_half_sums(rows.problem, rows.demand, values, rng, meter)
        cuts = cuts[: np.searchsorted(np.cumsum([len(cut.bids) for cut in cuts]), room)]
        if cliques := cliques[: len(cuts)]:
            problem = with_cuts(rows.problem, cliques)
            demand, cliques = demand_of(problem, all_bids(problem)), [*rows.cliques, *cliques]
            self.rows = attrs.evolve(rows, problem=problem, demand=demand, cliques=tuple(cliques))
            meter.spend(40 * len(problem.goods))
        if cuts:
            self._change_cuts(idle, cuts)
        return bool(cuts)

    def _change_cuts(self, idle: Ints, new: list[HalfSum]) -> None:
        rows, stays = self.rows, idle < IDLE_ROUNDS
        self.simplex.drop_rows(len(rows.goods) + numbers(~stays))
        self.simplex.add_rows(*_laid_out(new))
        cuts = [cut for cut, kept in zip(rows.cuts, stays.tolist(), strict=True) if kept] + new
        self.rows = attrs.evolve(rows, cuts=tuple(cuts))
        self._idle = np.append(idle[stays], np.zeros(len(new), np.int32))
        self._cut_rows, self._counts, self._limits = _laid_out(cuts)


def _laid_out(cuts: list[HalfSum]) -> tuple[Demand, Floats, Floats]:
    counts = np.concatenate([np.empty(0), *(cut.counts for cut in cuts)])
    return lists_of([cut.bids for cut in cuts]), counts, np.array([c.limit for c in cuts], float)
