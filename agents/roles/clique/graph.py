"""Maximum-weight clique search on the graph of a node's few bids, its members.

The bound is a colouring with weight splitting. A colour is a set of bids that all conflict,
so at most one of them wins. Giving it weight d pays off d of each member's price, and adds d to the
bound. Bids that are paid off while the bound is still below the incumbent need no branching.

Invariants, for each depth from that of the node for which the graph was built:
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
from bidboard.market.jit import Record, by_reference, helper, inline
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Problem

ONE = np.uint64(1)
MAX_MEMBERS = 4096
MAX_BRANCHES = 1 << 18


class Rows(Record):
    """The state of a graph's rows of bits."""

    n_words: int
    coloured: bool


@by_reference
class Graph(NamedTuple):
    """The conflicts among some of a problem's bids as bitsets, and a search among those bids."""

    at: Rows
    problem: Problem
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


def new_graph(problem: Problem, levels: int, most_members: int = MAX_MEMBERS) -> Graph:
    n_members = min(len(problem.prices), most_members)
    n_words = (n_members + 63) // 64
    n_branches = min(64 * n_words * levels, MAX_BRANCHES)
    return Graph(
        at=Rows.new(),
        problem=problem,
        members=np.empty(n_members, np.int32),
        prices=np.empty(n_members),
        member_askers=np.empty(problem.n_goods * n_words, np.uint64),
        rivals=np.empty(n_members * n_words, np.uint64),
        fitting=np.empty(levels * n_words, np.uint64),
        branch_starts=np.zeros(levels, np.int64),
        n_branches=np.zeros(levels, np.int64),
        branches=np.empty(n_branches + 1, np.int32),
        bounds=np.empty(n_branches + 1),
        unpaid=np.empty(n_members),
        uncoloured=np.empty(n_words, np.uint64),
        joinable=np.empty(n_words, np.uint64),
        colour=np.empty(n_members, np.int32),
    )


def scores(problem: Problem) -> Floats:
    """Bids with high scores are branched on first: the dear and large, which leave little to search."""
    return np.asarray(problem.prices * np.diff(problem.starts))


@helper
def build_graph(graph: Graph, count: int, depth: int, meter: Meter) -> None:
    """Make the node at that depth of the first `count` of `members`."""
    n_words = graph.at.n_words = (count + 63) >> 6
    askers = graph.member_askers[: graph.problem.n_goods * n_words]
    for word in range(len(askers)):
        askers[word] = 0
    spend(meter, len(askers) // 4)
    mark_askers(graph.problem, graph.members[:count], askers, meter)
    for word in range(n_words):
        graph.fitting[depth * n_words + word] = 0
    for member in range(count):
        row = graph.rivals[member * n_words : (member + 1) * n_words]
        rivals_of(graph.problem, graph.members[member], askers, row, meter)
        row[member >> 6] &= ~bit(member)
        graph.fitting[depth * n_words + (member >> 6)] |= bit(member)
    graph.branch_starts[depth] = 0
    graph.at.coloured = False


@helper
def _audit(graph: Graph, trail: Trail) -> None:
    depth, n_words = trail.at.depth, graph.at.n_words
    for bid in awaited(trail):
        live = False
        for member in range(64 * n_words):
            if graph.fitting[depth * n_words + (member >> 6)] & bit(member):
                live |= graph.members[member] == bid
        if not live:
            cut_off(trail, trail.at.bound, bid)


@inline
def close(graph: Graph, trail: Trail) -> None:
    trail.at.prunes += 1
    backtrack(trail)
    graph.at.coloured = True


@inline
def step(graph: Graph, trail: Trail, meter: Meter) -> None:
    """Close the present node, or go down its next branch."""
    at, depth, n_words = trail.at, trail.at.depth, graph.at.n_words
    if holds_witness(trail):
        _audit(graph, trail)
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
        close(graph, trail)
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
