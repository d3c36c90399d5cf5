"""Figure 7 of Cruz-Mencia and colleagues: how each method's bound falls with time, on one thread.

Each point is a run of its own with that time limit. For HiGHS it is the bound that its good prices give.
"""

import time

import highspy
import numpy as np
from matplotlib.figure import Figure
from scipy import sparse

import bidboard
from benchmarks.common import heading, row
from benchmarks.papers.runs import COLOURS, Runs, legend_below, panels

WITHIN = (1e-2, 1e-3, 1e-4)
FLOOR = 1e-5
METHODS = ("ad3", "ad3-plain", "HiGHS simplex", "HiGHS interior point")


def draw(runs: Runs) -> Figure:
    goods, bids, longest = (50, 100, 0.02) if runs.small else (5000, 10_000, 10.0)
    auction = bidboard.generate("regions", goods=goods, bids=bids, seed=1, dominated=True)
    traces: dict[str, list[tuple[float, float]]] = {method: [] for method in METHODS}
    for method, trace in traces.items():
        limit = 0.01
        while limit <= longest and not (trace and trace[-1][0] < 0.9 * limit / 1.5):
            trace.append(_run(auction, method, limit))
            limit *= 1.5
    lowest = min(bound for trace in traces.values() for _, bound in trace)
    figure, ((axes,),) = panels(1, 1, 3.8)
    heading("method", *(f"within {share:.2%} (s)" for share in WITHIN))
    for (method, trace), colour in zip(traces.items(), COLOURS, strict=False):
        times, excess = np.array(trace).T
        excess = np.maximum(excess / lowest - 1, FLOOR)
        row(
            method, *(min(times[excess <= share], default=f"> {times[-1]:.2g}") for share in WITHIN)
        )
        axes.loglog(times, excess, "o-", ms=3, color=colour, label=method)
    axes.set(xlabel="seconds", ylabel="bound above the relaxation's value")
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    legend_below(figure, 4)
    return figure


def _run(auction: bidboard.Auction, method: str, limit: float) -> tuple[float, float]:
    """The seconds taken, and the bound."""
    if method.startswith("ad3"):
        plain = method == "ad3-plain"
        found = bidboard.bound(auction, plain=plain, threads=1, tolerance=FLOOR, time_limit=limit)
        return found.seconds, found.upper_bound
    matrix = sparse.csc_array((np.ones(len(auction.goods)), auction.goods, auction.starts))
    (n_goods, n_bids), highs = matrix.shape, highspy.Highs()
    solver = "simplex" if "simplex" in method else "ipm"
    # After presolve, a run that is cut short would give no prices.
    options = {"solver": solver, "presolve": "off", "run_crossover": "off", "time_limit": limit}
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    highs.addRows(n_goods, np.full(n_goods, -np.inf), np.ones(n_goods), 0, [], [], [])
    columns = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    highs.addCols(n_bids, -auction.prices, np.zeros(n_bids), np.ones(n_bids), *columns)
    began = time.perf_counter()
    highs.run()
    seconds, duals = time.perf_counter() - began, highs.getSolution().row_dual
    prices = np.maximum(-np.nan_to_num(duals), 0) if len(duals) else np.zeros(n_goods)
    return seconds, prices.sum() + np.maximum(auction.prices - matrix.T @ prices, 0).sum()
