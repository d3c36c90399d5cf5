"""Solves a whole problem's linear relaxation, with no cuts, on a sparse factorisation."""

import numpy as np

from bidboard.agents.roles.ad3.feasible import feasible_revenue
from bidboard.agents.roles.ad3.relax import Relaxer
from bidboard.agents.roles.cut.relaxation import Rows
from bidboard.agents.roles.cut.simplex import Simplex
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, price_bound

START_GAP, START_ITERATIONS = 1e-4, 5000  # AD3 goes this far first.
SLICE = 5e7  # Work between two looks at the meter's flag.


def solve_relaxation(problem: Problem, meter: Meter) -> tuple[float, float, int]:
    """An upper and a lower bound, and the pivots. Both bounds hold if the meter runs out."""
    bids = all_bids(problem)
    start = Relaxer(problem, bids, meter)
    while start.gap > START_GAP and start.iterations < START_ITERATIONS and not meter.exhausted:
        start.step(meter, START_GAP)
    if meter.exhausted:
        return start.upper, start.lower, 0
    rows = Rows.of(problem, bids, start.best_prices, meter)
    simplex = Simplex(problem.prices, rows.plain, rows.start)
    while not simplex.solved and not meter.exhausted:
        simplex.pivot(meter.capped(SLICE))
    prices = np.zeros(problem.n_goods)
    prices[rows.good_names[rows.goods]] = simplex.row_prices
    upper, lower = (
        price_bound(problem, bids, prices)[0],
        feasible_revenue(problem, bids, simplex.values),
    )
    return min(upper, start.upper), max(lower, start.lower), simplex.pivots
