"""Solves the linear relaxation of a set of bids by AD3, epoch by epoch.

Only a working set of bids takes part. After each step all bids are priced, so the upper bound is safe
whenever the solver is stopped. A set that keeps missing bids that matter grows, in the end to all.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from typing import cast

import attrs
import numpy as np

from bidboard.agents.roles.ad3.feasible import feasible_revenue
from bidboard.agents.roles.ad3.kernel import Shard, run_epochs
from bidboard.agents.roles.ad3.lift import lifted
from bidboard.agents.roles.ad3.shards import Layout, lay_out, new_shard
from bidboard.agents.roles.ad3.working_set import working_set
from bidboard.market.arrays import NO_BIDS, Floats, Ints, Longs
from bidboard.market.jit.meter import WORK_PER_SECOND, Meter, new_meter
from bidboard.market.problem import Problem, price_bound, ratio_prices

MISSED = 0.3  # Choose the set again if the bids outside it cause this share of the gap,
SHRUNK = 0.7  # or if it would shrink to this share.
ASTRAY = 0.9  # If they cause this share, more iterations on the same set would gain nothing.
PATIENCE = 4  # Steps astray in which the gap does not halve, after which the set doubles.
CROWDED = 2  # Underpriced bids per priced good, above which lifting the prices is tried.
LIFT_WORTH = 0.25  # The share of the gap that lifted prices may leave.
SHORTEST_STEP = 32  # Iterations between two pricings of all bids, which cost about twenty.
EDGES_PER_THREAD = 8000  # With fewer, waiting at the barrier costs more than a thread gains.


@attrs.frozen
class Reach:
    """How large working sets are, and how they have fared since the gap last halved."""

    room: float = 1.0
    gap: float = math.inf
    steps_astray: int = 0

    def after(self, gap: float, astray: bool) -> "Reach":
        if gap < self.gap / 2:
            return Reach(self.room, gap)
        if self.steps_astray + astray < PATIENCE:
            return Reach(self.room, self.gap, self.steps_astray + astray)
        return Reach(min(2 * self.room, 1e9), self.gap)


@attrs.frozen(eq=False)
class Point:
    """A warm start: good prices, and the bids with a positive value. `penalty` is a price."""

    prices: Floats
    bids: Ints = NO_BIDS
    values: Floats = attrs.Factory(lambda: np.empty(0))
    penalty: float = 0.0
    iterations: int = 0
    reach: Reach = attrs.Factory(Reach)


class Relaxer:
    """One run of AD3 on some bids, from job to job.

    `upper` and `lower` close in on the relaxation's optimum.

    `bids` must be in rising order, and not empty. `plain` is the paper's iteration: on all bids,
    with no acceleration.
    """

    def __init__(
        self,
        problem: Problem,
        bids: Ints,
        meter: Meter,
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
        self._drift, self._reach, self._astray = math.inf, start.reach, False
        self._shards: list[Shard] = []
        self._set: Longs = np.empty(0, np.int64)
        self._next_set: Longs | None = self._promising(meter)
        self._members, self._edges, self._least = NO_BIDS, 0, 1

    @property
    def gap(self) -> float:
        return max(1 - self.lower / self.upper, 0.0)

    def point(self) -> Point:
        used = self.values > 0
        penalty, iterations = self._rho * self._scale, self._earlier + self.iterations
        bids, values = self._bids[used], self.values[used]
        return Point(self.prices, bids, values, penalty, iterations, self._reach)

    def close(self) -> None:
        if self._helpers is not None:
            self._helpers.shutdown()

    def step(self, meter: Meter, tolerance: float = 1.0) -> None:
        """Run an epoch or two, or as much of them as the meter allows. Then work out the bounds.

        Given the gap that the caller is after, it takes longer steps while that is far off.
        """
        layout = None if self._next_set is None else self._lay_out(self._next_set, meter)
        # The gap falls roughly with the square of the iterations. Go half the way that this predicts.
        done = self._earlier + self.iterations
        to_go = 0.0 if self._astray else math.sqrt(self.gap / max(tolerance, 1e-12)) - 1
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
        self._try_lifting(meter)
        excess = np.maximum(self.reduced, 0.0)
        missed = float(excess.sum() - excess[self._set].sum())
        outdated = missed > MISSED * (bound - self.lower) and missed > 1e-12 * bound
        self._astray = outdated and missed > ASTRAY * (bound - self.lower)
        self._reach = self._reach.after(self.gap, self._astray)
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
        self.prices[~np.isfinite(self.prices)] = 0.0
        moved = float(np.square((self.prices - before) / self._scale).sum())
        self._drift = self._scale * math.sqrt(moved / max(int(np.count_nonzero(self.prices)), 1))
        self.values[self._set] = self._shards[0].w[: len(self._set)]
        bound, self.reduced = price_bound(problem, self._bids, self.prices)
        if bound < self.upper:
            self.upper, self.best_prices = bound, self.prices
        meter.spend(80_000 + 8 * self._edges + self._pricing_work)
        return bound, self._promising(meter)

    def _try_lifting(self, meter: Meter) -> None:
        """Lifted prices rank bids less well, so they are kept only for a far better bound."""
        underpriced = self._bids[self.reduced > 0]
        if len(underpriced) <= CROWDED * np.count_nonzero(self.prices):
            return
        prices = lifted(self._problem, underpriced, self.prices, meter)
        if prices.sum() - self.lower < LIFT_WORTH * (self.upper - self.lower):
            bound, _ = price_bound(self._problem, self._bids, prices)
            meter.spend(self._pricing_work)
            if bound < self.upper:
                self.upper, self.best_prices = bound, prices

    @property
    def _pricing_work(self) -> float:
        share = len(self._bids) / len(self._problem.prices)
        return 2 * share * len(self._problem.goods) + 15 * len(self._bids)

    def _promising(self, meter: Meter) -> Longs:
        if self._plain:
            return np.arange(len(self._bids))
        return working_set(
            self._problem,
            self._bids,
            self.reduced,
            self.values,
            meter,
            n_priced=int(np.count_nonzero(self.prices)),
            drift=self._drift,
            room=self._reach.room,
        )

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
