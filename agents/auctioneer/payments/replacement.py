"""What the others gain at once when a winner leaves: a quick estimate of its VCG payment.

The winner's goods are freed. Then, while one gains, the best bid on a freed good comes in and evicts
its rivals, whose goods are freed in turn. The result is a real allocation, so with optimal winners the
estimate is never above the payment. Each winner's moves are undone before the next one's.

With several units, or bids that must win, nobody is evicted: the freed units go to greedy bids.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.auctioneer.payments.claims import Claims
from bidboard.agents.roles.local.packing import ranked, weighted_scores
from bidboard.market.arrays import Flags, Floats, Ints, Longs, offsets
from bidboard.market.jit import by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.multiunit import MultiUnit, as_multi_unit, repriced, take_in_order
from bidboard.market.problem import (
    Demand,
    Problem,
    bids_for,
    bundle,
    demand_of,
    numbers,
)

UNSOLD = -1


@by_reference
class _Sale(NamedTuple):
    """The arrays in which winners leave and other bids replace them."""

    problem: Problem
    demand: Demand
    bidders: Ints
    first_owner: Ints
    owner: Ints
    changed: Ints  # The goods whose owner may differ from the first.
    is_changed: Flags
    counted: Flags  # By bid. All false between calls of `_gain`.


def replacement_gains(claims: Claims, meter: Meter) -> Floats:
    """For each winning bidder, in rising order. Each gets an equal share of the meter's budget."""
    auction, model, winners = claims.auction, claims.model, claims.winners
    if isinstance(model.problem, MultiUnit) or len(model.accepted):
        return _refill_gains(claims, meter)
    winners = winners[np.argsort(auction.bidders[winners], kind="stable")]
    _, counts = np.unique(auction.bidders[winners], return_counts=True)
    problem = repriced(model.problem, model.values * model.open)
    sale = _Sale(
        problem=problem,
        demand=demand_of(problem, numbers(problem.prices > 0)),
        bidders=auction.bidders.copy(),
        first_owner=np.full(problem.n_goods, UNSOLD, np.int32),
        owner=np.full(problem.n_goods, UNSOLD, np.int32),
        changed=np.empty(problem.n_goods, np.int32),
        is_changed=np.zeros(problem.n_goods, np.bool_),
        counted=np.zeros(len(auction), np.bool_),
    )
    gains = np.zeros(len(counts))
    _replace_each(sale, winners, offsets(counts), gains, meter)
    meter.spend(100_000 + 6 * len(problem.goods) + 150 * len(winners))
    return gains


def _refill_gains(claims: Claims, meter: Meter) -> Floats:
    model, gains = claims.model, np.zeros(len(claims.bidders))
    problem, bids = as_multi_unit(model.problem), numbers(model.open)
    order = np.append(claims.winners, ranked(bids, weighted_scores(problem, bids, 0.5)))
    for place, bidder in enumerate(claims.bidders):
        if meter.exhausted:
            break
        refilled = take_in_order(problem, order[claims.owners[order] != bidder])
        gains[place] = model.value_of(np.setdiff1d(refilled, claims.winners))
        meter.spend(100_000 + 20 * len(order))
    return gains


@inline
def _give(sale: _Sale, bid: int, to: int, n_changed: int) -> int:
    for good in bundle(sale.problem, bid):
        sale.owner[good] = to
        if not sale.is_changed[good]:
            sale.is_changed[good], sale.changed[n_changed] = True, good
            n_changed += 1
    return n_changed


@inline
def _gain(sale: _Sale, bid: int) -> float:
    gain = sale.problem.prices[bid]
    for good in bundle(sale.problem, bid):
        rival = sale.owner[good]
        if rival != UNSOLD and not sale.counted[rival]:
            sale.counted[rival] = True
            gain -= sale.problem.prices[rival]
    for good in bundle(sale.problem, bid):
        if sale.owner[good] != UNSOLD:
            sale.counted[sale.owner[good]] = False
    return float(gain)


@helper
def _best_move(
    sale: _Sale, leaver: int, n_changed: int, meter: Meter, until: int
) -> tuple[int, float]:
    best, most = -1, 0.0
    for good in sale.changed[:n_changed]:
        if sale.owner[good] == UNSOLD:
            for bid in bids_for(sale.demand, good):
                if sale.bidders[bid] != leaver and sale.problem.prices[bid] > most:
                    gain = _gain(sale, bid)
                    if gain > max(most, 1e-12 * sale.problem.prices[bid]):
                        best, most = bid, gain
                    spend(meter, 8 * len(bundle(sale.problem, bid)))
                spend(meter, 3)
                if meter.used[0] >= until:
                    return best, most
    return best, most


@helper
def _replace(sale: _Sale, won: Ints, meter: Meter, until: int) -> float:
    leaver, n_changed, total = sale.bidders[won[0]], 0, 0.0
    for bid in won:
        n_changed = _give(sale, bid, UNSOLD, n_changed)
    while True:
        best, gain = _best_move(sale, leaver, n_changed, meter, until)
        total += gain
        if best < 0 or meter.used[0] >= until:
            break
        for good in bundle(sale.problem, best):
            if sale.owner[good] != UNSOLD:
                n_changed = _give(sale, sale.owner[good], UNSOLD, n_changed)
        n_changed = _give(sale, best, best, n_changed)
    for good in sale.changed[:n_changed]:
        sale.owner[good], sale.is_changed[good] = sale.first_owner[good], False
    return total


@kernel
def _replace_each(sale: _Sale, winners: Ints, firsts: Longs, gains: Floats, meter: Meter) -> None:
    """The bids of one bidder are `winners[firsts[place]:firsts[place + 1]]`."""
    for bid in winners:
        for good in bundle(sale.problem, bid):
            sale.owner[good] = sale.first_owner[good] = bid
    for place in range(len(gains)):
        until = meter.used[0] + (meter.budget - meter.used[0]) // (len(gains) - place)
        gains[place] = _replace(sale, winners[firsts[place] : firsts[place + 1]], meter, until)
