"""Tabu search on a core of bids for a few goods, which may be oversold on the way.

A set of bids scores its revenue, less a fine for each unit that it oversells. A move swaps a bid in
the set for one outside it, either of which may be the empty bid. Every move is scored, `WIDTH` at a
time, and the best that leads to a set not seen before is made, as Lai, Hao, Glover and Lü do.
Any move that would give a better allocation is noticed, whether it is made or not.

Invariants:
- `members[:at.n_in]` are in the set and `outsiders[:at.n_out]` are not. Both begin with the empty bid.
- `table[good * at.stride + place]` is the fine for all that `outsiders[place]` asks of a good, and
  `offers[place]` its price, or minus infinity past the last.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints, Longs, Singles
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.lanes import WIDTH, above, larger, load, padded, spread_like, store
from bidboard.market.jit.meter import Meter, exhausted, spend

SEEN_BITS = 20


class Position(Record):
    """The counts, the revenue and the hash of the set of bids that a walk is at."""

    n_in: int
    n_out: int
    stride: int
    key: int
    revenue: float
    to_beat: float
    found: bool
    moves: int


@by_reference
class Walk(NamedTuple):
    """A walk by swaps, with the fines for goods that it oversells.

    The empty bid is the last. `asks` has a row of quantities for each bid.
    """

    at: Position
    prices: Floats
    asks: Floats
    fines: Floats
    left: Floats
    keys: Longs
    members: Ints
    outsiders: Ints
    best: Flags
    seen: Flags
    table: Singles
    offers: Singles
    overs: Singles
    scores: Singles


def new_walk(prices: Floats, asks: Floats, supply: Floats, fines: Floats, keys: Longs) -> Walk:
    """With no bid in the set. Scores have few digits, so prices should be about 1."""
    at, count = Position.new(), len(prices) + 1
    at.stride, at.n_in, at.n_out = padded(count), 1, count
    return Walk(
        at=at,
        prices=np.append(prices, 0.0),
        asks=np.append(asks, np.zeros(len(supply))),
        fines=fines,
        left=supply.copy(),
        keys=np.append(keys, 0),
        members=np.full(count, count - 1, np.int32),
        outsiders=np.roll(np.arange(count, dtype=np.int32), 1),
        best=np.zeros(count, np.bool_),
        seen=np.zeros(1 << SEEN_BITS, np.bool_),
        table=np.zeros(len(supply) * padded(count), np.float32),
        offers=np.full(padded(count), -np.inf, np.float32),
        overs=np.zeros(len(supply), np.float32),
        scores=np.zeros(WIDTH, np.float32),
    )


@inline
def _seat(walk: Walk, place: int, bid: int) -> None:
    n_goods = len(walk.left)
    walk.outsiders[place], walk.offers[place] = bid, walk.prices[bid]
    for good in range(n_goods):
        walk.table[good * walk.at.stride + place] = (
            walk.asks[bid * n_goods + good] * walk.fines[good]
        )


@helper
def _move(walk: Walk, member: int, outsider: int) -> None:
    at, n_goods = walk.at, len(walk.left)
    leaves, joins = walk.members[member], walk.outsiders[outsider]
    for good in range(n_goods):
        walk.left[good] += walk.asks[leaves * n_goods + good] - walk.asks[joins * n_goods + good]
    at.revenue += walk.prices[joins] - walk.prices[leaves]
    at.key ^= walk.keys[joins] ^ walk.keys[leaves]
    if member and outsider:
        walk.members[member] = joins
        _seat(walk, outsider, leaves)
    elif outsider:
        walk.members[at.n_in], at.n_in, at.n_out = joins, at.n_in + 1, at.n_out - 1
        _seat(walk, outsider, walk.outsiders[at.n_out])
        walk.offers[at.n_out] = -np.inf
    elif member:
        at.n_in, at.n_out = at.n_in - 1, at.n_out + 1
        walk.members[member] = walk.members[at.n_in]
        _seat(walk, at.n_out - 1, leaves)


@helper
def _record(walk: Walk, member: int, outsider: int) -> None:
    """The set after this move, if it really fits and is better."""
    at, n_goods = walk.at, len(walk.left)
    leaves, joins = walk.members[member], walk.outsiders[outsider]
    for good in range(n_goods):
        if walk.left[good] + walk.asks[leaves * n_goods + good] < walk.asks[joins * n_goods + good]:
            return
    revenue = at.revenue + walk.prices[joins] - walk.prices[leaves]
    if revenue > at.to_beat + 1e-9:
        at.to_beat, at.found = revenue, True
        for bid in range(len(walk.best)):
            walk.best[bid] = False
        for bid in walk.members[: at.n_in]:
            walk.best[bid] = True
        walk.best[leaves], walk.best[joins] = False, True


@inline
def _best_move(walk: Walk) -> tuple[int, int]:
    at, n_goods = walk.at, len(walk.left)
    chosen_member, chosen_outsider, best = 0, 0, -np.inf
    for member in range(at.n_in):
        leaves = walk.members[member]
        for good in range(n_goods):
            walk.overs[good] = (walk.left[good] + walk.asks[leaves * n_goods + good]) * walk.fines[
                good
            ]
        needed = at.to_beat - at.revenue + walk.prices[leaves]
        for first in range(0, at.n_out, WIDTH):
            fined = spread_like(walk.table, 0.0)
            for good in range(n_goods):
                fined += larger(load(walk.table, good * at.stride + first) - walk.overs[good], 0.0)
            scores = load(walk.offers, first) - fined
            better = above(scores, needed) & above(1e-5, fined)
            while better:
                _record(walk, member, first + lowest_bit(better))
                better &= better - 1
            lanes = above(scores, best + walk.prices[leaves])
            if lanes:
                store(walk.scores, 0, scores)
            while lanes:
                lane = lowest_bit(lanes)
                lanes &= lanes - 1
                score = walk.scores[lane] - walk.prices[leaves]
                key = at.key ^ walk.keys[leaves] ^ walk.keys[walk.outsiders[first + lane]]
                if score > best and not walk.seen[key]:
                    chosen_member, chosen_outsider, best = member, first + lane, score
    return chosen_member, chosen_outsider


@kernel
def begin(walk: Walk, start: Flags) -> None:
    for place in range(walk.at.n_out):
        _seat(walk, place, walk.outsiders[place])
    for place in range(walk.at.n_out - 1, 0, -1):
        if start[walk.outsiders[place]]:
            _move(walk, 0, place)


@kernel
def advance(walk: Walk, meter: Meter) -> None:
    """Until `at.moves` are used up, or every move leads to a set that it has seen."""
    at = walk.at
    while at.moves > 0:
        walk.seen[at.key] = True
        member, outsider = _best_move(walk)
        _move(walk, member, outsider)
        at.moves = at.moves - 1 if member or outsider else 0
        blocks = (at.n_out + WIDTH - 1) // WIDTH
        spend(meter, 150 + at.n_in * (4 + len(walk.left) + blocks * (3 + len(walk.left))))
        if exhausted(meter):
            return
