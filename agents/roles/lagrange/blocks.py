"""Sorts bids into blocks, such as rooms, that share only a few joining goods.

Every bid starts as a block. Goods then merge the blocks of their bids, beginning with those goods
that share a bid with the fewest others, since they are the most local. A block is ripe once most of
what its bids ask for lies within it. A good that would merge two ripe blocks is left to join them.

In an auction without such structure, one block swallows the rest before any is ripe.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Ints, Longs
from bidboard.market.jit import by_reference, inline, kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Demand, Problem, all_bids, bids_for, bundle, demand_of
from bidboard.market.union_find import leader_of

RIPE = 0.7  # The share of a block's edges, which are its bids' requests for goods.
FEWEST_BIDS = 16  # In a ripe block. Each block has a fixed cost.
MOST_LOOKS = 64  # At a good's bids, to count its neighbours.


@by_reference
class _Blocks(NamedTuple):
    """Sets of bids. The counts are those of the set that a bid leads."""

    parent: Ints
    bids: Longs
    edges: Longs
    inner_edges: Longs


def blocks_of(problem: Problem, meter: Meter) -> tuple[Ints, Flags]:
    """Each bid's block, from 0, and the goods that several blocks ask for."""
    bids, n_goods = all_bids(problem), problem.n_goods
    demand, neighbours = demand_of(problem, bids), np.zeros(n_goods, np.int32)
    _count_neighbours(problem, demand, np.full(n_goods, -1, np.int32), neighbours, meter)
    ones, joining = np.ones(len(bids), np.int64), np.zeros(n_goods, np.bool_)
    blocks = _Blocks(bids, ones, np.diff(problem.starts), 0 * ones)
    _merge(demand, np.argsort(neighbours, kind="stable").astype(np.int32), blocks, joining)
    meter.spend(60_000 + 15 * len(problem.goods) + 60 * n_goods)
    numbering = np.cumsum(blocks.parent == all_bids(problem), dtype=np.int32) - np.int32(1)
    return numbering[blocks.parent], joining


@kernel
def _count_neighbours(
    problem: Problem, demand: Demand, seen_from: Ints, counts: Ints, meter: Meter
) -> None:
    for good in range(problem.n_goods):
        askers = bids_for(demand, good)
        for place in range(0, len(askers), 1 + len(askers) // MOST_LOOKS):
            for other in bundle(problem, askers[place]):
                counts[good] += seen_from[other] != good
                seen_from[other] = good
            spend(meter, 4 + len(bundle(problem, askers[place])))


@inline
def _joins_ripe_blocks(blocks: _Blocks, askers: Ints) -> bool:
    ripe = -1
    for bid in askers:
        leader = leader_of(blocks.parent, bid)
        large = blocks.bids[leader] >= FEWEST_BIDS
        if large and leader != ripe and blocks.inner_edges[leader] >= RIPE * blocks.edges[leader]:
            if ripe >= 0:
                return True
            ripe = leader
    return False


@kernel
def _merge(demand: Demand, goods: Ints, blocks: _Blocks, joining: Flags) -> None:
    """It leaves each bid's leader in `parent`. Ripe blocks that a later good merges were not apart."""
    for good in goods:
        askers = bids_for(demand, good)
        joining[good] = _joins_ripe_blocks(blocks, askers)
        if len(askers) and not joining[good]:
            leader = leader_of(blocks.parent, askers[0])
            for bid in askers:
                other = leader_of(blocks.parent, bid)
                if other != leader:
                    blocks.parent[other] = leader
                    blocks.bids[leader] += blocks.bids[other]
                    blocks.edges[leader] += blocks.edges[other]
                    blocks.inner_edges[leader] += blocks.inner_edges[other]
            blocks.inner_edges[leader] += len(askers)
    for bid in range(len(blocks.parent)):
        blocks.parent[bid] = leader_of(blocks.parent, bid)
