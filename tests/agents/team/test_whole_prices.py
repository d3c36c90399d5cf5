"""With whole prices `optimal` is exact, and every check sees the loss of 1."""

import functools
import math
from unittest import mock

import numpy as np
import pytest

import bidboard
from benchmarks import exactness
from bidboard import Report
from bidboard.agents.solving.presolve import reduce
from bidboard.agents.team import team
from bidboard.blackboard.checks.certificate import CertifiedReport, Pricing
from bidboard.blackboard.tolerance import TOLERANCE, cutoff_of
from bidboard.market.problem import all_bids, price_bound, problem_of
from tests.helpers import auction_of, claiming, slow_but

BIG = 10**12
# The middle bid is the greedy choice, and the other two earn 1 more.
CLOSE = auction_of((BIG, "ab"), (2 * BIG, "bc"), (BIG + 1, "cd"))
# Every search meets the same auctions, whose optima take longer to find than the solves.
SHARED = {
    name: functools.cache(getattr(exactness, name)) for name in ("whole_auction", "whole_optimum")
}


@pytest.mark.parametrize("roles", [None, "lp", "trv", "clique", "cut", "sweep", "exact,ad3"])
@pytest.mark.parametrize("presolve", slow_but([False, True], False))
def test_each_search_agrees_with_brute_force_in_integers(roles, presolve):
    options = {"presolve": presolve, "time_limit": 0.05}
    options |= {"roles": roles, "policy": "fixed"} if roles else {}
    with mock.patch.multiple(exactness, **SHARED):
        tallies = [exactness.check_whole(seed, [options]) for seed in range(20)]
    assert [line for tally in tallies for line in tally.wrong] == []
    assert sum(tally.proved for tally in tallies) >= 12


@pytest.mark.parametrize("seed", range(10))
def test_cents_are_exact_too(seed):
    whole = exactness.whole_auction(seed)
    last = whole.prices % 1000
    whole = whole.with_prices(np.rint(whole.prices / whole.prices.min()) * 1e10 + last)
    result = bidboard.solve(whole.with_prices(whole.prices / 100), clock="simulated")
    assert result.status == "optimal"
    assert round(100 * result.revenue) == exactness.whole_optimum(whole)[0]


@pytest.mark.parametrize("revenue", [0, 7, 10**9, 10**12 + 1, 2**52 - 1])
def test_the_cutoff_is_short_of_the_next_whole_revenue(revenue):
    assert revenue + 0.5 <= cutoff_of(revenue, 1.0) < revenue + 1


@pytest.mark.parametrize(("revenue", "step"), [(2.0**52, 1.0), (1e11, 0.01), (5.0, 0.0)])
def test_the_tolerance_holds_where_steps_cannot_be_told_apart(revenue, step):
    assert cutoff_of(revenue, step) == revenue * (1 + TOLERANCE)


def test_a_long_sum_of_good_prices_loses_nothing():
    """Added one by one, these thirds come to 35 too little."""
    problem = problem_of(auction_of(*((10**9, range(3 * n, 3 * n + 3)) for n in range(30_000))))
    bound, _ = price_bound(problem, all_bids(problem), np.full(90_000, 10**9 / 3))
    assert bound == pytest.approx(3 * 10**13, abs=0.05, rel=0)


@pytest.mark.parametrize("report", [Report(branches=[]), Report(bound=2 * BIG)])
def test_an_audit_sees_a_claim_that_loses_one(report):
    with pytest.raises(bidboard.AuditError):
        bidboard.solve(CLOSE, roles=[claiming(report)], start=[1], witness=[0, 2], presolve=False)


def test_an_audit_sees_a_reduction_that_loses_one(monkeypatch):
    monkeypatch.setattr(reduce, "undominated_bids", lambda *_: np.array([False, True]))
    with pytest.raises(bidboard.AuditError, match="dominated"):
        bidboard.solve(auction_of((BIG + 1, "ab"), (BIG, "ab")), witness=[0])


@pytest.mark.parametrize(
    "report",
    [
        Report(branches=[]),
        CertifiedReport(
            branches=[], certificate=(Pricing(np.array([1, 2]), np.array([BIG, BIG + 1.0])),)
        ),
    ],
)
def test_the_board_refutes_a_claim_that_loses_one(report):
    result = bidboard.solve(CLOSE, roles=[claiming(report)], start=[1], presolve=False)
    assert "refuted" in result.faults[0]
    assert result.upper_bound >= 2 * BIG + 1


def test_the_greedy_mechanism_is_not_called_optimal_one_short():
    auction = auction_of((BIG, "a"), (2 * BIG, "ab"), (BIG + 1, "b"))
    result = bidboard.solve(auction, payments="critical")
    assert (result.status, result.revenue) == ("stalled", 2 * BIG)


@pytest.mark.parametrize("seed", range(3))
def test_vcg_payments_are_exact(seed):
    auction = exactness.whole_auction(seed)
    result = bidboard.solve(auction, payments="vcg", clock="simulated")
    for bid, payment in result.payments.items():
        without = auction.with_prices(np.where(np.arange(len(auction)) == bid, 0, auction.prices))
        owed = exactness.whole_optimum(without)[0] - (result.revenue - auction.prices[bid])
        assert math.isclose(payment, owed, rel_tol=0, abs_tol=0.25)


def test_a_huge_revenues_last_digits_do_not_keep_a_solve_going_for_ever(monkeypatch):
    """Very many matchings tie, and no bound at this size can close a tie."""
    monkeypatch.setattr(team, "LAST_DIGITS_SECONDS", 0.05)
    rng = np.random.default_rng(0)
    bids = [(3 * 10**13 + 1, rng.choice(100, 2, False).tolist()) for _ in range(600)]
    result = bidboard.solve(auction_of(*bids, (1, [0, 1, 100]), (1, [2, 100])), clock="simulated")
    assert (result.status, result.revenue // 10**13) == ("gap", 150)
    assert result.gap < TOLERANCE
