"""Sorts bids into groups that share no good, and solves the small groups outright.

A small group is searched on bit sets, as Östergård does: the optimum of each tail of its bids,
shortest first, bounds the search of the next.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints, Longs, offsets
from bidboard.market.jit import by_reference, helper, kernel
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.multiunit import MultiUnit, plentiful
from bidboard.market.problem import Problem, bundle, numbers
from bidboard.market.union_find import leader_of

SMALL = 62  # Bids: they fit one word.
TINY = 16  # So few are solved even when the meter has run out.
MANY = 8  # Groups.
MOST_STEPS = 30_000  # For one group. A board of its own would cost about as much.
STEP_WORK = 5


@by_reference
class _Scratch(NamedTuple):
    """The scratch arrays for the search of one small group.

    `askers` is by good, `rivals` and `tail_best` are by member, and the rest by depth.
    """

    askers: Longs
    rivals: Longs
    tail_best: Floats
    candidates: Longs
    chosen: Longs
    revenue: Floats


def components(problem: Problem, bids: Ints, meter: Meter) -> tuple[Ints, list[Ints]]:
    """The winners of the groups that were solved, and the bids of each other one, smallest first.

    Every bid must have goods. The largest group is left to the agents, unless it is one of many
    tiny ones, and so is any that asks for a good of several units. Groups may share `plentiful` goods.
    """
    labels, sure = labels_of(problem, bids, meter, plentiful(problem, bids)), NO_BIDS
    if isinstance(problem, MultiUnit):
        sure, bids, labels = bids[labels < 0], bids[labels >= 0], labels[labels >= 0]
    sizes = np.bincount(labels)
    if len(sizes) <= 1:
        return sure, [bids] * len(sizes)
    grouped, starts = bids[np.argsort(labels, kind="stable")], offsets(sizes)
    solved = sizes <= SMALL
    solved[sizes.argmax()] &= len(sizes) >= MANY and sizes.max() <= TINY
    if isinstance(problem, MultiUnit):
        several = np.logical_or.reduceat(problem.supply[problem.goods] > 1, problem.starts[:-1])
        solved[labels[several[bids]]] = False
    won = np.zeros(len(bids), np.bool_)
    words, amounts = np.zeros((3, SMALL + 2), np.int64), np.zeros((2, SMALL + 2))
    askers = np.zeros(problem.n_goods, np.int64)
    scratch = _Scratch(askers, words[0], amounts[0], words[1], words[2], amounts[1])
    _solve_small(problem, grouped, starts, solved, won, scratch, meter)
    rest = sorted(numbers(~solved).tolist(), key=lambda group: sizes[group])
    return np.append(sure, grouped[won]), [
        grouped[starts[group] : starts[group + 1]] for group in rest
    ]


def labels_of(problem: Problem, bids: Ints, meter: Meter, ignored: Ints = NO_BIDS) -> Ints:
    """Each bid's group, from 0. `ignored` goods join nothing, and a bid with no others gets -1."""
    parent, labels = np.arange(problem.n_goods, dtype=np.int32), np.empty(len(bids), np.int32)
    parent[ignored] = -1
    _label(problem, bids, parent, labels, meter)
    return labels


@kernel
def _label(problem: Problem, bids: Ints, parent: Ints, labels: Ints, meter: Meter) -> None:
    for place, bid in enumerate(bids):
        leader = -1
        for good in bundle(problem, bid):
            if parent[good] != leader and parent[good] >= 0:
                other = leader_of(parent, good)
                leader = other if leader < 0 else leader
                parent[max(leader, other)] = min(leader, other)
                leader = min(leader, other)
        labels[place] = leader
        spend(meter, 10 + 3 * len(bundle(problem, bid)))
    for place in range(len(bids)):
        if labels[place] >= 0:
            labels[place] = leader_of(parent, labels[place])
    count = 0
    for place, leader in enumerate(labels):
        if leader >= 0:
            if parent[leader] >= 0:  # From here on, a leader's entry is -1 less its group.
                count += 1
                parent[leader] = -count
            labels[place] = -1 - parent[leader]


@helper
def _best_subset(problem: Problem, bids: Ints, scratch: _Scratch, meter: Meter) -> int:
    """The best allocation as a bit set, or -1 if the search gave up."""
    candidates, chosen, revenue = scratch.candidates, scratch.chosen, scratch.revenue
    best, best_revenue, steps = 0, 0.0, 0
    for first in range(len(bids) - 1, -1, -1):
        candidates[0] = ((1 << len(bids)) - (1 << first)) & ~scratch.rivals[first]
        chosen[0], revenue[0], depth = 1 << first, problem.prices[bids[first]], 0
        while depth >= 0 and steps < MOST_STEPS:
            steps += 1
            if revenue[depth] > best_revenue:
                best, best_revenue = chosen[depth], revenue[depth]
            member = lowest_bit(candidates[depth] | 1 << len(bids))
            if member == len(bids) or revenue[depth] + scratch.tail_best[member] <= best_revenue:
                depth -= 1
                continue
            candidates[depth] &= candidates[depth] - 1
            candidates[depth + 1] = candidates[depth] & ~scratch.rivals[member]
            chosen[depth + 1] = chosen[depth] | 1 << member
            revenue[depth + 1] = revenue[depth] + problem.prices[bids[member]]
            if candidates[depth + 1] == candidates[depth]:
                candidates[depth] = 0  # It has no rival left, so there is no point in rejecting it.
            depth += 1
        scratch.tail_best[first] = best_revenue
    spend(meter, STEP_WORK * steps)
    return best if steps < MOST_STEPS else -1


@kernel
def _solve_small(
    problem: Problem,
    grouped: Ints,
    starts: Longs,
    solved: Flags,
    won: Flags,
    scratch: _Scratch,
    meter: Meter,
) -> None:
    """Tries the groups that `solved` flags, and clears the flags of those that it gives up."""
    for group in range(len(solved)):
        bids = grouped[starts[group] : starts[group + 1]]
        solved[group] &= len(bids) <= TINY or not exhausted(meter)
        if not solved[group]:
            continue
        for member, bid in enumerate(bids):
            for good in bundle(problem, bid):
                scratch.askers[good] |= 1 << member
        for member, bid in enumerate(bids):
            scratch.rivals[member] = 0
            for good in bundle(problem, bid):
                scratch.rivals[member] |= scratch.askers[good]
        best = _best_subset(problem, bids, scratch, meter)
        solved[group] = best >= 0
        for member in range(len(bids)):
            won[starts[group] + member] = best >= 0 and best >> member & 1 == 1
