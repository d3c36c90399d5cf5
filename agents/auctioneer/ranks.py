"""Finishes a result in the time that is left: the rule for ties and the runners-up, or else the
conditions that make it infeasible."""

import contextlib
from typing import get_args

import attrs
import numpy as np

from bidboard.agents.auctioneer.cause import cause_of
from bidboard.agents.auctioneer.conflict import conflict_in
from bidboard.agents.auctioneer.solves import Solves
from bidboard.agents.auctioneer.ties import Ranking, TieRule, UnprovedError
from bidboard.agents.solving.answer import bounds_of, why_forced_bids_fail
from bidboard.agents.solving.result import Result
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Ints
from bidboard.market.auction import Auction
from bidboard.market.checks import check_number, one_of
from bidboard.market.errors import InputError, warn
from bidboard.market.model import Model

FEW_BIDS = 200  # With no more, ties are settled unasked.
UNASKED = 3.0, 5.0  # What nobody asked for gets so many seconds, and so many times the solve's.
MOST_RUNNERS_UP = 1000
# They settle the ties that nobody asked about. So that costs every team the same, and no policy or
# role meets solves that its author did not expect.
REFEREES = TeamSettings(roles="lp,clique")


@attrs.frozen
class Ranks:
    """What is wanted beyond the best revenue: a rule for ties, and how many runners-up."""

    ties: TieRule
    next_best: int
    asked: bool  # For the rule for ties.

    @property
    def refereed(self) -> bool:
        return self.ties == "earliest" and not self.asked


def ranks_for(
    auction: Auction, ties: TieRule | None, next_best: int, payments: object = None
) -> Ranks | None:
    """A tender always has ranks, since it may turn out to need the search for a conflict."""
    if payments == "critical":
        if ties == "earliest" or next_best:
            raise InputError(
                "critical payments go with the greedy winners, so they take no rule for ties and "
                "list no runners-up"
            )
        return None
    check_number("next_best", next_best, 0, MOST_RUNNERS_UP, whole=True)
    if ties is not None:
        one_of("rule for ties", ties, get_args(TieRule))
    rule = ties or ("earliest" if auction.n_bids <= FEW_BIDS else "any")
    needed = rule == "earliest" or next_best or auction.rules.tender
    return Ranks(rule, next_best, ties == "earliest") if needed else None


async def ranked(result: Result, ranks: Ranks, solves: Solves, payments_follow: bool) -> Result:
    auction, found = result.allocation.auction, list[Ints]()
    infeasible, unasked = result.status == "infeasible", UNASKED[0] + UNASKED[1] * result.seconds
    seconds = solves.time_left / (1 + (payments_follow and not infeasible))
    if infeasible or not (ranks.asked or ranks.next_best):
        seconds = min(seconds, unasked)
    solves = attrs.evolve(solves, deadline=solves.team.clock.now() + seconds)
    if infeasible and not result.unoffered and why_forced_bids_fail(auction) is None:
        model = Model.of(auction)
        cause = cause_of(await conflict_in(model, solves), auction, model)
        result = attrs.evolve(result, cause=cause)
    try:
        if result.status == "optimal" and (ranks.ties == "earliest" or ranks.next_best):
            model, best = Model.of(auction), np.array(result.allocation.winners, np.int32)
            ranking = Ranking(model, solves)
            if ranks.ties == "earliest":
                with (
                    solves.team.played_by(REFEREES) if ranks.refereed else contextlib.nullcontext()
                ):
                    best, tied = await ranking.earliest(best)
                allocation = Allocation(auction, best)
                bounds = bounds_of(allocation, True, model.value_of(best))
                result = attrs.evolve(result, allocation=allocation, tied=tied, **bounds)
            await ranking.runners_up(best, found, ranks.next_best, ranks.ties)
        elif result.status not in ("optimal", "infeasible"):
            raise UnprovedError
    except UnprovedError:
        if ranks.asked and result.tied is None:
            warn(
                "the rule for ties was not applied, since the solves that it needs were not proved"
            )
        if ranks.next_best:
            warn(
                f"only {len(found)} of {ranks.next_best} runners-up were proved before the solve ended"
            )
    listed = tuple(Allocation(auction, winners) for winners in found)
    return attrs.evolve(result, next_best=listed if ranks.next_best else None)
