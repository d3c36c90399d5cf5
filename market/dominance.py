"""Finds bundles that contain other bundles.

A bid is dominated if another offers at least as much for a subset of its goods. A good is
redundant if all its bidders also ask for one other good. That is the same search on the transposed
problem, where each good is a "bid" for its bidders.

A superset holds the subset's rarest element, so only that element's list is scanned, and a 64-bit
signature rules out most of it.
"""

import numpy as np

from bidboard.market.arrays import Flags, Floats, Words
from bidboard.market.jit import inline, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Demand, Problem, bids_for, bundle


def undominated_bids(problem: Problem, demand: Demand, meter: Meter) -> Flags:
    """Of identical bids the first stays."""
    keep = np.ones(len(problem.prices), np.bool_)
    _drop_nested(problem, demand, True, keep, np.empty(len(keep), np.uint64), meter)
    return keep


def needed_goods(problem: Problem, demand: Demand, meter: Meter) -> Flags:
    """`demand` must list each good's bids in rising order."""
    counts = np.diff(demand.starts)
    keep: Flags = counts > 1
    goods = Problem(
        np.zeros(len(keep)), demand.starts, demand.bids, problem.sizes, len(problem.prices)
    )
    bundles = Demand(problem.starts, problem.goods)
    _drop_nested(goods, bundles, False, keep, np.empty(len(keep), np.uint64), meter)
    return keep


def beats_single_goods(problem: Problem, meter: Meter) -> Flags:
    """The bids that offer more than their goods fetch one by one, and the best of those single bids."""
    keep = np.empty(len(problem.prices), np.bool_)
    _beat_single_goods(
        problem, np.zeros(problem.n_goods), np.zeros(problem.n_goods, np.bool_), keep
    )
    meter.spend(2 * len(problem.goods) + 8 * len(keep))
    return keep


@kernel
def _beat_single_goods(problem: Problem, best: Floats, taken: Flags, keep: Flags) -> None:
    for bid in range(len(keep)):
        goods = bundle(problem, bid)
        if len(goods) == 1:
            best[goods[0]] = max(best[goods[0]], problem.prices[bid])
    for bid in range(len(keep)):
        goods = bundle(problem, bid)
        if len(goods) == 1:
            keep[bid] = problem.prices[bid] == best[goods[0]] and not taken[goods[0]]
            taken[goods[0]] |= keep[bid]
        else:
            piecemeal = 0.0
            for good in goods:
                piecemeal += best[good]
            keep[bid] = problem.prices[bid] > piecemeal


@inline
def _contains(sets: Problem, outer: int, inner: int) -> bool:
    position, end = sets.starts[outer], sets.starts[outer + 1]
    if end - position < sets.starts[inner + 1] - sets.starts[inner]:
        return False
    for element in bundle(sets, inner):
        while position < end and sets.goods[position] < element:
            position += 1
        if position == end or sets.goods[position] != element:
            return False
    return True


@inline
def _rarest(sets: Problem, index: Demand, inner: int) -> int:
    rarest, fewest = 0, len(sets.prices) + 1
    for element in bundle(sets, inner):
        count = index.starts[element + 1] - index.starts[element]
        if count < fewest:
            rarest, fewest = element, count
    return rarest


@kernel
def _drop_nested(
    sets: Problem, index: Demand, drop_outer: bool, keep: Flags, signatures: Words, meter: Meter
) -> None:
    """Of a kept set and a kept superset that is priced no higher, drop one."""
    # Large sets would fill every bit, so only one element in 2 ** sparsity counts.
    sparsity = 0
    while len(sets.goods) >> sparsity > 24 * len(keep):
        sparsity += 1
    for inner in range(len(keep)):
        signature = np.uint64(0)
        for element in bundle(sets, inner):
            counts = element & (1 << sparsity) - 1 == 0
            signature |= np.uint64(counts) << np.uint64(element >> sparsity & 63)
        signatures[inner] = signature
    spend(meter, 2 * len(sets.goods))
    for inner in range(len(keep)):
        if exhausted(meter):
            return
        if not keep[inner] or sets.starts[inner] == sets.starts[inner + 1]:
            continue
        candidates = bids_for(index, _rarest(sets, index, inner))
        signature, compared = signatures[inner], 0
        for outer in candidates:
            if signature & ~signatures[outer] or outer == inner or not keep[outer]:
                continue
            compared += 1
            if sets.prices[outer] <= sets.prices[inner] and _contains(sets, outer, inner):
                if not drop_outer:
                    keep[inner] = False
                    break
                keep[outer] = False
        spend(meter, 30 + len(candidates) + 20 * compared)
