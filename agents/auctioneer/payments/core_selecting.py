"""Core payments: the least revenue at which no coalition would offer more, nearest to VCG.

A coalition C with an allocation worth V blocks unless the winners outside it pay at least V, less
the winning bids of those inside it. There are too many coalitions to list, so the most violated one
is found by a solve, and added, until none is left (Day and Raghavan; Day and Cramton).

In that solve each winner has one more bid, to stay out and keep its surplus. It conflicts with all
the winner's other bids, which is right for OR bids as well as for XOR.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from bidboard.agents.auctioneer.payments.solves import Solves
from bidboard.agents.auctioneer.payments.vcg import vcg_payments, winning_totals
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats, Ints, offsets
from bidboard.market.auction import Auction

EXPECTED_SOLVES = 6  # For sharing out the time that is left.
TOLERANCE = 1e-8  # Of the revenue.


async def core_payments(allocation: Allocation, solves: Solves) -> tuple[Floats, bool]:
    """For each winning bidder; and whether every solve was proved."""
    auction = allocation.auction
    bidders, totals = winning_totals(allocation)
    vcg, proved = await vcg_payments(allocation, solves, 2 * EXPECTED_SOLVES)
    if not len(bidders) or not solves.time_left:
        return vcg, not len(bidders)
    extended = _with_stay_out_bids(auction, bidders)
    payments = vcg
    constraints: dict[bytes, tuple[NDArray[np.bool_], float]] = {}
    while True:
        offers = extended.with_prices(np.append(auction.prices, totals - payments))
        found, status = await solves.solve(
            offers, range(len(auction), len(offers)), EXPECTED_SOLVES
        )
        proved &= status == "optimal"
        bids = [bid for bid in found.winners if bid < len(auction)]
        outside = ~np.isin(bidders, auction.bidders[bids])
        worth = float(auction.prices[bids].sum() - totals[~outside].sum())
        least = min(worth, float(totals[outside].sum()))  # It is more only if a solve fell short.
        known = constraints.get(outside.tobytes(), (outside, -np.inf))[1]
        if least <= max(payments[outside].sum(), known) + TOLERANCE * allocation.revenue:
            return payments, proved
        constraints[outside.tobytes()] = outside, least
        rows, leasts = zip(*constraints.values(), strict=True)
        payments = _nearest_least(np.array(rows, np.float64), np.array(leasts), vcg, totals)


def _with_stay_out_bids(auction: Auction, bidders: Ints) -> Auction:
    """A winner's bid needs a good that is the winner's alone: its XOR dummy, or else a new one."""
    sizes, n_goods = np.diff(auction.starts), auction.n_goods + auction.n_dummies
    askers = np.repeat(auction.bidders, sizes)
    asker = np.full(n_goods, -1)
    asker[auction.goods] = askers
    private = np.bincount(auction.goods[asker[auction.goods] != askers], minlength=n_goods) == 0
    theirs = np.flatnonzero(np.isin(auction.bidders, bidders) & (sizes > 0))
    keys = auction.goods[auction.starts[theirs + 1] - 1]
    lacking = ~private[keys]
    keys[lacking] = n_goods + np.arange(lacking.sum())
    sizes[theirs[lacking]] += 1
    goods = np.insert(auction.goods, auction.starts[theirs[lacking] + 1], keys[lacking])
    stay_out = [np.unique(keys[auction.bidders[theirs] == bidder]) for bidder in bidders]
    starts = offsets(np.append(sizes, [len(bundle) for bundle in stay_out]))
    return Auction(
        np.zeros(len(starts) - 1), starts, np.concatenate([goods, *stay_out]), auction.n_goods
    )


def _nearest_least(rows: Floats, leasts: Floats, vcg: Floats, totals: Floats) -> Floats:
    """A linear program for the least revenue, then Lawson and Hanson's least-distance program."""
    scale, count = totals.max(), len(vcg)
    needs, room = (leasts - rows @ vcg) / scale, (totals - vcg) / scale
    bounds = [(0.0, most) for most in room.tolist()]
    cheapest = optimize.linprog(np.ones(count), -rows, -needs, bounds=bounds).x
    if cheapest is None:  # Paying the bids meets every constraint, but only just.
        return totals
    left = np.vstack([rows, np.eye(count), -np.eye(count), -np.ones(count)])
    right = np.concatenate([needs, np.zeros(count), -room, [-cheapest.sum() - 1e-11]])
    system, target = np.vstack([left.T, right]), np.append(np.zeros(count), 1.0)
    residual = system @ optimize.nnls(system, target, maxiter=100 * len(right))[0] - target
    nearest = -residual[:-1] / residual[-1] if residual[-1] < -1e-12 else cheapest
    extra = nearest if (left @ nearest >= right - 1e-8).all() else cheapest
    return np.asarray(np.clip(vcg + scale * extra, vcg, totals))
