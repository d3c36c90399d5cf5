"""Clears an auction under a payment rule. One time limit covers all the solves that it takes."""

import importlib
import math
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, get_args

import attrs
import numpy as np

from bidboard.agents.auctioneer.payments.claims import Claims, Unpayable
from bidboard.agents.auctioneer.payments.users import UsersRule, payments_by
from bidboard.agents.auctioneer.ranks import Ranks, ranked
from bidboard.agents.auctioneer.solves import Solves
from bidboard.agents.runtime.plugins import method_of, plugin
from bidboard.agents.solving.result import Result
from bidboard.agents.team.team import Team
from bidboard.blackboard.tolerance import TOLERANCE, exceeds, price_step
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats
from bidboard.market.auction import Auction
from bidboard.market.errors import AuditError
from bidboard.market.jit.meter import new_meter

BuiltInRule = Literal["bid", "critical", "vcg", "core"]
PaymentRule: TypeAlias = BuiltInRule | str | UsersRule

WINNERS_SHARE = 0.4  # Of the time limit, under rules that need more solves.
_MODULES = {"critical": "critical", "vcg": "vcg", "core": "core_selecting"}


def prepare(rule: Any) -> PaymentRule:
    """A built-in rule's name, or a user's function. What it needs is imported before any clock runs."""
    if not isinstance(rule, str) or rule not in get_args(BuiltInRule):
        return method_of("payment rule", plugin("payment rule", rule, get_args(BuiltInRule)), "pay")
    if rule in _MODULES:
        importlib.import_module(f"{__package__}.{_MODULES[rule]}")
    return rule


def check_auction(auction: Auction, rule: object) -> None:
    """Refuse an auction for which the rule's payments are not defined."""
    if rule == "critical":
        from bidboard.agents.auctioneer.payments.critical import check_critical

        check_critical(auction)


async def clear(
    team: Team,
    auction: Auction,
    rule: PaymentRule | None,
    *,
    time_limit: float = math.inf,
    gap: float = 0.0,
    start: Sequence[int] | None = None,
    good_prices: Floats | None = None,
    witness: Allocation | None = None,
    ranks: Ranks | None = None,
) -> Result:
    began = team.clock.now()
    if rule == "critical":
        result = await _by_greedy_mechanism(team, auction)
    else:
        limit = WINNERS_SHARE * time_limit if rule in ("vcg", "core") else time_limit
        result = await team.solve(
            auction,
            time_limit=limit,
            gap=gap,
            start=start,
            good_prices=good_prices,
            witness=witness,
        )
    if witness is not None:
        _audit_bound(result, witness)
    if rule == "critical":
        return result
    solves = Solves(team, began + time_limit, gap)
    if ranks is not None:
        result = await ranked(result, ranks, solves, rule in ("vcg", "core"))
    if rule is not None:
        try:
            result = await _with_payments(result, rule, solves)
        except Unpayable as error:
            error.result = result
            raise
    return attrs.evolve(result, seconds=team.clock.now() - began) if rule or ranks else result


def _audit_bound(result: Result, witness: Allocation) -> None:
    auction, worth, bound = witness.auction, witness.revenue, result.upper_bound
    sign = -1 if auction.rules.tender else 1
    if auction.rules.tender:
        bound = math.inf if result.lower_bound is None else result.lower_bound
    if exceeds(sign * worth, sign * bound, price_step(np.abs(auction.prices))) or bound == math.inf:
        raise AuditError(f"the last bound is {bound:.15g}, not {worth:.15g}")


async def _with_payments(result: Result, rule: PaymentRule, solves: Solves) -> Result:
    allocation, team = result.allocation, solves.team
    winners = list(allocation.winners)
    paid, proved = allocation.auction.prices[winners], True
    if callable(rule):
        by_rule = await team.executor.call(lambda _: payments_by(rule, allocation), new_meter())
        paid = np.array(list(by_rule.values()))
    elif rule != "bid":
        claims = Claims(allocation)
        if rule == "vcg":
            from bidboard.agents.auctioneer.payments.vcg import vcg_payments

            owed, proved = await vcg_payments(claims, solves)
        else:
            from bidboard.agents.auctioneer.payments.core_selecting import core_payments

            owed, proved = await core_payments(claims, solves)
        paid = claims.by_bid(owed) * (-1 if claims.model.tender else 1) + 0.0
        proved &= result.status in ("optimal", "infeasible")
    return attrs.evolve(
        result,
        status="interrupted" if team.interrupted and not proved else result.status,
        payments=dict(zip(winners, paid.tolist(), strict=True)),
        payments_proved=proved,
    )


async def _by_greedy_mechanism(team: Team, auction: Auction) -> Result:
    """The payments are truthful only for the greedy winners, so the team does not improve on them."""
    from bidboard.agents.auctioneer.payments.critical import greedy_mechanism

    began = team.clock.now()
    payments, bound = await team.executor.call(
        lambda meter: greedy_mechanism(auction, meter), new_meter()
    )
    result = result_of(Allocation(auction, list(payments)), payments, bound)
    return attrs.evolve(result, seconds=team.clock.now() - began)


def result_of(allocation: Allocation, payments: dict[int, float], bound: float) -> Result:
    """For winners that were picked with no search."""
    revenue = allocation.revenue
    optimal = bound <= revenue * (1 + TOLERANCE)
    if optimal and bound > revenue:
        optimal = not exceeds(bound, revenue, price_step(allocation.auction.prices.copy()))
    return Result(
        status="optimal" if optimal else "stalled",
        allocation=allocation,
        upper_bound=revenue if optimal else bound,
        seconds=0.0,
        payments=payments,
        payments_proved=True,
    )
