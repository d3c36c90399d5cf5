"""The move of Fukuta and Ito: let a bid in, evict its rivals, and refill the goods greedily.

Bids are numbered by falling score. Before a move no losing bid fits, so only a bid that asks for a
freed good can fit afterwards. Merging those goods' lists visits such bids in order of score.

Invariant: `owner[good]` is the winner that holds the good, or -1. `journal[:n_changes]` lists the
last move's changes for undoing it: a bid that came in, or the complement of one that left.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.local.packing import pack, ranked, weighted_scores
from bidboard.market.arrays import NO_BIDS, Floats, Ints, Longs
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import (
    Demand,
    Problem,
    all_bids,
    bundle,
    demand_of,
    price_bound,
    restrict,
)

CORE_PER_GOOD = 5  # Bids for each priced good.


class Tally(Record):
    """A packing's revenue, and the length of its journal."""

    revenue: float
    n_changes: int


@by_reference
class Packing(NamedTuple):
    """An allocation that moves change, with a journal to undo them."""

    at: Tally
    problem: Problem
    demand: Demand
    owner: Ints
    journal: Ints
    freed: Ints
    cursors: Longs


def new_packing(
    problem: Problem, weighting: float, meter: Meter, first: Ints = NO_BIDS
) -> tuple[Packing, Ints]:
    """The greedy allocation that starts with `first`, and the board's number for each bid."""
    bids = all_bids(problem)
    return _packing_of(problem, bids, weighted_scores(problem, bids, weighting), meter, first)


def favoured_packing(problem: Problem, known: CoreInput, meter: Meter) -> tuple[Packing, Ints]:
    """The same from the incumbent, on the bids that the board's prices favour most."""
    bids, _ = known.core(problem, CORE_PER_GOOD * known.n_priced, meter)
    _, reduced = price_bound(problem, bids, known.prices)
    # The wider the gap, the less a reduced price says, and the more a bid's own price counts.
    scores = reduced + 2 * problem.prices[bids] * (1 - known.revenue / known.price_bound)
    return _packing_of(problem, bids, scores, meter, known.winners)


def _packing_of(
    problem: Problem, bids: Ints, scores: Floats, meter: Meter, first: Ints
) -> tuple[Packing, Ints]:
    names = ranked(bids, scores)
    local, _ = restrict(problem, names)
    packing = Packing(
        at=Tally.new(),
        problem=local,
        demand=demand_of(local, all_bids(local)),
        owner=np.full(local.n_goods, -1, np.int32),
        journal=np.empty(2 * local.n_goods + 1, np.int32),
        freed=np.empty(local.n_goods, np.int32),
        cursors=np.empty(local.n_goods, np.int64),
    )
    places = np.empty(len(problem.prices), np.int32)
    places[names] = all_bids(local)
    _place(packing, places[pack(problem, meter, bids, scores, first)])
    meter.spend(120 * len(names) + 8 * len(local.goods))
    return packing, names


def winners_of(owner: Ints, names: Ints) -> Ints:
    return names[np.unique(owner[owner >= 0])]


@kernel
def _place(packing: Packing, winners: Ints) -> None:
    for bid in winners:
        set_winner(packing, bid, True)


@inline
def is_winner(packing: Packing, bid: int) -> bool:
    return bool(packing.owner[packing.problem.goods[packing.problem.starts[bid]]] == bid)


@inline
def set_winner(packing: Packing, bid: int, winning: bool) -> None:
    for good in bundle(packing.problem, bid):
        packing.owner[good] = bid if winning else -1
    packing.at.revenue += packing.problem.prices[bid] if winning else -packing.problem.prices[bid]


@inline
def _change(packing: Packing, bid: int, winning: bool) -> None:
    set_winner(packing, bid, winning)
    packing.journal[packing.at.n_changes] = bid if winning else ~bid
    packing.at.n_changes += 1


@inline
def _fits(packing: Packing, bid: int) -> bool:
    for good in bundle(packing.problem, bid):  # noqa: SIM110 - numba compiles no generator here.
        if packing.owner[good] >= 0:
            return False
    return True


@helper
def insert(packing: Packing, bid: int) -> int:
    """Let a losing bid in and evict its rivals. Returns how many goods were listed in `freed`."""
    packing.at.n_changes = n_freed = 0
    for wanted in bundle(packing.problem, bid):
        rival = packing.owner[wanted]
        if rival >= 0:
            _change(packing, rival, False)
            for good in bundle(packing.problem, rival):
                packing.freed[n_freed] = good
                packing.cursors[n_freed] = packing.demand.starts[good]
                n_freed += 1
    _change(packing, bid, True)
    return n_freed


@helper
def move(packing: Packing, bid: int, meter: Meter) -> float:
    """Insert a losing bid and refill. Returns the gain."""
    before, demand = packing.at.revenue, packing.demand
    n_freed, visits = insert(packing, bid), 0
    while True:
        best = len(packing.problem.prices)
        for index in range(n_freed):
            good, cursor = packing.freed[index], packing.cursors[index]
            if packing.owner[good] < 0:
                end = demand.starts[good + 1]
                while cursor < end and demand.bids[cursor] < best:
                    if _fits(packing, demand.bids[cursor]):
                        best = demand.bids[cursor]
                    else:
                        cursor += 1
                visits += 1 + cursor - packing.cursors[index]
                packing.cursors[index] = cursor
        if best == len(packing.problem.prices):
            spend(meter, 80 + 20 * n_freed + 13 * visits)
            return packing.at.revenue - before
        _change(packing, best, True)


@helper
def undo(packing: Packing) -> None:
    for index in range(packing.at.n_changes - 1, -1, -1):
        change = packing.journal[index]
        set_winner(packing, change if change >= 0 else ~change, change < 0)
