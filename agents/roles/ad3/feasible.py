"""Turns nearly feasible values into a feasible fractional point, whose revenue is a lower bound."""

import numpy as np

from bidboard.market.arrays import Floats, Ints
from bidboard.market.jit import inline, kernel
from bidboard.market.problem import Problem, bundle


def feasible_revenue(problem: Problem, bids: Ints, values: Floats) -> float:
    """Each bid gives up its share of its worst overload. Then bids take up what is left unsold."""
    used = values > 0
    return _feasible_revenue(problem, bids[used], values[used], np.zeros(problem.n_goods))


@inline
def _add(problem: Problem, bid: int, amount: float, loads: Floats) -> None:
    for good in bundle(problem, bid):
        loads[good] += amount


@inline
def _worst(problem: Problem, bid: int, loads: Floats) -> float:
    worst = 0.0
    for good in bundle(problem, bid):
        worst = max(worst, loads[good])
    return worst


@kernel
def _feasible_revenue(problem: Problem, bids: Ints, values: Floats, loads: Floats) -> float:
    for member, bid in enumerate(bids):
        _add(problem, bid, values[member], loads)
    for member, bid in enumerate(bids):
        values[member] /= max(_worst(problem, bid, loads), 1.0)
    for good in range(len(loads)):
        loads[good] = 0.0
    for member, bid in enumerate(bids):
        _add(problem, bid, values[member], loads)
    revenue = 0.0
    for member, bid in enumerate(bids):
        room = max(1.0 - _worst(problem, bid, loads), 0.0)
        _add(problem, bid, room, loads)
        revenue += (values[member] + room) * problem.prices[bid]
    return revenue
