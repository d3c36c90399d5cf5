"""Solves the linear relaxation of a set of bids by AD3, epoch by epoch.

Only a working set of bids takes part: those whose reduced price is not far below zero. After each
epoch all bids are priced, so the upper bound is safe whenever the solver is stopped.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from typing import cast

import attrs
import numpy as np

from bidboard.agents.roles.ad3.feasible import feasible_revenue
from bidboard.agents.roles.ad3.kernel import Shard, run_epochs
from bidboard.agents.roles.ad3.shards import Layout, lay_out, new_shard
from bidboard.agents.runtime.meter import WORK_PER_SECOND, Meter, new_meter
from bidboard.blackboard.problem import Problem, price_bound, ratio_prices
from bidboard.market.arrays import NO_BIDS, Floats, Ints, Longs

SMALLEST_SET = 1024
SET_PER_GOOD = (1.2, 6.0)  # The working set's least and greatest size, per priced good.
DRIFTS = 3.0  # How far below zero a member's reduced price may be, in last moves of the prices.
REAL_VALUE = 0.01  # A bid with a value above this always stays.
MISSED = 0.3  # Choose the set again if the bids outside it cause this share of the gap,
SHRUNK = 0.7  # or if it would shrink to this share.
SHORTEST_STEP = 32  # Iterations between two pricings of all bids, which cost about twenty.
EDGES_PER_THREAD = 8000  # With fewer, waiting at the barrier costs more than a thread gains.


@attrs.frozen(eq=False)
class Point:
    """A warm start: good prices, and the bids with a positive value. `penalty` is a price."""

    prices: Floats
    bids: Ints = NO_BIDS
    values: Floats = attrs.Factory(lambda: np.empty(0))
    penalty: float = 0.0
    iterations: int = 0


class Relaxer:
    """`upper` and `lower` close in on the relaxation's optimum.

    `bids` must be in rising order, and not empty. `plain` is the paper's iteration: on all bids,
    with no acceleration.
    """

    def __init__(
        self,
        problem: Problem,
        bids: Ints,
        start: Point | None = None,
        *,
        threads: int = 1,
        plain: bool = False,
    ) -> None:
        self._problem, self._bids, self._plain, self._threads = problem, bids, plain, threads
        self._helpers = ThreadPoolExecutor(threads - 1) if threads > 1 else None
        self._scale = float(problem.prices[bids].mean())
        start = start or Point(0.7 * ratio_prices(problem, bids))
        places = np.searchsorted(bids, start.bids).clip(max=len(bids) - 1)
        present = bids[places] == start.bids
        self.values = np.zeros(len(bids))
        self.values[places[present]] = start.values[present]
        self.iterations, self._earlier = 0, start.iterations
        self.prices = self.best_prices = start.prices
        self.upper, self.reduced = price_bound(problem, bids, self.prices)
        self.lower = 0.0
        usual_price = self.prices.sum() / max(int(np.count_nonzero(self.prices)), 1)
        self._rho = float(start.penalty or usual_price or self._scale) / self._scale
        self._drift = math.inf
        self._shards: list[Shard] = []
        self._set: Longs = np.empty(0, np.int64)
        self._next_set: Longs | None = self._promising()
        self._members, self._edges, self._least = NO_BIDS, 0, 1

    @property
    def gap(self) -> float:
        return max(1 - self.lower / self.upper, 0.0)

    def point(self) -> Point:
        used = self.values > 0
        penalty, iterations = self._rho * self._scale, self._earlier + self.iterations
        return Point(self.prices, self._bids[used], self.values[used], penalty, iterations)

    def close(self) -> None:
        if self._helpers is not None:
            self._helpers.shutdown()

    def step(self, meter: Meter, tolerance: float = 1.0) -> None:
        """Run an epoch or two, or as much of them as the meter allows. Then work out the bounds.

        Given the gap that the caller is after, it takes longer steps while that is far off.
        """
        layout = None if self._next_set is None else self._lay_out(self._next_set, meter)
        # The gap falls roughly with the square of the iterations. Go half the way that this predicts.
        done, to_go = (
            self._earlier + self.iterations,
            math.sqrt(self.gap / max(tolerance, 1e-12)) - 1,
        )
        self._least = max(SHORTEST_STEP, int(done * min(max(to_go / 2, 0.1), 1.0))) if done else 1
        began, used = time.perf_counter(), int(meter.used[0])
        others = [
            self._helpers.submit(self._run, thread, layout, new_meter(stop=meter.stop))
            for thread in range(1, len(self._shards))
            if self._helpers
        ]
        lower = self._run(0, layout, meter)
        late = time.perf_counter() - began - 20 * (int(meter.used[0]) - used) / WORK_PER_SECOND
        self.iterations += int(self._shards[0].at.iterations)
        bound, promising = self._price_all_bids(meter)
        self.lower = max(self.lower, lower, *(other.result() for other in others))
        excess = np.maximum(self.reduced, 0.0)
        missed = float(excess.sum() - excess[self._set].sum())
        outdated = missed > MISSED * (bound - self.lower) and missed > 1e-12 * bound
        self._next_set = promising if outdated or len(promising) < SHRUNK * len(self._set) else None
        if others and late > 0.02:  # Other programs have the cores, so threads only wait.
            self._threads, self._next_set = 1, promising
        self._rho = float(self._shards[0].at.next_rho)

    def _run(self, thread: int, layout: Layout | None, meter: Meter) -> float:
        """One thread's part. The last goes on to the lower bound, while the first prices bids."""
        threads = len(self._shards)
        if layout is not None:
            self._shards[thread] = new_shard(self._problem, layout, thread, threads)
            self._shards[thread].at.rho = self._shards[thread].at.next_rho = self._rho
        shard = self._shards[thread]
        shard.at.accelerated = not self._plain
        run_epochs(shard, self._earlier + self.iterations, self._least, meter)
        if thread < threads - 1:
            return 0.0
        values = shard.w[: len(self._members)].astype(np.float64)
        return feasible_revenue(self._problem, self._members, values)

    def _price_all_bids(self, meter: Meter) -> tuple[float, Longs]:
        problem = self._problem
        before, self.prices = self.prices, np.zeros(problem.n_goods)
        for shard in self._shards:
            self.prices[shard.goods] = shard.tau[: len(shard.goods)]
        self.prices *= self._shards[0].at.rho * self._scale
        moved = float(np.square((self.prices - before) / self._scale).sum())
        self._drift = self._scale * math.sqrt(moved / max(int(np.count_nonzero(self.prices)), 1))
        self.values[self._set] = self._shards[0].w[: len(self._set)]
        bound, self.reduced = price_bound(problem, self._bids, self.prices)
        if bound < self.upper:
            self.upper, self.best_prices = bound, self.prices
        share = len(self._bids) / len(problem.prices)
        meter.spend(
            80_000 + 8 * self._edges + 2 * share * len(problem.goods) + 15 * len(self._bids)
        )
        return bound, self._promising()

    def _promising(self) -> Longs:
        if self._plain:
            return np.arange(len(self._bids))
        staying = self.values > REAL_VALUE
        scores = np.where(staying, np.inf, self.reduced)
        least, most = (share * int(np.count_nonzero(self.prices)) for share in SET_PER_GOOD)
        near = int(np.count_nonzero(scores > -DRIFTS * self._drift))
        wanted = int(max(min(near, most), least, SMALLEST_SET, 1.2 * int(staying.sum())))
        if wanted > 0.9 * len(scores):
            return np.arange(len(scores))
        threshold = (
            -DRIFTS * self._drift if wanted == near else np.partition(scores, -wanted)[-wanted]
        )
        return np.flatnonzero(scores >= threshold)

    def _lay_out(self, chosen: Longs, meter: Meter) -> Layout:
        problem, members, values = self._problem, self._bids[chosen], self.values[chosen]
        self._set, self._members, self.values = chosen, members, np.zeros(len(self._bids))
        penalty = self._rho * self._scale
        slack = np.minimum(self.reduced[chosen], 0.0) / penalty
        self._edges = int((problem.starts[members + 1] - problem.starts[members]).sum())
        threads = min(self._threads, max(self._edges // EDGES_PER_THREAD, 1))
        self._shards = [cast(Shard, None)] * threads  # Each thread makes its own.
        meter.spend(200_000 + 12 * self._edges + 20 * problem.n_goods)
        return lay_out(problem, members, self._scale, values, slack, self.prices / penalty, threads)
