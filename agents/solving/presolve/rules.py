"""The reductions for a bid with few rivals, the centre. Each leaves fewer bids.

Some optimal allocation holds either the centre, or rivals that fit together and offer more than it.

- So a rival goes if it offers no more than the centre, even with all the others that it fits.
- If such sets of rivals are no more than the rivals, each set becomes one bid, for what it offers
  above the centre. The new bids all conflict, the centre's price is certain, and it wins if none
  of them does. This is the extended weighted struction of Gellner and colleagues. With no set it is
  neighbourhood removal, with single rivals weight transfer, and with one set folding.
- A twin has the same rivals as the centre, and is not one of them. The two become one bid.

Invariants, while a centre is looked at:
- `bids[:n_rivals]` are its rivals, in the order of the first good that each shares with it, and
  `bids[n_rivals]` is the centre. A set of them is a word with a bit for each place.
- `askers[good]` is the set that asks for a good, and `near` flags them all. Both are clear otherwise.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.solving.presolve.ledger import (
    FALLS_BACK,
    JOINS,
    MOST_RIVALS,
    NO_EDGE,
    OUTBIDS,
    Ledger,
    end_step,
    enter,
    has_room,
    remove,
)
from bidboard.market.arrays import Flags, Floats, Ints, Longs
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.intrinsics import count_bits, lowest_bit
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import bundle

MOST_TRIES = 300  # Sets of one centre's rivals.
MOST_EDGES = 400  # Of a centre and its rivals.
PATIENCE = 300  # Give up after this many centres in a row with no step, and one for each step.


class Size(Record):
    """The numbers of a centre's rivals and of all their edges, and the work spent on it."""

    n_rivals: int
    n_edges: int
    work: int


@by_reference
class Around(NamedTuple):
    """The scratch arrays for one centre and its rivals.

    `sets` and `offers` are the sets that outbid the centre. The last three are by depth.
    """

    at: Size
    askers: Longs
    near: Flags
    bids: Ints
    shared: Ints  # The first good that each rival shares with the centre.
    fits: Longs  # The other rivals that each one fits.
    sets: Longs
    offers: Floats
    chosen: Longs
    candidates: Longs
    revenue: Floats


def new_around(ledger: Ledger) -> Around:
    room = MOST_RIVALS + 2
    return Around(
        at=Size.new(),
        askers=np.zeros(ledger.problem.n_goods, np.int64),
        near=np.zeros(len(ledger.live), np.bool_),
        bids=np.empty(room, np.int32),
        shared=np.empty(room, np.int32),
        fits=np.empty(room, np.int64),
        sets=np.empty(room, np.int64),
        offers=np.empty(room),
        chosen=np.empty(room, np.int64),
        candidates=np.empty(room, np.int64),
        revenue=np.empty(room),
    )


@kernel
def reduce_around(ledger: Ledger, around: Around, most_rivals: int, meter: Meter) -> None:
    """Try each changed bid with at most so many rivals, until none is left."""
    in_vain, steps_before = 0, -1
    while steps_before < ledger.at.n_steps:
        steps_before, centre = ledger.at.n_steps, 0
        while centre < ledger.at.n_bids:
            around.at.work = 2
            if ledger.live[centre] and ledger.changed[centre]:
                if exhausted(meter) or in_vain > PATIENCE + ledger.at.n_steps:
                    return
                if _gather(ledger, around, centre, most_rivals):
                    ledger.changed[centre] = False
                    in_vain = 0 if _take_step(ledger, around, centre) else in_vain + 1
                for bid in around.bids[: around.at.n_rivals + 1]:
                    around.near[bid] = False
            spend(meter, around.at.work)
            centre += 1


@helper
def _gather(ledger: Ledger, around: Around, centre: int, most_rivals: int) -> bool:
    """List the centre and its rivals. False if they are too many, or too large."""
    at, starts = around.at, ledger.problem.starts
    at.n_rivals, at.n_edges = 0, starts[centre + 1] - starts[centre]
    around.bids[0], around.near[centre] = centre, True
    for good in bundle(ledger.problem, centre):
        edge = ledger.first[good]
        while edge != NO_EDGE:
            rival, edge = ledger.asker[edge], ledger.after[edge]
            at.work += 8
            if not around.near[rival]:
                if at.n_rivals == most_rivals:
                    return False
                around.near[rival], around.shared[at.n_rivals] = True, good
                around.bids[at.n_rivals], around.bids[at.n_rivals + 1] = rival, centre
                at.n_rivals += 1
                at.n_edges += starts[rival + 1] - starts[rival]
    return bool(at.n_edges <= MOST_EDGES)


@helper
def _take_step(ledger: Ledger, around: Around, centre: int) -> bool:
    n_rivals, problem = around.at.n_rivals, ledger.problem
    for place in range(n_rivals + 1):
        for good in bundle(problem, around.bids[place]):
            around.askers[good] |= 1 << place
    for place in range(n_rivals):
        around.fits[place] = ((1 << n_rivals) - 1) & ~_askers_of(ledger, around, around.bids[place])
    taken = (
        _drop_outbid(ledger, around, centre)
        or _replace_by_sets(ledger, around, centre)
        or _join_twin(ledger, around, centre)
    )
    for bid in around.bids[: n_rivals + 1]:
        for good in bundle(problem, bid):
            around.askers[good] = 0
    around.at.work += 100 + 12 * around.at.n_edges
    return taken


@inline
def _askers_of(ledger: Ledger, around: Around, bid: int) -> int:
    askers = 0
    for good in bundle(ledger.problem, bid):
        askers |= around.askers[good]
    return askers


@inline
def _outside_demand(ledger: Ledger, around: Around, good: int) -> int:
    return int(ledger.demand[good] - count_bits(around.askers[good]))


@helper
def _most_from(ledger: Ledger, around: Around, rivals: int) -> float:
    """A bound on what a set of rivals earns: the best one on each of the centre's goods."""
    total, best, good = 0.0, 0.0, -1
    while rivals:
        place = lowest_bit(rivals)
        rivals &= rivals - 1
        if around.shared[place] != good:
            total, best, good = total + best, 0.0, around.shared[place]
        best = max(best, ledger.problem.prices[around.bids[place]])
        around.at.work += 4
    return total + best


@helper
def _drop_outbid(ledger: Ledger, around: Around, centre: int) -> bool:
    prices, dropped = ledger.problem.prices, False
    for place in range(around.at.n_rivals):
        rival = around.bids[place]
        margin = prices[centre] - prices[rival]
        if margin >= 0 and _most_from(ledger, around, around.fits[place]) <= margin:
            around.at.work += 8 * remove(ledger, rival)
            dropped = True
    if dropped:
        end_step(ledger, OUTBIDS, centre)
    return dropped


@helper
def _list_sets(ledger: Ledger, around: Around, price: float) -> int:
    """Of rivals that fit together and offer above `price`. Returns their number, or -1 if too many."""
    chosen, candidates, revenue = around.chosen, around.candidates, around.revenue
    chosen[0], candidates[0], revenue[0] = 0, (1 << around.at.n_rivals) - 1, 0.0
    depth, n_sets = 0, 0
    for _ in range(2 * MOST_TRIES):
        around.at.work += 8
        if not candidates[depth]:
            if depth == 0:
                return n_sets
            depth -= 1
            continue
        place = lowest_bit(candidates[depth])
        candidates[depth] &= candidates[depth] - 1
        candidates[depth + 1] = candidates[depth] & around.fits[place]
        chosen[depth + 1] = chosen[depth] | 1 << place
        revenue[depth + 1] = revenue[depth] + ledger.problem.prices[around.bids[place]]
        depth += 1
        if revenue[depth] > price:
            if n_sets == around.at.n_rivals:
                break
            around.sets[n_sets], around.offers[n_sets] = chosen[depth], revenue[depth]
            n_sets += 1
    return -1


@helper
def _replace_by_sets(ledger: Ledger, around: Around, centre: int) -> bool:
    problem, n_rivals = ledger.problem, around.at.n_rivals
    n_sets = _list_sets(ledger, around, problem.prices[centre])
    if n_sets < 0 or not has_room(ledger, n_sets, n_sets * around.at.n_edges, n_sets * n_rivals):
        return False
    first = ledger.at.n_bids
    for number in range(n_sets):
        bid = first + number
        _begin_bid(ledger, bid, around.offers[number] - problem.prices[centre])
        # Nobody else is left to ask for the centre's goods, so one keeps the new bids apart.
        _add_good(ledger, bid, bundle(problem, centre)[0])
        for place in range(n_rivals):
            if around.sets[number] >> place & 1:
                _add_member(ledger, bid, around.bids[place])
                for good in bundle(problem, around.bids[place]):
                    if _outside_demand(ledger, around, good):
                        _add_good(ledger, bid, good)
    around.at.work += 25 * (problem.starts[first + n_sets] - problem.starts[first])
    for bid in around.bids[: n_rivals + 1]:
        around.at.work += 8 * remove(ledger, bid)
    for _ in range(n_sets):
        enter(ledger)
    end_step(ledger, FALLS_BACK, centre)
    return True


@helper
def _twin_of(ledger: Ledger, around: Around) -> int:
    """Or -1. It is a rival of every rival, so those of one will do as candidates."""
    n_rivals = around.at.n_rivals
    for good in bundle(ledger.problem, around.bids[0]):
        edge = ledger.first[good] if _outside_demand(ledger, around, good) == 1 else NO_EDGE
        while edge != NO_EDGE:
            bid, edge = ledger.asker[edge], ledger.after[edge]
            around.at.work += 8
            if not around.near[bid] and _askers_of(ledger, around, bid) == (1 << n_rivals) - 1:
                others = 0
                for own in bundle(ledger.problem, bid):
                    others += _outside_demand(ledger, around, own) - 1
                if not others:
                    return int(bid)
    return -1


@helper
def _join_twin(ledger: Ledger, around: Around, centre: int) -> bool:
    problem, twin, bid = ledger.problem, _twin_of(ledger, around), ledger.at.n_bids
    if twin < 0:
        return False
    if not has_room(ledger, 1, len(bundle(problem, centre)) + len(bundle(problem, twin)), 2):
        return False
    _begin_bid(ledger, bid, problem.prices[centre] + problem.prices[twin])
    for member in (twin, centre):
        _add_member(ledger, bid, member)
        for good in bundle(problem, member):
            _add_good(ledger, bid, good)
        around.at.work += 8 * remove(ledger, member)
    enter(ledger)
    end_step(ledger, JOINS, centre)
    return True


@inline
def _begin_bid(ledger: Ledger, bid: int, price: float) -> None:
    problem = ledger.problem
    problem.prices[bid], problem.sizes[bid] = price, 0
    problem.starts[bid + 1] = problem.starts[bid]
    ledger.member_starts[bid + 1] = ledger.member_starts[bid]


@inline
def _add_member(ledger: Ledger, bid: int, member: int) -> None:
    ledger.members[ledger.member_starts[bid + 1]] = member
    ledger.member_starts[bid + 1] += 1


@helper
def _add_good(ledger: Ledger, bid: int, good: int) -> None:
    problem = ledger.problem
    edge = problem.starts[bid + 1]
    while edge > problem.starts[bid] and problem.goods[edge - 1] > good:
        problem.goods[edge] = problem.goods[edge - 1]
        edge -= 1
    problem.goods[edge] = good
    problem.starts[bid + 1] += 1
    problem.sizes[bid] += 1
