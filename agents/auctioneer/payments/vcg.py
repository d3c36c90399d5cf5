"""Vickrey-Clarke-Groves payments: a bidder pays what its presence costs the others.

It pays no less than its reserves, and no more than its bids. Its own bids that must win are lifted
while it is away.
"""

import functools

import attrs
import numpy as np

from bidboard.agents.auctioneer.payments.claims import Claims, Unpayable
from bidboard.agents.auctioneer.payments.replacement import replacement_gains
from bidboard.agents.auctioneer.solves import Solves
from bidboard.market.arrays import Floats
from bidboard.market.jit.meter import new_meter

RETRY_WORTH = 1.5  # A solve that was cut short is tried again if it would get this much more time.
ESTIMATES_SHARE = 0.25  # Of the time left.
ESTIMATES_SECONDS = (0.002, 0.5)  # At least and at most.


async def vcg_payments(
    claims: Claims, solves: Solves, later_solves: int = 0
) -> tuple[Floats, bool]:
    """For each winning bidder; and whether every solve was proved.

    Everyone starts from a quick estimate, which stands if no time is left for its solve. The largest
    winners are solved for first. Time that easy solves leave over goes to those that were cut short.
    """
    model, owners = claims.model, claims.owners
    payments, proved = await _estimates(claims, solves), np.zeros(len(claims.bidders), np.bool_)
    pending, least_share = np.argsort(-np.abs(claims.totals), kind="stable").tolist(), 0.0
    while pending and (share := solves.time_left / (len(pending) + later_solves)) > least_share:
        cut_short = []
        for done, place in enumerate(pending):
            if not solves.time_left:
                break
            away = owners == claims.bidders[place]
            others = claims.winners[~away[claims.winners]]
            without = attrs.evolve(model, accepted=model.accepted[~away[model.accepted]])
            to_come = len(pending) - done + later_solves
            best = await solves.solve(without.fixing(rejected=away), others, to_come)
            gain = np.nan if best.winners is None else best.value - model.value_of(others)
            proved[place] = best.status in ("optimal", "infeasible")
            payments[place] = gain if proved[place] else np.fmax(gain, payments[place])
            if best.status == "infeasible":
                payments[place] = _without_rivals(claims, place)
            elif best.status == "time_limit":
                cut_short.append(place)
        pending, least_share = cut_short, RETRY_WORTH * share
    return np.fmin(payments.clip(claims.floors), claims.totals), bool(proved.all())


async def _estimates(claims: Claims, solves: Solves) -> Floats:
    """A tender has none, so a supplier for whom no time is left is paid its bids."""
    if claims.model.tender:
        return np.full(len(claims.bidders), np.nan)
    least, most = ESTIMATES_SECONDS
    meter = new_meter(min(max(ESTIMATES_SHARE * solves.time_left, least), most))
    return await solves.team.executor.call(functools.partial(replacement_gains, claims), meter)


def _without_rivals(claims: Claims, place: int) -> float:
    if np.isinf(claims.floors[place]):
        name = claims.auction.bidder_names[claims.bidders[place]]
        raise Unpayable(
            f"the tender cannot be filled without {name!r:.40}, so VCG and core payments to it have "
            "no limit; give its lots a reserve price, which caps them, or choose --payments bid"
        )
    return float(claims.floors[place])
