"""Vickrey-Clarke-Groves payments: a bidder pays what its presence costs the others."""

import numpy as np

from bidboard.agents.auctioneer.payments.solves import Solves
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats, Ints

RETRY_WORTH = 1.5  # A solve that was cut short is tried again if it would get this much more time.


def winning_totals(allocation: Allocation) -> tuple[Ints, Floats]:
    """The bidders that win something, and the sum of each one's winning bids."""
    auction, winners = allocation.auction, list(allocation.winners)
    bidders, places = np.unique(auction.bidders[winners], return_inverse=True)
    return bidders, np.bincount(places, auction.prices[winners], len(bidders)).astype(np.float64)


async def vcg_payments(
    allocation: Allocation, solves: Solves, later_solves: int = 0
) -> tuple[Floats, bool]:
    """For each winning bidder, between 0 and its bids; and whether every solve was proved.

    Everyone starts from a quick estimate, which stands if no time is left for its solve. The largest
    winners are solved for first. Time that easy solves leave over goes to those that were cut short.
    """
    auction = allocation.auction
    bidders, totals = winning_totals(allocation)
    payments, proved = await solves.estimates(allocation), np.zeros(len(bidders), np.bool_)
    pending, least_share = np.argsort(-totals, kind="stable").tolist(), 0.0
    while pending and (share := solves.time_left / (len(pending) + later_solves)) > least_share:
        cut_short = []
        for done, place in enumerate(pending):
            if not solves.time_left:
                break
            bidder = bidders[place]
            others = [bid for bid in allocation.winners if auction.bidders[bid] != bidder]
            without = auction.with_prices(np.where(auction.bidders == bidder, 0.0, auction.prices))
            best, status = await solves.solve(without, others, len(pending) - done + later_solves)
            gain = best.revenue - Allocation(auction, others).revenue
            proved[place] = status == "optimal"
            payments[place] = gain if proved[place] else max(gain, payments[place])
            if status == "time_limit":
                cut_short.append(place)
        pending, least_share = cut_short, RETRY_WORTH * share
    return payments.clip(0.0, totals), bool(proved.all())
