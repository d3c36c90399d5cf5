"""Maximum-weight clique search on the graph of compatible bids.

The top level walks down the node's bids, and builds no graph: the bids that fit with one are found
from its goods. Only those few get a graph of their own, so its rows are short.

Below, the bound is a colouring with weight splitting. A colour is a set of bids that all conflict,
so at most one of them wins. Giving it weight d pays off d of each member's price, and adds d to the
bound. Bids that are paid off while the bound is still below the incumbent need no branching.

Invariants, for each depth >= 1:
- `fitting[depth]` holds the members that fit the accepted bids and are not rejected.
- `n_branches[depth]` of them wait in `branches[depth]`, and are taken from the end. `bounds` there
  bounds the node that has lost all later entries. `coloured` says whether this is set up.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.conflicts import bit, mark_askers, rivals_of
from bidboard.agents.roles.search.trail import (
    Trail,
    awaited,
    backtrack,
    cut_off,
    descend,
    holds_witness,
    record,
)
from bidboard.market.arrays import Floats, Ints, Longs, Words
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.intrinsics import count_bits, lowest_bit
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Problem
from bidboard.market.rounding import added, as_bound

ONE = np.uint64(1)


class Cursor(Record):
    """The search's place among the top-level bids."""

    next: int  # The place in `trail.one_of` of the next top-level bid.
    n_words: int  # Per row of the small graph.
    coloured: bool


@by_reference
class Graph(NamedTuple):
    """The conflicts of all bids as bitsets, and the small graph below one top-level bid."""

    at: Cursor
    problem: Problem
    # Over all bids: who asks for each good, who is live, and a bound on each bid and those after.
    askers: Words
    live: Words
    row: Words
    tail_bounds: Floats
    top_shares: Floats  # For each entry of `trail.one_of`, its share of itself and those after it.
    # Over the members: the bids that fit the top-level bid.
    members: Ints
    prices: Floats
    member_askers: Words
    rivals: Words
    fitting: Words
    branch_starts: Longs
    n_branches: Longs
    branches: Ints
    bounds: Floats
    unpaid: Floats
    uncoloured: Words
    joinable: Words
    colour: Ints


@kernel
def index_bids(graph: Graph, bids: Ints, best_ratios: Floats, fits: Floats, meter: Meter) -> None:
    """Fill in `askers` and `tail_bounds`, and count the later bids that fit each of the first few."""
    problem, bound, lost = graph.problem, 0.0, 0.0
    mark_askers(problem, bids, graph.askers, meter)
    for bid in range(len(bids) - 1, -1, -1):
        goods = problem.goods[problem.starts[bid] : problem.starts[bid + 1]]
        ratio = problem.prices[bid] / len(goods)
        for good in goods:
            if ratio > best_ratios[good]:
                bound, lost = added(bound, lost, ratio - best_ratios[good])
                best_ratios[good] = ratio
        graph.tail_bounds[bid] = as_bound(bound, lost)
    spend(meter, len(problem.goods))
    for bid in range(len(fits)):
        rivals_of(problem, bid, graph.askers, graph.row, meter)
        rivals = count_bits(graph.row[bid >> 6] >> np.uint64(bid & 63))
        for word in range((bid >> 6) + 1, len(graph.row)):
            rivals += count_bits(graph.row[word])
        fits[bid] = len(bids) - bid - rivals


@kernel
def search(graph: Graph, trail: Trail, meter: Meter) -> None:
    at = trail.at
    while not at.done and not at.cramped:
        if holds_witness(trail):
            _audit(graph, trail)
        if at.depth == 0:
            _top_level(graph, trail, meter)
        else:
            _lower_level(graph, trail, meter)
        if exhausted(meter):
            return


@helper
def _audit(graph: Graph, trail: Trail) -> None:
    depth, n_words = trail.at.depth, graph.at.n_words
    for bid in awaited(trail):
        live = depth == 0 and graph.live[bid >> 6] & bit(bid) != 0
        for member in range(64 * n_words if depth else 0):
            if graph.fitting[depth * n_words + (member >> 6)] & bit(member):
                live |= graph.members[member] == bid
        if not live:
            cut_off(trail, trail.at.bound, bid)


@inline
def _close(graph: Graph, trail: Trail) -> None:
    trail.at.prunes += 1
    backtrack(trail)
    graph.at.coloured = True


@helper
def _top_level(graph: Graph, trail: Trail, meter: Meter) -> None:
    at, cursor = trail.at, graph.at
    if cursor.next >= at.n_one_of or at.bound <= at.cutoff:
        _close(graph, trail)
        return
    bid = trail.one_of[cursor.next]
    cursor.next += 1
    graph.live[bid >> 6] &= ~bit(bid)
    # Without `one_of`, the live bids are just those after this one.
    first_live = 0
    while first_live < len(graph.live) and graph.live[first_live] == 0:
        first_live += 1
    rest_bound = at.revenue
    if first_live < len(graph.live):
        rest_bound += graph.tail_bounds[64 * first_live + lowest_bit(graph.live[first_live])]
    share = graph.top_shares[cursor.next - 1]
    descend(trail, bid, graph.problem.prices[bid], share, rest_bound)
    record(trail, trail.best[:0], at.revenue)
    at.nodes += 1
    rivals_of(graph.problem, bid, graph.askers, graph.row, meter)
    count, worth = 0, 0.0
    for word in range(len(graph.live) - 1, first_live - 1, -1):
        count += count_bits(graph.live[word] & ~graph.row[word])
    spend(meter, 30 + len(graph.live))
    if count > len(graph.members):
        at.cramped = True
        return
    place = count
    for word in range(first_live, len(graph.live)):
        bits = graph.live[word] & ~graph.row[word]
        while bits:
            place -= 1
            member = 64 * word + lowest_bit(bits)
            bits &= bits - ONE
            graph.members[place], graph.prices[place] = member, graph.problem.prices[member]
            worth += graph.prices[place]
    if at.revenue + worth <= at.cutoff:  # The cheapest bound goes first.
        _close(graph, trail)
    else:
        build_graph(graph, count, meter)


@helper
def build_graph(graph: Graph, count: int, meter: Meter) -> None:
    n_words = graph.at.n_words = (count + 63) >> 6
    askers = graph.member_askers[: graph.problem.n_goods * n_words]
    for word in range(len(askers)):
        askers[word] = 0
    spend(meter, len(askers) // 4)
    mark_askers(graph.problem, graph.members[:count], askers, meter)
    for word in range(n_words):
        graph.fitting[n_words + word] = 0
    for member in range(count):
        row = graph.rivals[member * n_words : (member + 1) * n_words]
        rivals_of(graph.problem, graph.members[member], askers, row, meter)
        row[member >> 6] &= ~bit(member)
        graph.fitting[n_words + (member >> 6)] |= bit(member)
    graph.branch_starts[1] = 0
    graph.at.coloured = False


@inline
def _lower_level(graph: Graph, trail: Trail, meter: Meter) -> None:
    at, depth, n_words = trail.at, trail.at.depth, graph.at.n_words
    if not graph.at.coloured and at.bound > at.cutoff:
        if graph.branch_starts[depth] + 64 * n_words > len(graph.branches):
            at.cramped = True
            return
        colour(graph, depth, at.cutoff - at.revenue, meter)
        graph.at.coloured = True
    last = graph.branch_starts[depth] + graph.n_branches[depth] - 1
    if (
        at.bound <= at.cutoff
        or graph.n_branches[depth] == 0
        or at.revenue + graph.bounds[last] <= at.cutoff
    ):
        _close(graph, trail)
        return
    member = graph.branches[last]
    at.bound = min(at.bound, at.revenue + graph.bounds[last])
    graph.n_branches[depth] -= 1
    rest_bound = at.revenue + graph.bounds[last - 1] if graph.n_branches[depth] else 0.0
    share = 1 / (graph.n_branches[depth] + 1)
    descend(trail, graph.members[member], graph.prices[member], share, rest_bound)
    if at.revenue > at.incumbent:
        record(trail, trail.best[:0], at.revenue)
    graph.fitting[depth * n_words + (member >> 6)] &= ~bit(member)
    for word in range(n_words):
        fits = ~graph.rivals[np.uint64(member * n_words + word)]
        graph.fitting[np.uint64((depth + 1) * n_words + word)] = (
            graph.fitting[np.uint64(depth * n_words + word)] & fits
        )
    graph.branch_starts[depth + 1] = last
    graph.at.coloured = False
    at.nodes += 1
    spend(meter, 30 + 2 * n_words)


@helper
def colour(graph: Graph, depth: int, needed: float, meter: Meter) -> None:
    """List the members that stay unpaid once the bound has reached `needed`, with their bounds."""
    n_words, unpaid, uncoloured, joinable = (
        graph.at.n_words,
        graph.unpaid,
        graph.uncoloured,
        graph.joinable,
    )
    worth, work = 0.0, 0
    for word in range(n_words):
        bits = uncoloured[word] = graph.fitting[np.uint64(depth * n_words + word)]
        while bits:
            member = np.uint64(64 * word + lowest_bit(bits))
            bits &= bits - ONE
            unpaid[member] = graph.prices[member]
            worth += unpaid[member]
            work += 1
    count, start, bound, first = 0, graph.branch_starts[depth], 0.0, 0
    while worth > needed:
        while first < n_words and uncoloured[np.uint64(first)] == 0:
            first += 1
        if first == n_words:
            break
        for word in range(first, n_words):
            joinable[np.uint64(word)] = uncoloured[np.uint64(word)]
        size, weight = 0, np.inf
        for word in range(first, n_words):
            bits = joinable[np.uint64(word)]
            while bits:
                index = 64 * word + lowest_bit(bits)
                graph.colour[np.uint64(size)] = index
                size += 1
                weight = min(weight, unpaid[np.uint64(index)])
                bits &= graph.rivals[np.uint64(index * n_words + word)]
                for later in range(word + 1, n_words):
                    joinable[np.uint64(later)] &= graph.rivals[np.uint64(index * n_words + later)]
        bound += weight
        for index in graph.colour[:size]:
            left = unpaid[np.uint32(index)] = unpaid[np.uint32(index)] - weight
            paid = left <= 0
            uncoloured[np.uint32(index) >> 6] &= ~(np.uint64(paid) << np.uint64(index & 63))
            graph.branches[np.uint64(start + count)], graph.bounds[np.uint64(start + count)] = (
                index,
                bound,
            )
            count += paid and bound > needed
        work += 25 + size * (8 + n_words)
    graph.n_branches[depth] = count
    spend(meter, work)
