"""HiGHS's dual simplex method, a counted number of pivots at a time.

Nothing that it returns is trusted: any prices give a safe bound, and `relaxation` works that out.
It is never told the time, so a simulated run repeats.
"""

from typing import Any

import highspy
import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Demand

OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 1,
    "simplex_scale_strategy": 0,
    "threads": 1,
    "dual_feasibility_tolerance": 1e-9,
}
FEWEST_PIVOTS, MOST_PIVOTS = 50, 1000  # In one call, which cannot be stopped.


class Simplex:
    """Maximises `prices` over values from 0 to 1, under rows that are added later."""

    def __init__(self, prices: Floats) -> None:
        self._highs = highspy.Highs()
        for name, value in OPTIONS.items():
            self._highs.setOptionValue(name, value)
        n_bids = len(prices)
        # Its tolerances are absolute. A power of two scales without rounding.
        self._scale = 2.0 ** float(np.ceil(np.log2(prices.max()))) / 128
        self._lower, self._upper = np.zeros(n_bids), np.ones(n_bids)
        self._highs.addVars(n_bids, self._lower, self._upper)
        self._highs.changeColsCost(n_bids, np.arange(n_bids, dtype=np.int32), -prices / self._scale)
        self.values, self.row_prices, self.row_sums = np.zeros(n_bids), np.empty(0), np.empty(0)
        self.pivots = self._n_fractional = 0
        self.solved = False  # Or else it has failed, and more pivots would not help.

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        self._highs.setBasis(basis)

    def add_rows(self, rows: Demand, counts: Floats, limits: Floats) -> None:
        starts, floors = rows.starts[:-1].astype(np.int32), np.full(len(limits), -np.inf)
        self._highs.addRows(len(limits), floors, limits, len(counts), starts, rows.bids, counts)
        self.solved = False

    def drop_rows(self, rows: Ints) -> None:
        """Slack rows only, so that the basis stays."""
        self._highs.deleteRows(len(rows), rows)

    def restrict(self, accepted: Flags, free: Flags) -> None:
        lower, upper = accepted.astype(np.float64), (accepted | free).astype(np.float64)
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
            self._lower, self._upper, self.solved = lower, upper, False

    def pivot(self, meter: Meter) -> None:
        """For about the work that the meter has left."""
        highs, each = self._highs, self._pivot_work()
        affordable = (meter.budget - int(meter.used[0])) / each
        limit = int(min(max(affordable, FEWEST_PIVOTS), MOST_PIVOTS, 200 + self.pivots))
        highs.setOptionValue("simplex_iteration_limit", limit)
        self._run()
        pivots, solution = max(highs.getInfo().simplex_iteration_count, 0), highs.getSolution()
        self.pivots += pivots
        self.solved = highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit
        n_rows = highs.getNumRow()
        values = _sized(solution.col_value, len(self.values))
        self.values = values.clip(0.0, 1.0)
        self._n_fractional = int(np.count_nonzero(np.abs(values - np.rint(values)) > 1e-6))
        self.row_prices = np.maximum(-_sized(solution.row_dual, n_rows), 0.0) * self._scale
        self.row_sums = _sized(solution.row_value, n_rows)
        setting_up = 100_000 + 200 * (n_rows + len(self.values)) + 20 * highs.getNumNz()
        meter.spend(setting_up + (pivots + 5) * (each + self._pivot_work()) / 2)

    def _pivot_work(self) -> float:
        """The factorisation fills in with the number of fractional values."""
        filled = min(self._n_fractional / 200, 1.0)
        return float(6000 + (0.3 + 2 * filled) * self._highs.getNumNz() + 130 * self._n_fractional)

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
