"""Picks a part of an allocation to solve again.

It starts from one losing bid and frees the winners in its way. Then it goes on with losing bids
that already have most of their goods free, until enough bids lie wholly on free goods.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Floats, Ints
from bidboard.market.jit import by_reference, helper, kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Demand, Problem, bids_for, bundle, numbers

CANDIDATES = 6


@by_reference
class _Region(NamedTuple):
    """A neighbourhood of the incumbent, while it grows."""

    problem: Problem
    demand: Demand
    owner: Ints
    blocked: Ints  # How many of each bid's goods are still held.
    freed: Ints  # The goods that were freed.
    draws: Floats


def neighbourhood(
    problem: Problem,
    demand: Demand,
    winners: Ints,
    size: int,
    rng: np.random.Generator,
    meter: Meter,
) -> tuple[Ints, Ints]:
    """About `size` bids that are free to win, and the winners that stay."""
    region = _Region(
        problem=problem,
        demand=demand,
        owner=np.full(problem.n_goods, -1, np.int32),
        blocked=np.zeros(len(problem.prices), np.int32),
        freed=np.empty(problem.n_goods, np.int32),
        draws=rng.random(2 * CANDIDATES * (len(winners) + 8)),
    )
    _grow(region, winners, size, meter)
    return numbers(region.blocked == 0), winners[region.blocked[winners] > 0]


@helper
def _free_rivals(region: _Region, bid: int, n_freed: int, n_inside: int) -> tuple[int, int]:
    for wanted in bundle(region.problem, bid):
        winner = region.owner[wanted]
        if winner >= 0:
            for good in bundle(region.problem, winner):
                region.owner[good], region.freed[n_freed] = -1, good
                n_freed += 1
                for other in bids_for(region.demand, good):
                    region.blocked[other] -= 1
                    n_inside += region.blocked[other] == 0
    return n_freed, n_inside


@kernel
def _grow(region: _Region, winners: Ints, size: int, meter: Meter) -> None:
    problem, n_bids = region.problem, len(region.blocked)
    for winner in winners:
        for good in bundle(problem, winner):
            region.owner[good] = winner
            for other in bids_for(region.demand, good):
                region.blocked[other] += 1
    n_freed = n_inside = 0
    for first in range(0, len(region.draws), 2 * CANDIDATES):
        if n_inside >= size:
            break
        best, best_share = int(region.draws[first] * n_bids), 2.0
        for draw in range(first, first + 2 * CANDIDATES if n_freed else first, 2):
            askers = bids_for(region.demand, region.freed[int(region.draws[draw] * n_freed)])
            bid = askers[int(region.draws[draw + 1] * len(askers))]
            share = region.blocked[bid] / (problem.starts[bid + 1] - problem.starts[bid])
            if 0 < share < best_share:
                best, best_share = bid, share
        n_freed, n_inside = _free_rivals(region, best, n_freed, n_inside)
    spend(meter, 40_000 + 2 * len(problem.goods))
