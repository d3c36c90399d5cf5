"""The auction as kernels see it, and the bound that every pruning rests on.

For any good prices y >= 0, no allocation earns more than

    sum(y) + sum over bids of max(0, price - y(bundle)).

A bid's `price - y(bundle)` is its reduced price. An allocation that holds a bid with a negative
reduced price falls short of the bound by at least that much.

`multiunit.py` has the same for goods with several units, and its own version of each function here
that is marked `singledispatch`.
"""

from collections.abc import Sequence
from functools import singledispatch
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bidboard.market.allocation import checked_winners
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints, Longs, offsets, segments
from bidboard.market.auction import Auction
from bidboard.market.jit import by_reference, inline, kernel, view
from bidboard.market.rounding import added, as_bound, as_bound_of

FEW = 50  # With this many goods for each edge that is kept, sorting the edges beats a pass over goods.


@by_reference
class Problem(NamedTuple):
    """An auction as the roles see it: a weighted set-packing problem, held in NumPy arrays.

    Bid `b` offers `prices[b]` for the goods `goods[starts[b]:starts[b + 1]]`. The arrays are shared
    between threads, so never write to them.

    Attributes:
        prices: Each bid's price.
        starts: Where each bid's bundle starts in `goods`, and then where the last one ends.
        goods: The numbers of the goods of all the bundles, one bundle after another.
        sizes: Each bundle's size in the user's auction, which presolve does not change. A bid that
            folding makes has the size that it was made with.
        n_goods: How many goods there are. Dummy goods are goods like any other.
    """

    prices: Floats
    starts: Longs
    goods: Ints
    sizes: Ints
    n_goods: int


@by_reference
class Demand(NamedTuple):
    """The bids that ask for each good: for good `g`, `bids[starts[g]:starts[g + 1]]`."""

    starts: Longs
    bids: Ints


def problem_of(auction: Auction) -> Problem:
    """The whole auction without its rules, with the same numbers for bids and goods."""
    return Problem(
        auction.prices.copy(),
        auction.starts.copy(),
        auction.goods.copy(),
        np.diff(auction.starts).astype(np.int32),
        auction.n_goods + auction.n_dummies,
    )


@singledispatch
def restrict(problem: Problem, bids: Ints, goods: Ints | None = None) -> tuple[Problem, Ints]:
    """The problem of `bids` alone, in that order, and the old number of each of its goods.

    Only `goods` are kept; by default, all that the bids ask for.
    """
    if goods is None and FEW * _count_edges(problem, bids) < problem.n_goods:
        return _restrict_to_few(problem, bids)
    if goods is None:
        goods = demand_counts(problem, bids).nonzero()[0].astype(np.int32)
    starts = np.empty(len(bids) + 1, np.int64)
    edges = np.empty(_count_edges(problem, bids) + 1, np.int32)
    n_edges = _copy_bundles(
        problem, bids, goods, np.empty(problem.n_goods, np.int32), starts, edges
    )
    sizes = problem.sizes[bids]
    return Problem(problem.prices[bids], starts, edges[:n_edges], sizes, len(goods)), goods


def _restrict_to_few(problem: Problem, bids: Ints) -> tuple[Problem, Ints]:
    """The same, in a time that does not grow with the rest of the problem."""
    edges = problem.goods[segments(problem.starts, bids)]
    goods = np.unique(edges)
    starts = offsets(problem.starts[bids + 1] - problem.starts[bids])
    renumbered = np.searchsorted(goods, edges).astype(np.int32)
    return Problem(problem.prices[bids], starts, renumbered, problem.sizes[bids], len(goods)), goods


def all_bids(problem: Problem) -> Ints:
    return np.arange(len(problem.prices), dtype=np.int32)


def numbers(flags: Flags) -> Ints:
    """The positions of the true flags."""
    return flags.nonzero()[0].astype(np.int32)


def union(problem: Problem, *sets: Ints) -> Ints:
    """The bids that are in any of the sets, in rising order."""
    flags = np.zeros(len(problem.prices), np.bool_)
    flags[np.concatenate(sets)] = True
    return numbers(flags)


def demand_counts(problem: Problem, bids: Ints) -> Longs:
    """How many of `bids` ask for each good."""
    counts = np.zeros(problem.n_goods, np.int64)
    _count_demand(problem, bids, counts)
    return counts


def demand_of(problem: Problem, bids: Ints) -> Demand:
    """Index `bids` by good. Each good's bids keep the order given."""
    starts = np.zeros(problem.n_goods + 2, np.int64)
    np.cumsum(demand_counts(problem, bids), out=starts[2:])
    listed = np.empty(starts[-1], np.int32)
    _list_demand(problem, bids, starts[1:], listed)
    return Demand(starts[:-1], listed)


def lists_of(lists: Sequence[Ints]) -> Demand:
    """Lists of numbers, laid out as a good's bids are."""
    sizes = np.array([len(one) for one in lists], np.int64)
    return Demand(offsets(sizes), np.concatenate([NO_BIDS, *lists]).astype(np.int32))


def stacked(first: Demand, second: Demand) -> Demand:
    """The second's goods are numbered on from the first's."""
    starts = np.append(first.starts, first.starts[-1] + second.starts[1:])
    return Demand(starts, np.append(first.bids, second.bids))


@singledispatch
def price_bound(problem: Problem, bids: Ints, good_prices: Floats) -> tuple[float, Floats]:
    """The safe bound on allocations of `bids`, and each one's reduced price."""
    reduced = np.empty(len(bids))
    asked = np.zeros(problem.n_goods, np.bool_)
    safe_prices = np.fmax(good_prices, 0.0)  # A NaN becomes zero too.
    return _price_bound(problem, bids, safe_prices, reduced, asked), reduced


@singledispatch
def compatible(problem: Problem, candidates: Flags, accepted: Ints) -> None:
    """Clear the flag of every candidate that shares a good with an accepted bid."""
    if len(accepted):
        _drop_rivals(problem, candidates, accepted, np.zeros(problem.n_goods, np.bool_))


@singledispatch
def as_winners(problem: Problem, winners: ArrayLike) -> Ints:
    """`checked_winners`, with a short cut for the arrays that kernels give."""
    if isinstance(winners, np.ndarray) and winners.dtype == np.int32 and winners.ndim == 1:
        bids = np.sort(np.asarray(winners))
        if _can_all_win(problem, bids, np.zeros(problem.n_goods, np.bool_)):
            return bids
    return checked_winners(problem.starts, problem.goods, winners)


@singledispatch
def ratio_prices(problem: Problem, bids: Ints) -> Floats:
    """Each good's best price per good among `bids`."""
    good_prices = np.zeros(problem.n_goods)
    _ratio_prices(problem, bids, good_prices)
    return good_prices


@singledispatch
def ratio_bound(problem: Problem, bids: Ints) -> float:
    """The bound from those prices: the TRV bound."""
    return as_bound_of(ratio_prices(problem, bids).sum())


@view
def bundle(problem: Problem, bid: int) -> Ints:
    return problem.goods[problem.starts[bid] : problem.starts[bid + 1]]


@view
def bids_for(demand: Demand, good: int) -> Ints:
    return demand.bids[demand.starts[good] : demand.starts[good + 1]]


@inline
def bundle_cost(problem: Problem, bid: int, good_prices: Floats) -> float:
    cost = 0.0
    for good in bundle(problem, bid):
        cost += good_prices[good]
    return cost


@inline
def touches(problem: Problem, bid: int, marked: Flags) -> bool:
    for good in bundle(problem, bid):  # noqa: SIM110 - numba compiles no generator here.
        if marked[good]:
            return True
    return False


@inline
def mark(problem: Problem, bid: int, marked: Flags, value: bool) -> None:
    for good in bundle(problem, bid):
        marked[good] = value


@kernel
def _count_edges(problem: Problem, bids: Ints) -> int:
    n_edges = 0
    for bid in bids:
        n_edges += len(bundle(problem, bid))
    return n_edges


@kernel
def _copy_bundles(
    problem: Problem, bids: Ints, kept: Ints, renumbered: Ints, starts: Longs, out: Ints
) -> int:
    for good in range(problem.n_goods):
        renumbered[good] = -1
    for number, good in enumerate(kept):
        renumbered[good] = number
    n_edges = 0
    for position, bid in enumerate(bids):
        starts[position] = n_edges
        for good in bundle(problem, bid):
            out[n_edges] = renumbered[good]
            n_edges += renumbered[good] >= 0
    starts[len(bids)] = n_edges
    return n_edges


@kernel
def _count_demand(problem: Problem, bids: Ints, counts: Longs) -> None:
    for bid in bids:
        for good in bundle(problem, bid):
            counts[good] += 1


@kernel
def _list_demand(problem: Problem, bids: Ints, cursor: Longs, listed: Ints) -> None:
    for bid in bids:
        for good in bundle(problem, bid):
            listed[cursor[good]] = bid
            cursor[good] += 1


@kernel
def _price_bound(
    problem: Problem, bids: Ints, good_prices: Floats, reduced: Floats, asked: Flags
) -> float:
    total = lost = 0.0
    for position, bid in enumerate(bids):
        cost = 0.0
        for good in bundle(problem, bid):
            cost += good_prices[good]
            asked[good] = True
        reduced[position] = problem.prices[bid] - cost
        if not reduced[position] <= 0:
            total, lost = added(total, lost, reduced[position])
    for good in range(problem.n_goods):
        if asked[good]:
            total, lost = added(total, lost, good_prices[good])
    return as_bound(total, lost)


@kernel
def _can_all_win(problem: Problem, bids: Ints, sold: Flags) -> bool:
    for bid in bids:
        if not 0 <= bid < len(problem.prices) or touches(problem, bid, sold):
            return False
        mark(problem, bid, sold, True)
    return True


@kernel
def _drop_rivals(problem: Problem, candidates: Flags, accepted: Ints, sold: Flags) -> None:
    for bid in accepted:
        mark(problem, bid, sold, True)
    for rival in range(len(candidates)):
        if candidates[rival] and touches(problem, rival, sold):
            candidates[rival] = False


@kernel
def _ratio_prices(problem: Problem, bids: Ints, good_prices: Floats) -> None:
    for bid in bids:
        goods = bundle(problem, bid)
        ratio = problem.prices[bid] / len(goods)
        for good in goods:
            good_prices[good] = max(good_prices[good], ratio)
