"""Certificates: good prices from which the board works out a node's bound for itself.

A certificate is a series of pricings. Each bounds the node's bids, as in `problem.py`, and rules
out those whose reduced price is too low, so that the next need only price the rest. Any series
gives a true bound. Its cuts are goods like any other, once they are known to be cliques.

A half sum is any list of goods and cuts. Each is sold at most once, so adding them up, halving and
rounding down gives a limit that every allocation keeps. The board does that sum itself.
"""

import math

import attrs
import numpy as np

from bidboard.blackboard.report import Report
from bidboard.blackboard.tolerance import ROUNDING
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import Flags, Floats, Ints, Words
from bidboard.market.jit import kernel
from bidboard.market.problem import (
    Demand,
    Problem,
    bids_for,
    bundle,
    demand_of,
    numbers,
    price_bound,
    stacked,
)


@attrs.frozen(eq=False)
class Pricing:
    """The prices behind one bound.

    `prices` are those of `goods`, then of the `cuts`, then of the `halves`. Other goods are free.

    In a half sum, the cuts are numbered on from the problem's goods.
    """

    goods: Ints
    prices: Floats
    cuts: Demand | None = None
    halves: Demand | None = None


Certificate = tuple[Pricing, ...]


@attrs.frozen(kw_only=True, eq=False)
class CertifiedReport(Report):
    """A report with the prices from which the board can work its bounds out.

    No bound in it is below the certificate's. It splits its node on one bid, if at all.
    """

    certificate: Certificate


def certified(report: Report, certificate: Certificate) -> Report:
    """The report with this certificate; or with none, if it is empty."""
    if not (certificate or isinstance(report, CertifiedReport)):
        return report
    fields = {field.name: getattr(report, field.name) for field in attrs.fields(Report)}
    return CertifiedReport(**fields, certificate=certificate) if certificate else Report(**fields)


def certified_bound(
    problem: Problem, alive: Ints, node: Subproblem, certificate: Certificate, cutoff: float
) -> float:
    """No allocation in the node earns more than both this and `cutoff`, up to rounding."""
    if len(node.accepted) and not _are_alive(alive, node.accepted):
        return -math.inf
    accepted = math.fsum(problem.prices[node.accepted].tolist())
    bids, lowest = numbers(candidates(problem, alive, node)), math.inf
    for pricing in certificate:
        bound, reduced = _bound(problem, bids, node.accepted, pricing)
        lowest = min(lowest, accepted + bound)
        # A kernel's sums round differently, so it is given the benefit of the doubt.
        bids = bids[~(reduced < cutoff - (accepted + bound) * (1 + ROUNDING / 2))]
    return lowest if len(bids) else accepted


def are_cliques(problem: Problem, cuts: Demand) -> bool:
    """Whether the bids of each cut all conflict."""
    return _are_cliques(problem, cuts, np.zeros(problem.n_goods, np.uint64))


def _are_alive(alive: Ints, bids: Ints) -> bool:
    return bool(len(alive) and (alive[np.searchsorted(alive, bids) % len(alive)] == bids).all())


def _bound(problem: Problem, bids: Ints, accepted: Ints, pricing: Pricing) -> tuple[float, Floats]:
    good_prices = np.zeros(problem.n_goods)
    good_prices[pricing.goods] = pricing.prices[: len(pricing.goods)]
    paid = 0.0
    if pricing.cuts is not None:
        live = np.zeros(len(problem.prices), np.bool_)
        live[bids] = True
        problem = problem._replace(prices=problem.prices.copy())
        cuts, cut_prices = pricing.cuts, pricing.prices[len(pricing.goods) :]
        paid = _charge(cuts, cut_prices, live, problem.prices)
        if pricing.halves is not None:
            rows = stacked(demand_of(problem, np.append(bids, accepted)), cuts)
            counts, half_prices = np.zeros(len(live), np.int32), cut_prices[len(cuts.starts) - 1 :]
            won = np.zeros(len(live), np.bool_)
            won[accepted] = True
            paid += _charge_halves(rows, pricing.halves, half_prices, won, counts, problem.prices)
    bound, reduced = price_bound(problem, bids, good_prices)
    return bound + paid, reduced


@kernel
def _charge(cuts: Demand, cut_prices: Floats, live: Flags, prices: Floats) -> float:
    """Take each cut's price off those of its bids. Returns the sum over cuts with a live bid."""
    total = 0.0
    for cut in range(len(cuts.starts) - 1):
        if cut_prices[cut] > 0:
            asked = False
            for bid in bids_for(cuts, cut):
                prices[bid] -= cut_prices[cut]
                asked |= live[bid]
            total += cut_prices[cut] if asked else 0.0
    return total


@kernel
def _charge_halves(
    rows: Demand, halves: Demand, half_prices: Floats, won: Flags, counts: Ints, prices: Floats
) -> float:
    """A bid pays once for each two of a half sum's rows that hold it. Those that `won` use it up."""
    total = 0.0
    for half in range(len(halves.starts) - 1):
        if half_prices[half] > 0:
            limit = len(bids_for(halves, half)) // 2
            for row in bids_for(halves, half):
                for bid in bids_for(rows, row):
                    counts[bid] += 1
            for row in bids_for(halves, half):
                for bid in bids_for(rows, row):
                    prices[bid] -= half_prices[half] * (counts[bid] // 2)
                    limit -= won[bid] * (counts[bid] // 2)
                    counts[bid] = 0
            total += half_prices[half] * max(limit, 0)
    return total


@kernel
def _are_cliques(problem: Problem, cuts: Demand, askers: Words) -> bool:
    """Every bid of a cut is tried against 64 of them at a time."""
    for cut in range(len(cuts.starts) - 1):
        members = bids_for(cuts, cut)
        for first in range(0, len(members), 64):
            block, everyone = members[first : first + 64], np.uint64(0)
            for place, bid in enumerate(block):
                everyone |= np.uint64(1) << np.uint64(place)
                for good in bundle(problem, bid):
                    askers[good] |= np.uint64(1) << np.uint64(place)
            for bid in members[first:]:
                rivals = np.uint64(0)
                for good in bundle(problem, bid):
                    rivals |= askers[good]
                if rivals != everyone:
                    return False
            for bid in block:
                for good in bundle(problem, bid):
                    askers[good] = 0
    return True
