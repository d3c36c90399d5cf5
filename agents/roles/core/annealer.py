"""Sets up walks on one core."""

import functools

import numpy as np

from bidboard.agents.roles.conflicts import conflict_rows
from bidboard.agents.roles.core.walk import (
    BARRED,
    RING,
    TOTAL_WORTH,
    Walk,
    Walker,
    place,
    take_moves,
)
from bidboard.market.arrays import Floats, Ints, aligned
from bidboard.market.jit.lanes import padded
from bidboard.market.jit.meter import Meter
from bidboard.market.jit.rng import RandomState
from bidboard.market.problem import Problem, all_bids, numbers, price_bound, restrict


@functools.cache
def _gumbel() -> Floats:
    return np.random.default_rng(0).gumbel(size=1 << 14)


class Annealer:
    """The driver of the noisy tabu walk on one core.

    `bids` must be in rising order, and hold the first `winners`.
    """

    def __init__(self, problem: Problem, bids: Ints, prices: Floats, meter: Meter) -> None:
        self._bids = bids
        self._problem, goods = restrict(problem, bids)
        bound, reduced = price_bound(self._problem, all_bids(self._problem), prices[goods])
        self._costs, self._unit = self._problem.prices - reduced, bound / TOTAL_WORTH
        rows, n_words = conflict_rows(self._problem, all_bids(self._problem), meter)
        self._rivals, self._row_length = rows.view(np.uint16), 4 * n_words
        self._walk: Walk | None = None
        meter.spend(100_000 + 5 * len(self._problem.goods))

    def begin(
        self, winners: Ints, discount: float, tenure: int, random: RandomState, meter: Meter
    ) -> None:
        problem, n_bids = self._problem, len(self._bids)
        worth = ((problem.prices - discount * self._costs) / self._unit).astype(np.int32)
        gains = aligned(padded(n_bids), np.int32)
        gains[:n_bids], gains[n_bids:] = worth, -BARRED
        at = Walker.new()
        at.tenure, at.row_length = tenure, self._row_length
        self._walk = Walk(
            at=at,
            random=random,
            problem=problem,
            rivals=self._rivals,
            worth=worth,
            gains=gains,
            noise=np.zeros(len(gains) + 2048, np.int32),
            owner=np.full(problem.n_goods, -1, np.int32),
            best_owner=np.full(problem.n_goods, -1, np.int32),
            tabu=np.full(RING, -1, np.int32),
            tabu_next=np.empty(n_bids, np.int32),
        )
        place(self._walk, numbers(np.isin(self._bids, winners)))
        meter.spend(80_000)

    def run(self, temperature: float, to_beat: float, meter: Meter) -> Ints | None:
        """Walk at a temperature, which is a price. Returns the best allocation above `to_beat`."""
        walk = self._walk
        assert walk is not None
        scale = min(temperature / self._unit, BARRED / 100)
        walk.noise[:] = _gumbel()[: len(walk.noise)] * scale
        walk.at.best_revenue, walk.at.found = to_beat * (1 + 1e-12), False
        take_moves(walk, meter)
        meter.spend(20_000)
        if not walk.at.found:
            return None
        owners = walk.best_owner
        return self._bids[np.unique(owners[owners >= 0])]
