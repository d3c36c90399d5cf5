"""Splits a problem into groups of bids that share no good, and solves the tiny ones outright."""

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints, Longs, offsets
from bidboard.market.jit import helper, inline, kernel
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Problem, bundle

TINY = 16  # Bids: few enough to enumerate in microseconds.


def components(problem: Problem, meter: Meter) -> tuple[Ints, list[Ints]]:
    """The winners of the tiny components, and the bids of each other one, smallest first.

    Every bid must have goods. The largest component is never solved here.
    """
    labels = np.empty(len(problem.prices), np.int32)
    count = _label(problem, np.arange(problem.n_goods, dtype=np.int32), labels)
    meter.spend(3 * len(problem.goods))
    if count <= 1:
        return labels[:0], [np.arange(len(labels), dtype=np.int32)] * count
    grouped = np.argsort(labels, kind="stable").astype(np.int32)
    sizes = np.bincount(labels)
    sizes = sizes[sizes > 0]
    starts = offsets(sizes)
    tiny = sizes <= TINY
    tiny[sizes.argmax()] = False
    won = np.zeros(len(labels), np.bool_)
    scratch = np.zeros(problem.n_goods, np.int64), np.zeros(4 * TINY + 4, np.int64)
    _solve_tiny(problem, grouped, starts, tiny, won, *scratch, np.zeros(TINY + 1), meter)
    rest = sorted(np.flatnonzero(~tiny).tolist(), key=lambda group: sizes[group])
    return np.flatnonzero(won).astype(np.int32), [grouped[starts[g] : starts[g + 1]] for g in rest]


@inline
def _leader(parent: Ints, good: int) -> int:
    while parent[good] != good:
        parent[good] = parent[parent[good]]
        good = parent[good]
    return good


@kernel
def _label(problem: Problem, parent: Ints, labels: Ints) -> int:
    """Label each bid with one good of its component. Returns the number of components."""
    for bid in range(len(labels)):
        goods = bundle(problem, bid)
        leader = _leader(parent, goods[0])
        for good in goods:
            if parent[good] != leader:
                other = _leader(parent, good)
                parent[max(leader, other)] = min(leader, other)
                leader = min(leader, other)
    for bid in range(len(labels)):
        labels[bid] = _leader(parent, problem.goods[problem.starts[bid]])
    count = 0
    for leader in labels:
        count += parent[leader] >= 0
        parent[leader] = -1
    return count


@helper
def _best_subset(problem: Problem, bids: Ints, stack: Longs, revenue: Floats, meter: Meter) -> int:
    """Enumerate the allocations of a few bids, as bit sets. `stack` starts with each bid's rivals."""
    candidates, chosen = stack[TINY : 2 * TINY + 1], stack[2 * TINY + 1 :]
    candidates[0], chosen[0], revenue[0] = (1 << len(bids)) - 1, 0, 0.0
    depth, best, best_revenue = 0, 0, 0.0
    while depth >= 0:
        if candidates[depth] == 0:
            depth -= 1
            continue
        member = lowest_bit(candidates[depth])
        candidates[depth] &= candidates[depth] - 1
        candidates[depth + 1] = candidates[depth] & ~stack[member]
        chosen[depth + 1] = chosen[depth] | 1 << member
        revenue[depth + 1] = revenue[depth] + problem.prices[bids[member]]
        if candidates[depth + 1] == candidates[depth]:
            candidates[depth] = 0  # It has no rival left, so there is no point in rejecting it.
        depth += 1
        if revenue[depth] > best_revenue:
            best, best_revenue = chosen[depth], revenue[depth]
        spend(meter, 8)
    return best


@kernel
def _solve_tiny(
    problem: Problem,
    grouped: Ints,
    starts: Longs,
    tiny: Flags,
    won: Flags,
    askers: Longs,
    stack: Longs,
    revenue: Floats,
    meter: Meter,
) -> None:
    for group in range(len(tiny)):
        if not tiny[group]:
            continue
        bids = grouped[starts[group] : starts[group + 1]]
        for member, bid in enumerate(bids):
            for good in bundle(problem, bid):
                askers[good] |= 1 << member
        for member, bid in enumerate(bids):
            stack[member] = 0
            for good in bundle(problem, bid):
                stack[member] |= askers[good]
        best = _best_subset(problem, bids, stack, revenue, meter)
        for member, bid in enumerate(bids):
            won[bid] = best >> member & 1
