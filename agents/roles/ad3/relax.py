"""Solves the linear relaxation of a set of bids by AD3, epoch by epoch.

Only a working set of bids takes part: those whose reduced price is not far below zero. After each
epoch all bids are priced, so the upper bound is safe whenever the solver is stopped.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import attrs
import numpy as np

from bidboard.agents.roles.ad3.feasible import feasible_revenue
from bidboard.agents.roles.ad3.kernel import Shard, run_epoch
from bidboard.agents.roles.ad3.shards import lay_out, new_shard
from bidboard.agents.runtime.meter import WORK_PER_SECOND, Meter, new_meter
from bidboard.blackboard.problem import Problem, price_bound, ratio_prices
from bidboard.market.arrays import NO_BIDS, Floats, Ints, Longs

Value = TypeVar("Value")

SMALLEST_SET = 1024
SET_PER_GOOD = (1.2, 6.0)  # The working set's least and greatest size, per priced good.
DRIFTS = 3.0  # How far below zero a member's reduced price may be, in last moves of the prices.
REAL_VALUE = 0.01  # A bid with a value above this always stays.
MISSED = 0.3  # Choose the set again if the bids outside it cause this share of the gap,
SHRUNK = 0.7  # or if it would shrink to this share.
EPOCH_SHARE, SHORTEST_EPOCH, LONGEST_EPOCH = 0.36, 16, 2000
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
        usual_price = self.prices.sum() / max(np.count_nonzero(self.prices), 1)
        self._rho = float(start.penalty or usual_price or self._scale) / self._scale
        self._rescale, self._drift = 1.0, math.inf
        self._shards: list[Shard] = []
        self._set: Longs = np.empty(0, np.int64)
        self._next_set: Longs | None = self._promising()
        self._edges = 0

    @property
    def gap(self) -> float:
        return 1 - self.lower / self.upper

    def point(self) -> Point:
        used = self.values > 0
        penalty, iterations = self._rho * self._scale, self._earlier + self.iterations
        return Point(self.prices, self._bids[used], self.values[used], penalty, iterations)

    def close(self) -> None:
        if self._helpers is not None:
            self._helpers.shutdown()

    def step(self, meter: Meter) -> None:
        """Run one epoch, or as much of it as the meter allows."""
        if self._next_set is not None:
            self._lay_out(self._next_set, meter)
        longest = int(EPOCH_SHARE * (self._earlier + self.iterations))
        for shard in self._shards:
            shard.at.rho, shard.at.rescale = self._rho, self._rescale
            shard.at.accelerated = not self._plain
            shard.at.longest = min(max(longest, SHORTEST_EPOCH), LONGEST_EPOCH)
        meters = [meter, *(new_meter(stop=meter.stop) for _ in self._shards[1:])]
        began, used = time.perf_counter(), int(meter.used[0])
        self._on_threads(len(self._shards), lambda t: run_epoch(self._shards[t], meters[t]))
        late = time.perf_counter() - began - 20 * (int(meter.used[0]) - used) / WORK_PER_SECOND
        self.iterations += int(self._shards[0].at.iterations)
        self._read_off(meter)
        self._rebalance()
        if (
            len(self._shards) > 1 and late > 0.02
        ):  # Other programs have the cores: threads only wait.
            self._threads, self._next_set = 1, self._promising()

    def _on_threads(self, count: int, task: Callable[[int], Value]) -> list[Value]:
        others = [self._helpers.submit(task, t) for t in range(1, count)] if self._helpers else []
        return [task(0), *(other.result() for other in others)]

    def _read_off(self, meter: Meter) -> None:
        problem, members = self._problem, self._bids[self._set]
        before, self.prices = self.prices, np.zeros(problem.n_goods)
        for shard in self._shards:
            self.prices[shard.goods] = shard.tau[: len(shard.goods)]
        self.prices *= self._rho * self._scale
        moved = float(np.square((self.prices - before) / self._scale).sum())
        self._drift = self._scale * math.sqrt(moved / max(np.count_nonzero(self.prices), 1))
        values = self.values[self._set] = self._shards[0].w[: len(members)].astype(np.float64)
        # The two bounds are independent, so a second thread takes the lower one.
        lower = self._helpers and self._helpers.submit(feasible_revenue, problem, members, values)
        bound, self.reduced = price_bound(problem, self._bids, self.prices)
        if bound < self.upper:
            self.upper, self.best_prices = bound, self.prices
        promising = self._promising()
        excess = np.maximum(self.reduced, 0.0)
        missed = float(excess.sum() - excess[self._set].sum())
        revenue = lower.result() if lower else feasible_revenue(problem, members, values)
        self.lower = max(self.lower, revenue)
        outdated = missed > MISSED * (bound - self.lower) and missed > 1e-12 * bound
        self._next_set = promising if outdated or len(promising) < SHRUNK * len(members) else None
        share = len(self._bids) / len(problem.prices)
        meter.spend(80_000 + 4 * self._edges + share * len(problem.goods) + 15 * len(self._bids))

    def _rebalance(self) -> None:
        """Move halfway to the penalty under which values and prices would have moved equally far."""
        primal = sum(float(shard.at.primal_shift) for shard in self._shards)
        dual = sum(float(shard.at.dual_shift) for shard in self._shards)
        change = (dual / primal) ** 0.25 if primal > 1e-20 and dual > 1e-20 else 1.0
        rho = min(max(self._rho * min(max(change, 0.25), 4.0), 1e-5), 1e5)
        self._rho, self._rescale = rho, self._rho / rho

    def _promising(self) -> Longs:
        if self._plain:
            return np.arange(len(self._bids))
        staying = self.values > REAL_VALUE
        scores = np.where(staying, np.inf, self.reduced)
        least, most = (share * np.count_nonzero(self.prices) for share in SET_PER_GOOD)
        near = np.count_nonzero(scores > -DRIFTS * self._drift)
        wanted = int(max(min(near, most), least, SMALLEST_SET, 1.2 * np.count_nonzero(staying)))
        if wanted > 0.9 * len(scores):
            return np.arange(len(scores))
        threshold = (
            -DRIFTS * self._drift if wanted == near else np.partition(scores, -wanted)[-wanted]
        )
        return np.flatnonzero(scores >= threshold)

    def _lay_out(self, chosen: Longs, meter: Meter) -> None:
        problem, members, values = self._problem, self._bids[chosen], self.values[chosen]
        self._set, self._rescale, self.values = chosen, 1.0, np.zeros(len(self._bids))
        penalty = self._rho * self._scale
        slack = np.minimum(self.reduced[chosen], 0.0) / penalty
        self._edges = int((problem.starts[members + 1] - problem.starts[members]).sum())
        threads = min(self._threads, max(self._edges // EDGES_PER_THREAD, 1))
        taus = self.prices / penalty
        layout = lay_out(problem, members, self._scale, values, slack, taus, threads)
        self._shards = self._on_threads(threads, lambda t: new_shard(problem, layout, t, threads))
        meter.spend(200_000 + 8 * self._edges + 20 * problem.n_goods)
