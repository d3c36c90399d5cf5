"""Sorts bids into blocks, such as rooms, that share only a few joining goods.

It first sorts the goods, by label propagation (Raghavan, Albert and Kumara). Two goods are tied by
each bid that asks for both. Every good starts with a label of its own, and takes the label to which
it has most ties. That can leave a room in pieces, so whole labels also merge while the ties between
them are strong. Each bid then goes with most of its goods.

In an auction without such structure, one label takes nearly all goods, or most goods join blocks.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints, offsets
from bidboard.market.jit import by_reference, inline, kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.multiunit import askers
from bidboard.market.problem import (
    Demand,
    Problem,
    all_bids,
    bids_for,
    bundle,
    demand_of,
)

STRONG = 0.25  # A label merges with another if it has this share as many ties to that as to itself.
LARGEST_BLOCK = 0.75  # As a share of the goods.
MOST_JOINING = 0.35  # The share of all requests for goods that may be for joining ones.
MOST_LOOKS = 32  # At one good's bids.
ROUNDS = 8


@by_reference
class _Poll(NamedTuple):
    """Each good's label, and a tally by label that is zero between polls."""

    problem: Problem
    demand: Demand
    weights: Floats
    labels: Ints
    tally: Floats
    voted: Ints  # The labels whose tally is not zero.


def blocks_of(problem: Problem, meter: Meter) -> tuple[Ints, Flags] | None:
    """Each bid's block, from 0, and the goods that several blocks ask for. None if few lie apart."""
    n_goods, goods = problem.n_goods, np.arange(problem.n_goods, dtype=np.int32)
    demand, labels = demand_of(problem, all_bids(problem)), goods.copy()
    counts = np.diff(demand.starts)
    weights = 1 / counts.clip(counts.mean())  # A good that many rooms ask for must not unite them.
    poll = _Poll(
        problem, demand, weights, labels, np.zeros(n_goods), np.empty(n_goods + 1, np.int32)
    )
    singly, grown = Demand(np.arange(n_goods + 1), goods), np.zeros(n_goods, np.bool_)
    meter.spend(30_000 + 4 * len(problem.goods))
    for _ in range(ROUNDS):
        _relabel(poll, singly, 1.0, grown[:0], meter)
        sizes = np.bincount(labels, minlength=n_goods)
        if sizes.max() > LARGEST_BLOCK * n_goods or meter.stop[0]:
            return None
        members = Demand(offsets(sizes), goods[np.argsort(labels, kind="stable")])
        grown[:] = False
        _relabel(poll, members, STRONG, grown, meter)
        meter.spend(20_000 + 50 * n_goods)
        if not grown.any():
            break
    blocks = np.empty(len(problem.prices), np.int32)
    _label_bids(poll, blocks)
    asking, one_asker = blocks[askers(problem)], np.zeros(n_goods, np.int32)
    one_asker[problem.goods] = asking
    joining = np.bincount(problem.goods[asking != one_asker[problem.goods]], minlength=n_goods) > 0
    meter.spend(40_000 + 15 * len(problem.goods))
    if joining[problem.goods].mean() > MOST_JOINING:
        return None
    return (np.cumsum(np.bincount(blocks) > 0, dtype=np.int32) - np.int32(1))[blocks], joining


@inline
def _vote(poll: _Poll, good: int, weight: float, count: int) -> int:
    """`count` is how many labels have votes, and the new count is returned."""
    label = poll.labels[good]
    poll.voted[count] = label
    count += int(poll.tally[label] == 0)
    poll.tally[label] += weight * poll.weights[good]
    return count


@inline
def _winner(poll: _Poll, count: int, own: int, handicap: float) -> int:
    """The label with most votes, where those for `own` count `handicap` times."""
    winner, most = own, 0.0
    poll.tally[own] *= handicap
    for label in poll.voted[:count]:
        if poll.tally[label] > most or (poll.tally[label] == most and label == own):
            winner, most = label, poll.tally[label]
        poll.tally[label] = 0.0
    return winner


@kernel
def _relabel(poll: _Poll, groups: Demand, handicap: float, grown: Flags, meter: Meter) -> None:
    """Give each group of goods, which share a label, the one to which it has most ties.

    If the groups are whole labels, those that have `grown` stay, since their lists are out of date.
    """
    for group in range(len(groups.starts) - 1):
        members, count = bids_for(groups, group), 0
        if not len(members) or (len(grown) and grown[group]):
            continue
        for good in members:
            bids = bids_for(poll.demand, good)
            stride = 1 + len(bids) // MOST_LOOKS
            for place in range(0, len(bids), stride):
                others = bundle(poll.problem, bids[place])
                weight = stride / len(others)
                for other in others:
                    if other != good:
                        count = _vote(poll, other, weight, count)
                spend(meter, 6 + 2 * len(others))
        winner = _winner(poll, count, poll.labels[members[0]], handicap)
        if len(grown) and winner != group:
            grown[winner] = True
        for good in members:
            poll.labels[good] = winner


@kernel
def _label_bids(poll: _Poll, blocks: Ints) -> None:
    """A good that few bids ask for counts more, so that a bidder's bids tend to stay together."""
    for bid in range(len(blocks)):
        count = 0
        for good in bundle(poll.problem, bid):
            count = _vote(poll, good, 1.0, count)
        blocks[bid] = _winner(poll, count, 0, 1.0)
