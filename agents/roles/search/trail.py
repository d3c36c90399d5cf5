"""The path of a depth-first search below one node.

At each level the search has rejected some bids, and is now below the acceptance of one more. It
still owes that level's "rest": the same decisions with that bid rejected too.

Invariants:
- `accepted[:depth]` and `rejected[:n_rejected]` are the decisions at the present node, and
  `rejected[:rejected_before[level]]` were made before `accepted[level]`.
- Levels below `given` were handed to the board. Backtracking to them ends the search.
- `share` and `rest_share[given:depth]` are the weights of all that is still open.
- In an audit, the node at depth `watched` is the deepest on the path that holds the witness, and
  `witness[:watched]` are accepted. Otherwise `watched` is -1, and an audit costs that one test.
"""

from typing import NamedTuple

import numpy as np

from bidboard.blackboard.tolerance import beats, cutoff
from bidboard.market.arrays import Floats, Ints
from bidboard.market.jit import Record, by_reference, helper, inline, view


class Position(Record):
    """The numbers of a search's present node."""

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
    watched: int


class Audit(Record):
    """The witness, and the first step that cut it off."""

    n_bids: int
    revenue: float
    least: float  # See `Witness`.
    flawed: bool
    depth: int
    bound: float
    bid: int  # The bid that was ruled out, or -1.


@by_reference
class Trail(NamedTuple):
    """The path of a depth-first search, and the best allocation that it has found."""

    at: Position
    accepted: Ints
    rejected: Ints
    rejected_before: Ints
    revenue_before: Floats
    rest_bound: Floats
    rest_share: Floats
    one_of: Ints
    best: Ints
    audit: Audit
    witness: Ints


def new_trail(n_bids: int, n_goods: int) -> Trail:
    levels = min(n_bids, n_goods) + 1
    at = Position.new()
    at.watched = -1
    return Trail(
        at=at,
        accepted=np.empty(levels, np.int32),
        rejected=np.empty(n_bids, np.int32),
        rejected_before=np.empty(levels, np.int32),
        revenue_before=np.empty(levels),
        rest_bound=np.empty(levels),
        rest_share=np.empty(levels),
        one_of=np.empty(n_bids, np.int32),
        best=np.empty(levels, np.int32),
        audit=Audit.new(),
        witness=np.empty(levels, np.int32),
    )


@inline
def holds_witness(trail: Trail) -> bool:
    return trail.at.watched == trail.at.depth


@view
def awaited(trail: Trail) -> Ints:
    """The witness's bids that are not accepted yet. A node that holds it must keep them live."""
    return trail.witness[trail.at.depth : trail.audit.n_bids]


@helper
def cut_off(trail: Trail, bound: float, bid: int) -> None:
    """The witness is lost, which is a flaw if it beats the incumbent."""
    audit = trail.audit
    if not audit.flawed and beats(audit.revenue, trail.at.incumbent, trail.at.step):
        audit.flawed, audit.depth, audit.bound, audit.bid = True, trail.at.depth, bound, bid


@helper
def _follow_witness(trail: Trail, bid: int) -> None:
    """It goes down with the bid, or else stays in this level's rest."""
    at, bids = trail.at, awaited(trail)
    bound = trail.rest_bound[at.depth]
    for place in range(len(bids)):
        if bids[place] == bid:
            bids[place], bids[0] = bids[0], bid
            bound, at.watched = at.bound, at.depth + 1
    if not bound >= trail.audit.least:
        cut_off(trail, bound, -1)


@inline
def descend(trail: Trail, bid: int, price: float, share: float, rest_bound: float) -> None:
    """Accept a bid. `share` is the part of the present node's weight that goes with it."""
    at, level = trail.at, trail.at.depth
    trail.accepted[level] = bid
    trail.rejected_before[level] = at.n_rejected
    trail.revenue_before[level] = at.revenue
    trail.rest_bound[level] = min(rest_bound, at.bound)
    trail.rest_share[level] = at.share * (1 - share)
    if holds_witness(trail):
        _follow_witness(trail, bid)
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
    if holds_witness(trail):
        cut_off(trail, at.bound, -1)
        at.watched = -1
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
