"""A problem whose bids come and go, with a log of every step.

A step is taken around one bid, its centre. It removes some bids, and may make new ones. A new bid
stands for its members, which the same step removed: they all win if it does.

Invariants:
- Bids are never changed or renumbered. New ones follow the first `at.n_bids`, with sorted bundles.
- `first[good]` begins a list, linked by `after` and `before`, of the edges of the good's
  `demand[good]` live bids.
- Step `s` removed `gone[gone_starts[s]:gone_starts[s + 1]]`, with the centre last if at all, and made
  the bids from `made_starts[s]` up to `made_starts[s + 1]`.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Ints, Longs
from bidboard.market.jit import Record, by_reference, helper, inline, kernel, view
from bidboard.market.problem import Problem

# The centre stays; or it wins unless a new bid does; or it is a member of the one new bid.
OUTBIDS, FALLS_BACK, JOINS = range(3)
NO_EDGE = -1
MOST_RIVALS = 30  # Of a centre.
ROOM = 6  # For this many times the bids and the edges that it begins with.


class Counts(Record):
    """The numbers of bids entered, bids removed and steps taken so far."""

    n_bids: int
    n_gone: int
    n_steps: int


@by_reference
class Ledger(NamedTuple):
    """The bids that have ever been live, and the steps that made and removed them."""

    at: Counts
    problem: Problem
    live: Flags
    changed: Flags  # Its rivals have changed since it was last tried as a centre.
    demand: Ints
    first: Ints
    after: Ints
    before: Ints
    asker: Ints
    kinds: Ints
    centres: Ints
    gone_starts: Longs
    gone: Ints
    made_starts: Longs
    member_starts: Longs
    members: Ints


def new_ledger(problem: Problem) -> Ledger:
    """Every step leaves fewer bids, so there are at most as many steps as bids."""
    n_bids, n_edges = len(problem.prices), len(problem.goods)
    most_bids, most_edges = ROOM * n_bids, ROOM * n_edges
    prices, starts = np.empty(most_bids), np.empty(most_bids + 1, np.int64)
    goods, sizes = np.empty(most_edges, np.int32), np.empty(most_bids, np.int32)
    prices[:n_bids], starts[: n_bids + 1] = problem.prices, problem.starts
    goods[:n_edges], sizes[:n_bids] = problem.goods, problem.sizes
    ledger = Ledger(
        at=Counts.new(),
        problem=Problem(prices, starts, goods, sizes, problem.n_goods),
        live=np.zeros(most_bids, np.bool_),
        changed=np.zeros(most_bids, np.bool_),
        demand=np.zeros(problem.n_goods, np.int32),
        first=np.full(problem.n_goods, NO_EDGE, np.int32),
        after=np.empty(most_edges, np.int32),
        before=np.empty(most_edges, np.int32),
        asker=np.empty(most_edges, np.int32),
        kinds=np.empty(n_bids, np.int32),
        centres=np.empty(n_bids, np.int32),
        gone_starts=np.zeros(n_bids + 1, np.int64),
        gone=np.empty(most_bids, np.int32),
        made_starts=np.full(n_bids + 1, n_bids, np.int64),
        member_starts=np.zeros(most_bids + 1, np.int64),
        members=np.empty(2 * most_bids, np.int32),
    )
    _enter_all(ledger, n_bids)
    return ledger


@view
def gone_in(ledger: Ledger, step: int) -> Ints:
    return ledger.gone[ledger.gone_starts[step] : ledger.gone_starts[step + 1]]


@view
def members_of(ledger: Ledger, bid: int) -> Ints:
    return ledger.members[ledger.member_starts[bid] : ledger.member_starts[bid + 1]]


@inline
def has_room(ledger: Ledger, n_bids: int, n_edges: int, n_members: int) -> bool:
    last = ledger.at.n_bids
    return bool(
        last + n_bids <= len(ledger.live)
        and ledger.problem.starts[last] + n_edges <= len(ledger.asker)
        and ledger.member_starts[last] + n_members <= len(ledger.members)
    )


@helper
def enter(ledger: Ledger) -> None:
    """The next bid, whose price, bundle and members are written, joins the live ones."""
    bid = ledger.at.n_bids
    ledger.at.n_bids += 1
    ledger.live[bid] = ledger.changed[bid] = True
    for edge in range(ledger.problem.starts[bid], ledger.problem.starts[bid + 1]):
        good = ledger.problem.goods[edge]
        head = ledger.first[good]
        ledger.asker[edge], ledger.after[edge], ledger.before[edge] = bid, head, NO_EDGE
        if head != NO_EDGE:
            ledger.before[head] = edge
        ledger.first[good] = edge
        ledger.demand[good] += 1


@helper
def remove(ledger: Ledger, bid: int) -> int:
    """Returns how many edges it visited."""
    ledger.live[bid], visited = False, 0
    ledger.gone[ledger.at.n_gone] = bid
    ledger.at.n_gone += 1
    for edge in range(ledger.problem.starts[bid], ledger.problem.starts[bid + 1]):
        good, before, after = ledger.problem.goods[edge], ledger.before[edge], ledger.after[edge]
        if before == NO_EDGE:
            ledger.first[good] = after
        else:
            ledger.after[before] = after
        if after != NO_EDGE:
            ledger.before[after] = before
        ledger.demand[good] -= 1
        visited += 1
        other = ledger.first[good] if ledger.demand[good] <= MOST_RIVALS + 1 else NO_EDGE
        while other != NO_EDGE:
            ledger.changed[ledger.asker[other]] = True
            other, visited = ledger.after[other], visited + 1
    return visited


@inline
def end_step(ledger: Ledger, kind: int, centre: int) -> None:
    at = ledger.at
    ledger.kinds[at.n_steps], ledger.centres[at.n_steps] = kind, centre
    at.n_steps += 1
    ledger.gone_starts[at.n_steps], ledger.made_starts[at.n_steps] = at.n_gone, at.n_bids


@kernel
def _enter_all(ledger: Ledger, n_bids: int) -> None:
    for _ in range(n_bids):
        enter(ledger)
