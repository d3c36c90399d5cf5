"""Drops a bid for much of the market, if smaller bids earn as much on its goods.

One such bid can hold many parts together, and the relaxation need not rule it out.
"""

import math

import numpy as np

from bidboard.agents.roles.local.packing import pack, weighted_scores
from bidboard.agents.solving.presolve.audit import Audit
from bidboard.agents.solving.presolve.restriction import Restriction
from bidboard.agents.solving.splitting.components import components
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, numbers

# A spanning bid has this share of the goods, and this many times as many as the mean bid.
LEAST_SHARE, LEAST_RATIO = 0.25, 8
MOST_BIDS = 8  # With more of them, dropping some would leave no parts.


def without_spanning_losers(left: Restriction, meter: Meter, audit: Audit) -> Restriction:
    problem = left.problem
    sizes, mean = np.diff(problem.starts), len(problem.goods) / max(len(left.bids), 1)
    spanning = numbers(sizes >= max(LEAST_SHARE * problem.n_goods, LEAST_RATIO * mean))
    if not 0 < len(spanning) <= MOST_BIDS:
        return left
    losers = []
    for bid in spanning.tolist():
        if meter.exhausted:
            break
        heirs = _allocation_within(problem, bid, spanning, meter)
        if math.fsum(problem.prices[heirs].tolist()) >= problem.prices[bid]:
            audit.replaces(left, bid, heirs)
            losers.append(bid)
    return left.only(np.delete(all_bids(problem), np.array(losers, np.intp)), meter)


def _allocation_within(problem: Problem, bid: int, spanning: Ints, meter: Meter) -> Ints:
    outside = np.ones(problem.n_goods, np.bool_)
    outside[problem.goods[problem.starts[bid] : problem.starts[bid + 1]]] = False
    fits = ~np.logical_or.reduceat(outside[problem.goods], problem.starts[:-1])
    fits[spanning] = False
    meter.spend(20_000 + 3 * len(problem.goods))
    sure, groups = components(problem, numbers(fits), meter)
    if not groups:
        return sure
    rest = np.concatenate(groups)
    return np.append(sure, pack(problem, meter, rest, weighted_scores(problem, rest, 0.5), NO_BIDS))
