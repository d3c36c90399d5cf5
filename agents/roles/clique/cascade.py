"""A hand-over lets `clique` close a small branch of another search, within that search's job.

Few bids fit with a bid for many goods, so `clique` can often close the branch that accepts it in
microseconds. That rejects the bid, and lowers the bound for all that is left of the node. Among the
built-in roles, `lp`, `lp-reordered` and their naggers hand over, and only to `clique`, on single-unit
parts. They ignore the other names in `Choice.hand_to`.

- Hand-overs pay at the top of the tree, where much is left. So they are made only at a node whose
  bound exceeds the revenue by at least 90% as much as the board's bound does. In a large team (by
  default, over 16 agents) there are none, since the other agents would wait meanwhile.
- Say that `lp` expects a node with 500 bids to take 1 s, which is 2 ms for each bid. It then hands
  over a branch if branches with about as many bids left have taken `clique` under 4 ms. That factor
  of 2 is the tuning parameter `cheap_branch`.
- A branch that takes far longer is taken back. Hand-overs pause while the work lost in that way
  exceeds 2% of `lp`'s own work plus 30% of the work on the branches that closed.
- The time counts as that of the job that hands over. `Result.handed` counts the subtrees, and each
  job that looked for any sends a `handed` event.
"""

import functools
from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.clique.graph import ONE, Graph, build_graph, new_graph, scores, step
from bidboard.agents.roles.conflicts import bit, mark_askers, rivals_of
from bidboard.agents.roles.search.trail import Trail, descend, record, reject
from bidboard.market.arrays import NO_BIDS, Floats, Ints, Words
from bidboard.market.jit import Record, by_reference, helper, inline
from bidboard.market.jit.intrinsics import atomic_load, count_bits, lowest_bit
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import Problem

# Mixing gains by the bound, and not by the branching. `lp` was slower when it branched in `clique`'s
# order and bounded every node itself, and it gained nothing from handing over the bottom of its tree.
MOST_BITS = 1 << 26  # Bids times goods.
MOST_MEMBERS = 1024
TOP = 0.9  # The top of the tree is the nodes with this share of the board's gap.
STEEPNESS = 8  # A node's work is taken to grow as this power of its gap.
PATIENCE = 3.0  # A branch is given up after this many times its share of the work,
OVERRUN = 1_000_000  # or this much work after the end of the job.
BURST = 0.025  # After this share of the node's work, the host gets a new bound.
MOST_DECLINED = 30  # In a row. The bids after those are smaller, and their branches larger.
# Branches that are given up may waste this share of the host's work, and of that on closed ones.
WASTE_OF_HOST, WASTE_OF_CLOSED = 0.02, 0.3


class Tally(Record):
    """What a cascade may spend, and what it has done in the present job."""

    expected: float  # The host's work for all that is left of the tree; or 0, to hand nothing over.
    top_bound: float  # The bound of that tree.
    credit: float  # The work that it may still waste.
    indexed: bool  # Whether `askers` is filled in.
    subtrees: int
    work: int


@by_reference
class Cascade(NamedTuple):
    """One search's means of handing branches over, and what it has seen of their cost.

    The clique search stays on this host's trail, so an audit follows it. The host lists its live bids
    with `begin_list` and `list_bid`, and then calls `reject_large_bids`. Sets of bids are bitsets by
    `rank`.
    """

    at: Tally
    graph: Graph
    order: Ints  # The bids by rising score.
    rank: Ints
    askers: Words  # Of each good.
    live: Words
    fitting: Words  # The live bids in the branch at hand.
    worth: Floats  # By rank: how much the rejection of a live bid helps the host, from 0 to 1.
    costs: Floats  # The work for a branch, by the class of its size.


def new_cascade(problem: Problem, levels: int) -> Cascade:
    order = np.argsort(scores(problem), kind="stable").astype(np.int32)
    rank, n_words = np.empty_like(order), (len(order) + 63) // 64
    rank[order] = np.arange(len(order))
    return Cascade(
        at=Tally.new(),
        graph=new_graph(problem, levels + 2, MOST_MEMBERS),
        order=order,
        rank=rank,
        askers=np.zeros(problem.n_goods * n_words, np.uint64),
        live=np.zeros(n_words, np.uint64),
        fitting=np.empty(n_words, np.uint64),
        worth=np.empty(len(order)),
        costs=np.zeros(32),
    )


@functools.cache
def no_cascade() -> Cascade:
    """One that expects no work, and so never changes."""
    return new_cascade(Problem(np.empty(0), np.zeros(1, np.int64), NO_BIDS, NO_BIDS, 0), 0)


@inline
def count_host_work(cascade: Cascade, work: int) -> None:
    if cascade.at.expected:
        cascade.at.credit += WASTE_OF_HOST * work


@inline
def expected_work(cascade: Cascade, trail: Trail) -> float:
    """The host's for the present node, which must be open; or 0 if nothing is to be handed over."""
    gap = trail.at.bound - trail.at.cutoff
    height = gap / max(cascade.at.top_bound - trail.at.cutoff, gap)
    due = height > TOP and cascade.at.credit >= 0
    return float(cascade.at.expected * height**STEEPNESS) if due else 0.0


@inline
def begin_list(cascade: Cascade) -> None:
    for word in range(len(cascade.live)):
        cascade.live[word] = 0


@inline
def list_bid(cascade: Cascade, bid: int, worth: float) -> None:
    rank = cascade.rank[bid]
    cascade.live[rank >> 6] |= bit(rank)
    cascade.worth[rank] = worth


@helper
def reject_large_bids(cascade: Cascade, trail: Trail, n_live: int, meter: Meter) -> None:
    """Hand over the branches that pay. The bids of those that close join `trail.rejected`."""
    tally, live, began = cascade.at, cascade.live, meter.used[0]
    if not tally.indexed:
        mark_askers(cascade.graph.problem, cascade.order, cascade.askers, meter)
        tally.indexed = True
    expected, declined, left = expected_work(cascade, trail), 0, n_live
    for rank in range(len(cascade.order) - 1, -1, -1):
        if live[rank >> 6] & bit(rank) == 0:
            continue
        spent = tally.credit < 0 or meter.used[0] > began + BURST * expected or exhausted(meter)
        if spent or declined > MOST_DECLINED:
            break
        declined += 1
        bid, share = cascade.order[rank], cascade.worth[rank] * expected / n_live
        if _hand_over(cascade, trail, bid, share, meter):
            reject(trail, bid)
            live[rank >> 6] &= ~bit(rank)
            declined, left = 0, left - 1
    trail.at.share *= left / n_live
    trail.at.nodes += n_live - left
    trail.at.prunes += n_live - left
    tally.subtrees += n_live - left
    tally.work += meter.used[0] - began


@helper
def _hand_over(cascade: Cascade, trail: Trail, bid: int, share: float, meter: Meter) -> bool:
    """Whether the branch that accepts the bid looks worth that share of work, and then closes."""
    fitting, costs, count = cascade.fitting, cascade.costs, 0
    rivals_of(cascade.graph.problem, bid, cascade.askers, fitting, meter)
    for word in range(len(fitting)):
        fitting[word] = cascade.live[word] & ~fitting[word]
        count += count_bits(fitting[word])
    spend(meter, 30 + len(fitting))
    if count > MOST_MEMBERS:
        return False
    size, began = int(3 * np.log(1.0 + count)), meter.used[0]
    allowed = min(PATIENCE * share, meter.budget - began + OVERRUN)
    if PATIENCE * max(costs[size], 50.0 * count) > allowed:
        return False
    closed = _closes(cascade, trail, bid, began + allowed, meter)
    work = meter.used[0] - began
    cascade.at.credit += WASTE_OF_CLOSED * work if closed else -work
    costs[size] += ((work if closed else 2 * work) - costs[size]) * (0.2 if costs[size] else 1.0)
    if not closed:
        for larger in range(size + 1, len(costs)):
            costs[larger] = max(costs[larger], costs[size])
    return closed


@helper
def _closes(cascade: Cascade, trail: Trail, bid: int, end: float, meter: Meter) -> bool:
    """Search below the bid. The trail comes back to the present node, with any better allocation."""
    at, graph, count = trail.at, cascade.graph, 0
    for word in range(len(cascade.fitting)):
        bits = cascade.fitting[word]
        while bits:
            member = cascade.order[64 * word + lowest_bit(bits)]
            bits &= bits - ONE
            graph.members[count], graph.prices[count] = member, graph.problem.prices[member]
            count += 1
    spend(meter, 100 + 2 * count + len(cascade.fitting))
    depth, given, n_rejected = at.depth, at.given, at.n_rejected
    revenue, bound, share, nodes, prunes = at.revenue, at.bound, at.share, at.nodes, at.prunes
    descend(trail, bid, graph.problem.prices[bid], 0.0, bound)
    record(trail, trail.best[:0], at.revenue)
    at.given = at.depth
    build_graph(graph, count, at.depth, meter)
    while not (at.done or at.cramped or meter.used[0] > end or atomic_load(meter.stop, 0)):
        step(graph, trail, meter)
    closed = at.done
    at.depth, at.given, at.n_rejected = depth, given, n_rejected
    at.revenue, at.bound, at.share, at.nodes, at.prunes = revenue, bound, share, nodes, prunes
    at.done, at.cramped, at.watched = False, False, min(at.watched, depth)
    return closed
