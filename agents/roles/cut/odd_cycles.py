"""Odd-cycle cuts. Of 2k + 1 bids in a ring of conflicts, at most k win.

With a length of 1 - x - x' between two rivals, the values break that limit on any odd ring that is
shorter than 1. Such a ring is a shortest path from a bid to itself with an odd number of steps
(Grötschel, Lovász and Schrijver). It is returned as the good of each step. Half their sum is the
ring's cut, lifted to every other bid that asks for two of them.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit import by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Demand, Problem, all_bids, bids_for, bundle, demand_of

LONGEST = 0.96
STEP = 1e-3  # Added to each length, so that of two rings as tight the one with fewer bids is found.


@by_reference
class _Paths(NamedTuple):
    """A search for shortest paths in the doubled conflict graph.

    A place is twice a bid, plus 1 if an odd number of steps led there.
    """

    problem: Problem
    demand: Demand
    values: Floats
    lengths: Floats
    before: Ints
    through: Ints  # The good of the last step.
    queue: Ints  # In a circle.
    queued: Flags
    reached: Ints
    in_ring: Flags


def odd_cycles(support: Problem, values: Floats, seeds: Ints, meter: Meter) -> list[Ints]:
    """A ring through each of `seeds` that is in no earlier one, until the meter is exhausted."""
    size = 2 * len(values)
    paths = _Paths(
        problem=support,
        demand=demand_of(support, all_bids(support)),
        values=values,
        lengths=np.full(size, LONGEST),
        before=np.empty(size, np.int32),
        through=np.empty(size, np.int32),
        queue=np.empty(size, np.int32),
        queued=np.zeros(size, np.bool_),
        reached=np.empty(size, np.int32),
        in_ring=np.zeros(len(values), np.bool_),
    )
    rings = np.empty(40 * len(values) + 1000, np.int32)
    rings = rings[: _find_rings(paths, seeds, rings, meter)]
    return [ring[:-1] for ring in np.split(rings, np.flatnonzero(rings < 0) + 1)[:-1]]


@kernel
def _find_rings(paths: _Paths, seeds: Ints, rings: Ints, meter: Meter) -> int:
    """Each ring ends in -1."""
    count = 0
    for seed in seeds:
        if paths.in_ring[seed] or exhausted(meter):
            continue
        n_reached = _spread(paths, seed, meter)
        place, end = 2 * seed + 1, count
        if paths.lengths[place] < LONGEST:
            while place != 2 * seed and end + 1 < len(rings):
                rings[end], paths.in_ring[place >> 1] = paths.through[place], True
                place, end = paths.before[place], end + 1
            if place == 2 * seed:
                rings[end], count = -1, end + 1
        for reached in paths.reached[:n_reached]:
            paths.lengths[reached] = LONGEST
    return count


@helper
def _spread(paths: _Paths, seed: int, meter: Meter) -> int:
    """Bellman and Ford's method, which goes no further than the shortest ring so far."""
    paths.lengths[2 * seed], paths.reached[0], paths.queue[0] = 0.0, 2 * seed, 2 * seed
    head, tail, n_reached = 0, 1, 1
    while head < tail:
        place = paths.queue[head % len(paths.queue)]
        head, paths.queued[place] = head + 1, False
        for good in bundle(paths.problem, place >> 1):
            rivals = bids_for(paths.demand, good)
            for rival in rivals:
                there, length = 2 * rival + 1 - (place & 1), _length(paths, place, rival)
                if length < min(paths.lengths[there], paths.lengths[2 * seed + 1]) - 1e-9:
                    if paths.lengths[there] == LONGEST:
                        paths.reached[n_reached], n_reached = there, n_reached + 1
                    paths.lengths[there] = length
                    paths.before[there], paths.through[there] = place, good
                    if not paths.queued[there]:
                        paths.queue[tail % len(paths.queue)], paths.queued[there] = there, True
                        tail += 1
            spend(meter, 6 + 4 * len(rivals))
    return n_reached


@inline
def _length(paths: _Paths, place: int, rival: int) -> float:
    slack = 1.0 if rival == place >> 1 else 1 - paths.values[place >> 1] - paths.values[rival]
    return float(paths.lengths[place] + max(slack, 0.0) + STEP)
