"""Chooses the bids that take part in AD3: those whose reduced price is not far below zero.

Often more bids have a positive reduced price than the set has room for. The best of them can then all
be variants of a few, such as one bidder's alternatives. With only those in the set, every other good
falls to a price of zero, and the next set is as one-sided. So each good then brings its own best bids.
"""

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs
from bidboard.market.jit import kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Problem, bundle

SMALLEST_SET = 1024
SET_PER_GOOD = (1.2, 6.0)  # The set's least and greatest size, per priced good.
DRIFTS = 3.0  # How far below zero a member's reduced price may be, in last moves of the prices.
REAL_VALUE = 0.01  # A bid with a value above this always stays.
LEADERS = 3  # The bids that each good brings to a crowded set.


def working_set(
    problem: Problem,
    bids: Ints,
    reduced: Floats,
    values: Floats,
    meter: Meter,
    *,
    n_priced: int,
    drift: float,
    room: float,
) -> Longs:
    """Places in `bids`, in rising order. `room` scales the size of the set."""
    staying = values > REAL_VALUE
    scores = np.where(staying, np.inf, reduced)
    least, most = (share * n_priced for share in SET_PER_GOOD)
    near = int(np.count_nonzero(scores > -DRIFTS * drift))
    wanted = int(room * max(min(near, most), least, SMALLEST_SET, 1.2 * int(staying.sum())))
    if wanted > 0.9 * len(scores):
        return np.arange(len(scores))
    threshold = -DRIFTS * drift if wanted == near else np.partition(scores, -wanted)[-wanted]
    chosen = scores >= threshold
    if threshold > 0:
        waiting = np.flatnonzero((reduced > 0) & ~staying)
        leaders = np.full(LEADERS * problem.n_goods, -1)
        _find_leaders(
            problem, bids[waiting], reduced[waiting], np.zeros(len(leaders)), leaders, meter
        )
        chosen[waiting[leaders[leaders >= 0]]] = True
    return np.flatnonzero(chosen)


@kernel
def _find_leaders(
    problem: Problem, bids: Ints, scores: Floats, best: Floats, leaders: Longs, meter: Meter
) -> None:
    """Each good has `LEADERS` slots in `best` and `leaders`, which hold its highest scores first."""
    for place, bid in enumerate(bids):
        score, goods = scores[place], bundle(problem, bid)
        for good in goods:
            first = good * LEADERS
            slot = first + LEADERS - 1
            if score > best[slot]:
                while slot > first and score > best[slot - 1]:
                    best[slot], leaders[slot] = best[slot - 1], leaders[slot - 1]
                    slot -= 1
                best[slot], leaders[slot] = score, place
        spend(meter, 10 + len(goods))
