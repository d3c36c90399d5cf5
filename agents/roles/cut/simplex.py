"""HiGHS's dual simplex method, a counted number of pivots at a time.

Nothing that it returns is trusted: any prices give a safe bound, and `relaxation` works that out.
It starts from good prices, which saves most pivots: each bid offers only its reduced price, and each
priced good gets a column that pays for leaving it unsold.

It is never told the time, so a simulated run repeats.
"""

from typing import Any

import highspy
import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Demand, numbers

PERTURBATION = "dual_simplex_cost_perturbation_multiplier"
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 1,
    "simplex_scale_strategy": 0,
    "threads": 1,
    "dual_feasibility_tolerance": 1e-9,
    # Each call would perturb anew, and can undo the last one's pivots. It is used only at a stall.
    PERTURBATION: 0.0,
}
NOISE = 1e-13
STALLS = 10  # It gives up after so many. Each is as many pivots as there are rows, for no gain.
FEWEST_PIVOTS, MOST_PIVOTS = 50, 1000  # In one call, which cannot be stopped.


class Simplex:
    """A HiGHS model that maximises `prices` over values from 0 to 1, under `goods` and later rows."""

    def __init__(self, prices: Floats, goods: Demand, start: Floats) -> None:
        highs = self._highs = highspy.Highs()
        self._changed()
        for name, value in OPTIONS.items():
            highs.setOptionValue(name, value)
        n_bids, ones = len(prices), np.ones(len(goods.bids))
        # Its tolerances are absolute. A power of two scales without rounding.
        self._scale = 2.0 ** float(np.ceil(np.log2(prices.max()))) / 128
        self._lower, self._upper, self._start = np.zeros(n_bids), np.ones(n_bids), start
        paid = np.bincount(goods.bids, np.repeat(start, np.diff(goods.starts)), n_bids)
        highs.addVars(n_bids, self._lower, self._upper)
        highs.changeColsCost(
            n_bids, np.arange(n_bids, dtype=np.int32), (paid - prices) / self._scale
        )
        self.add_rows(goods, ones, np.ones(len(start)), np.where(start > 0, 1.0, -np.inf))
        priced = numbers(start > 0)
        count, costs = len(priced), start[priced] / self._scale
        places, ones = np.arange(count, dtype=np.int32), np.ones(count)
        highs.addCols(count, costs, np.zeros(count), ones, count, places, priced, ones)
        self.values, self.row_prices, self.row_sums = np.zeros(n_bids), start, np.empty(0)
        self.pivots = self._n_fractional = 0

    @property
    def least_work(self) -> float:
        """Of the next call."""
        return self._call_work() + FEWEST_PIVOTS * self._pivot_work()

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        self._highs.setBasis(basis)

    def add_rows(
        self, rows: Demand, counts: Floats, limits: Floats, floors: Floats | None = None
    ) -> None:
        starts = rows.starts[:-1].astype(np.int32)
        floors = np.full(len(limits), -np.inf) if floors is None else floors
        self._highs.addRows(len(limits), floors, limits, len(counts), starts, rows.bids, counts)
        self._changed()

    def drop_rows(self, rows: Ints) -> None:
        """Slack rows only, so that the basis stays."""
        self._highs.deleteRows(len(rows), rows)

    def restrict(self, accepted: Flags, free: Flags) -> None:
        lower, upper = accepted.astype(np.float64), (accepted | free).astype(np.float64)
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
            self._lower, self._upper = lower, upper
            self._changed()

    def pivot(self, meter: Meter) -> None:
        """For about the work that the meter has left."""
        highs, each = self._highs, self._pivot_work()
        affordable = (meter.budget - int(meter.used[0])) / each
        limit = int(min(max(affordable, FEWEST_PIVOTS), MOST_PIVOTS, 150 + self.pivots // 3))
        highs.setOptionValue("simplex_iteration_limit", limit)
        self._run()
        pivots, solution = max(highs.getInfo().simplex_iteration_count, 0), highs.getSolution()
        self.pivots += pivots
        n_rows, stopped = highs.getNumRow(), highs.getModelStatus()
        stalls = self._stalls(pivots, highs.getInfo().objective_function_value)
        highs.setOptionValue(PERTURBATION, 0.1 * (stalls % 2))
        self.solved = stopped != highspy.HighsModelStatus.kIterationLimit or stalls >= STALLS
        values = _sized(solution.col_value, highs.getNumCol())[: len(self.values)]
        self.values = values.clip(0.0, 1.0)
        self._n_fractional = int(np.count_nonzero(np.abs(values - np.rint(values)) > 1e-6))
        row_prices = -_sized(solution.row_dual, n_rows) * self._scale
        row_prices[: len(self._start)] += self._start
        self.row_prices = np.where(row_prices > NOISE * self._scale, row_prices, 0.0)
        self.row_sums = _sized(solution.row_value, n_rows)
        meter.spend(self._call_work() + (pivots + 5) * (each + self._pivot_work()) / 2)

    def _changed(self) -> None:
        self.solved = False  # Once it is true, more pivots would not help, if only since it failed.
        self._best, self._in_vain = -np.inf, 0

    def _stalls(self, pivots: int, objective: float) -> int:
        gained = objective > self._best + 1e-9
        self._best, self._in_vain = (
            (objective, 0) if gained else (self._best, self._in_vain + pivots)
        )
        return int(self._in_vain // (self._highs.getNumRow() + MOST_PIVOTS))

    def _dense_rows(self) -> float:
        """About how many rows of the factorisation fill in wholly. Large bundles make more."""
        return float(self._n_fractional * min(self._highs.getNumNz() / len(self.values) / 40, 1.0))

    def _call_work(self) -> float:
        highs = self._highs
        lists = 200 * (highs.getNumRow() + len(self.values)) + 20 * highs.getNumNz()
        return float(100_000 + lists + 0.2 * self._dense_rows() ** 3)

    def _pivot_work(self) -> float:
        """The factorisation fills in with the number of fractional values."""
        filled = min(self._n_fractional / 200, 1.0)
        sparse = (0.3 + 2 * filled) * self._highs.getNumNz() + 130 * self._n_fractional
        return float(6000 + sparse + 2 * self._dense_rows() ** 2)

    def _run(self) -> None:
        """HiGHS keeps one pool for each calling thread, and refuses to change its size."""
        if self._highs.run() != highspy.HighsStatus.kError:
            highspy.Highs.resetGlobalScheduler(False)
            return
        self._highs.setOptionValue("threads", 0)  # The caller's own program has made the pool.
        if self._highs.run() == highspy.HighsStatus.kError:
            self._highs.clearSolver()
        self._highs.setOptionValue("threads", 1)


def _sized(values: list[float], size: int) -> Floats:
    """After a failure there may be no values."""
    found = np.array(values) if len(values) == size else np.zeros(size)
    return np.where(np.isfinite(found), found, 0.0)
