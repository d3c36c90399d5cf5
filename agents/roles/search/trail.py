"""The path of a depth-first search below one node.

At each level the search has rejected some bids, and is now below the acceptance of one more. It
still owes that level's "rest": the same decisions with that bid rejected too.

Invariants:
- `accepted[:depth]` and `rejected[:n_rejected]` are the decisions at the present node, and
  `rejected[:rejected_before[level]]` were made before `accepted[level]`.
- Levels below `given` were handed to the board. Backtracking to them ends the search.
- `share` and `rest_share[given:depth]` are the weights of all that is still open.
"""

from typing import NamedTuple

import numpy as np

from bidboard.blackboard.tolerance import cutoff
from bidboard.market.arrays import Floats, Ints
from bidboard.market.jit import Record, by_reference, helper, inline


class Position(Record):
    depth: int
    given: int
    n_rejected: int
    n_one_of: int  # At depth 0, branch only on `one_of[:n_one_of]`. Negative, if on any bid.
    revenue: float  # Of the accepted bids, and of those that the node came with.
    bound: float
    share: float
    done: bool
    cramped: bool  # The search has no room to go deeper until the board takes its upper levels.
    incumbent: float
    cutoff: float
    step: float
    n_best: int  # Negative, unless `best` holds an allocation that the board has not seen.
    nodes: int
    prunes: int


@by_reference
class Trail(NamedTuple):
    at: Position
    accepted: Ints
    rejected: Ints
    rejected_before: Ints
    revenue_before: Floats
    rest_bound: Floats
    rest_share: Floats
    one_of: Ints
    best: Ints


def new_trail(n_bids: int, n_goods: int) -> Trail:
    levels = min(n_bids, n_goods) + 1
    return Trail(
        at=Position.new(),
        accepted=np.empty(levels, np.int32),
        rejected=np.empty(n_bids, np.int32),
        rejected_before=np.empty(levels, np.int32),
        revenue_before=np.empty(levels),
        rest_bound=np.empty(levels),
        rest_share=np.empty(levels),
        one_of=np.empty(n_bids, np.int32),
        best=np.empty(levels, np.int32),
    )


@inline
def descend(trail: Trail, bid: int, price: float, share: float, rest_bound: float) -> None:
    """Accept a bid. `share` is the part of the present node's weight that goes with it."""
    at, level = trail.at, trail.at.depth
    trail.accepted[level] = bid
    trail.rejected_before[level] = at.n_rejected
    trail.revenue_before[level] = at.revenue
    trail.rest_bound[level] = min(rest_bound, at.bound)
    trail.rest_share[level] = at.share * (1 - share)
    at.share *= share
    at.revenue += price
    at.depth += 1


@inline
def reject(trail: Trail, bid: int) -> None:
    trail.rejected[trail.at.n_rejected] = bid
    trail.at.n_rejected += 1


@inline
def backtrack(trail: Trail) -> int:
    """Close the present node, and move to the rest of the level above. Returns its bid, or -1."""
    at = trail.at
    if at.depth == at.given:
        at.done = True
        return -1
    at.depth -= 1
    level = at.depth
    at.n_rejected = trail.rejected_before[level]
    at.revenue = trail.revenue_before[level]
    at.bound = trail.rest_bound[level]
    at.share = trail.rest_share[level]
    reject(trail, trail.accepted[level])
    return int(trail.accepted[level])


@helper
def record(trail: Trail, extra: Ints, revenue: float) -> None:
    """Keep the accepted bids and `extra`, which together earn `revenue`, if that is the best."""
    at = trail.at
    if revenue > at.incumbent:
        at.incumbent, at.cutoff = revenue, cutoff(revenue, at.step)
        at.n_best = at.depth + len(extra)
        for level in range(at.depth):
            trail.best[level] = trail.accepted[level]
        for position, bid in enumerate(extra):
            trail.best[at.depth + position] = bid
