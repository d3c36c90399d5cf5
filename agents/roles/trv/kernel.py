"""Search under the TRV bound of Qiao and colleagues.

    bound = accepted revenue + sum over unsold goods of the best price / size among live bids

Bids are numbered by falling price / size, so a good's best live bid is the first live one in its
list. Nothing is recomputed from node to node.

Invariants:
- `blocks[bid]` counts the reasons why a bid is out: one per good that it shares with an accepted
  bid, and one if it is rejected.
- No live bid stands before `first[good]` in a good's list. `first` only moves forward on the way
  down; `moved` logs its old values, and `logged[level]` is the log's length before that level.
"""

from typing import NamedTuple

from bidboard.agents.roles.search.trail import (
    Trail,
    awaited,
    backtrack,
    cut_off,
    descend,
    holds_witness,
    record,
)
from bidboard.market.arrays import Floats, Ints, Longs
from bidboard.market.jit import by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Demand, Problem, bids_for, bundle


@by_reference
class Counters(NamedTuple):
    """Each good's best bid, what blocks each bid, and a log to undo their changes."""

    problem: Problem
    demand: Demand
    ratios: Floats
    urgency: Floats  # The search branches on the most urgent of the goods' best bids.
    blocks: Ints
    first: Longs
    moved: Longs  # Pairs of a good and its old `first`.
    logged: Longs


@inline
def _block_rivals(counters: Counters, bid: int, change: int, meter: Meter) -> None:
    for good in bundle(counters.problem, bid):
        rivals = bids_for(counters.demand, good)
        for rival in rivals:
            counters.blocks[rival] += change
        spend(meter, 8 + 3 * len(rivals) // 2)


@helper
def _estimate(counters: Counters, depth: int, meter: Meter) -> tuple[float, int]:
    """The sum of the goods' best ratios, and the bid to branch on: -1 if none is live."""
    demand, first = counters.demand, counters.first
    n_logged = counters.logged[depth + 1]
    estimate, choice, most_urgent, skipped = 0.0, -1, -1.0, 0
    for good in range(len(first)):
        position, end = first[good], demand.starts[good + 1]
        while position < end and counters.blocks[demand.bids[position]]:
            position += 1
        if position != first[good]:
            counters.moved[n_logged], counters.moved[n_logged + 1] = good, first[good]
            n_logged += 2
            skipped += 6 + position - first[good]
            first[good] = position
        if position < end:
            bid = demand.bids[position]
            estimate += counters.ratios[bid]
            if counters.urgency[bid] > most_urgent:
                choice, most_urgent = bid, counters.urgency[bid]
    counters.logged[depth + 1] = n_logged
    spend(meter, 60 + 5 * len(first) + 2 * skipped)
    return estimate, choice


@helper
def _step_back(counters: Counters, trail: Trail, meter: Meter) -> None:
    at = trail.at
    n_rejected = at.n_rejected
    if at.depth > at.given:
        for position in range(trail.rejected_before[at.depth - 1], n_rejected):
            counters.blocks[trail.rejected[position]] -= 1
        for entry in range(counters.logged[at.depth + 1] - 2, counters.logged[at.depth] - 1, -2):
            counters.first[counters.moved[entry]] = counters.moved[entry + 1]
    bid = backtrack(trail)
    if bid >= 0:
        _block_rivals(counters, bid, -1, meter)
        counters.blocks[bid] += 1


@inline
def _next_wanted(counters: Counters, trail: Trail) -> int:
    for bid in trail.one_of[: trail.at.n_one_of]:
        if not counters.blocks[bid]:
            return int(bid)
    return -1


@helper
def _audit(counters: Counters, trail: Trail) -> None:
    for bid in awaited(trail):
        if counters.blocks[bid]:
            cut_off(trail, trail.at.bound, bid)


@kernel
def search(counters: Counters, trail: Trail, meter: Meter) -> None:
    at = trail.at
    while not at.done:
        at.nodes += 1
        record(trail, trail.best[:0], at.revenue)
        if holds_witness(trail):
            _audit(counters, trail)
        bid, estimate = -1, 0.0
        if at.bound > at.cutoff:  # The inherited bound costs nothing, so it goes first.
            estimate, bid = _estimate(counters, at.depth, meter)
            at.bound = min(at.bound, at.revenue + estimate)
        if at.depth == 0 and at.n_one_of >= 0:
            bid = _next_wanted(counters, trail)
        if bid < 0 or at.bound <= at.cutoff:
            at.prunes += 1
            _step_back(counters, trail, meter)
        else:
            # Without a better guess, a node's live rivals for one good are taken to weigh the same.
            good = bundle(counters.problem, bid)[0]
            rivals = counters.demand.starts[good + 1] - counters.first[good]
            descend(trail, bid, counters.problem.prices[bid], 1 / (rivals + 1), at.bound)
            counters.logged[at.depth + 1] = counters.logged[at.depth]
            _block_rivals(counters, bid, 1, meter)
        if exhausted(meter):
            return
