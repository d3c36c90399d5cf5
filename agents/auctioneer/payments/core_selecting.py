"""Core payments: the least revenue at which no coalition would offer more, nearest to VCG.

A coalition C with an allocation worth V blocks unless the winners outside it pay at least V, less
the winning bids of those inside it. There are too many coalitions to list, so the most violated one
is found by a solve, and added, until none is left (Day and Raghavan; Day and Cramton).

In that solve each winner has one more bid, to stay out and keep its surplus. It conflicts with all
the winner's other bids, which is right for OR bids as well as for XOR.

Markets that share no good and no bidder have cores of their own. One solve serves them all, each
in a unit of its own, so that a large one does not hide a coalition in a small one.
"""

import attrs
import numpy as np
from scipy import optimize

from bidboard.agents.auctioneer.payments.claims import Claims
from bidboard.agents.auctioneer.payments.vcg import vcg_payments
from bidboard.agents.auctioneer.solves import Solves
from bidboard.agents.solving.splitting.components import labels_of
from bidboard.blackboard.tolerance import TOLERANCE
from bidboard.market.arrays import Flags, Floats, Ints, offsets
from bidboard.market.jit.meter import new_meter
from bidboard.market.model import Model, with_more_goods
from bidboard.market.multiunit import as_multi_unit, askers, with_units
from bidboard.market.problem import Problem, numbers

EXPECTED_SOLVES = 6  # For sharing out the time that is left.
# Of a market's smallest winner: the unit that is wanted, and the most that still makes a proof.
FINE, COARSE = 1e-6, 1e-3
MOST_UNITS, MOST_UNITS_OF_COST = 2.0**44, 2.0**36  # A tender needs room for its premiums.


@attrs.define(eq=False)
class _Market:
    """A market that shares no good and no bidder with another.

    `places` are its winners' in `Claims.bidders`. `blocks` has what each set of them must pay.
    """

    places: Ints
    unit: float
    blocks: dict[bytes, tuple[Flags, float]] = attrs.Factory(dict)


async def core_payments(claims: Claims, solves: Solves) -> tuple[Floats, bool]:
    """For each winning bidder; and whether every solve was proved."""
    vcg, proved = await vcg_payments(claims, solves, 2 * EXPECTED_SOLVES)
    if not len(claims.bidders) or not solves.time_left:
        return vcg, not len(claims.bidders)
    labels, markets, fine = _markets(claims)
    values, totals, payments = claims.model.values, claims.totals, vcg.copy()
    units = np.array([*(market.unit for market in markets), np.inf])[labels]
    whole = np.abs(totals / units[len(values) :]).sum() * TOLERANCE > 1
    extended = _with_stay_out_bids(claims)
    start = (
        claims.winners if extended.tender else np.arange(len(values), len(labels), dtype=np.int32)
    )
    while True:
        offers = np.append(values, totals - payments) / units
        offers = np.rint(offers) if whole else offers
        found = await solves.solve(extended.valued(offers), start, EXPECTED_SOLVES)
        proved &= found.status == "optimal"
        if found.winners is None:
            return payments, False
        bids, blocked = found.winners[found.winners < len(values)], False
        outside = ~np.isin(claims.bidders, claims.owners[bids])
        worths = np.bincount(labels[bids] + 1, values[bids], len(markets) + 1)[1:]
        for market, worth in zip(markets, worths.tolist(), strict=True):
            places = market.places
            if _blocks(market, outside[places], worth, totals[places], payments[places]):
                rows, leasts = map(np.array, zip(*market.blocks.values(), strict=True))
                payments[places] = _nearest_least(rows * 1.0, leasts, vcg[places], totals[places])
                blocked = True
        if not blocked:
            return payments, proved and fine


def _blocks(
    market: _Market, outside: Flags, worth: float, totals: Floats, payments: Floats
) -> bool:
    """Whether this coalition is news, which the market then keeps."""
    # It would be more than their bids only if a solve fell short.
    least = min(worth - totals[~outside].sum(), totals[outside].sum())
    known = market.blocks.get(outside.tobytes(), (outside, -np.inf))[1]
    noise = max(market.unit / 100, 1e-14 * np.abs(totals).sum())
    if least <= max(payments[outside].sum(), known) + noise:
        return False
    market.blocks[outside.tobytes()] = outside, least
    return True


def _markets(claims: Claims) -> tuple[Ints, list[_Market], bool]:
    """The market of each bid and then of each winning bidder, or -1; and whether all units are fine."""
    model, owners = claims.model, claims.owners
    bids = np.union1d(numbers(model.open), model.accepted).astype(np.int32)
    ones = np.ones(len(bids)), np.ones(owners.max() + 1)
    joined = with_more_goods(Problem(*model.problem), bids, owners[bids], *ones)
    of_bidder = np.full(owners.max() + 1, -1)
    of_bidder[owners[bids]] = labels_of(joined, bids, new_meter())
    found, of_winner = np.unique(of_bidder[claims.bidders], return_inverse=True)
    labels = np.where(np.isin(of_bidder, found), np.searchsorted(found, of_bidder), -1)
    order = np.argsort(of_winner, kind="stable").astype(np.int32)
    markets, fine = [], True
    most = (MOST_UNITS_OF_COST if model.tender else MOST_UNITS) / len(found)
    for places in np.split(order, offsets(np.bincount(of_winner))[1:-1]):
        sizes = np.abs(claims.totals[places])
        smallest = float(sizes[sizes > 0].min()) if sizes.any() else 1.0
        markets.append(_Market(places, max(FINE * smallest, sizes.sum() / most)))
        fine &= bool(markets[-1].unit <= COARSE * smallest)
    return np.append(labels[owners], of_winner).astype(np.int32), markets, fine


def _with_stay_out_bids(claims: Claims) -> Model:
    """A winner's bid needs a single unit that is the winner's alone: its XOR dummy, or a new one."""
    model, owners = claims.model, claims.owners
    problem, asking = as_multi_unit(model.problem), owners[askers(model.problem)]
    asker = np.full(problem.n_goods, -1)
    asker[problem.goods] = asking
    private = np.bincount(problem.goods[asker[problem.goods] != asking], minlength=len(asker)) == 0
    private &= problem.supply == 1
    private[: model.n_real] &= not model.tender
    theirs = numbers(np.isin(owners, claims.bidders) & (problem.sizes > 0))
    keys = problem.goods[problem.starts[theirs + 1] - 1]
    lacking = ~private[keys]
    new, ones = np.arange(lacking.sum(), dtype=np.int32), np.ones(lacking.sum())
    keys[lacking] = problem.n_goods + new
    problem = as_multi_unit(with_more_goods(problem, theirs[lacking], new, ones, ones))
    stay_out = [np.unique(keys[owners[theirs] == bidder]) for bidder in claims.bidders]
    sizes = np.append(np.diff(problem.starts), [len(bundle) for bundle in stay_out])
    goods = np.concatenate([problem.goods, *stay_out])
    longer = Problem(
        np.zeros(len(sizes)), offsets(sizes), goods, sizes.astype(np.int32), problem.n_goods
    )
    quantities = np.append(problem.quantities, np.ones(len(goods) - len(problem.goods)))
    return attrs.evolve(
        model,
        problem=with_units(longer, quantities, problem.supply),
        open=np.append(model.open, np.ones(len(stay_out), np.bool_)),
    )


def _nearest_least(rows: Floats, leasts: Floats, vcg: Floats, totals: Floats) -> Floats:
    """A linear program for the least revenue, then Lawson and Hanson's least-distance program."""
    scale, count = (leasts - rows @ vcg).max(), len(vcg)
    needs, room = (leasts - rows @ vcg) / scale, ((totals - vcg) / scale).clip(max=1)
    magnified = 2.0**20  # Its tolerances are absolute.
    bounds = [(0.0, most) for most in (magnified * room).tolist()]
    cheapest = optimize.linprog(np.ones(count), -rows, -magnified * needs, bounds=bounds).x
    if cheapest is None:  # Paying the bids meets every constraint, but only just.
        return totals
    extra = cheapest = cheapest / magnified
    left = np.vstack([rows, np.eye(count), -np.eye(count), -np.ones(count)])
    for slack in 1e-15, 1e-13, 1e-11:
        right = np.concatenate([needs, np.zeros(count), -room, [-cheapest.sum() - slack]])
        system, target = np.vstack([left.T, right]), np.append(np.zeros(count), 1.0)
        residual = system @ optimize.nnls(system, target, maxiter=100 * len(right))[0] - target
        if residual[-1] < -1e-12:
            nearest = -residual[:-1] / residual[-1]
            if (left @ nearest >= right - 100 * slack).all():
                extra = nearest
                break
    return np.asarray(np.clip(vcg + scale * extra, vcg, totals))
