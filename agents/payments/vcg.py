"""Vickrey-Clarke-Groves payments: a bidder pays what its presence costs the others."""

from collections.abc import Awaitable, Callable, Sequence

import numpy as np

from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats, Ints
from bidboard.market.auction import Auction

# Solves an auction from a start, given how many solves are still to come with this one.
Solver = Callable[[Auction, Sequence[int], int], Awaitable[Allocation]]


def winning_totals(allocation: Allocation) -> tuple[Ints, Floats]:
    """The bidders that win something, and the sum of each one's winning bids."""
    auction, winners = allocation.auction, list(allocation.winners)
    bidders, places = np.unique(auction.bidders[winners], return_inverse=True)
    return bidders, np.bincount(places, auction.prices[winners], len(bidders)).astype(np.float64)


async def vcg_payments(
    allocation: Allocation, solve: Solver, given_up: Callable[[], bool], later_solves: int = 0
) -> Floats:
    """For each winning bidder. If a solve is unproved, they still lie between 0 and the bid."""
    auction = allocation.auction
    bidders, totals = winning_totals(allocation)
    payments = np.zeros(len(bidders))
    for place, bidder in enumerate(bidders.tolist()):
        if given_up():
            break
        others = [bid for bid in allocation.winners if auction.bidders[bid] != bidder]
        without = auction.with_prices(np.where(auction.bidders == bidder, 0.0, auction.prices))
        best = await solve(without, others, len(bidders) - place + later_solves)
        payments[place] = best.revenue - Allocation(auction, others).revenue
    return payments.clip(0.0, totals)
