"""Plans a sweep: an order of the bids in which few goods are open at once.

A good is open from its first bid to its last, and holds a slot meanwhile. The plan begins at one end
of the problem. It then goes for the open good that the fewest further goods would close, and of
those it opens first the one that most bids ask for. A bid is taken as soon as all its goods are open.

Invariants:
- `missing[bid]` counts its goods that were never opened, and `pending[good]` its bids not yet taken.
- `holder[slot]` is the open good in that slot, or -1.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Ints, Longs
from bidboard.market.jit import by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Demand, Problem, all_bids, bids_for, bundle, demand_of

CLOSE = -1
UNSEEN, SEEN = -2, -1  # The slot of a good that was never opened.


@by_reference
class Steps(NamedTuple):
    """The order of a sweep.

    Each step takes a bid, or is a `CLOSE`. `masks` has the slots that it concerns.

    The table has `1 << widths[step]` entries during the step.
    """

    bids: Ints
    masks: Longs
    widths: Longs


@by_reference
class _Frontier(NamedTuple):
    """The goods that are open while an order is planned, and the slot of each."""

    demand: Demand
    missing: Ints
    pending: Ints
    slot: Ints
    holder: Ints
    stamp: Ints
    queue: Ints


def plan(problem: Problem, widest: int, meter: Meter) -> Steps | None:
    """None if more than `widest` goods would be open at once. Every good must have a bid."""
    sizes = np.diff(problem.starts).astype(np.int32)
    if sizes.max(initial=0) > widest:
        return None
    demand, n_goods = demand_of(problem, all_bids(problem)), problem.n_goods
    frontier = _Frontier(
        demand=demand,
        missing=sizes,
        pending=np.diff(demand.starts).astype(np.int32),
        slot=np.full(n_goods, UNSEEN, np.int32),
        holder=np.full(widest, -1, np.int32),
        stamp=np.zeros(n_goods, np.int32),
        queue=np.empty(n_goods, np.int32),
    )
    count = len(sizes) + n_goods
    steps = Steps(np.empty(count, np.int32), np.empty(count, np.int64), np.empty(count, np.int64))
    meter.spend(30_000 + 5 * len(problem.goods))
    return steps if _plan(problem, frontier, steps, meter) else None


@helper
def _far_end(problem: Problem, frontier: _Frontier, start: int, meter: Meter) -> int:
    """The last good that a breadth-first search reaches. It gives each bid's `missing` a minus sign
    on the way, so that no bid is read twice."""
    queue, n_queued, head = frontier.queue, 1, 0
    queue[0], frontier.slot[start] = start, SEEN
    while head < n_queued:
        for bid in bids_for(frontier.demand, queue[head]):
            if frontier.missing[bid] > 0:
                frontier.missing[bid] *= -1
                spend(meter, 10 - 4 * frontier.missing[bid])
                for good in bundle(problem, bid):
                    if frontier.slot[good] == UNSEEN:
                        queue[n_queued], frontier.slot[good] = good, SEEN
                        n_queued += 1
        head += 1
    for head in range(n_queued):
        for bid in bids_for(frontier.demand, queue[head]):
            frontier.missing[bid] = abs(frontier.missing[bid])
    return int(queue[n_queued - 1])


@helper
def _next_good(problem: Problem, frontier: _Frontier, stamp: int, meter: Meter) -> int:
    """The good to open next, or -1 if none is open. It uses a stamp for each slot, after `stamp`."""
    best, fewest = -1, len(frontier.slot) + 1
    for good in frontier.holder:
        stamp += 1
        if good < 0:
            continue
        count, choice = 0, -1
        for bid in bids_for(frontier.demand, good):
            spend(meter, 2)
            if frontier.missing[bid] == 0:
                continue
            spend(meter, 15)
            for other in bundle(problem, bid):
                if frontier.slot[other] < 0 and frontier.stamp[other] != stamp:
                    frontier.stamp[other] = stamp
                    count += 1
                    if choice < 0 or frontier.pending[other] > frontier.pending[choice]:
                        choice = other
            if count >= fewest:
                break
        if count < fewest:
            best, fewest = choice, count
    return best


@inline
def _width(holder: Ints) -> int:
    width = len(holder)
    while width and holder[width - 1] < 0:
        width -= 1
    return width


@helper
def _take(problem: Problem, frontier: _Frontier, steps: Steps, bid: int, step: int) -> int:
    """Write the steps of a bid, and of the goods that it closes. Returns the next step."""
    steps.bids[step], steps.masks[step], steps.widths[step] = bid, 0, _width(frontier.holder)
    for good in bundle(problem, bid):
        steps.masks[step] |= 1 << frontier.slot[good]
    step += 1
    for good in bundle(problem, bid):
        frontier.pending[good] -= 1
        if frontier.pending[good] == 0:
            slot = frontier.slot[good]
            steps.bids[step], steps.masks[step] = CLOSE, 1 << slot
            steps.widths[step], frontier.holder[slot] = _width(frontier.holder), -1
            step += 1
    return step


@kernel
def _plan(problem: Problem, frontier: _Frontier, steps: Steps, meter: Meter) -> bool:
    holder, step, start = frontier.holder, 0, 0
    for opened in range(problem.n_goods):
        good = _next_good(problem, frontier, opened * len(holder), meter)
        if good < 0:
            while frontier.slot[start] != UNSEEN:
                start += 1
            good = _far_end(problem, frontier, start, meter)
        slot = 0
        while holder[slot] >= 0:
            slot += 1
            if slot == len(holder):
                return False
        holder[slot], frontier.slot[good] = good, slot
        for bid in bids_for(frontier.demand, good):
            frontier.missing[bid] -= 1
            if frontier.missing[bid] == 0:
                step = _take(problem, frontier, steps, bid, step)
    return True
