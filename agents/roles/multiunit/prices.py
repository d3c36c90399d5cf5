"""Good prices by a first-order method, for relaxations that are too large to pivot.

This is the primal-dual hybrid gradient method with Pock and Chambolle's step sizes, restarted from
its average. Any prices give a safe bound, so it may stop anywhere. Each job also rounds its point.
"""

import numpy as np

from bidboard.agents.roles.local.packing import pack
from bidboard.blackboard.report import Report
from bidboard.market.arrays import Floats, Ints
from bidboard.market.jit import kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.multiunit import (
    Units,
    as_multi_unit,
    askers,
    charge,
    cost,
    reduced_prices,
    with_best_singles,
)
from bidboard.market.problem import Problem, all_bids, price_bound, ratio_prices, restrict

RESTART = 64  # Iterations.
SETTLED, LATELY = 1e-4, 8  # The share by which the bound may still fall over so many restarts.


class Pricer:
    """The first-order method's state: fractional `values`, and the best `prices`, of bound `upper`."""

    node = 0  # As a warm start, it is the root's.
    settled = False

    def __init__(self, problem: Problem, bids: Ints, start: Floats | None = None) -> None:
        local, self._goods = restrict(problem, bids)
        self._local = local = as_multi_unit(local)
        self._bids, self._n_goods, self.restarts = bids, problem.n_goods, 0
        first = ratio_prices(local, all_bids(local)) if start is None else start[self._goods]
        self._duals, self.values = first.copy(), np.zeros(len(bids))
        self._best, self.upper = first, price_bound(local, all_bids(local), first)[0]
        self.lower, self._uppers = 0.0, list[float]()
        # Steps are in proportion to each bid's price, so that no scale of money or goods matters.
        shares = local.quantities / local.supply[local.goods]
        sizes = np.bincount(askers(local), shares, len(bids))
        weights = np.bincount(
            local.goods, shares * (sizes / local.prices)[askers(local)], local.n_goods
        )
        self._primal_steps, self._dual_steps = 1 / local.prices, 1 / (weights * local.supply**2)
        self._balance = 1.0

    @property
    def prices(self) -> Floats:
        prices = np.zeros(self._n_goods)
        prices[self._goods] = self._best
        return prices

    @property
    def gap(self) -> float:
        return 1 - self.lower / self.upper if self.upper else 0.0

    def run(self, problem: Problem, meter: Meter) -> Report:
        while True:
            self.step(meter)
            self._uppers = [*self._uppers[-LATELY:], self.upper]
            falling = len(self._uppers) <= LATELY or self.upper < (1 - SETTLED) * self._uppers[0]
            self.settled = self.gap <= SETTLED or not falling
            if self.settled or meter.exhausted:
                winners = pack(self._local, meter, all_bids(self._local), self._scores())
                found = self._bids[winners]
                return Report(winners=found, prices=self.prices, priced=self.settled, start=self)

    def _scores(self) -> Floats:
        local = self._local
        return self.values + 0.1 * reduced_prices(local, all_bids(local), self._best) / local.prices

    def step(self, meter: Meter) -> None:
        """Up to the next restart."""
        local, values, duals = self._local, self.values.copy(), self._duals.copy()
        steps = self._primal_steps * self._balance, self._dual_steps / self._balance
        sums = np.zeros(len(values)), np.zeros(len(duals))
        count = _iterate(local.units, *steps, values, duals, *sums, np.empty(len(duals)), meter)
        values, duals = sums[0] / count, sums[1] / count
        moved = (
            (values - self.values) ** 2 @ (1 / steps[0]),
            (duals - self._duals) ** 2 @ (1 / steps[1]),
        )
        if min(moved) > 0:
            self._balance *= float(np.clip(moved[0] / moved[1], 0.01, 100)) ** 0.125
        self.values, self._duals, self.restarts = values, duals, self.restarts + 1
        prices = with_best_singles(local, all_bids(local), duals)
        if (upper := price_bound(local, all_bids(local), prices)[0]) < self.upper:
            self.upper, self._best = upper, prices
        self.lower = max(self.lower, shrunk_revenue(local, values))
        meter.spend(100_000 + 20 * len(local.goods))


def bound_root(
    problem: Problem,
    meter: Meter,
    node: int,
    subproblem: object,
    alive: Ints,
    cutoff: float,
    start: object,
    rough: bool = False,
) -> Report:
    """The job that stands in for AD3's `bound_node`. It goes on from an earlier job's `start`."""
    if not isinstance(start, Pricer):
        start = Pricer(problem, alive)
        meter.spend(200_000 + 60 * len(problem.goods))
    return start.run(problem, meter)


def shrunk_revenue(problem: Problem, values: Floats) -> float:
    """Of the fractional point in which each bid shrinks as much as its most oversold good needs."""
    units, bids = as_multi_unit(problem), askers(problem)
    used = np.bincount(units.goods, units.quantities * values[bids], units.n_goods)
    shrink = np.ones(len(values))
    np.maximum.at(shrink, bids, (used / units.supply)[units.goods])
    return float(units.prices @ (values / shrink))


@kernel
def _iterate(
    units: Units,
    primal_steps: Floats,
    dual_steps: Floats,
    values: Floats,
    duals: Floats,
    value_sums: Floats,
    dual_sums: Floats,
    left: Floats,
    meter: Meter,
) -> int:
    for count in range(1, RESTART + 1):
        for good in range(len(left)):
            left[good] = units.supply[good]
        for bid in range(len(values)):
            gain = units.prices[bid] - cost(units, bid, duals)
            value = min(max(values[bid] + primal_steps[bid] * gain, 0.0), 1.0)
            if value > 0 or values[bid] > 0:
                charge(units, bid, 2 * value - values[bid], left)
            values[bid] = value
            value_sums[bid] += value
        for good in range(len(left)):
            duals[good] = max(duals[good] - dual_steps[good] * left[good], 0.0)
            dual_sums[good] += duals[good]
        spend(meter, 6 * len(values) + 3 * len(units.goods) // 4 + len(left))
        if meter.stop[0] or (exhausted(meter) and 4 * count >= RESTART):
            return count
    return RESTART
