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
    demand_counts,
    demand_of,
    price_bound,
    restrict,
)


def meetings(problem: Problem, bids: Ints) -> int:
    """How often two of `bids` meet on a good. That is the work of listing their rivals."""
    counts = demand_counts(problem, bids)
    return int(counts @ (counts - 1))


def graph_of(problem: Problem, bids: Ints, good_prices: Floats, meter: Meter) -> Graph:
    """It numbers each bid by its place in `bids`. If the meter is stopped, it is of no use."""
    local, goods = restrict(problem, bids)
    own = all_bids(local)
    _, reduced = price_bound(local, own, good_prices[goods])
    starts = np.zeros(len(bids) + 1, np.int64)
    rivals = np.empty(min(meetings(local, own), len(bids) ** 2) + 1, np.int32)
    seen = np.full(len(bids), -1, np.int32)
    _list_rivals(local, demand_of(local, own), seen, starts, rivals, unbudgeted(meter))
    meter.spend(100_000 + 12 * len(local.goods))
    # A bid has at most one winning rival on each of its goods.
    most = min(local.prices.max() * np.diff(local.starts).max(), local.prices.sum())
    costs = local.prices - reduced
    thrift = (np.maximum(np.maximum(costs, local.prices) / most, 1e-12) ** -0.5).astype(np.float32)
    return Graph(starts, rivals, local.prices, costs, thrift, float(most) / LARGEST)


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
