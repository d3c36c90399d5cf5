"""Presolve: drop dominated bids and redundant goods.

Every step keeps at least one optimal allocation, and an allocation of what is left is feasible in
the whole. Every step keeps the value of the linear relaxation too, which `bound` relies on.
Fixing by reduced price needs prices and an incumbent, so the board does that.
"""

import numpy as np

from bidboard.agents.solving.presolve.audit import NO_AUDIT, Audit
from bidboard.agents.solving.presolve.restriction import Restriction
from bidboard.agents.solving.presolve.spanning import without_spanning_losers
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.dominance import beats_single_goods, needed_goods, undominated_bids
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, demand_of, numbers, restrict

FEW_EDGES = 20_000  # Presolve then takes about a millisecond.
WORTHWHILE = 0.03  # Go round again only after dropping this share of the edges.
ROUND_WORK = 25  # What a round costs at the least, per edge.
SCAN_WORK = 150  # The most that one search for subsets may cost, per edge.


def unreduced(whole: Problem, meter: Meter, audit: Audit = NO_AUDIT) -> tuple[Ints, Restriction]:
    """No sure winners, and the bids that can win at all."""
    left = Restriction(whole, all_bids(whole), np.arange(whole.n_goods, dtype=np.int32))
    hopeful = numbers((whole.prices > 0) & (whole.sizes > 0))
    audit.keeps(left, hopeful, "bids that cannot win")
    if whole.n_goods > len(whole.goods):  # Mostly goods that nobody asks for.
        problem, goods = restrict(whole, hopeful)
        left, hopeful = Restriction(problem, hopeful, goods), all_bids(problem)
    return NO_BIDS, left.only(hopeful, meter)


def presolve(whole: Problem, meter: Meter, audit: Audit = NO_AUDIT) -> tuple[Ints, Restriction]:
    """The sure winners, and what is left. Does what the meter allows."""
    _, left = unreduced(whole, meter, audit)
    left, winners = without_spanning_losers(left, meter, audit), [NO_BIDS]
    if (left.problem.sizes == 1).any():
        kept = numbers(beats_single_goods(left.problem, meter))
        audit.keeps(left, kept, "bids that single goods outbid")
        left = left.only(kept, meter)
    while len(left.bids) and meter.affords(ROUND_WORK * len(left.problem.goods)):
        edges = len(left.problem.goods)
        left = _drop_nested(left, meter, audit)
        alone = np.diff(left.problem.starts) == 0
        winners.append(left.bids[alone])
        left = left.only(numbers(~alone), meter)
        if len(left.problem.goods) >= (1 - WORTHWHILE) * edges:
            break
    return np.concatenate(winners), left


def _drop_nested(left: Restriction, meter: Meter, audit: Audit) -> Restriction:
    """Both tests hold for any subset of the bids and goods, so one index serves the two."""
    problem = left.problem
    edges = len(problem.goods)
    demand = demand_of(problem, all_bids(problem))
    meter.spend(4 * edges)
    goods = needed_goods(problem, demand, meter.capped(SCAN_WORK * edges))
    bids = undominated_bids(problem, demand, meter.capped(SCAN_WORK * edges))
    bids &= beats_single_goods(problem, meter)
    audit.keeps(left, numbers(bids), "dominated bids")
    return left.only(numbers(bids), meter, numbers(goods))
