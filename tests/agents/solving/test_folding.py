"""Folding keeps the optimum, and nothing that a user sees refers to a folded bid."""

import numpy as np
import pytest
from hypothesis import given, settings

import bidboard
from benchmarks import exactness
from benchmarks.audits import _any_allocation, eager_folding
from benchmarks.families import sparse
from bidboard.agents.solving.presolve import folding
from bidboard.agents.solving.presolve.folding_audit import follow
from bidboard.agents.solving.presolve.ledger import FALLS_BACK, JOINS, OUTBIDS
from bidboard.agents.solving.presolved import Presolved, WarmStart
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.tolerance import price_step
from bidboard.blackboard.tuning import DEFAULT
from bidboard.market.jit.meter import new_meter
from bidboard.market.problem import all_bids, numbers, price_bound, problem_of
from tests.helpers import auction_of, auctions, brute_force


def graph(prices, conflicts):
    """One good for each pair of bids that conflict."""
    pairs = [tuple(pair) for pair in conflicts]
    return auction_of(
        *((price, [pair for pair in pairs if bid in pair] or [bid]) for bid, price in prices)
    )


def random_graph(seed, n_bids, rivals):
    """Prices are in cents."""
    rng = np.random.default_rng(seed)
    bundles = [[-1 - bid] for bid in range(n_bids)]
    for good in range(n_bids * rivals // 2):
        for bid in rng.choice(n_bids, 2, replace=False):
            bundles[bid].append(good)
    return auction_of(*zip(rng.integers(1, 20_000, n_bids) / 100, bundles, strict=True))


def folded(auction, seconds=1e9):
    with eager_folding():
        return folding.fold(problem_of(auction), new_meter(seconds))


def solve(auction, **options):
    return bidboard.solve(auction, **{"clock": "simulated", "time_limit": 2, **options})


@pytest.fixture(scope="module")
def large():
    """Folding leaves about half of it, and the rest is proved at once."""
    return random_graph(1, 400, 5)


@pytest.mark.parametrize(
    ("prices", "conflicts", "kind", "made"),
    [
        ([9, 4, 5], ["ab", "ac"], OUTBIDS, []),  # Neighbourhood removal.
        ([2, 5, 6], ["ab", "ac", "bc"], FALLS_BACK, [3, 4]),  # Weight transfer.
        ([6, 4, 5], ["ab", "ac"], FALLS_BACK, [3]),  # Folding.
        ([2, 3, 4, 4, 4], [x + y for x in "ab" for y in "cde"], JOINS, [5]),
    ],
)
def test_each_reduction_makes_its_bids(monkeypatch, prices, conflicts, kind, made):
    monkeypatch.setattr(folding, "RIVALS", (3,))
    ledger = folded(graph(zip("abcde", prices, strict=False), conflicts)).ledger
    first, end = ledger.made_starts[:2]
    assert (ledger.kinds[0], sorted(ledger.problem.prices[first:end])) == (kind, made)


@pytest.mark.parametrize("seed", range(150))
def test_a_folding_that_stops_anywhere_keeps_the_optimum(seed):
    rng = np.random.default_rng(seed)
    auction, _ = sparse(rng, int(rng.integers(6, 22)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(folding, "LEAST_WORK", 0)
        result = folded(auction, 5e-5 + 2.5e-8 * len(auction.goods) + rng.uniform(0, 1e-5))
    if result is not None:
        left = result.problem
        bundles = np.split(left.goods, left.starts[1:-1])
        rest = auction_of(*zip(left.prices, (goods.tolist() for goods in bundles), strict=False))
        assert result.offset + brute_force(rest) == pytest.approx(brute_force(auction), rel=1e-14)


@settings(max_examples=200)
@given(auction=auctions(most_bids=30))
def test_a_folded_solve_agrees_with_brute_force(auction):
    with eager_folding():
        result = solve(auction)
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(brute_force(auction), rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(25))
def test_sparse_auctions_agree_with_highs(seed):
    assert exactness.check_sparse(seed).wrong == []


@pytest.mark.parametrize("seed", range(20))
def test_any_allocation_goes_through_a_folding_and_back_with_no_loss(seed):
    rng = np.random.default_rng(seed)
    auction, _ = sparse(rng, 300)
    problem, result = problem_of(auction), folded(auction)
    witness = Witness.of(problem, np.array(_any_allocation(auction, rng), np.int32))
    share = numbers(result.folded(witness.holds))
    assert share.tolist() == follow(problem, witness, result).tolist()
    assert bidboard.Allocation(auction, result.unfolded(share)).revenue >= witness.revenue


def test_cents_stay_cents(large):
    left = folded(large).problem
    assert 0 < len(left.prices) < 0.8 * len(large)
    assert price_step(left.prices) == 0.01


def test_events_and_good_prices_are_those_of_the_users_auction(large):
    events = []
    result = solve(large, roles="lp", observers=[events.append])
    assert result.status == "optimal"
    assert result.revenue == pytest.approx(solve(large, presolve=False).revenue, rel=1e-12)
    progress = [event.data for event in events if event.kind == "progress"]
    assert all(p["revenue"] - 1e-6 <= result.revenue <= p["upper_bound"] + 1e-6 for p in progress)
    problem = problem_of(large)
    bound, _ = price_bound(problem, all_bids(problem), result.good_prices)
    assert result.revenue <= bound < 1.25 * bidboard.bound(large).upper_bound


def test_a_start_reaches_the_board(large):
    best = solve(large).allocation
    presolved = Presolved(
        problem_of(large), WarmStart(np.int32(best.winners), None), True, None, DEFAULT, new_meter()
    )
    presolved.begin()
    assert presolved.totals()[0] == pytest.approx(best.revenue, rel=1e-3)


def test_payments_are_the_same_as_with_no_presolve():
    auction = random_graph(2, 40, 4)
    with eager_folding():
        payments = solve(auction, payments="vcg").payments
    assert payments == pytest.approx(solve(auction, payments="vcg", presolve=False).payments)


def test_nothing_is_folded_under_warm_prices_or_without_time(large):
    def bids_left(prices, seconds):
        presolved = Presolved(
            problem_of(large), WarmStart(None, prices), True, None, DEFAULT, new_meter(seconds)
        )
        return len(presolved.parts.board.alive)

    whole = min(bids_left(np.ones(large.n_goods), 1.0), bids_left(None, 1e-4))
    assert bids_left(None, 1.0) < 0.8 * whole


def test_dense_conflicts_are_not_tried(middling):
    meter = new_meter()
    assert folding.fold(problem_of(middling), meter) is None
    assert meter.used[0] <= 5 * len(middling.goods)


def underpriced(ledger, step, made):
    ledger.problem.prices[made] -= 1


def overpriced(ledger, step, made):
    ledger.problem.prices[made] += 1


def weak_centre(ledger, step, made):
    ledger.centres[step] = ledger.problem.prices[: ledger.made_starts[0]].argmin()


def wrong_member(ledger, step, made):
    ledger.members[ledger.member_starts[made]] = ledger.centres[step]


@pytest.mark.parametrize(
    ("kind", "spoil"),
    [
        (OUTBIDS, weak_centre),
        (FALLS_BACK, underpriced),
        (FALLS_BACK, overpriced),
        (FALLS_BACK, wrong_member),
        (JOINS, overpriced),
        (JOINS, wrong_member),
    ],
)
def test_a_false_step_is_caught_by_an_audit(monkeypatch, kind, spoil):
    """The steps of one kind are spoiled by one price step, or in one bid.

    A random witness holds many of the bids that are outbid, and a good one holds few.
    """
    rng = np.random.default_rng(0)
    auction, _ = sparse(rng, 600)
    witness, real = _any_allocation(auction, rng), folding.reduce_around
    solve(auction, witness=witness)

    def spoiled(ledger, *arguments):
        before = ledger.at.n_steps
        real(ledger, *arguments)
        for step in before + numbers(ledger.kinds[before : ledger.at.n_steps] == kind):
            spoil(ledger, step, np.arange(*ledger.made_starts[step : step + 2]))

    monkeypatch.setattr(folding, "reduce_around", spoiled)
    with pytest.raises(bidboard.AuditError) as caught:
        solve(auction, witness=witness)
    assert caught.value.role == "presolve"
