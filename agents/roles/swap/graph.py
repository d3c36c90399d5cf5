"""The conflict graph of a set of bids, as lists."""

import numpy as np

from bidboard.agents.roles.swap.kernel import LARGEST, Graph
from bidboard.market.arrays import Floats, Ints, Longs
from bidboard.market.jit import kernel
from bidboard.market.jit.meter import Meter, exhausted, spend, unbudgeted
from bidboard.market.problem import (
    Demand,
    Problem,
    all_bids,
    bids_for,
    bundle,
    demand_of,
    price_bound,
    restrict,
)


def affordable(problem: Problem, ranked: Ints, most: float) -> Ints:
    """The first bids, until two have met on a good `most` times. That is the work of a graph."""
    return ranked[: _count_affordable(problem, ranked, np.zeros(problem.n_goods, np.int32), most)]


def graph_of(problem: Problem, bids: Ints, good_prices: Floats, meter: Meter) -> Graph:
    """It numbers each bid by its place in `bids`. If the meter is stopped, it is of no use."""
    local, goods = restrict(problem, bids)
    own = all_bids(local)
    _, reduced = price_bound(local, own, good_prices[goods])
    starts = np.zeros(len(bids) + 1, np.int64)
    demand = demand_of(local, own)
    counts = np.diff(demand.starts)
    rivals = np.empty(min(int(counts @ (counts - 1)), len(bids) ** 2) + 1, np.int32)
    seen = np.full(len(bids), -1, np.int32)
    _list_rivals(local, demand, seen, starts, rivals, unbudgeted(meter))
    meter.spend(100_000 + 12 * len(local.goods))
    # A bid has at most one winning rival on each of its goods.
    most = min(local.prices.max() * np.diff(local.starts).max(), local.prices.sum())
    costs = local.prices - reduced
    thrift = (np.maximum(np.maximum(costs, local.prices) / most, 1e-12) ** -0.5).astype(np.float32)
    return Graph(starts, rivals, local.prices, costs, thrift, max(float(most) / LARGEST, 1e-300))


@kernel
def _count_affordable(problem: Problem, ranked: Ints, counts: Ints, most: float) -> int:
    meetings = 0
    for place, bid in enumerate(ranked):
        if meetings > most:
            return place
        for good in bundle(problem, bid):
            meetings += 2 * counts[good]
            counts[good] += 1
    return len(ranked)


@kernel
def _list_rivals(
    problem: Problem, demand: Demand, seen: Ints, starts: Longs, rivals: Ints, meter: Meter
) -> None:
    count = 0
    for bid in range(len(seen)):
        if exhausted(meter):
            return
        seen[bid] = bid
        for good in bundle(problem, bid):
            askers = bids_for(demand, good)
            for rival in askers:
                rivals[count] = rival
                count += seen[np.uint32(rival)] != bid
                seen[np.uint32(rival)] = bid
            spend(meter, 12 + 2 * len(askers))
        starts[bid + 1] = count
