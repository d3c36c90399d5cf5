"""Presolve: drop dominated bids and redundant goods, then split into independent parts.

Every step keeps at least one optimal allocation, and an allocation of what is left is feasible in
the whole. Fixing by reduced price needs prices and an incumbent, so the board does that.
"""

import numpy as np

from bidboard.agents.team.presolve.audit import NO_AUDIT, Audit
from bidboard.agents.team.presolve.components import components
from bidboard.agents.team.presolve.part import Part
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.dominance import beats_single_goods, needed_goods, undominated_bids
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, demand_of, numbers, restrict

WORTHWHILE = 0.03  # Go round again only after dropping this share of the edges.
ROUND_WORK = 25  # What a round costs at the least, per edge.
SCAN_WORK = 150  # The most that one search for subsets may cost, per edge.


def unreduced(whole: Problem, meter: Meter, audit: Audit = NO_AUDIT) -> tuple[Ints, list[Part]]:
    """No sure winners, and one part: the bids that can win at all."""
    part = Part(whole, all_bids(whole), np.arange(whole.n_goods, dtype=np.int32))
    hopeful = numbers((whole.prices > 0) & (whole.sizes > 0))
    audit.keeps(part, hopeful, "bids that cannot win")
    if whole.n_goods > len(whole.goods):  # Mostly goods that nobody asks for.
        problem, goods = restrict(whole, hopeful)
        part, hopeful = Part(problem, hopeful, goods), all_bids(problem)
    return NO_BIDS, [part.only(hopeful, meter)] if len(hopeful) else []


def presolve(whole: Problem, meter: Meter, audit: Audit = NO_AUDIT) -> tuple[Ints, list[Part]]:
    """The sure winners, and the parts that are left, smallest first. Does what the meter allows."""
    _, parts = unreduced(whole, meter, audit)
    if not parts:
        return NO_BIDS, []
    part, winners = parts[0], [NO_BIDS]
    if (part.problem.sizes == 1).any():
        kept = numbers(beats_single_goods(part.problem, meter))
        audit.keeps(part, kept, "bids that single goods outbid")
        part = part.only(kept, meter)
    while _affords(meter, ROUND_WORK * len(part.problem.goods)):
        edges = len(part.problem.goods)
        part = _drop_nested(part, meter, audit)
        alone = np.diff(part.problem.starts) == 0
        winners.append(part.bids[alone])
        part = part.only(numbers(~alone), meter)
        if len(part.problem.goods) >= (1 - WORTHWHILE) * edges:
            break
    if not len(part.bids):
        return np.concatenate(winners), []
    if not _affords(meter, 3 * len(part.problem.goods)):
        return np.concatenate(winners), [part]
    solved, groups = components(part.problem, meter)
    winners.append(part.bids[solved])
    return np.concatenate(winners), [part.only(group, meter) for group in groups]


def _affords(meter: Meter, work: int) -> bool:
    return not meter.exhausted and int(meter.used[0]) + work < meter.budget


def _drop_nested(part: Part, meter: Meter, audit: Audit) -> Part:
    """Both tests hold for any subset of the bids and goods, so one index serves the two."""
    problem = part.problem
    edges = len(problem.goods)
    demand = demand_of(problem, all_bids(problem))
    meter.spend(4 * edges)
    goods = needed_goods(problem, demand, meter.capped(SCAN_WORK * edges))
    bids = undominated_bids(problem, demand, meter.capped(SCAN_WORK * edges))
    bids &= beats_single_goods(problem, meter)
    audit.keeps(part, numbers(bids), "dominated bids")
    return part.only(numbers(bids), meter, numbers(goods))
