"""Annealing on a conflict graph, by two kinds of move.

A swap lets one bid in and evicts the winners among its rivals. A sweep offers every loser its swap,
which is taken if its gain plus logistic noise is positive, so plateaus are crossed freely. Sixteen
gains are tested at once, and a refusal is all but free.

Swaps alone favour large bundles, which get in by one move and out only by many. A kick forces one
swap, follows it with every swap that gains, and is judged, or undone, as a whole.

A bid's worth is its price less a `discount` of its cost, which is the sum of its goods' prices. So
a good that a swap leaves unsold may still count for something.

Invariant: `gains[bid]` is the bid's worth less that of its winning rivals, less `WINNING` if it
wins, and less `BARRED` while a rival is being kicked in. Whole numbers keep it from drifting.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints, Longs, Singles
from bidboard.market.jit import Record, by_reference, helper, inline, kernel, view
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.lanes import WIDTH, above, load
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.jit.rng import RandomState, below

WINNING, BARRED = 1 << 30, 1 << 28
LARGEST = 1 << 26  # No gain is further from 0 but for those two, and no noise.
CHUNK = 256  # Bids that take their noise from one place in the table.
# A kick is likelier the less it would lose if this share of the freed goods' worth came back.
REGAINED, DARING = 0.8, 0.1


@by_reference
class Graph(NamedTuple):
    """The conflict graph of a core.

    The rivals of bid `b` are `rivals[starts[b]:starts[b + 1]]`. `unit` is a worth of 1.
    """

    starts: Longs
    rivals: Ints
    prices: Floats
    costs: Floats
    thrift: Singles  # What a gain counts for in a kick's choice. It is less for a larger bundle.
    unit: float


class State(Record):
    """The place and the revenues of a cooling."""

    place: int  # The next bid to try.
    revenue: float
    best_revenue: float
    unsaved: int  # Moves since `best` was written.
    n_flipped: int
    n_hopeful: int


@by_reference
class Swaps(NamedTuple):
    """A cooling's allocation, with the gain of letting each bid in."""

    at: State
    random: RandomState
    graph: Graph
    draws: Singles  # Logistic.
    noise: Ints
    worth: Ints
    gains: Ints
    flipped: Ints  # The bids that the present move has let in or evicted.
    hopeful: Ints  # Those whose gain it has made positive.
    wins: Flags
    best: Flags


@kernel
def set_discount(swaps: Swaps, discount: float, meter: Meter) -> None:
    """Work out the worths and gains."""
    graph, per_unit = swaps.graph, 1 / swaps.graph.unit
    for bid in range(len(swaps.wins)):
        worth = np.int32(max(graph.prices[bid] - discount * graph.costs[bid], 0.0) * per_unit)
        swaps.worth[bid] = swaps.gains[bid] = worth
    swaps.at.revenue = 0.0
    for bid in range(len(swaps.wins)):
        if swaps.wins[bid]:
            swaps.wins[bid] = False
            _flip(swaps, bid, meter)
    spend(meter, 3000 + 3 * len(swaps.wins))


@kernel
def sweep(swaps: Swaps, meter: Meter) -> None:
    """Swap until the meter is exhausted."""
    at, gains, noise = swaps.at, swaps.gains, swaps.noise
    at.place -= at.place % CHUNK
    while not exhausted(meter):
        end = min(at.place + CHUNK, len(gains))
        offset = below(swaps.random, len(noise) - CHUNK) - at.place
        for first in range(at.place, end, WIDTH):
            lanes = above(load(gains, first) + load(noise, offset + first), 0)
            while lanes:
                bid = first + lowest_bit(lanes)
                lanes &= lanes - 1
                if gains[bid] + noise[offset + bid] > 0:
                    at.n_flipped = 0
                    for place in range(_let_in(swaps, bid, 0, meter)):
                        _flip(swaps, swaps.flipped[place], meter)
                    _note_move(swaps)
        at.place = end if end < len(gains) else 0
        spend(meter, 40)
    _keep_best(swaps)


@kernel
def kick(swaps: Swaps, meter: Meter) -> None:
    """Kick until the meter is exhausted."""
    at, per_unit = swaps.at, 1 / swaps.graph.unit
    while not exhausted(meter):
        spend(meter, 6)
        bid, draw = at.place, below(swaps.random, len(swaps.noise) - 1)
        at.place = bid + 1 if bid + 1 < len(swaps.wins) else 0
        evicted = swaps.worth[bid] - swaps.gains[bid]
        regained = REGAINED * max(evicted - swaps.graph.costs[bid] * per_unit, 0.0)
        if evicted > LARGEST or swaps.gains[bid] + regained < DARING * swaps.draws[draw] * evicted:
            continue
        if _kick_in(swaps, bid, meter) + swaps.noise[draw + 1] >= 0:
            _shift_rivals(swaps, bid, BARRED, meter)
            _note_move(swaps)
            continue
        for place in range(at.n_flipped):
            if swaps.flipped[place] != bid:
                _flip(swaps, swaps.flipped[place], meter)
        _toggle(swaps, bid)
        _shift_rivals(swaps, bid, swaps.worth[bid] + BARRED, meter)
    _keep_best(swaps)


@view
def _rivals(graph: Graph, bid: int) -> Ints:
    return graph.rivals[graph.starts[bid] : graph.starts[bid + 1]]


@inline
def _shift_rivals(swaps: Swaps, bid: int, change: int, meter: Meter) -> None:
    rivals = _rivals(swaps.graph, bid)
    for rival in rivals:
        swaps.gains[np.uint32(rival)] += change
    spend(meter, 14 + len(rivals) // 2)


@inline
def _toggle(swaps: Swaps, bid: int) -> int:
    """Make a winner lose or a loser win, but for its rivals' gains. Returns the change in those."""
    sign = 1 if swaps.wins[bid] else -1
    swaps.wins[bid] = sign < 0
    swaps.gains[bid] += sign * WINNING
    swaps.at.revenue -= sign * swaps.graph.prices[bid]
    return int(sign * swaps.worth[bid])


@inline
def _flip(swaps: Swaps, bid: int, meter: Meter) -> None:
    _shift_rivals(swaps, bid, _toggle(swaps, bid), meter)


@inline
def _let_in(swaps: Swaps, bid: int, bar: int, meter: Meter) -> int:
    """Add its winning rivals to `flipped`, for the caller to evict. Returns their end there."""
    gains, count, rivals = swaps.gains, swaps.at.n_flipped, _rivals(swaps.graph, bid)
    change = _toggle(swaps, bid) - bar
    for rival in rivals:
        gain = gains[np.uint32(rival)]
        gains[np.uint32(rival)] = gain + change
        if gain < BARRED - WINNING:
            swaps.flipped[count] = rival
            count += 1
    spend(meter, 30 + 2 * len(rivals) // 3)
    return int(count)


@inline
def _evict(swaps: Swaps, bid: int, meter: Meter) -> None:
    gains, count, rivals = swaps.gains, swaps.at.n_hopeful, _rivals(swaps.graph, bid)
    change = _toggle(swaps, bid)
    for rival in rivals:
        gain = gains[np.uint32(rival)] + change
        gains[np.uint32(rival)] = gain
        if np.uint64(gain - 1) < np.uint64(change) and count < len(swaps.hopeful):
            swaps.hopeful[count] = rival
            count += 1
    swaps.at.n_hopeful = count
    spend(meter, 30 + len(rivals))


@inline
def _best_hopeful(swaps: Swaps, meter: Meter) -> int:
    """Or -1. It forgets those that no longer gain."""
    best, best_score, count = -1, np.float32(0.0), 0
    for bid in swaps.hopeful[: swaps.at.n_hopeful]:
        swaps.hopeful[count] = bid
        count += swaps.gains[bid] > 0
        score = np.float32(swaps.gains[bid]) * swaps.graph.thrift[bid]
        if score > best_score:
            best, best_score = bid, score
    spend(meter, 5 + 2 * swaps.at.n_hopeful)
    swaps.at.n_hopeful = count
    return best


@helper
def _kick_in(swaps: Swaps, bid: int, meter: Meter) -> int:
    """Returns the worth gained, and leaves the bid's rivals barred."""
    at, gained, bar = swaps.at, 0, BARRED
    at.n_flipped = at.n_hopeful = 0
    while bid >= 0 and 2 * at.n_flipped < len(swaps.flipped):
        gained += swaps.gains[bid]
        end = _let_in(swaps, bid, bar, meter)
        for place in range(at.n_flipped, end):
            _evict(swaps, swaps.flipped[place], meter)
        swaps.flipped[end], at.n_flipped = bid, end + 1
        bid, bar = _best_hopeful(swaps, meter), 0
    return gained


@inline
def _note_move(swaps: Swaps) -> None:
    """In a large graph, only several moves pay for a copy of the winners."""
    swaps.at.unsaved += 1
    if swaps.at.revenue > swaps.at.best_revenue and swaps.at.unsaved > len(swaps.wins) >> 11:
        _keep_best(swaps)


@helper
def _keep_best(swaps: Swaps) -> None:
    if swaps.at.revenue > swaps.at.best_revenue:
        swaps.at.best_revenue, swaps.at.unsaved = swaps.at.revenue, 0
        for bid in range(len(swaps.wins)):
            swaps.best[bid] = swaps.wins[bid]
