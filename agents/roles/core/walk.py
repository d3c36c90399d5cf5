"""A noisy tabu walk over the allocations of a few thousand bids.

A move lets one bid in and evicts its rivals. Bids count at a discounted price, which is their price
less a share of their goods' prices. So a good that a move leaves unsold still counts for something,
and moves between bundles of different sizes get their chance.

Each move is the best by gain plus Gumbel noise. That is annealing without rejections: the chance of
a move grows as exp(gain / temperature).

Invariant: `gains[bid]` is the bid's worth less that of the winners it conflicts with, less `BARRED`
for each time that it is a winner or tabu. Whole numbers keep it from drifting.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bidboard.market.arrays import Ints
from bidboard.market.jit import Record, by_reference, inline, kernel
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.lanes import WIDTH, above, larger, largest, load, spread_like, store, where
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.jit.rng import RandomState, below
from bidboard.market.problem import Problem, bundle

BARRED = 1 << 28
TOTAL_WORTH = 1 << 26  # What the bound on the revenue is scaled to.
RING = 256


class Walker(Record):
    """The counts and revenues of a walk."""

    moves: int
    tenure: int
    revenue: float
    best_revenue: float
    found: bool
    row_length: int


@by_reference
class Walk(NamedTuple):
    """A tabu walk's allocation, each bid's gain, and the bids that may not yet return."""

    at: Walker
    random: RandomState
    problem: Problem
    rivals: NDArray[np.uint16]  # Rows of bits.
    worth: Ints
    gains: Ints
    noise: Ints
    owner: Ints
    best_owner: Ints
    tabu: Ints  # Bids that were evicted, in a ring by the move that frees them.
    tabu_next: Ints


@inline
def _shift_rivals(walk: Walk, bid: int, change: int) -> None:
    row = walk.rivals[bid * walk.at.row_length :]
    for block in range(len(walk.gains) // WIDTH):
        gains = load(walk.gains, block * WIDTH)
        store(walk.gains, block * WIDTH, where(row[block], gains + change, gains))


@inline
def _set_winner(walk: Walk, bid: int, winning: bool) -> None:
    for good in bundle(walk.problem, bid):
        walk.owner[good] = bid if winning else -1
    sign = 1 if winning else -1
    walk.at.revenue += sign * walk.problem.prices[bid]
    _shift_rivals(walk, bid, -sign * walk.worth[bid])


@inline
def _choose(walk: Walk) -> int:
    offset = below(walk.random, len(walk.noise) - len(walk.gains))
    best = spread_like(walk.gains, -2 * BARRED)
    firsts = spread_like(walk.gains, 0)
    for first in range(0, len(walk.gains), WIDTH):
        scores = load(walk.gains, first) + load(walk.noise, offset + first)
        firsts = where(above(scores, best), first, firsts)
        best = larger(scores, best)
    lane = lowest_bit(~above(largest(best), best))
    return int(largest(where(1 << lane, firsts, 0))) + lane


@kernel
def place(walk: Walk, winners: Ints) -> None:
    """Start from an allocation."""
    for bid in winners:
        _set_winner(walk, bid, True)
        walk.gains[bid] -= BARRED


@kernel
def take_moves(walk: Walk, meter: Meter) -> None:
    at = walk.at
    while not exhausted(meter):
        at.moves += 1
        freed, walk.tabu[at.moves % RING] = walk.tabu[at.moves % RING], -1
        while freed >= 0:
            walk.gains[freed] += BARRED
            freed = walk.tabu_next[freed]
        bid, passes = _choose(walk), 2
        if walk.gains[bid] > -BARRED // 2:
            for good in bundle(walk.problem, bid):
                rival = walk.owner[good]
                if rival >= 0:
                    _set_winner(walk, rival, False)
                    until = (at.moves + 1 + below(walk.random, at.tenure)) % RING
                    walk.tabu_next[rival], walk.tabu[until] = walk.tabu[until], rival
                    passes += 1
            _set_winner(walk, bid, True)
            walk.gains[bid] -= BARRED
            if at.revenue > at.best_revenue:
                at.best_revenue, at.found = at.revenue * (1 + 1e-12), True
                for good in range(len(walk.owner)):
                    walk.best_owner[good] = walk.owner[good]
        spend(meter, passes * (25 + len(walk.gains) // 16))
