"""The clique search of a whole node, however many bids it has.

The top level walks down the node's bids, and builds no graph: the bids that fit with one are found
from its goods. Only those few get a graph of their own, so its rows are short.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.clique.graph import ONE, Graph, build_graph, close, new_graph, step
from bidboard.agents.roles.conflicts import bit, mark_askers, rivals_of
from bidboard.agents.roles.search.trail import (
    Trail,
    awaited,
    cut_off,
    descend,
    holds_witness,
    record,
)
from bidboard.market.arrays import Floats, Ints, Words
from bidboard.market.jit import Record, by_reference, helper, kernel
from bidboard.market.jit.intrinsics import count_bits, lowest_bit
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Problem
from bidboard.market.rounding import added, as_bound


class Cursor(Record):
    """The search's place among the top-level bids."""

    next: int  # The place in `trail.one_of` of the next one.


@by_reference
class Top(NamedTuple):
    """The conflicts of all bids as bitsets, and the small graph below one top-level bid."""

    at: Cursor
    graph: Graph
    askers: Words  # Of each good.
    live: Words
    row: Words
    tail_bounds: Floats  # On each bid and those after it.
    shares: Floats  # For each entry of `trail.one_of`, its share of itself and those after it.


def new_top(problem: Problem, levels: int) -> Top:
    n_bids = len(problem.prices)
    n_words = (n_bids + 63) // 64
    return Top(
        at=Cursor.new(),
        graph=new_graph(problem, levels),
        askers=np.zeros(problem.n_goods * n_words, np.uint64),
        live=np.zeros(n_words, np.uint64),
        row=np.empty(n_words, np.uint64),
        tail_bounds=np.empty(n_bids),
        shares=np.empty(n_bids),
    )


@kernel
def index_bids(top: Top, bids: Ints, best_ratios: Floats, fits: Floats, meter: Meter) -> None:
    """Fill in `askers` and `tail_bounds`, and count the later bids that fit each of the first few."""
    problem, bound, lost = top.graph.problem, 0.0, 0.0
    mark_askers(problem, bids, top.askers, meter)
    for bid in range(len(bids) - 1, -1, -1):
        goods = problem.goods[problem.starts[bid] : problem.starts[bid + 1]]
        ratio = problem.prices[bid] / len(goods)
        for good in goods:
            if ratio > best_ratios[good]:
                bound, lost = added(bound, lost, ratio - best_ratios[good])
                best_ratios[good] = ratio
        top.tail_bounds[bid] = as_bound(bound, lost)
    spend(meter, len(problem.goods))
    for bid in range(len(fits)):
        rivals_of(problem, bid, top.askers, top.row, meter)
        rivals = count_bits(top.row[bid >> 6] >> np.uint64(bid & 63))
        for word in range((bid >> 6) + 1, len(top.row)):
            rivals += count_bits(top.row[word])
        fits[bid] = len(bids) - bid - rivals


@kernel
def search(top: Top, trail: Trail, meter: Meter) -> None:
    at = trail.at
    while not at.done and not at.cramped:
        if at.depth == 0:
            _top_level(top, trail, meter)
        else:
            step(top.graph, trail, meter)
        if exhausted(meter):
            return


@helper
def _top_level(top: Top, trail: Trail, meter: Meter) -> None:
    at, cursor, graph = trail.at, top.at, top.graph
    if holds_witness(trail):
        for bid in awaited(trail):
            if top.live[bid >> 6] & bit(bid) == 0:
                cut_off(trail, at.bound, bid)
    if cursor.next >= at.n_one_of or at.bound <= at.cutoff:
        close(graph, trail)
        return
    bid = trail.one_of[cursor.next]
    cursor.next += 1
    top.live[bid >> 6] &= ~bit(bid)
    # Without `one_of`, the live bids are just those after this one.
    first_live = 0
    while first_live < len(top.live) and top.live[first_live] == 0:
        first_live += 1
    rest_bound = at.revenue
    if first_live < len(top.live):
        rest_bound += top.tail_bounds[64 * first_live + lowest_bit(top.live[first_live])]
    share = top.shares[cursor.next - 1]
    descend(trail, bid, graph.problem.prices[bid], share, rest_bound)
    record(trail, trail.best[:0], at.revenue)
    at.nodes += 1
    rivals_of(graph.problem, bid, top.askers, top.row, meter)
    count, worth = 0, 0.0
    for word in range(len(top.live) - 1, first_live - 1, -1):
        count += count_bits(top.live[word] & ~top.row[word])
    spend(meter, 30 + len(top.live))
    if count > len(graph.members):
        at.cramped = True
        return
    place = count
    for word in range(first_live, len(top.live)):
        bits = top.live[word] & ~top.row[word]
        while bits:
            place -= 1
            member = 64 * word + lowest_bit(bits)
            bits &= bits - ONE
            graph.members[place], graph.prices[place] = member, graph.problem.prices[member]
            worth += graph.prices[place]
    if at.revenue + worth <= at.cutoff:  # The cheapest bound goes first.
        close(graph, trail)
    else:
        build_graph(graph, count, 1, meter)
